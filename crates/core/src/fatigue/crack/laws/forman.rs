//! Forman's law.

use std::sync::Arc;

use crate::fatigue::crack::law::{Formula, tensile_range};
use crate::fatigue::crack::load::{Level, Load};
use crate::fatigue::crack::shortcut::Shortcut;
use crate::math::{pow, vector};

/// c·ΔK^m/((1 − r)·kc − ΔK).
pub fn forman(c: f64, m: f64, kc: f64) -> Arc<dyn Formula> {
    Arc::new(Forman { c, m, kc })
}

#[derive(Debug)]
struct Forman {
    c: f64,
    m: f64,
    kc: f64,
}

impl Formula for Forman {
    #[inline(always)]
    fn rate(&self, k_min: f64, k_max: f64, _: f64) -> f64 {
        let power = vector::exp((self.m - 1.0) * vector::ln(tensile_range(k_min, k_max)));
        if k_max < self.kc { self.c * power * k_max / (self.kc - k_max) } else { f64::INFINITY }
    }

    fn unstable_at(&self) -> Option<f64> {
        Some(self.kc)
    }

    fn shortcut(&self, load: &Load, threshold: f64, scale: f64) -> Option<Shortcut> {
        let Self { c, m, kc } = *self;
        let weight = |level: &Level| match level.range > 0.0 {
            true => c * scale * level.cycles * pow(level.range, m) / level.range_share(),
            false => 0.0,
        };
        Some(Shortcut::Pole { m, kc, threshold, weights: load.levels().iter().map(weight).collect() })
    }
}
