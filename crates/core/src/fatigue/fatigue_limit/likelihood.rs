//! The likelihood of coupons under a random fatigue limit, in variables that suit a search.
//!
//! The model's own constants lie along narrow, curved ridges. These five do not:
//! 1. the strength at the failures' mean log life;
//! 2. the logarithm of the curve's slope there, on log axes;
//! 3. the limit's share of that strength;
//! 4. the scatter of life, and 5. that of the limit.
//!
//! Each of the last three is even in its variable, so that a value of 0 is an ordinary maximum and not a far edge.

use rayon::prelude::*;

use super::model::LimitModel;
use crate::fatigue::censored::{Observation, Standard};
use crate::fatigue::sn_fit::Coupon;
use crate::math::jet::Jet;
use crate::math::least_squares::Regression;
use crate::math::maximise::{Maximum, Search};
use crate::math::{Tails, exp, ln};
use crate::{Error, Result};

/// A scatter is kept above this share of the straight line's, and the limit above its square times the strength.
/// That moves ln L by about a millionth for each coupon.
pub const FLOOR: f64 = 1e-3;

const SEARCH: Search = Search { reach: 1.0, least_gain: 1e-7 };
/// The likelihood can have a maximum where the lives' own scatter explains the tests, and one where the limit's does.
const SCATTER_STARTS: [[f64; 2]; 3] = [[0.7, 0.5], [1.0, 0.1], [0.2, 1.2]];
/// The limit's share of the least stress that failed.
const LIMIT_STARTS: [f64; 3] = [0.3, 0.75, 0.95];

/// The highest of the maxima that are found from these starts.
pub fn highest<const N: usize>(f: impl Fn([Jet<N>; N]) -> Jet<N> + Sync, starts: &[[f64; N]]) -> Result<Maximum<N>> {
    let searches: Vec<_> = starts.par_iter().map(|start| SEARCH.maximise(&f, *start)).collect();
    let found = searches.into_iter().flatten().reduce(|best, next| if next.value > best.value { next } else { best });
    found.ok_or_else(|| {
        let remedy = "test more coupons, above all at stresses where some fail and some run out";
        Error::bad_input("the likelihood of these tests has no clear maximum", remedy)
    })
}

#[derive(Debug)]
pub struct CouponLikelihood {
    /// Each distinct test's log stress and log life.
    tests: Vec<(f64, Observation)>,
    /// Of ln N on ln S, through the failures.
    pub line: Regression,
}

impl CouponLikelihood {
    /// The failures' lives must fall with stress, and not lie on a line.
    pub fn new(coupons: &[Coupon]) -> Self {
        let mut sorted: Vec<_> = coupons.iter().map(|coupon| (coupon.is_runout, coupon.stress, coupon.life)).collect();
        sorted.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2)));
        let test = |alike: &[(bool, f64, f64)]| {
            let (is_runout, stress, life) = alike[0];
            let seen = if is_runout { Observation::above(ln(life)) } else { Observation::exactly(ln(life)) };
            (ln(stress), Observation { count: alike.len() as f64, ..seen })
        };
        let failures = sorted.iter().filter(|test| !test.0).map(|test| [ln(test.1), ln(test.2)]);
        Self { tests: sorted.chunk_by(|a, b| a == b).map(test).collect(), line: Regression::new(failures) }
    }

    /// The straight line's scatter, as one of ln S.
    pub fn stress_unit(&self) -> f64 {
        -self.line.deviation() / self.line.slope()
    }

    pub fn model<const N: usize>(
        &self,
        [strength, slope, share, scatter, limit_scatter]: [Jet<N>; 5],
    ) -> LimitModel<N> {
        let floored = |size: Jet<N>| ((size.squared() + FLOOR * FLOOR).ln() * 0.5).exp();
        let ln_strength = strength * self.stress_unit() + self.line.mean_x;
        // The limit over the rest of the strength.
        let odds = share.squared() + FLOOR * FLOOR;
        let ln_rest = -(odds + 1.0).ln();
        let b1 = (slope + ln_rest).exp() * -self.line.slope();
        LimitModel {
            b0: b1 * (ln_strength + ln_rest) + self.line.mean_y,
            b1,
            sigma: floored(scatter) * self.line.deviation(),
            ln_limit: ln_strength + ln_rest + odds.ln(),
            // A small limit needs a wide scatter to matter, which a hyperbolic sine reaches in few steps.
            limit_sigma: floored((limit_scatter.exp() - (-limit_scatter).exp()) * 0.5) * self.stress_unit(),
        }
    }

    pub fn at<const N: usize>(&self, variables: [Jet<N>; 5]) -> Jet<N> {
        let model = self.model(variables).contours();
        let term = |(ln_stress, seen): &(f64, Observation)| match seen.high {
            f64::INFINITY => model.ln_probability(*ln_stress, seen.low, false) * seen.count,
            ln_life => model.ln_density(*ln_stress, ln_life) * seen.count,
        };
        self.tests.iter().map(term).sum()
    }

    pub fn maximum(&self) -> Result<Maximum<5>> {
        highest(|variables| self.at(variables), &self.starts())
    }

    pub fn starts(&self) -> Vec<[f64; 5]> {
        LIMIT_STARTS.iter().flat_map(|share| SCATTER_STARTS.map(|scatters| self.start(*share, scatters))).collect()
    }

    /// The variables of the curve of this shape whose `failure` quantile passes through a point. A change of the
    /// strength alone scales all stresses, so there is always just one.
    pub fn through(&self, shape: [Jet<4>; 4], [ln_stress, ln_life]: [f64; 2], failure: Tails) -> Result<[Jet<4>; 5]> {
        fn with<const N: usize>(strength: Jet<N>, [a, b, c, d]: [Jet<N>; 4]) -> [Jet<N>; 5] {
            [strength, a, b, c, d]
        }
        let values = shape.map(|variable| variable.value);
        let unmoved = self.model(with(Jet::constant(0.0), values.map(Jet::constant)));
        let strength = (ln_stress - unmoved.ln_strength(ln_life, failure)?) / self.stress_unit();
        let moving = self.model(with(Jet::linear(strength, [1.0]), values.map(Jet::constant)));
        let slope = moving.contours().excess_failure(ln_stress, ln_life, failure).gradient[0];
        // Each step of Newton's method on jets makes one more order of derivatives exact.
        let step = |strength: Jet<4>| {
            strength
                - self.model(with(strength, shape)).contours().excess_failure(ln_stress, ln_life, failure)
                    * (1.0 / slope)
        };
        Ok(with(step(step(Jet::constant(strength))), shape))
    }

    /// A start for a search: the least-squares curve whose limit is this share of the least stress that failed.
    fn start(&self, share: f64, [scatter, limit_scatter]: [f64; 2]) -> [f64; 5] {
        let failures = || self.tests.iter().filter(|(_, seen)| seen.high.is_finite());
        let limit = share * exp(failures().fold(f64::INFINITY, |least, (ln_stress, _)| least.min(*ln_stress)));
        let curve = Regression::new(failures().map(|(ln_stress, seen)| [ln(exp(*ln_stress) - limit), seen.low]));
        let rest = exp(curve.mean_x);
        let strength = (ln(limit + rest) - self.line.mean_x) / self.stress_unit();
        let slope = curve.slope() * (1.0 + limit / rest) / self.line.slope();
        [strength, ln(slope), (limit / rest).sqrt(), scatter, limit_scatter]
    }

    /// The largest log-likelihood of a straight line with no limit.
    pub fn of_straight_line(&self) -> Result<f64> {
        let (line, unit) = (&self.line, self.line.deviation());
        let ln_likelihood = |[level, tilt, scatter]: [Jet<3>; 3]| {
            let term = |(ln_stress, seen): &(f64, Observation)| {
                let across = (ln_stress - line.mean_x) * (line.count / line.xx).sqrt();
                let location = (level + tilt * across) * unit + line.at(*ln_stress);
                Standard::Normal.ln_likelihood(seen, location, scatter + ln(unit))
            };
            self.tests.iter().map(term).sum()
        };
        Ok(Search::EXACT.maximise(ln_likelihood, [0.0; 3])?.value)
    }
}
