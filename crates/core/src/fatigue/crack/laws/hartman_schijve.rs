//! The Hartman–Schijve law.

use std::sync::Arc;

use crate::fatigue::crack::law::{Formula, tensile_range};
use crate::math::vector::{exp, ln};

/// c·((ΔK − threshold)/√(1 − K_max/kc))^m.
pub fn hartman_schijve(c: f64, m: f64, threshold: f64, kc: f64) -> Arc<dyn Formula> {
    Arc::new(HartmanSchijve { c, m, threshold, kc })
}

#[derive(Debug)]
struct HartmanSchijve {
    c: f64,
    m: f64,
    threshold: f64,
    kc: f64,
}

impl Formula for HartmanSchijve {
    #[inline(always)]
    fn rate(&self, k_min: f64, k_max: f64, _: f64) -> f64 {
        let excess = tensile_range(k_min, k_max) - self.threshold;
        let rate = self.c * exp(0.5 * self.m * ln(excess * excess * self.kc / (self.kc - k_max)));
        let rate = if excess > 0.0 { rate } else { 0.0 };
        if k_max < self.kc { rate } else { f64::INFINITY }
    }

    fn unstable_at(&self) -> Option<f64> {
        Some(self.kc)
    }
}
