//! Lawless's conditional bounds for an S-N line: quantiles under the weight L(lg C, m, σ)/σ.
//!
//! The weight is log-concave and smooth on a known scale, so it is laid once on an even lattice, where plain sums
//! converge faster than any power of the spacing. Every bound is then read from that lattice.

use std::sync::LazyLock;

use super::censored::{Censored, Point};
use crate::error::{Error, Result};
use crate::math::quadrature::Rule;
use crate::math::{exp, roots};

/// In level and tilt, where no feature is narrower than 1.
const SPACING: f64 = 0.4;
/// The lattice ends where the weight has fallen by e to this power.
const DEPTH: f64 = 26.0;
/// A running sum is interpolated through twice so many nodes.
const REACH: usize = 8;
const MOST_NODES: usize = 20_000_000;
/// Nodes times distinct run-outs.
const MOST_TERMS: usize = 1_000_000_000;

/// The share of each of the nodes around a cell in the integral over it.
static CELL_RULE: LazyLock<[f64; 2 * REACH]> = LazyLock::new(|| {
    let mut shares = [0.0; 2 * REACH];
    for (at, weight) in Rule::legendre(REACH).between(0.0, 1.0) {
        shares.iter_mut().zip(lagrange(at)).for_each(|(share, basis)| *share += weight * basis);
    }
    shares
});

/// Each node's share in the value at `fraction` of the way through the middle cell.
fn lagrange(fraction: f64) -> [f64; 2 * REACH] {
    let (mut shares, mut binomial) = ([0.0; 2 * REACH], 1.0);
    let fraction = fraction.clamp(1e-30, 1.0 - f64::EPSILON);
    for (node, share) in shares.iter_mut().enumerate() {
        *share = binomial / (fraction - (node as f64 - (REACH - 1) as f64));
        binomial *= -((2 * REACH - 1 - node) as f64) / (node + 1) as f64;
    }
    let scale = 1.0 / shares.iter().sum::<f64>();
    shares.map(|share| share * scale)
}

/// A run of lattice nodes along one axis.
#[derive(Debug, Clone, Default)]
struct Strand {
    /// Its index on the other axis.
    across: i64,
    first: i64,
    values: Vec<f64>,
}

impl Strand {
    /// From weights to their integral up to each node.
    fn integrated(&self) -> Self {
        let padded = [&[0.0; REACH][..], &self.values, &[0.0; REACH]].concat();
        let mut total = 0.0;
        let mut values = vec![0.0; REACH];
        for around in padded.windows(2 * REACH) {
            total += around.iter().zip(&*CELL_RULE).map(|(weight, share)| weight * share).sum::<f64>();
            values.push(total);
        }
        values.extend([total; REACH - 1]);
        Self { across: self.across, first: self.first - REACH as i64, values }
    }

    fn total(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    fn integral_to(&self, position: f64) -> f64 {
        let start = position - (self.first + REACH as i64 - 1) as f64;
        if start < 0.0 {
            return 0.0;
        }
        match self.values.get(start as usize..).and_then(|values| values.get(..2 * REACH)) {
            Some(around) => around.iter().zip(lagrange(start.fract())).map(|(value, share)| value * share).sum(),
            None => self.total(),
        }
    }
}

/// The lattice at one τ, integrated along the level and along the tilt.
#[derive(Debug)]
struct Slice {
    tau: f64,
    along: [Vec<Strand>; 2],
}

#[derive(Debug)]
pub struct Weight {
    censored: Censored,
    best: Point,
    slices: Vec<Slice>,
}

/// Lays out the nodes above the floor, walking from one that is known to be near the top.
struct Walk<'a> {
    censored: &'a Censored,
    best: Point,
    /// ln τ over its best value.
    offset: f64,
    top: f64,
    nodes: usize,
    progress: &'a dyn Fn(),
}

impl Walk<'_> {
    /// The logarithm of the weight, over that at the best point. The lattice is centred on the best line.
    fn ln_weight(&mut self, level: i64, tilt: i64, ratio: f64) -> Result<f64> {
        self.nodes += 1;
        let most = MOST_NODES.min(MOST_TERMS / self.censored.runouts.len());
        if self.nodes.is_multiple_of(most / 100) {
            (self.progress)();
        }
        if self.nodes > most {
            let cause = "the run-outs are too many, for so few failures, to bound the S-N line";
            return Err(Error::bad_input(
                cause,
                "add failures, or leave out run-outs far below the stresses that fail",
            ));
        }
        let [best_level, best_tilt, tau] = self.best.map(|part| part * ratio);
        let point = [best_level + SPACING * level as f64, best_tilt + SPACING * tilt as f64, tau];
        Ok(self.censored.ln_kernel(&point) + (self.censored.failures.count - 2.0) * self.offset - self.top)
    }

    /// The line at `tilt`, and its highest node's level and log-weight.
    fn line(&mut self, start: i64, tilt: i64, ratio: f64) -> Result<(Strand, (i64, f64))> {
        let mut highest = (start, self.ln_weight(start, tilt, ratio)?);
        let (at_start, mut sides) = (highest.1, [Vec::new(), Vec::new()]);
        for (side, step) in sides.iter_mut().zip([-1, 1]) {
            let (mut level, mut before) = (start + step, at_start);
            loop {
                let here = self.ln_weight(level, tilt, ratio)?;
                if here < -DEPTH && here <= before {
                    break;
                }
                side.push(here);
                highest = if here > highest.1 { (level, here) } else { highest };
                (level, before) = (level + step, here);
            }
        }
        let values = sides[0].iter().rev().chain([&at_start]).chain(&sides[1]).map(|value| exp(*value)).collect();
        Ok((Strand { across: tilt, first: start - sides[0].len() as i64, values }, highest))
    }

    /// The lines in order of tilt, and the highest node with its log-weight.
    fn lines(&mut self, start: [i64; 2]) -> Result<(Vec<Strand>, [i64; 2], f64)> {
        let ratio = exp(self.offset);
        let (line, middle) = self.line(start[0], start[1], ratio)?;
        let (mut lines, mut highest) = (vec![line], ([middle.0, start[1]], middle.1));
        for step in [-1, 1] {
            let (mut tilt, mut before) = (start[1] + step, middle);
            loop {
                let (line, here) = self.line(before.0, tilt, ratio)?;
                if here.1 < -DEPTH && here.1 <= before.1 {
                    break;
                }
                lines.push(line);
                highest = if here.1 > highest.1 { ([here.0, tilt], here.1) } else { highest };
                (tilt, before) = (tilt + step, here);
            }
        }
        lines.sort_by_key(|line| line.across);
        Ok((lines, highest.0, highest.1))
    }
}

fn transposed(lines: &[Strand]) -> Vec<Strand> {
    let first = lines.iter().map(|line| line.first).min().unwrap_or(0);
    let end = lines.iter().map(|line| line.first + line.values.len() as i64).max().unwrap_or(0);
    let mut crossing: Vec<Strand> = (first..end).map(|across| Strand { across, ..Strand::default() }).collect();
    for line in lines {
        for (other, value) in crossing[(line.first - first) as usize..].iter_mut().zip(&line.values) {
            if other.values.is_empty() {
                other.first = line.across;
            }
            other.values.resize((line.across - other.first) as usize, 0.0);
            other.values.push(*value);
        }
    }
    crossing
}

impl Weight {
    /// `score` is that of the reliability: the higher it is, the sharper a bound's edge in τ. `progress` is
    /// called for each hundredth of the most work that is allowed.
    pub fn new(censored: Censored, best: Point, score: f64, progress: &dyn Fn()) -> Result<Self> {
        let spacing = 1.0 / (censored.design.count * (2.0 + (score * score).max(16.0))).sqrt();
        let mut walk =
            Walk { censored: &censored, best, offset: 0.0, top: censored.ln_kernel(&best), nodes: 0, progress };
        let mut slices = Vec::new();
        for (mut index, step) in [(0, 1), (-1, -1)] {
            let mut start = [0, 0];
            loop {
                walk.offset = spacing * f64::from(index);
                let (lines, highest, ln_weight) = walk.lines(start)?;
                if ln_weight < -DEPTH {
                    break;
                }
                let along = [&lines, &transposed(&lines)].map(|lines| lines.iter().map(Strand::integrated).collect());
                slices.push(Slice { tau: best[2] * exp(walk.offset), along });
                (index, start) = (index + step, highest);
            }
        }
        Ok(Self { censored, best, slices })
    }

    pub fn slope_quantile(&self, probability: f64) -> Result<f64> {
        let tilt = self.quantile([0.0, 1.0], 0.0, 1.0 - probability)?;
        Ok(self.censored.line(self.best).0 - tilt / self.censored.design.xx.sqrt())
    }

    /// A quantile of the line at lg S = x, less `score` deviations.
    pub fn life_quantile(&self, x: f64, score: f64, probability: f64) -> Result<f64> {
        let ([level, tilt, _], (slope, constant)) = (self.censored.basis(x), self.censored.line(self.best));
        Ok(constant - slope * x + self.quantile([level, tilt], score, probability)?)
    }

    /// A quantile of (direction·(level, tilt) − score)/τ, with level and tilt taken from the best line.
    fn quantile(&self, direction: [f64; 2], score: f64, probability: f64) -> Result<f64> {
        // Along the axis that the boundary crosses more squarely, the sum over lines stays smooth.
        let axis = usize::from(direction[1].abs() > direction[0].abs());
        let (along, across) = (direction[axis], direction[1 - axis]);
        let total: f64 = self.slices.iter().flat_map(|slice| &slice.along[axis]).map(Strand::total).sum();
        let below = |value: f64| {
            let mut sum = 0.0;
            for slice in &self.slices {
                let limit = (value * slice.tau + score) / SPACING;
                for line in &slice.along[axis] {
                    let part = line.integral_to((limit - across * line.across as f64) / along);
                    sum += if along > 0.0 { part } else { line.total() - part };
                }
            }
            sum / total - probability
        };
        let sigma = 1.0 / self.best[2];
        roots::root_near(below, -score * sigma, sigma, 1e-10 * sigma)
    }
}
