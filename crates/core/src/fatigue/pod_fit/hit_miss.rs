//! Binary regression of hits and misses on ln size.
//!
//! Each attempt has a least size that it would find, distributed as the curve. A hit says that this lies below the
//! crack's size, and a miss that it lies above, so the likelihood is that of censored values.

use super::curve::{CONFIDENCE, PodCurve, PodFault};
use crate::Result;
use crate::fatigue::censored::{Observation, Standard};
use crate::math::gamma::{chi_squared_quantile, chi_squared_tails};
use crate::math::jet::Jet;
use crate::math::maximise::{Search, profile_bound};
use crate::math::{exp, ln};

/// A bound is sought up to this far above its estimate in ln size, a factor of 5e8.
const FARTHEST_BOUND: f64 = 20.0;

/// One look at one crack.
#[derive(Debug, Clone, Copy)]
pub struct Attempt {
    pub ln_size: f64,
    pub is_hit: bool,
}

#[derive(Debug)]
pub struct HitMissFit {
    pub curve: PodCurve,
    pub log_likelihood: f64,
    observations: Vec<Observation>,
}

/// The ln sizes of the largest miss and of the smallest hit.
fn overlap(attempts: &[Attempt]) -> [f64; 2] {
    let sizes = |is_hit| attempts.iter().filter(move |one| one.is_hit == is_hit).map(|one| one.ln_size);
    [sizes(false).fold(f64::NEG_INFINITY, f64::max), sizes(true).fold(f64::INFINITY, f64::min)]
}

impl HitMissFit {
    /// Whether the likelihood has a maximum, with a rising curve.
    pub fn check(attempts: &[Attempt]) -> Result<(), PodFault> {
        let mean = |is_hit| {
            let chosen = attempts.iter().filter(|one| one.is_hit == is_hit);
            let (count, sum) = chosen.fold((0.0, 0.0), |(count, sum), one| (count + 1.0, sum + one.ln_size));
            (count > 0.0).then(|| sum / count)
        };
        let (missed, found) = (mean(false).ok_or(PodFault::AllHits)?, mean(true).ok_or(PodFault::AllMisses)?);
        let [largest_miss, smallest_hit] = overlap(attempts);
        // The likelihood is concave in the slope, and its derivative at 0 has the sign of this difference.
        if found - missed < 1e-9 {
            Err(PodFault::DoesNotRise)
        } else if largest_miss <= smallest_hit {
            Err(PodFault::NoOverlap([largest_miss, smallest_hit]))
        } else {
            Ok(())
        }
    }

    /// The attempts must have passed [`Self::check`].
    pub fn new(attempts: &[Attempt], link: Standard) -> Result<Self> {
        let observe =
            |one: &Attempt| if one.is_hit { Observation::below(one.ln_size) } else { Observation::above(one.ln_size) };
        let observations: Vec<Observation> = attempts.iter().map(observe).collect();
        // The score at the middle of the overlap is small, however sharp or flat the curve.
        let [high, low] = overlap(attempts);
        let middle = 0.5 * (high + low);
        let best = Search::EXACT.maximise(
            |[score, ln_spread]| total(link, &observations, score * ln_spread.exp() + middle, ln_spread),
            [0.0, ln(high - low)],
        )?;
        let spread = exp(best.point[1]);
        let curve = PodCurve { link, ln_median: middle + best.point[0] * spread, spread };
        Ok(Self { curve, log_likelihood: best.value, observations })
    }

    /// The level at which detection levels off, in the wider model POD = ceiling × F, and the p-value of a
    /// likelihood-ratio test against a ceiling of 1. That lies on the boundary, so the χ² tail is halved.
    pub fn ceiling(&self) -> Option<[f64; 2]> {
        let PodCurve { link, ln_median, spread } = self.curve;
        let capped = |[shift, ln_spread, odds]: [Jet<3>; 3]| -> Jet<3> {
            let (location, ln_whole) = (shift * spread + ln_median, (odds.exp() + 1.0).ln());
            let term = |seen: &Observation| {
                let ln_uncapped = link.ln_likelihood(seen, location, ln_spread) + odds;
                let is_hit = seen.high.is_finite();
                (if is_hit { ln_uncapped } else { (ln_uncapped.exp() + 1.0).ln() }) - ln_whole
            };
            self.observations.iter().map(term).sum()
        };
        // The curve under a ceiling may steepen without end, so the search stops once little is left to gain.
        let search = Search { reach: 1.0, least_gain: 1e-4 };
        let starts = [[0.0, ln(spread), 4.0], [-0.5, ln(0.4 * spread), 2.0]];
        let fits = starts.into_iter().filter_map(|start| search.maximise(capped, start).ok());
        let best = fits.max_by(|a, b| a.value.total_cmp(&b.value))?;
        let statistic = 2.0 * (best.value - self.log_likelihood).max(0.0);
        Some([1.0 / (1.0 + exp(-best.point[2])), 0.5 * chi_squared_tails(1.0, statistic).ok()?.upper])
    }

    /// How far the profile log-likelihood falls at a bound: half of χ² with one freedom, 1.9207.
    pub fn drop() -> Result<f64> {
        Ok(0.5 * chi_squared_quantile(1.0, CONFIDENCE)?)
    }

    /// The largest ln size at this probability whose profile is within [`Self::drop`] of the maximum. None if the
    /// profile never falls so far.
    pub fn bound(&self, probability: f64) -> Result<Option<f64>> {
        let PodCurve { link, spread, .. } = self.curve;
        let (score, estimate) = (self.curve.score(probability), self.curve.ln_size(probability));
        let profile = |ln_size: f64| {
            let through_point = |[ln_spread]: [Jet<1>; 1]| {
                total(link, &self.observations, -ln_spread.exp() * score + ln_size, ln_spread)
            };
            Ok(Search::EXACT.maximise(through_point, [ln(spread + (ln_size - estimate).abs())])?.value)
        };
        profile_bound(profile, [estimate, self.log_likelihood], Self::drop()?, 0.5 * spread, estimate + FARTHEST_BOUND)
    }
}

fn total<const N: usize>(link: Standard, seen: &[Observation], location: Jet<N>, ln_spread: Jet<N>) -> Jet<N> {
    seen.iter().map(|seen| link.ln_likelihood(seen, location, ln_spread)).sum()
}
