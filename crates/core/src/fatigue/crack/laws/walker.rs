//! Walker's law, which is Paris's at an exponent of 1.

use std::sync::Arc;

use crate::fatigue::crack::law::{Formula, tensile_range};
use crate::fatigue::crack::load::{Level, Load};
use crate::fatigue::crack::shortcut::{Band, Shortcut};
use crate::math::{ln, pow, vector};

/// c·(ΔK/(1 − r)^(1 − exponent))^m.
pub fn walker(c: f64, m: f64, exponent: f64) -> Arc<dyn Formula> {
    Arc::new(Walker { c, m, exponent })
}

#[derive(Debug)]
struct Walker {
    c: f64,
    m: f64,
    exponent: f64,
}

impl Formula for Walker {
    #[inline(always)]
    fn rate(&self, k_min: f64, k_max: f64, _: f64) -> f64 {
        let (ln_range, ln_peak) = (vector::ln(tensile_range(k_min, k_max)), vector::ln(k_max));
        self.c * vector::exp(self.m * (self.exponent * ln_range + (1.0 - self.exponent) * ln_peak))
    }

    fn ignores_ratio(&self) -> bool {
        self.exponent == 1.0
    }

    fn shortcut(&self, load: &Load, threshold: f64, scale: f64) -> Option<Shortcut> {
        let weight = |level: &Level| pow(level.range_share(), (self.exponent - 1.0) * self.m);
        let band = Band::new([threshold, f64::INFINITY], ln(self.c * scale), self.m, load.levels(), weight);
        Some(Shortcut::Bands(vec![band]))
    }
}
