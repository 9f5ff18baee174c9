//! The stress cycles of one life unit.

use std::sync::Arc;

/// The tensile part of some equal cycles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    pub range: f64,
    pub peak: f64,
    pub cycles: f64,
}

impl Level {
    /// 1 − r.
    pub fn range_share(&self) -> f64 {
        self.range / self.peak
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Load<T = f64> {
    Cycle {
        max_stress: T,
        ratio: T,
    },
    /// The hoop stress of a thin cylinder, from zero.
    Pressure {
        pressure: T,
        radius: T,
        thickness: T,
    },
    /// By rising range.
    Spectrum(Arc<[Level]>),
}

impl<T: Copy> Load<T> {
    /// From the maximum, minimum and number of each kind of cycle. What lies below zero stress is left out.
    pub fn spectrum(cycles: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let tensile =
            cycles.into_iter().map(|[peak, least, cycles]| Level { range: peak - least.max(0.0), peak, cycles });
        let mut levels: Vec<Level> = tensile.filter(|level| level.peak > 0.0 && level.cycles > 0.0).collect();
        levels.sort_by(|a, b| a.range.total_cmp(&b.range));
        Self::Spectrum(levels.into())
    }

    pub fn map<U>(&self, value: &impl Fn(T) -> U) -> Load<U> {
        match *self {
            Self::Cycle { max_stress, ratio } => Load::Cycle { max_stress: value(max_stress), ratio: value(ratio) },
            Self::Pressure { pressure, radius, thickness } => {
                Load::Pressure { pressure: value(pressure), radius: value(radius), thickness: value(thickness) }
            }
            Self::Spectrum(ref levels) => Load::Spectrum(levels.clone()),
        }
    }
}

impl Load {
    /// By rising range.
    pub fn levels(&self) -> Arc<[Level]> {
        let (peak, ratio) = match *self {
            Self::Cycle { max_stress, ratio } => (max_stress, ratio.max(0.0)),
            Self::Pressure { pressure, radius, thickness } => (pressure * radius / thickness, 0.0),
            Self::Spectrum(ref levels) => return levels.clone(),
        };
        Arc::new([Level { range: peak * (1.0 - ratio), peak, cycles: 1.0 }])
    }
}
