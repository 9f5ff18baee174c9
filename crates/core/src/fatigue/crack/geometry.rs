//! The geometry factor β in K = β·σ·√(πa).

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use crate::Result;
use crate::math::roots::root;
use crate::math::{cos, sin};

#[derive(Debug, Clone, PartialEq)]
pub enum Geometry<T = f64> {
    /// The size is the half length. With no width the plate is infinite.
    Centre {
        width: Option<T>,
    },
    Edge {
        width: T,
    },
    /// Through cracks from the edge of an open hole in a wide plate: one, or one on each side.
    Hole {
        radius: T,
        both_sides: bool,
    },
    /// Points of size and β, with rising sizes. β is linear between them and level beyond their ends.
    Table(Arc<[[f64; 2]]>),
}

impl<T: Copy> Geometry<T> {
    /// β is 1 at every size.
    pub const WIDE_PLATE: Self = Self::Centre { width: None };

    pub fn map<U>(&self, value: &impl Fn(T) -> U) -> Geometry<U> {
        match *self {
            Self::Centre { width } => Geometry::Centre { width: width.map(value) },
            Self::Edge { width } => Geometry::Edge { width: value(width) },
            Self::Hole { radius, both_sides } => Geometry::Hole { radius: value(radius), both_sides },
            Self::Table(ref points) => Geometry::Table(points.clone()),
        }
    }

    pub fn is_wide_plate(&self) -> bool {
        matches!(self, Self::Centre { width: None })
    }
}

impl Geometry {
    /// Infinite once the crack has cut through the plate.
    pub fn beta(&self, size: f64) -> f64 {
        match *self {
            Self::Centre { width: None } => 1.0,
            _ if self.severed_at().is_some_and(|severed| size >= severed) => f64::INFINITY,
            Self::Centre { width: Some(width) } => 1.0 / cos(PI * (size / width)).sqrt(),
            Self::Edge { width } => {
                let angle = (FRAC_PI_2 * (size / width)).max(f64::MIN_POSITIVE);
                let (sine, cosine) = (sin(angle), cos(angle));
                let rest = 1.0 - sine;
                (sine / (cosine * angle)).sqrt() * (0.752 + 2.02 * size / width + 0.37 * rest * rest * rest) / cosine
            }
            Self::Hole { radius, both_sides: false } => 0.6762 + 0.8734 / (0.3246 + size / radius),
            Self::Hole { radius, both_sides: true } => 0.9439 + 0.6865 / (0.2772 + size / radius),
            Self::Table(ref points) => match points.partition_point(|point| point[0] <= size) {
                0 => points[0][1],
                after if after == points.len() => points[after - 1][1],
                after => {
                    let ([left, from], [right, to]) = (points[after - 1], points[after]);
                    from + (to - from) * ((size - left) / (right - left))
                }
            },
        }
    }

    /// β·√(πa): the stress intensity of a unit stress, before any change of units.
    pub fn unit_intensity(&self, size: f64) -> f64 {
        self.beta(size) * (PI * size).sqrt()
    }

    /// The size at which no section is left, if the plate has a width.
    pub fn severed_at(&self) -> Option<f64> {
        match *self {
            Self::Centre { width } => width.map(|width| 0.5 * width),
            Self::Edge { width } => Some(width),
            Self::Hole { .. } | Self::Table(_) => None,
        }
    }

    /// The least and greatest sizes for which β is known.
    pub fn range(&self) -> [f64; 2] {
        match self {
            Self::Table(points) => [points[0][0], points[points.len() - 1][0]],
            _ => [0.0, self.severed_at().unwrap_or(f64::INFINITY)],
        }
    }

    /// Rising sizes that cut `from..to`, whose ends are among them, into stretches on which the intensity is smooth
    /// and only rises or only falls. Only a table has more than one stretch.
    pub fn stretches(&self, from: f64, to: f64) -> Vec<f64> {
        let mut sizes = vec![from];
        if let Self::Table(points) = self {
            let turns = points.windows(2).flat_map(|pair| {
                let ([left, from], [right, to]) = (pair[0], pair[1]);
                let summit = (left - from * (right - left) / (to - from)) / 3.0;
                (left < summit && summit < right).then_some(summit).into_iter().chain([right])
            });
            sizes.extend([points[0][0]].into_iter().chain(turns).filter(|&size| from < size && size < to));
        }
        sizes.push(to);
        sizes
    }

    /// The size with this [`Self::unit_intensity`], on one of the [`Self::stretches`] that is known to hold it.
    pub fn size_on_stretch(&self, intensity: f64, low: f64, high: f64) -> Result<f64> {
        let size_at = |beta: f64| (intensity / beta) * (intensity / beta) / PI;
        let least_beta = match self {
            Self::Centre { width: None } => return Ok(size_at(1.0).clamp(low, high)),
            Self::Table(_) => self.beta(low).min(self.beta(high)),
            Self::Centre { .. } | Self::Edge { .. } => 1.0,
            Self::Hole { .. } => 0.6,
        };
        let high = high.min(self.severed_at().unwrap_or(f64::INFINITY)).min(size_at(least_beta)).max(low);
        // Unlike the intensity itself, this stays finite and nearly straight where the section runs out.
        let excess = |size: f64| size - size_at(self.beta(size));
        let (at_low, at_high) = (excess(low), excess(high));
        if high.is_infinite() || (at_low > 0.0) == (at_high > 0.0) {
            return Ok(if at_low.abs() < at_high.abs() { low } else { high });
        }
        root(excess, low, high, 0.0)
    }

    /// The least size from `from` on whose [`Self::unit_intensity`] is at least `intensity`.
    pub fn size_reaching(&self, intensity: f64, from: f64) -> Result<f64> {
        if self.unit_intensity(from) >= intensity {
            return Ok(from);
        }
        let Self::Table(_) = self else { return self.size_on_stretch(intensity, from, f64::INFINITY) };
        let sizes = self.stretches(from, f64::INFINITY);
        let stretch = sizes.windows(2).find(|stretch| self.unit_intensity(stretch[1]) >= intensity);
        stretch.map_or(Ok(f64::INFINITY), |stretch| self.size_on_stretch(intensity, stretch[0], stretch[1]))
    }
}
