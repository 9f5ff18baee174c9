//! The risk of a structure in one interval, and the life or interval that meets a target.
//!
//! A hazard here is −ln R. Hazards of locations in series add, and a small one keeps all its digits.

use super::stage::{CrackStage, LONGEST_LN_LIFE};
use crate::Result;
use crate::math::roots::root_in_bracket;
use crate::math::{exp, exp_m1, ln, ln_1p};

#[derive(Debug, Clone)]
pub struct CriticalLocation {
    pub initiation: CrackStage,
    /// None where it cannot be inspected: a crack there counts as a failure as soon as it starts.
    pub propagation: Option<CrackStage>,
    /// The probability that one inspection finds a crack.
    pub detection: f64,
}

impl CriticalLocation {
    /// 1 − p*: the probability that a crack grows to failure within `interval`.
    pub fn growth_probability(&self, interval: f64) -> f64 {
        self.propagation.as_ref().map_or(1.0, |stage| stage.probability(interval))
    }
}

/// A location as it stands since the structure was new, or since its last repair.
#[derive(Debug, Clone, Copy)]
pub(super) struct LocationInService<'a> {
    pub location: &'a CriticalLocation,
    pub since: f64,
}

impl LocationInService<'_> {
    pub fn crack_probability(&self, life: f64) -> f64 {
        self.location.initiation.probability(life - self.since)
    }

    /// Eq. 41.
    fn risk(&self, life: f64, interval: f64) -> f64 {
        self.crack_probability(life) * self.location.growth_probability(interval)
    }
}

#[derive(Debug, Clone)]
pub struct Structure<'a> {
    pub(super) parts: Vec<LocationInService<'a>>,
    allowed_hazard: f64,
}

impl<'a> Structure<'a> {
    /// A new structure, with at least one location.
    pub fn new(locations: &'a [CriticalLocation], reliability: f64) -> Self {
        let parts = locations.iter().map(|location| LocationInService { location, since: 0.0 }).collect();
        Self { parts, allowed_hazard: -ln(reliability) }
    }

    /// Each location's (1 − p)(1 − p*). An infinite interval stands for no inspection.
    pub fn risks(&self, life: f64, interval: f64) -> impl Iterator<Item = f64> + '_ {
        self.parts.iter().map(move |part| part.risk(life, interval))
    }

    /// The longest life that meets the target at this interval; infinite if propagation alone meets it.
    pub fn life_at(&self, interval: f64) -> Result<f64> {
        let growths: Vec<f64> = self.parts.iter().map(|part| part.location.growth_probability(interval)).collect();
        if hazard(growths.iter().copied()) <= self.allowed_hazard {
            return Ok(f64::INFINITY);
        }
        let at =
            |life| hazard(self.parts.iter().zip(&growths).map(|(part, growth)| part.crack_probability(life) * growth));
        self.longest(at, self.typical_life())
    }

    /// The longest interval that meets the target at this life: infinite within the safe life, and 0 once the
    /// locations that cannot be inspected miss it alone. The search starts `near` a value.
    pub fn interval_at(&self, life: f64, near: f64) -> Result<f64> {
        let cracks: Vec<f64> = self.parts.iter().map(|part| part.crack_probability(life)).collect();
        let growths = |interval| self.parts.iter().map(move |part| part.location.growth_probability(interval));
        self.longest(|interval| hazard(growths(interval).zip(&cracks).map(|(growth, crack)| growth * crack)), near)
    }

    /// The h with R(from + h, h) at the target.
    pub(super) fn interval_after(&self, from: f64, near: f64) -> Result<f64> {
        self.longest(|interval| hazard(self.risks(from + interval, interval)), near)
    }

    pub(super) fn typical_life(&self) -> f64 {
        0.25 * self.parts.iter().map(|part| part.location.initiation.median()).fold(f64::INFINITY, f64::min)
    }

    /// The greatest x, from 0 to ∞, at which a rising hazard is allowed. It is nearly straight on logarithmic axes.
    fn longest(&self, hazard_at: impl Fn(f64) -> f64, near: f64) -> Result<f64> {
        let excess = |ln_x: f64| ln(hazard_at(exp(ln_x)) / self.allowed_hazard);
        let point = |ln_x: f64| [ln_x, excess(ln_x)];
        let mut last = point(ln(near).clamp(-LONGEST_LN_LIFE, LONGEST_LN_LIFE));
        let is_allowed = last[1] <= 0.0;
        let mut step: f64 = if is_allowed { 0.05 } else { -0.05 };
        while last[0] != LONGEST_LN_LIFE.copysign(step) {
            let next = point((last[0] + step).clamp(-LONGEST_LN_LIFE, LONGEST_LN_LIFE));
            if (next[1] <= 0.0) != is_allowed {
                return Ok(exp(root_in_bracket(excess, last, next, 1e-13)?));
            }
            (last, step) = (next, 4.0 * step);
        }
        Ok(if is_allowed { f64::INFINITY } else { 0.0 })
    }
}

/// The hazard of independent failures in series, Eq. 43.
fn hazard(risks: impl Iterator<Item = f64>) -> f64 {
    0.0 - risks.map(|risk| ln_1p(-risk)).sum::<f64>()
}

/// The probability that any of these independent failures happens, Eq. 44.
pub fn series_risk(risks: impl Iterator<Item = f64>) -> f64 {
    0.0 - exp_m1(-hazard(risks))
}
