//! Scrambled Sobol points, and the estimators of an output's distribution and of its Sobol indices.
//!
//! The points are split among independent scramblings, whose spread gives each estimate's 95% interval.

use super::Tails;
use super::beta::student_quantile;
use super::random::Streams;
use crate::Result;

pub const SCRAMBLINGS: usize = 8;
/// Two matrices of points share the generator's dimensions.
pub const MOST_INPUTS: usize = sobol_burley::NUM_DIMENSIONS as usize / 2;

/// An estimate, and the ends of its interval.
pub type Estimate = [f64; 3];

/// Row `r` is point `r / SCRAMBLINGS` of scrambling `r % SCRAMBLINGS`.
pub struct Points {
    seeds: [u32; SCRAMBLINGS],
}

impl Points {
    pub fn new(streams: &Streams) -> Self {
        let mut stream = streams.stream("scramblings", 0);
        Self { seeds: std::array::from_fn(|_| stream.word() as u32) }
    }

    /// An input's probability in the first and the second matrix: the middle of one of 2²³ steps, so never 0 or 1.
    pub fn pair(&self, row: usize, input: usize) -> [f64; 2] {
        let (index, seed) = ((row / SCRAMBLINGS) as u32, self.seeds[row % SCRAMBLINGS]);
        [0, 1].map(|matrix| {
            f64::from(sobol_burley::sample(index, (2 * input + matrix) as u32, seed)) + 1.0 / 16_777_216.0
        })
    }
}

/// Sums for each scrambling, of terms that `term` gives for each of `rows`.
fn sums<const N: usize>(rows: usize, term: impl Fn(usize) -> [f64; N]) -> [[f64; N]; SCRAMBLINGS] {
    let mut sums = [[0.0; N]; SCRAMBLINGS];
    for row in 0..rows {
        sums[row % SCRAMBLINGS].iter_mut().zip(term(row)).for_each(|(sum, term)| *sum += term);
    }
    sums
}

fn interval(estimate: f64, variance: f64) -> Result<Estimate> {
    let half = student_quantile(SCRAMBLINGS as f64 - 1.0, Tails::from_upper(0.025))? * variance.sqrt();
    Ok([estimate, estimate - half, estimate + half])
}

/// A function of the sums over all scramblings, with its interval from leaving each out in turn.
fn jackknife<const N: usize>(sums: &[[f64; N]; SCRAMBLINGS], statistic: impl Fn([f64; N]) -> f64) -> Result<Estimate> {
    let without = |left_out: usize| {
        let others = || sums.iter().enumerate().filter(|(at, _)| *at != left_out);
        statistic(std::array::from_fn(|term| others().map(|(_, sums)| sums[term]).sum()))
    };
    let partial: [f64; SCRAMBLINGS] = std::array::from_fn(without);
    let (count, mean) = (SCRAMBLINGS as f64, partial.iter().sum::<f64>() / SCRAMBLINGS as f64);
    let squares: f64 = partial.iter().map(|value| (value - mean) * (value - mean)).sum();
    interval(without(SCRAMBLINGS), squares * (count - 1.0) / count)
}

/// An output's values at the rows of the two matrices, centred and scaled so that no square overflows.
pub struct Responses<'a> {
    first: &'a [f64],
    second: &'a [f64],
    centre: f64,
    scale: f64,
}

impl<'a> Responses<'a> {
    pub fn new(first: &'a [f64], second: &'a [f64]) -> Self {
        let all = || first.iter().chain(second);
        let offset = all().map(|value| (value - first[0]) / (2 * first.len()) as f64).sum::<f64>();
        let centre = first[0] + offset;
        Self { first, second, centre, scale: all().fold(0.0, |scale, value| (value - centre).abs().max(scale)) }
    }

    /// Whether the values differ by no more than a long calculation's rounding.
    pub fn is_constant(&self) -> bool {
        const ROUNDING: f64 = 1e-12;
        self.scale <= ROUNDING * self.centre.abs()
    }

    fn standard(&self, value: f64) -> f64 {
        if self.scale == 0.0 { 0.0 } else { (value - self.centre) / self.scale }
    }

    /// The count, sum and sum of squares of a row's two values.
    fn moments(&self, row: usize) -> [f64; 3] {
        let (a, b) = (self.standard(self.first[row]), self.standard(self.second[row]));
        [2.0, a + b, a * a + b * b]
    }

    pub fn mean_and_deviation(&self) -> Result<[Estimate; 2]> {
        let sums = sums(self.first.len(), |row| self.moments(row));
        let mean = jackknife(&sums, |[count, sum, _]| sum / count)?.map(|mean| self.centre + mean * self.scale);
        Ok([mean, jackknife(&sums, |moments| variance(moments).sqrt())?.map(|sd| sd.max(0.0) * self.scale)])
    }

    /// The first-order index by Saltelli's estimator and the total by Jansen's. `mixed` are the values at the first
    /// matrix with the input's column from the second. An index may be None where too few values differ.
    pub fn indices(&self, mixed: &[f64]) -> Result<[Option<Estimate>; 2]> {
        let sums = sums(mixed.len(), |row| {
            let [count, sum, squares] = self.moments(row);
            let step = self.standard(mixed[row]) - self.standard(self.first[row]);
            [count, sum, squares, 2.0 * self.standard(self.second[row]) * step, step * step]
        });
        let index = |term: usize| {
            let estimate = jackknife(&sums, |sums| sums[term] / sums[0] / variance([sums[0], sums[1], sums[2]]))?;
            Ok(Some(estimate).filter(|estimate| !self.is_constant() && estimate.iter().all(|value| value.is_finite())))
        };
        Ok([index(3)?, index(4)?])
    }
}

fn variance([count, sum, squares]: [f64; 3]) -> f64 {
    (squares / count - (sum / count) * (sum / count)).max(0.0)
}

/// Quantiles of both matrices' values, each with its interval from how the scramblings' own quantiles stray from it.
pub fn quantiles<const N: usize>(first: &[f64], second: &[f64], probabilities: [f64; N]) -> Result<[Estimate; N]> {
    let of_rows = |start: usize, step: usize| {
        let mut values: Vec<f64> =
            [first, second].iter().flat_map(|values| values[start..].iter().step_by(step)).copied().collect();
        values.sort_unstable_by(f64::total_cmp);
        probabilities.map(|probability| {
            let position = (probability * values.len() as f64 - 0.5).max(0.0);
            let (below, above) = (values[position as usize], values[(position as usize + 1).min(values.len() - 1)]);
            if (above - below).is_finite() { below + (above - below) * position.fract() } else { below }
        })
    };
    let (pooled, own): ([f64; N], [[f64; N]; SCRAMBLINGS]) =
        (of_rows(0, 1), std::array::from_fn(|start| of_rows(start, SCRAMBLINGS)));
    let mut estimates = [[0.0; 3]; N];
    for (at, estimate) in estimates.iter_mut().enumerate() {
        let own = own.map(|own| own[at]);
        let squares: f64 = own.iter().map(|own| (own - pooled[at]) * (own - pooled[at])).sum();
        *estimate = if squares.is_finite() {
            interval(pooled[at], squares / (SCRAMBLINGS * (SCRAMBLINGS - 1)) as f64)?
        } else {
            [pooled[at], own.into_iter().fold(pooled[at], f64::min), own.into_iter().fold(pooled[at], f64::max)]
        };
    }
    Ok(estimates)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::math::sin;

    /// Each estimate for Ishigami's function (a = 7, b = 0.1), beside its closed form.
    fn ishigami(seed: u64, rows: usize) -> Vec<(Estimate, f64)> {
        let points = Points::new(&Streams::new(seed, "test"));
        let values = |matrices: [usize; 3]| -> Vec<f64> {
            let value = |row| {
                let [x, y, z] = [0, 1, 2].map(|input| PI * (2.0 * points.pair(row, input)[matrices[input]] - 1.0));
                sin(x) * (1.0 + 0.1 * z * z * z * z) + 7.0 * sin(y) * sin(y)
            };
            (0..rows).map(value).collect()
        };
        let fourth = PI * PI * PI * PI;
        let (x_part, y_part) = (0.5 * (1.0 + 0.02 * fourth) * (1.0 + 0.02 * fourth), 49.0 / 8.0);
        let shared = 0.01 * fourth * fourth * 8.0 / 225.0;
        let total = x_part + y_part + shared;
        let (first, second) = (values([0; 3]), values([1; 3]));
        let responses = Responses::new(&first, &second);
        let mut pairs: Vec<_> = responses.mean_and_deviation().unwrap().into_iter().zip([3.5, total.sqrt()]).collect();
        // The function is symmetric about its mean.
        pairs.push((quantiles(&first, &second, [0.5]).unwrap()[0], 3.5));
        for (matrices, parts) in
            [([1, 0, 0], [x_part, x_part + shared]), ([0, 1, 0], [y_part; 2]), ([0, 0, 1], [0.0, shared])]
        {
            let indices = responses.indices(&values(matrices)).unwrap();
            pairs.extend(indices.into_iter().flatten().zip(parts.map(|part| part / total)));
        }
        pairs
    }

    #[test]
    fn estimates_reach_the_closed_forms() {
        let pairs = ishigami(1, 1 << 16);
        assert_eq!(pairs.len(), 9);
        for ([estimate, ..], exact) in pairs {
            assert!((estimate - exact).abs() < 0.004 * exact.max(1.0), "{estimate} is not {exact}");
        }
    }

    #[test]
    fn intervals_hold_the_closed_forms_about_95_times_in_100() {
        let held: Vec<bool> = (0..100)
            .flat_map(|seed| ishigami(seed, 512))
            .map(|([_, low, high], exact)| (low..=high).contains(&exact))
            .collect();
        let share = held.iter().filter(|held| **held).count() as f64 / held.len() as f64;
        assert!((0.92..0.98).contains(&share), "{share}");
    }

    #[test]
    fn a_constant_has_no_spread_and_no_indices() {
        let values = [0.1; 32];
        let responses = Responses::new(&values, &values);
        assert_eq!(responses.mean_and_deviation().unwrap(), [[0.1; 3], [0.0; 3]]);
        assert_eq!(responses.indices(&values).unwrap(), [None, None]);
    }

    #[test]
    fn rounding_has_no_indices_and_a_small_real_variation_has() {
        for (step, has_indices) in [(f64::EPSILON, false), (1e-10, true)] {
            let [first, second] =
                [3, 5].map(|period| Vec::from_iter((0..64).map(|row| 1.0 + step * (row % period) as f64)));
            let indices = Responses::new(&first, &second).indices(&second).unwrap();
            assert_eq!(indices.map(|index| index.is_some()), [has_indices; 2]);
        }
    }
}
