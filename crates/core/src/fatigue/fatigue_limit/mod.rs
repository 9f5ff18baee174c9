//! Pascual and Meeker's random fatigue-limit model, with bounds from its profile likelihood.

mod likelihood;
mod model;
mod profile;
#[cfg(test)]
mod tests;

use likelihood::{CouponLikelihood, FLOOR};
pub use model::LimitModel;
use profile::Profile;

use super::sn_fit::{self, Coupon};
use crate::math::jet::Jet;
use crate::math::maximise::Maximum;
use crate::math::{Tails, exp, ln, normal};
use crate::{Error, Result};

const PARAMETERS: usize = 5;
/// A bound is sought no further than e to these powers below a strength, and from a stress above the limit.
const WEAKEST: f64 = 5.0;
const FARTHEST: f64 = 25.0;

#[derive(Debug)]
pub struct LimitFit {
    pub model: LimitModel,
    /// On the density of ln N, as is that of the best straight line.
    pub ln_likelihood: f64,
    pub straight_ln_likelihood: f64,
    pub failures: f64,
    likelihood: CouponLikelihood,
    best: Maximum<PARAMETERS>,
}

/// Refuses tests that cannot give the curve. The error has no place.
pub fn check(coupons: &[Coupon]) -> Result<()> {
    let mut stresses: Vec<f64> =
        coupons.iter().filter(|coupon| !coupon.is_runout).map(|coupon| coupon.stress).collect();
    let failures = stresses.len();
    stresses.sort_by(f64::total_cmp);
    stresses.dedup();
    if failures <= PARAMETERS || stresses.len() < 3 {
        let cause = format!(
            "a curve with a fatigue limit needs at least six failures, at three or more stresses; there are {failures}, \
             at {}",
            stresses.len()
        );
        return Err(Error::bad_input(cause, "add tests that ran to failure, or fit a straight line"));
    }
    if sn_fit::check(coupons)?.slope() >= 0.0 {
        return Err(Error::bad_input("these lives do not fall as the stress rises", "check which column is which"));
    }
    Ok(())
}

impl LimitFit {
    pub fn new(coupons: &[Coupon]) -> Result<Self> {
        check(coupons)?;
        let likelihood = CouponLikelihood::new(coupons);
        let top = likelihood.maximum()?;
        Ok(Self {
            model: likelihood.model(top.point.map(Jet::constant)),
            ln_likelihood: top.value,
            straight_ln_likelihood: likelihood.of_straight_line()?,
            failures: likelihood.line.count,
            likelihood,
            best: top,
        })
    }

    /// The median limit, the scatter of life and that of the limit. Each is 0 where the likelihood is greatest at 0.
    pub fn limit_and_scatters(&self) -> [f64; 3] {
        let values = [exp(self.model.ln_limit.value), self.model.sigma.value, self.model.limit_sigma.value];
        let is_zero = [2, 3, 4].map(|variable| self.best.point[variable].abs() < FLOOR);
        [0, 1, 2].map(|index| if is_zero[index] || index == 2 && is_zero[0] { 0.0 } else { values[index] })
    }

    /// k: a bound lies where ln L has dropped by k²/2. The term beside u_γ is this project's own allowance for the
    /// bias of five estimates from few failures.
    pub fn bound_score(&self, confidence: f64) -> f64 {
        normal::quantile(confidence) + (PARAMETERS as f64 - 1.0 / 3.0) / (2.0 * self.failures).sqrt()
    }

    /// A lower bound on the stress at which the share `failure` has failed by this life. `confidence` is 0.5 or more.
    pub fn safe_strength(&self, life: f64, failure: Tails, confidence: f64) -> Result<f64> {
        let (mut profile, ln_life) = (self.profile(failure, confidence), ln(life));
        let (estimate, step) = (self.model.ln_strength(ln_life, failure)?, -profile.likely_margin());
        Ok(profile.bound(|at| [at, ln_life], estimate, step, estimate - WEAKEST)?.map_or(0.0, exp))
    }

    /// The same for the life at a stress. It is infinite if the stress is safely under that quantile of the limit.
    pub fn safe_life(&self, stress: f64, failure: Tails, confidence: f64) -> Result<f64> {
        let (mut profile, ln_stress) = (self.profile(failure, confidence), ln(stress));
        // The search runs in the stress above the limit that would give a life, which is 0 for an endless one.
        let (b0, b1) = (self.model.b0.value, self.model.b1.value);
        let point = |excess: f64| [ln_stress, b0 - b1 * ln(excess).max(ln_stress - FARTHEST)];
        let estimate = exp((b0 - self.model.ln_life(ln_stress, failure)?) / b1);
        if estimate == 0.0 && !profile.admits(point(0.0))? {
            return Ok(f64::INFINITY);
        }
        let bound = profile.bound(point, estimate, stress * profile.likely_margin(), stress * exp(FARTHEST))?;
        Ok(bound.map_or(0.0, |excess| exp(point(excess)[1])))
    }

    fn profile(&self, failure: Tails, confidence: f64) -> Profile<'_> {
        Profile::new(&self.likelihood, &self.best, failure, self.bound_score(confidence))
    }
}
