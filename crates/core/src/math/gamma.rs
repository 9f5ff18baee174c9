//! The gamma and χ² distributions.

use super::normal::{self, LN_SQRT_TAU};
use super::roots::{LnTails, invert_log_concave};
use super::{Tails, breakdown, exp, ln, ln_complement, ln_gamma, polynomial, vector};
use crate::Result;

/// Both expansions need about 9·√shape terms at worst.
const MOST_TERMS: u32 = 10_000_000;

/// The regularised incomplete gamma functions P(shape, x) and Q(shape, x).
pub fn tails(shape: f64, x: f64) -> Result<Tails> {
    Ok(ln_tails(shape, x)?.tails())
}

/// The x at which a gamma variable of unit scale has these tails.
pub fn quantile(shape: f64, target: Tails) -> Result<f64> {
    if target.lower <= 0.0 || target.upper <= 0.0 {
        return Ok(if target.lower <= 0.0 { 0.0 } else { f64::INFINITY });
    }
    // Wilson and Hilferty's cube, kept above the root of P's leading term, which is a lower bound.
    let cube_root = 1.0 - 1.0 / (9.0 * shape) + normal::score(target) / (3.0 * shape.sqrt());
    let least = (ln(target.lower) + ln_gamma(shape + 1.0)) / shape - ln(shape);
    let start = least.max(3.0 * ln(cube_root.max(0.0)));
    if start + ln(shape) < ln(f64::MIN_POSITIVE) {
        return Ok(shape * exp(start));
    }
    let ln_ratio = invert_log_concave(|ln_ratio| ln_tails(shape, shape * exp(ln_ratio)), target, start)?;
    Ok(shape * exp(ln_ratio))
}

/// The tails of χ² with `freedom` degrees of freedom at x.
pub fn chi_squared_tails(freedom: f64, x: f64) -> Result<Tails> {
    tails(0.5 * freedom, 0.5 * x)
}

/// The x with P(χ² ≤ x) = p.
pub fn chi_squared_quantile(freedom: f64, p: f64) -> Result<f64> {
    Ok(2.0 * quantile(0.5 * freedom, Tails::from_lower(p))?)
}

/// The logarithms of the tails, and of the density of ln x.
fn ln_tails(shape: f64, x: f64) -> Result<LnTails> {
    if x <= 0.0 || x == f64::INFINITY {
        return Ok(LnTails::beyond_support(x > 0.0));
    }
    let density = ln_peak_density(shape) - deviance(shape, x);
    let near = (density + ln(near_tail_ratio(shape, x)?)).min(0.0);
    let (lower, upper) = if x < shape + 1.0 { (near, ln_complement(near)) } else { (ln_complement(near), near) };
    Ok(LnTails { lower, upper, density })
}

/// The logarithm of a gamma variable over its mean, prepared for many evaluations.
#[derive(Debug, Clone, Copy)]
pub struct LnGammaRatio {
    shape: f64,
    ln_peak_density: f64,
}

impl LnGammaRatio {
    pub fn new(shape: f64) -> Self {
        Self { shape, ln_peak_density: ln_peak_density(shape) }
    }

    /// The tails and the density at a finite v.
    pub fn at(self, v: f64) -> Result<(Tails, f64)> {
        let ratio = vector::exp(v);
        let (x, density) = (self.shape * ratio, vector::exp(self.ln_peak_density - self.shape * (ratio - 1.0 - v)));
        let near = Tails::from_lower(density * near_tail_ratio(self.shape, x)?);
        Ok((if x < self.shape + 1.0 { near } else { near.swapped() }, density))
    }
}

fn ln_peak_density(shape: f64) -> f64 {
    0.5 * ln(shape) - LN_SQRT_TAU - stirling_error(shape)
}

/// The lower tail if x < shape + 1, and else the upper, over the density of ln x.
fn near_tail_ratio(shape: f64, x: f64) -> Result<f64> {
    let series = || {
        let (mut term, mut sum) = (1.0, 1.0);
        (1..MOST_TERMS).find_map(|index| {
            term *= x / (shape + f64::from(index));
            sum += term;
            (term < 1e-17 * sum).then(|| sum / shape)
        })
    };
    let excess = x - shape + 1.0;
    let fraction = || Some(1.0 / continued_fraction(excess, |index| (index * (shape - index), excess + 2.0 * index))?);
    if x < shape + 1.0 { series() } else { fraction() }
        .ok_or_else(|| breakdown(format!("the incomplete gamma function did not converge at {shape:e} and {x:e}")))
}

/// first + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method, where `term(i)` is (aᵢ, bᵢ).
pub(super) fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> Option<f64> {
    let (mut value, mut numerators, mut denominators) = (first, first, 0.0);
    for index in 1..MOST_TERMS {
        let (a, b) = term(f64::from(index));
        denominators = 1.0 / (b + a * denominators);
        numerators = b + a / numerators;
        let change = numerators * denominators;
        value *= change;
        if !value.is_finite() {
            return None;
        }
        if (change - 1.0).abs() <= f64::EPSILON {
            return Some(value);
        }
    }
    None
}

/// ln Γ(a) less Stirling's (a − ½)·ln a − a + ln √(2π).
pub(super) fn stirling_error(a: f64) -> f64 {
    if a < 15.0 {
        return ln_gamma(a) - (a - 0.5) * ln(a) + a - LN_SQRT_TAU;
    }
    let series = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360360.0];
    polynomial(&series, 1.0 / (a * a)) / a
}

/// a·ln(a/x) + x − a, without the cancellation near x = a.
pub(super) fn deviance(a: f64, x: f64) -> f64 {
    let v = (a - x) / (a + x);
    if v.abs() >= 0.1 {
        let ratio = a / x;
        return a * if ratio.is_normal() { ln(ratio) } else { ln(a) - ln(x) } + x - a;
    }
    let series = [1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0, 1.0 / 11.0, 1.0 / 13.0, 1.0 / 15.0, 1.0 / 17.0];
    (a - x) * v + 2.0 * a * v * v * v * polynomial(&series, v * v)
}
