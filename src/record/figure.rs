//! Figures described as data. Every coordinate in a stored figure is finite.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub title: String,
    /// How to read it, in a sentence or two.
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// With its unit.
    pub label: String,
    pub scale: Scale,
    /// The ends, where the data should not set them. Layers are clipped to them.
    pub from: Option<f64>,
    pub to: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scale {
    Linear,
    Log,
    /// Coordinates are days since 1970-01-01.
    Date,
    /// Coordinates are positions in the list, from 0. On the y axis the first is at the top.
    Categories(Vec<String>),
    /// Linear, with these ticks: probability paper, for one.
    Ticks(Vec<(f64, String)>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stroke {
    /// The next colour and dash pattern in turn.
    Series,
    /// Thin and grey, for a crowd of curves in the background.
    Faint,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Marker {
    /// The next filled shape in turn.
    Series,
    /// An open arrow to the right: the true value lies beyond.
    Runout,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Horizontal,
    Vertical,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    /// The bar's two edges on the axis that it stands on.
    pub span: [f64; 2],
    pub value: f64,
    pub interval: Option<[f64; 2]>,
}

/// A layer with an empty label has no entry in the legend.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layer {
    Line {
        label: String,
        points: Vec<[f64; 2]>,
        stroke: Stroke,
    },
    Points {
        label: String,
        points: Vec<[f64; 2]>,
        marker: Marker,
    },
    /// Each point is x, low, high. A band takes the colour of the line that follows it.
    Band {
        label: String,
        points: Vec<[f64; 3]>,
    },
    /// Bars that grow in `direction`: a histogram, or a ranking.
    Bars {
        label: String,
        bars: Vec<Bar>,
        direction: Direction,
    },
    /// A straight line across the plot: a limit, or an event.
    Rule {
        label: String,
        at: f64,
        direction: Direction,
    },
    /// `values[row][column]` is centred on `y[row]`, `x[column]`. Each of `limits` is drawn as a contour.
    Heat {
        label: String,
        x: Vec<f64>,
        y: Vec<f64>,
        values: Vec<Vec<Option<f64>>>,
        log: bool,
        limits: Vec<f64>,
    },
    /// A figure's only layer, with no axes. Its sheet is 100 wide, and y runs down from 0.
    Drawing {
        marks: Vec<Mark>,
    },
}

/// A part of a drawing. Later ones lie on top.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mark {
    Area {
        points: Vec<[f64; 2]>,
        shade: Shade,
    },
    Line {
        points: Vec<[f64; 2]>,
    },
    /// Its head is at the second end.
    Arrow {
        ends: [[f64; 2]; 2],
    },
    /// A level one has its text above it, and an upright one on its right.
    Dimension {
        ends: [[f64; 2]; 2],
        text: String,
    },
    Label {
        at: [f64; 2],
        text: String,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shade {
    Void,
    Part,
    Crack,
    Flaw,
}

impl Mark {
    pub fn points(&self) -> &[[f64; 2]] {
        match self {
            Self::Area { points, .. } | Self::Line { points } => points,
            Self::Arrow { ends } | Self::Dimension { ends, .. } => ends,
            Self::Label { at, .. } => std::slice::from_ref(at),
        }
    }
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale, from: None, to: None }
    }

    pub fn linear(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Linear)
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Log)
    }

    pub fn starting_at(self, from: f64) -> Self {
        Self { from: Some(from), ..self }
    }

    pub fn ending_at(self, to: f64) -> Self {
        Self { to: Some(to), ..self }
    }
}

impl Layer {
    pub fn line(label: impl Into<String>, points: Vec<[f64; 2]>) -> Self {
        Self::Line { label: label.into(), points, stroke: Stroke::Series }
    }

    pub fn points(label: impl Into<String>, points: Vec<[f64; 2]>) -> Self {
        Self::Points { label: label.into(), points, marker: Marker::Series }
    }

    pub fn horizontal_rule(label: impl Into<String>, at: f64) -> Self {
        Self::Rule { label: label.into(), at, direction: Direction::Horizontal }
    }

    pub fn vertical_rule(label: impl Into<String>, at: f64) -> Self {
        Self::Rule { label: label.into(), at, direction: Direction::Vertical }
    }

    /// Drops what cannot be drawn, and says whether anything is left.
    fn retain_finite(&mut self) -> bool {
        let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        match self {
            Self::Line { points, .. } | Self::Points { points, .. } => {
                points.retain(|point| finite(point));
                !points.is_empty()
            }
            Self::Band { points, .. } => {
                points.retain(|point| finite(point));
                !points.is_empty()
            }
            Self::Bars { bars, .. } => {
                bars.retain(|bar| finite(&bar.span) && bar.value.is_finite());
                bars.iter_mut().for_each(|bar| bar.interval = bar.interval.filter(|ends| finite(ends)));
                !bars.is_empty()
            }
            Self::Rule { at, .. } => at.is_finite(),
            Self::Drawing { marks } => marks.iter().all(|mark| finite(mark.points().as_flattened())),
            Self::Heat { x, y, values, limits, .. } => {
                values.iter_mut().flatten().for_each(|value| *value = value.filter(|value| value.is_finite()));
                limits.retain(|limit| limit.is_finite());
                finite(x) && finite(y) && values.iter().flatten().any(Option::is_some)
            }
        }
    }
}

impl Figure {
    pub fn drawing(title: impl Into<String>, caption: String, marks: Vec<Mark>) -> Self {
        Self {
            title: title.into(),
            caption,
            x: Axis::linear(""),
            y: Axis::linear(""),
            layers: vec![Layer::Drawing { marks }],
        }
    }

    /// The figure without its infinite coordinates, which JSON cannot hold; None if it has no data left.
    pub fn finite(mut self) -> Option<Self> {
        self.layers.retain_mut(Layer::retain_finite);
        for axis in [&mut self.x, &mut self.y] {
            axis.from = axis.from.filter(|end| end.is_finite());
            axis.to = axis.to.filter(|end| end.is_finite());
            if let Scale::Ticks(ticks) = &mut axis.scale {
                ticks.retain(|(at, _)| at.is_finite());
            }
        }
        self.layers.iter().any(|layer| !matches!(layer, Layer::Rule { .. })).then_some(self)
    }
}
