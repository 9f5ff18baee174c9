//! One measured curve of rate against ΔK.

use std::sync::Arc;

use crate::fatigue::crack::law::{Formula, tensile_range};
use crate::fatigue::crack::load::Load;
use crate::fatigue::crack::shortcut::{Band, Shortcut};
use crate::math::{ln, vector};

/// From two or more rising points of ΔK and rate, joined by straight lines on log axes that go on beyond the ends.
/// They were measured at `ratio`, and Walker's `exponent` moves them to other ratios; at 1 the ratio has no effect.
pub fn rate_table(points: &[[f64; 2]], ratio: f64, exponent: f64) -> Arc<dyn Formula> {
    let logs = points.iter().map(|point| point.map(vector::ln)).collect();
    Arc::new(RateTable { points: points.into(), logs, range_share: 1.0 - ratio.max(0.0), exponent })
}

#[derive(Debug)]
struct RateTable {
    points: Vec<[f64; 2]>,
    logs: Vec<[f64; 2]>,
    /// 1 − its own ratio.
    range_share: f64,
    exponent: f64,
}

impl RateTable {
    /// The logarithm of the factor on the ΔK of a cycle with this 1 − r.
    fn ln_shift(&self, range_share: f64) -> f64 {
        (1.0 - self.exponent) * vector::ln(self.range_share / range_share)
    }
}

impl Formula for RateTable {
    fn rate(&self, k_min: f64, k_max: f64, _: f64) -> f64 {
        let range = tensile_range(k_min, k_max);
        let ln_range = vector::ln(range) + self.ln_shift(range / k_max);
        let after = 1 + self.logs[1..self.logs.len() - 1].partition_point(|point| point[0] <= ln_range);
        let ([left, slow], [right, fast]) = (self.logs[after - 1], self.logs[after]);
        vector::exp(slow + (fast - slow) * (ln_range - left) / (right - left))
    }

    fn tabulated(&self, ratio: f64) -> Option<[f64; 2]> {
        let shift = vector::exp(self.ln_shift(1.0 - ratio.max(0.0)));
        Some([0, self.points.len() - 1].map(|end| self.points[end][0] / shift))
    }

    fn ignores_ratio(&self) -> bool {
        self.exponent == 1.0
    }

    fn shortcut(&self, load: &Load, threshold: f64, scale: f64) -> Option<Shortcut> {
        let band = |(index, pair): (usize, &[[f64; 2]])| {
            let ([left, slow], [right, fast]) = (pair[0], pair[1]);
            let m = ln(fast / slow) / ln(right / left);
            let from = if index == 0 { threshold } else { left.max(threshold) };
            let to = if index + 2 == self.points.len() { f64::INFINITY } else { right };
            (from < to).then(|| Band::new([from, to], ln(slow * scale) - m * ln(left), m, load.levels(), |_| 1.0))
        };
        (self.exponent == 1.0).then(|| Shortcut::Bands(self.points.windows(2).enumerate().filter_map(band).collect()))
    }
}
