//! The distribution of life at a stress, when each specimen has a fatigue limit G of its own.
//!
//! A specimen is a point in the plane of two normal scores: t of its limit, and e of its life about its own curve.
//! Those with one life lie on a curve in that plane, which is explicit in q = ln(G/(S − G)). Integrals run along it,
//! over just the stretch that lies near the origin. They stay accurate however small either scatter is.

use std::sync::LazyLock;

use crate::Result;
use crate::math::jet::Jet;
use crate::math::quadrature::Rule;
use crate::math::roots::{minimum, root_near};
use crate::math::{Tails, exp, hypot, ln, ln_1p, ln_complement, normal, softplus};

/// An integral ends where the normal density has fallen by e to this power.
const DEPTH: f64 = 28.0;
/// In normal scores: the trapezoidal rule's step, and the width of a Gauss–Legendre panel. Each is good to 1e-13.
const STEP: f64 = 0.8;
const PANEL: f64 = 6.0;
/// Only a curve that misses a test by hundreds of deviations asks for a longer stretch, and it needs no accuracy.
const LONGEST_STRETCH: f64 = 300.0;
static RULE: LazyLock<Rule> = LazyLock::new(|| Rule::legendre(16));

/// ln N = b0 − b1·ln(S − G) + σε, with G lognormal.
#[derive(Debug, Clone, Copy)]
pub struct LimitModel<const N: usize = 0> {
    pub b0: Jet<N>,
    pub b1: Jet<N>,
    pub sigma: Jet<N>,
    /// The mean and the standard deviation of ln G.
    pub ln_limit: Jet<N>,
    pub limit_sigma: Jet<N>,
}

/// The specimens that have one life at one stress: t = t_top − t_rate·ln(S/G), and e = e_top − e_rate·ln(S/(S − G)).
struct Contour<const N: usize> {
    t_top: Jet<N>,
    t_rate: Jet<N>,
    e_top: Jet<N>,
    e_rate: Jet<N>,
}

/// The part of a [`Contour`] that matters.
struct Stretch {
    /// In q.
    ends: [f64; 2],
    /// No less than its length in normal scores.
    length: f64,
    /// The squared distance from the origin of about its nearest point.
    nearest: f64,
}

impl<const N: usize> Contour<N> {
    /// t and e.
    fn at(&self, q: f64) -> [Jet<N>; 2] {
        [self.t_top - self.t_rate * softplus(-q), self.e_top - self.e_rate * softplus(q)]
    }

    /// ∫ f(t, e) d(ln G), by a rule's nodes in q and their weights. `f` gives its value and its derivatives by t, e,
    /// tt, te and ee. The scores are taken from their values at `middle`, where derivatives do not cancel.
    fn integral(
        &self,
        middle: f64,
        rule: impl Iterator<Item = (f64, f64)>,
        f: impl Fn(f64, f64) -> [f64; 6],
    ) -> Jet<N> {
        let ([t, e], from) = (self.at(middle), [softplus(-middle), softplus(middle)]);
        // By t at the middle, its rate, e at the middle and its rate. Jets at each node would take five times as long.
        let mut sum = Jet::<4>::constant(0.0);
        for (q, weight) in rule {
            let small = exp(-q.abs());
            let (bend, weight) = (ln_1p(small), weight * if q > 0.0 { small } else { 1.0 } / (1.0 + small));
            let (a, b) = (from[0] - bend - (-q).max(0.0), from[1] - bend - q.max(0.0));
            let [value, by_t, by_e, tt, te, ee] = f(t.value + self.t_rate.value * a, e.value + self.e_rate.value * b);
            sum.value += weight * value;
            if N == 0 {
                continue;
            }
            let (levers, first, second) = ([1.0, a, 1.0, b], [by_t, by_e], [tt, te, ee]);
            for row in 0..4 {
                sum.gradient[row] += weight * levers[row] * first[row / 2];
                for column in 0..4 {
                    sum.hessian[row][column] += weight * levers[row] * levers[column] * second[row / 2 + column / 2];
                }
            }
        }
        sum.of(&[t, self.t_rate, e, self.e_rate])
    }

    fn stretch(&self) -> Stretch {
        let [t_top, t_rate, e_top, e_rate] =
            [&self.t_top, &self.t_rate, &self.e_top, &self.e_rate].map(|jet| jet.value);
        let inverse_softplus = |y: f64| if y > 0.0 { y + ln_complement(-y) } else { f64::NEG_INFINITY };
        let where_t = |t: f64| -inverse_softplus((t_top - t) / t_rate);
        let where_e = |e: f64| inverse_softplus((e_top - e) / e_rate);
        let distance = |q: f64| {
            let (t, e) = (t_top - t_rate * softplus(-q), e_top - e_rate * softplus(q));
            t * t + e * e
        };
        // The points at which each score is 0, or as near to it as it comes, are close enough unless both are far.
        let (one, other) = (where_t((t_top - 0.5).min(0.0)), where_e((e_top - 0.5).min(0.0)));
        let mut nearest = distance(one).min(distance(other));
        if nearest > DEPTH {
            let (low, high) = (one.min(other), one.max(other));
            nearest = minimum(distance, low, high, 1e-4 * (high - low)).map_or(nearest, |best| best.value.min(nearest));
        }
        let reach = (nearest + 2.0 * DEPTH).sqrt();
        let [left, right] = [where_t(-reach).max(where_e(reach)), where_t(reach).min(where_e(-reach))];
        // t moves fastest at the left end, and e at the right. The bend between them is a unit of q wide.
        let speed = hypot(t_rate / (1.0 + exp(left)), e_rate / (1.0 + exp(-right))) + 2.0;
        Stretch { ends: [left, right], length: ((right - left) * speed).min(LONGEST_STRETCH), nearest }
    }
}

impl<const N: usize> LimitModel<N> {
    pub fn contours(&self) -> Contours<N> {
        let [t_rate, per_sigma] = [self.limit_sigma, self.sigma].map(|scatter| Jet::constant(1.0) / scatter);
        let (t_top, e_top, e_rate) = (-self.ln_limit * t_rate, -self.b0 * per_sigma, self.b1 * per_sigma);
        Contours { origin: Contour { t_top, t_rate, e_top, e_rate }, per_sigma, ln_rates: (t_rate * per_sigma).ln() }
    }
}

/// A model made ready for many tests.
pub struct Contours<const N: usize> {
    /// That of a life of 1 at a stress of 1.
    origin: Contour<N>,
    per_sigma: Jet<N>,
    /// −ln of the product of the two scatters.
    ln_rates: Jet<N>,
}

impl<const N: usize> Contours<N> {
    fn contour(&self, ln_stress: f64, ln_life: f64) -> Contour<N> {
        let Contour { t_top, t_rate, e_top, e_rate } = self.origin;
        Contour {
            t_top: t_top + t_rate * ln_stress,
            e_top: e_top + e_rate * ln_stress + self.per_sigma * ln_life,
            t_rate,
            e_rate,
        }
    }

    /// The logarithm of the density of ln N.
    pub fn ln_density(&self, ln_stress: f64, ln_life: f64) -> Jet<N> {
        let contour = self.contour(ln_stress, ln_life);
        let Stretch { ends: [left, right], length, nearest } = contour.stretch();
        let nodes = (length / STEP).ceil();
        let step = (right - left) / nodes;
        let rule = (0..nodes as usize).map(|node| (left + step * (node as f64 + 0.5), step));
        let density = |t: f64, e: f64| {
            let height = exp(0.5 * (nearest - t * t - e * e));
            [height, -t * height, -e * height, (t * t - 1.0) * height, t * e * height, (e * e - 1.0) * height]
        };
        let scaled = contour.integral(0.5 * (left + right), rule, density);
        scaled.ln() + self.ln_rates - (0.5 * nearest + 2.0 * normal::LN_SQRT_TAU)
    }

    /// The logarithm of the probability that a specimen has failed by this life, or that it has not.
    pub fn ln_probability(&self, ln_stress: f64, ln_life: f64, has_failed: bool) -> Jet<N> {
        let contour = self.contour(ln_stress, ln_life);
        let Stretch { ends: [left, right], length, .. } = contour.stretch();
        // The side of the contour away from the origin is the smaller, so it is the one that is integrated.
        let to_median_limit = contour.t_top.value / contour.t_rate.value;
        let is_failure_rarer = to_median_limit <= 0.0
            || contour.e_top.value + contour.e_rate.value * ln_complement(-to_median_limit) < 0.0;
        let sign = if is_failure_rarer { 1.0 } else { -1.0 };
        let panels = (length / PANEL).ceil();
        let edge = |panel: usize| left + (right - left) * panel as f64 / panels;
        let rule = (0..panels as usize).flat_map(|panel| RULE.between(edge(panel), edge(panel + 1)));
        let share = |t: f64, e: f64| {
            let density = normal::pdf(t);
            let (value, by_e) =
                (density * normal::cdf(sign * e), if N == 0 { 0.0 } else { sign * density * normal::pdf(e) });
            [value, -t * value, by_e, (t * t - 1.0) * value, -t * by_e, -e * by_e]
        };
        // Past one end of the stretch, the limit alone settles the outcome.
        let t = contour.at(if is_failure_rarer { left } else { right })[0] * sign;
        let beyond = t.chain(normal::cdf(t.value), normal::pdf(t.value), -t.value * normal::pdf(t.value));
        let rarer = contour.integral(0.5 * (left + right), rule, share) * contour.t_rate + beyond;
        if has_failed == is_failure_rarer { rarer.ln() } else { (-rarer + 1.0).ln() }
    }

    /// Above 0 if more than the share `failure` has failed by this life. It rises with stress and with life.
    pub fn excess_failure(&self, ln_stress: f64, ln_life: f64, failure: Tails) -> Jet<N> {
        if failure.lower <= failure.upper {
            self.ln_probability(ln_stress, ln_life, true) - ln(failure.lower)
        } else {
            -self.ln_probability(ln_stress, ln_life, false) + ln(failure.upper)
        }
    }
}

impl LimitModel {
    /// The log life by which the share `failure` has failed. Infinite if too few have their limit under the stress.
    pub fn ln_life(&self, ln_stress: f64, failure: Tails) -> Result<f64> {
        let score = normal::score(failure);
        let excess = exp(ln_stress) - exp(self.ln_limit.value + score * self.limit_sigma.value);
        if excess <= 1e-12 * exp(ln_stress) {
            return Ok(f64::INFINITY);
        }
        let start = self.b0.value - self.b1.value * ln(excess) + score * self.sigma.value;
        let step = 0.2 * (self.sigma.value + self.b1.value * self.limit_sigma.value);
        root_near(|ln_life| self.contours().excess_failure(ln_stress, ln_life, failure).value, start, step, 1e-11)
    }

    /// The log stress at which the share `failure` has failed by this life.
    pub fn ln_strength(&self, ln_life: f64, failure: Tails) -> Result<f64> {
        let ln_excess = (self.b0.value - ln_life) / self.b1.value;
        let strength = |t: f64, e: f64| {
            let ln_limit = self.ln_limit.value + t * self.limit_sigma.value;
            ln_limit + softplus(ln_excess + e * self.sigma.value / self.b1.value - ln_limit)
        };
        // Either scatter alone gives a strength near the answer.
        let score = normal::score(failure);
        let alone = [strength(score, 0.0), strength(0.0, score)];
        let start = if score < 0.0 { alone[0].min(alone[1]) } else { alone[0].max(alone[1]) };
        let step = 0.2 * (strength(0.0, 0.0) - strength(-1.0, -1.0));
        root_near(|ln_stress| self.contours().excess_failure(ln_stress, ln_life, failure).value, start, step, 1e-12)
    }

    /// The normal score of the probability of failure by this life.
    pub fn score(&self, ln_stress: f64, ln_life: f64) -> f64 {
        let [lower, upper] =
            [true, false].map(|failed| exp(self.contours().ln_probability(ln_stress, ln_life, failed).value));
        normal::score(Tails { lower, upper })
    }
}
