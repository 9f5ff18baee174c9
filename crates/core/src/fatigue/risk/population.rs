//! Cracks that began at one time, as a distribution of their ages on the master curve at that time.

use super::curve::{Curve, within};
use super::log_line::{LogLine, slack};
use super::{FARTHEST_SCORE, LEAST_SIZE, Random};
use crate::math::{Distribution, exp, ln};

/// A share of the structures whose cracks all have one age.
#[derive(Debug, Clone, Copy)]
pub struct Atom {
    pub age: f64,
    pub share: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Population {
    pub density: LogLine,
    /// A fixed size.
    pub atom: Option<Atom>,
    /// The share that is past the curve's end from its next flight on.
    pub past_end: f64,
    /// The share with no crack.
    pub sound: f64,
}

impl Population {
    pub fn new(size: &Random, curve: &Curve, tolerance: f64) -> Self {
        let Some([least, greatest]) = size_range(size) else { return Self { sound: 1.0, ..Self::default() } };
        match size {
            Random::Varied(distribution) if greatest > least * (1.0 + 1e-6) => Self {
                density: density(distribution, [least, greatest], curve, tolerance),
                atom: None,
                past_end: distribution.survival(curve.last_size()),
                sound: distribution.cdf(least),
            },
            _ => Self { atom: Some(Atom { age: curve.age(size.at_score(0.0)), share: 1.0 }), ..Self::default() },
        }
    }

    /// The share with a crack that began older than `age`, which is not past the end.
    pub fn share_above(&self, age: f64) -> f64 {
        let atom = self.atom.filter(|atom| atom.age > age).map_or(0.0, |atom| atom.share);
        self.density.integral_above(age) + atom + self.past_end
    }
}

/// The least and greatest sizes that matter; None if there is no crack.
pub fn size_range(size: &Random) -> Option<[f64; 2]> {
    let greatest = size.at_score(FARTHEST_SCORE).min(1e100);
    let least = size.at_score(-8.0);
    let least = if least < 0.0 { 1e-14 * greatest } else { least }.max(LEAST_SIZE);
    (greatest >= least).then_some([least, greatest])
}

fn density(size: &Distribution, [least, greatest]: [f64; 2], curve: &Curve, tolerance: f64) -> LogLine {
    let corners = match size {
        Distribution::Triangular { mode, .. } => std::slice::from_ref(mode),
        Distribution::Table { values, .. } => values,
        _ => &[],
    };
    // The quantiles of a bounded distribution crowd against its bounds, where they would only add rounding.
    let (low, high) = size.support();
    let margin = if high.is_finite() { 1e-3 * (high - low) } else { 0.0 };
    let quantiles = (-8..10).map(|score| size.from_normal_score(f64::from(score)));
    let sizes = quantiles.filter(|size| low + margin < *size && *size < high - margin).chain(corners.iter().copied());
    let ages = sizes.filter(|size| *size > least).map(|size| curve.age(size));
    let edges = curve.kinks().chain(curve.false_starts.iter().flatten().copied());
    let seeds = within(curve.age(least), curve.age(greatest), ages.chain(edges));
    let ln_density = |age: f64| {
        let (ln_size, ln_pace) = curve.ln_size_and_pace(age);
        size.ln_pdf(exp(ln_size)) + ln_size - ln_pace
    };
    let mut line = LogLine::tabulate(&ln_density, &seeds, &|highest, width| {
        tolerance * if highest < -20.0 { slack(highest + ln(width.max(1e3))) } else { 1.0 }
    });
    // These few are harmless under their threshold, but once over it they would outweigh a small true risk.
    line.pieces.retain(|piece| !curve.false_starts.iter().any(|[from, to]| *from <= piece.from && piece.to <= *to));
    line
}
