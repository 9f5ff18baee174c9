//! Finds a density of one variable with one peak, however narrow.

use super::marginal::nodes;
use crate::Result;
use crate::math::{ln, vector};

/// How well a trial value explains the data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fit {
    /// The logarithm of a density.
    Possible(f64),
    /// The density is 0. The gap shrinks towards the values that are possible, so a search can follow it there.
    Impossible { gap: f64 },
}

impl Fit {
    pub const HOPELESS: Self = Self::Impossible { gap: f64::INFINITY };

    pub fn of_ln(ln_density: f64) -> Self {
        if ln_density.is_finite() { Self::Possible(ln_density) } else { Self::HOPELESS }
    }

    pub fn ln(self) -> f64 {
        if let Self::Possible(ln_density) = self { ln_density } else { f64::NEG_INFINITY }
    }

    pub fn times_exp(self, ln_factor: f64) -> Self {
        if let Self::Possible(ln_density) = self { Self::Possible(ln_density + ln_factor) } else { self }
    }

    fn gap(self) -> f64 {
        if let Self::Impossible { gap } = self { gap } else { 0.0 }
    }
}

/// The density that is searched.
pub struct Target<F> {
    /// Of each of some values.
    pub fits: F,
    /// So many values cost no more than one.
    pub batch: usize,
}

/// A value, and how well it fits.
type Trial = (f64, Fit);

/// Rising trials, of which at least one is possible.
pub struct Window {
    trials: Vec<Trial>,
}

impl<F: FnMut(&[f64]) -> Result<Vec<Fit>>> Target<F> {
    /// Finds where between two ends the density is within e^−`depth` of its peak, by splitting the gaps round the best
    /// trials. If nothing is possible, the error is the least gap.
    pub fn locate(&mut self, ends: [f64; 2], depth: f64) -> Result<Result<Window, Fit>> {
        const FEWEST_TRIALS: usize = 9;
        const MOST_ROUNDS: usize = 40;
        let values: Vec<f64> = nodes(ends, self.batch.max(FEWEST_TRIALS)).collect();
        let mut trials: Vec<Trial> = values.iter().copied().zip((self.fits)(&values)?).collect();
        let (mut level_rounds, mut round) = (0, 0);
        loop {
            let peak = highest(&trials);
            let least_gap = match peak.is_finite() {
                true => 0.0,
                false => trials.iter().map(|trial| trial.1.gap()).fold(f64::INFINITY, f64::min),
            };
            keep_around(
                &mut trials,
                |fit| if peak.is_finite() { fit.ln() >= peak - depth } else { fit.gap() <= least_gap },
            );
            let last = trials.len() - 1;
            let is_outermost = |at: usize| at == 0 || at + 1 == last;
            round += 1;
            let to_split: Vec<usize> = if peak.is_finite() {
                let width = trials[last].0 - trials[0].0;
                // Beside a plateau, where the data show no growth, a peak can hide at the top of a cliff.
                let is_cliff = |at: usize| {
                    let foot = trials[at].1.ln().min(trials[at + 1].1.ln());
                    foot.is_finite() && foot < peak - 3.0 * depth
                };
                let gaps = |at: usize| if is_outermost(at) && is_cliff(at) { 500.0 } else { 5.5 };
                (0..last)
                    .filter(|&at| gaps(at) * (trials[at + 1].0 - trials[at].0) > width && round < MOST_ROUNDS)
                    .collect()
            } else {
                // Level ground could be chance once, but not twice running.
                let is_level = trials[0].1.gap().max(trials[last].1.gap()) <= 1.01 * least_gap;
                level_rounds = if is_level { level_rounds + 1 } else { 0 };
                if level_rounds == 2 || round == MOST_ROUNDS {
                    return Ok(Err(Fit::Impossible { gap: least_gap }));
                }
                // Two trials may tie across the answer; more are a plateau, which it lies beside.
                (0..last).filter(|&at| is_outermost(at) || last == 3).collect()
            };
            if to_split.is_empty() {
                return Ok(Ok(Window { trials }));
            }
            trials = self.split(&trials, &to_split)?;
        }
    }

    /// The window's ends. One that is impossible is moved in to the edge of what is possible, to within this `share`
    /// of the window.
    pub fn ends(&mut self, Window { mut trials }: Window, share: f64) -> Result<[f64; 2]> {
        /// Rounding can keep a gap from closing.
        const MOST_ROUNDS: usize = 40;
        let is_possible = |fit: Fit| fit.ln().is_finite();
        let close = share * (trials[trials.len() - 1].0 - trials[0].0);
        for _ in 0..MOST_ROUNDS {
            let is_open = |&at: &usize| {
                is_possible(trials[at].1) != is_possible(trials[at + 1].1) && trials[at + 1].0 - trials[at].0 > close
            };
            let mut to_split: Vec<usize> = [0, trials.len() - 2].into_iter().filter(is_open).collect();
            to_split.dedup();
            if to_split.is_empty() {
                break;
            }
            trials = self.split(&trials, &to_split)?;
            keep_around(&mut trials, is_possible);
        }
        let inner = |outer: usize, next: usize| trials[if is_possible(trials[outer].1) { outer } else { next }].0;
        Ok([inner(0, 1), inner(trials.len() - 1, trials.len() - 2)])
    }

    /// Adds evenly spaced trials after each of these rising places: one each, or as many as fill a batch.
    fn split(&mut self, trials: &[Trial], places: &[usize]) -> Result<Vec<Trial>> {
        let each = (self.batch / places.len()).max(1);
        let mut values = Vec::with_capacity(each * places.len());
        for &at in places {
            let step = (trials[at + 1].0 - trials[at].0) / (each + 1) as f64;
            values.extend((1..each + 1).map(|count| trials[at].0 + step * count as f64));
        }
        let fits = (self.fits)(&values)?;
        let (mut all, mut done) = (Vec::with_capacity(trials.len() + values.len()), 0);
        for ((&at, values), fits) in places.iter().zip(values.chunks(each)).zip(fits.chunks(each)) {
            all.extend_from_slice(&trials[done..=at]);
            all.extend(values.iter().copied().zip(fits.iter().copied()));
            done = at + 1;
        }
        all.extend_from_slice(&trials[done..]);
        Ok(all)
    }
}

fn highest(trials: &[Trial]) -> f64 {
    trials.iter().map(|trial| trial.1.ln()).fold(f64::NEG_INFINITY, |peak, next| if next > peak { next } else { peak })
}

/// Keeps the trials from the first good one to the last, and one more on each side.
fn keep_around(trials: &mut Vec<Trial>, is_good: impl Fn(Fit) -> bool) {
    trials.truncate(trials.iter().rposition(|trial| is_good(trial.1)).unwrap_or(0) + 2);
    trials.drain(..trials.iter().position(|trial| is_good(trial.1)).unwrap_or(0).saturating_sub(1));
}

impl Window {
    /// The density's integral, well enough to guide a search.
    pub fn rough_mass(&self) -> Fit {
        let peak = highest(&self.trials);
        let mut densities: Vec<f64> = self.trials.iter().map(|trial| trial.1.ln() - peak).collect();
        vector::exp_in_place(&mut densities);
        let cells = self.trials.windows(2).zip(densities.windows(2));
        let area: f64 = cells.map(|(ends, heights)| 0.5 * (ends[1].0 - ends[0].0) * (heights[0] + heights[1])).sum();
        Fit::Possible(peak + ln(area.max(f64::MIN_POSITIVE)))
    }
}
