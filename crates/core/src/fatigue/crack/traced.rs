//! A stepped path as a rate against size, for analyses that know a crack by its size alone.

use super::shortcut::PowerRate;
use crate::math::{exp, ln};

/// On each piece the rate is a power of the size, and gives the path's own life.
#[derive(Debug, Clone)]
pub struct Traced {
    /// The pieces' rising ends.
    pub sizes: Vec<f64>,
    rates: Vec<PowerRate>,
    /// The share of its unretarded rate that a smaller crack has.
    pub first_share: f64,
}

impl Traced {
    /// From one or more points of life and size, neither of which falls.
    pub fn new(points: &[[f64; 2]], first_share: f64) -> Self {
        /// In the logarithm of the size.
        const SHORTEST: f64 = 0.01;
        /// A steeper power is a jump in the rate, and tells nothing of the piece beside it.
        const STEEPEST: f64 = 8.0;
        let last = points[points.len() - 1];
        let mut ends = vec![points[0]];
        for &point in points {
            let is_apart = |from: f64, to: f64| to > from * (1.0 + SHORTEST);
            if is_apart(ends[ends.len() - 1][1], point[1]) && is_apart(point[1], last[1]) {
                ends.push(point);
            }
        }
        ends.extend((last[1] > points[0][1]).then_some(last));
        // Each piece's middle and its mean rate, as logarithms.
        let mean = |pair: &[[f64; 2]]| {
            let life = (pair[1][0] - pair[0][0]).max(f64::MIN_POSITIVE.sqrt());
            [0.5 * ln(pair[0][1] * pair[1][1]), ln((pair[1][1] - pair[0][1]) / life)]
        };
        let means: Vec<[f64; 2]> = ends.windows(2).map(mean).collect();
        let rate = |(at, pair): (usize, &[[f64; 2]])| {
            let (before, after) = (means[at.saturating_sub(1)], means[(at + 1).min(means.len() - 1)]);
            let b = Some((after[1] - before[1]) / (after[0] - before[0])).filter(|b| b.abs() < STEEPEST).unwrap_or(0.0);
            let at_unit_rate = PowerRate { ln_q: 0.0, b }.life(ln(pair[0][1]), ln(pair[1][1]));
            PowerRate { ln_q: ln(at_unit_rate / (pair[1][1] - pair[0][1])) + means[at][1], b }
        };
        let rates = ends.windows(2).enumerate().map(rate).collect();
        Self { sizes: ends.iter().map(|point| point[1]).collect(), rates, first_share }
    }

    /// None outside the path.
    pub fn rate(&self, size: f64) -> Option<f64> {
        let rate = self.rates.get(self.sizes.partition_point(|&end| end <= size).checked_sub(1)?)?;
        Some(exp(rate.ln_q + rate.b * ln(size)))
    }
}
