//! Bounds on a quantile curve from the profile likelihood: the largest ln L among the curves whose quantile passes
//! through a point, [ln S, ln N].

use super::likelihood::{CouponLikelihood, highest};
use crate::Result;
use crate::math::jet::Jet;
use crate::math::maximise::{Maximum, profile_bound};
use crate::math::{Tails, breakdown, normal};

/// A search cannot leave a variable's 0, where the likelihood is level by symmetry.
const LEAST_START: f64 = 0.02;
/// Two maxima that differ by less than this in ln L give one bound.
const SAME_HEIGHT: f64 = 1e-5;
const MOST_MAXIMA: usize = 10;

pub struct Profile<'a> {
    likelihood: &'a CouponLikelihood,
    failure: Tails,
    /// The largest ln L of all, and how far it falls at a bound.
    top: f64,
    drop: f64,
    /// The shape of the likeliest curve through the last point that was inside the bound.
    followed: [f64; 4],
}

fn shape([_, shape @ ..]: [f64; 5]) -> [f64; 4] {
    shape
}

impl<'a> Profile<'a> {
    /// A bound lies where ln L has fallen by k²/2.
    pub fn new(likelihood: &'a CouponLikelihood, best: &Maximum<5>, failure: Tails, k: f64) -> Self {
        Self { likelihood, failure, top: best.value, drop: 0.5 * k * k, followed: shape(best.point) }
    }

    /// About how far a bound lies from its estimate, in ln S.
    pub fn likely_margin(&self) -> f64 {
        let errors = (2.0 * self.drop / self.likelihood.line.count).sqrt();
        errors * (1.0 + normal::score(self.failure).abs()) * self.likelihood.stress_unit()
    }

    /// The profile at a point, from the followed maximum alone or from every start.
    fn at(&mut self, point: [f64; 2], is_thorough: bool) -> Result<f64> {
        let constrained = |shape| match self.likelihood.through(shape, point, self.failure) {
            Ok(variables) => self.likelihood.at(variables),
            Err(_) => Jet::constant(f64::NEG_INFINITY),
        };
        let mut starts = vec![self.followed];
        starts[0][1..].iter_mut().for_each(|variable| *variable = variable.abs().max(LEAST_START));
        if is_thorough {
            starts.extend(self.likelihood.starts().into_iter().map(shape));
        }
        let found = match highest(constrained, &starts) {
            Err(_) if !is_thorough => return self.at(point, true),
            found => found?,
        };
        if found.value >= self.top - self.drop {
            self.followed = found.point;
        }
        Ok(found.value)
    }

    /// Whether a point is inside the bound.
    pub fn admits(&mut self, point: [f64; 2]) -> Result<bool> {
        Ok(self.at(point, true)? >= self.top - self.drop)
    }

    /// The bound along a path of points, from a place on it that is inside. None if it lies beyond `limit`.
    ///
    /// One maximum is followed until it has dropped, and then every start is tried there. If another maximum is higher,
    /// that one is followed further. So the bound is where the highest has dropped, not the nearest.
    pub fn bound(
        &mut self,
        path: impl Fn(f64) -> [f64; 2],
        mut inside: f64,
        step: f64,
        limit: f64,
    ) -> Result<Option<f64>> {
        let (top, drop) = (self.top, self.drop);
        for _ in 0..MOST_MAXIMA {
            let Some(bound) = profile_bound(|at| self.at(path(at), false), [inside, top], drop, step, limit)? else {
                return Ok(None);
            };
            let followed = self.at(path(bound), false)?.max(top - drop);
            if self.at(path(bound), true)? < followed + SAME_HEIGHT {
                return Ok(Some(bound));
            }
            inside = bound;
        }
        Err(breakdown("the profile likelihood has too many maxima to give a bound"))
    }
}
