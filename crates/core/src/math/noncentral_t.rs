//! The non-central t distribution: T = (Z + δ)/S, where S² is χ² over its degrees of freedom.
//!
//! P(T ≤ t) = E Φ(t·S − δ) is summed by the trapezoidal rule in ln S, which converges exponentially because the
//! integrand is analytic. Every term is positive, so a tail keeps its relative precision, about 1e-12. The same pass
//! gives a Taylor series, so an inverse seldom needs a second one. `freedom` is any real number from 1.

use super::gamma::stirling_error;
use super::normal::{self, PEAK_DENSITY};
use super::roots::{Correction, newton};
use super::{Tails, asinh, breakdown, hypot, ln, polynomial, sinh, vector};
use crate::Result;

/// A step of fourth order from this close leaves 1e-13.
const CLOSE: f64 = 5e-4;

/// A tail and its first derivatives.
type Derivatives = [f64; TERMS];
const TERMS: usize = 11;

/// For the tests, which hold the inverses against it.
#[cfg(test)]
pub fn tails(freedom: f64, noncentrality: f64, t: f64) -> Result<Tails> {
    let sign = if t < noncentrality { 1.0 } else { -1.0 };
    let near = Tails::from_lower(expectation(freedom, sign * t, -sign * noncentrality, [0.0, 0.0])?[0]);
    Ok(if t < noncentrality { near } else { near.swapped() })
}

/// The t at which the distribution has these tails.
pub fn quantile(freedom: f64, noncentrality: f64, target: Tails) -> Result<f64> {
    if target.lower > target.upper {
        return Ok(0.0 - quantile(freedom, -noncentrality, target.swapped())?);
    }
    if noncentrality == 0.0 && target.lower == 0.5 {
        return Ok(0.0);
    }
    // The tails fall as a power of t, so their logarithms are nearly straight in θ, with t = √ν·sinh θ.
    let scale = freedom.sqrt();
    let start = first_guess(freedom, noncentrality, normal::quantile(target.lower));
    let (mut first_t, mut found) = (Some(start), None);
    let correction = |angle: f64| {
        let t = first_t.take().unwrap_or_else(|| scale * sinh(angle.clamp(-700.0, 700.0)));
        let speed = hypot(scale, t);
        let derivatives = expectation(freedom, t, -noncentrality, [speed, 0.0])?;
        found = root_of_series(derivatives, target.lower).map(|step| t + speed * step);
        if found.is_some() {
            return Ok(Correction { miss: 0.0, step: 0.0 });
        }
        let ([tail, first, second, third, ..], bend) = (derivatives, t / speed);
        Ok(correct([tail, first, second + bend * first, third + 3.0 * bend * second + first], target.lower))
    };
    let angle = newton(correction, asinh(start / scale), 2.0 / scale, CLOSE)?;
    Ok(found.unwrap_or_else(|| scale * sinh(angle)))
}

/// The non-centrality at which the distribution has these tails at t.
pub fn noncentrality(freedom: f64, t: f64, target: Tails) -> Result<f64> {
    if target.lower > target.upper {
        return Ok(0.0 - noncentrality(freedom, -t, target.swapped())?);
    }
    let z = normal::quantile(target.lower);
    let (of_z, of_s) = shares(freedom, t);
    // The cost of a pass grows with the non-centrality, so a large one is approached from below.
    let cheap = 40.0 * (freedom + 1.0).sqrt();
    let start = (z * of_z - t * approximate_s(freedom, z * of_s)).clamp(-cheap, cheap);
    let correction = |offset: f64| {
        let derivatives @ [tail, first, second, third, ..] = expectation(freedom, t, offset, [0.0, 1.0])?;
        Ok(match root_of_series(derivatives, target.lower) {
            Some(step) => Correction { miss: 0.0, step },
            None => correct([tail, first, second, third], target.lower),
        })
    };
    Ok(-newton(correction, start, cheap.min(1.0 / of_z), CLOSE)?)
}

/// The one-sided tolerance factor k: with this confidence, estimate − k·s lies under the value that is `score` true
/// deviations below the true mean. `leverage` is the estimate's variance over σ², which is 1/n for a mean.
pub fn tolerance_factor(freedom: f64, leverage: f64, score: f64, confidence: f64) -> Result<f64> {
    let error = leverage.sqrt();
    Ok(error * quantile(freedom, score / error, Tails::from_lower(confidence))?)
}

/// The likeliest way for Z − t·S to deviate by one: the normal scores of Z and of S.
fn shares(freedom: f64, t: f64) -> (f64, f64) {
    let weight = t / (2.0 * freedom).sqrt();
    let length = hypot(1.0, weight);
    (1.0 / length, -weight / length)
}

/// S at a normal score, by Wilson and Hilferty's cube.
fn approximate_s(freedom: f64, score: f64) -> f64 {
    let variance = 2.0 / (9.0 * freedom);
    let base = (1.0 - variance + score * variance.sqrt()).max(0.05);
    base * base.sqrt()
}

fn first_guess(freedom: f64, noncentrality: f64, z: f64) -> f64 {
    let improve = |t: f64| {
        let (of_z, of_s) = shares(freedom, t);
        (noncentrality + z * of_z) / approximate_s(freedom, z * of_s)
    };
    improve(improve(noncentrality + z))
}

/// The step at which a tail's Taylor series reaches `goal`, if the series has ended by then.
fn root_of_series(derivatives: Derivatives, goal: f64) -> Option<f64> {
    const NEGLIGIBLE: f64 = 1e-14;
    const INVERSE_FACTORIALS: [f64; TERMS] = {
        let (mut values, mut order) = ([1.0; TERMS], 1);
        while order < TERMS {
            values[order] = values[order - 1] / order as f64;
            order += 1;
        }
        values
    };
    let mut series: [f64; TERMS] = std::array::from_fn(|order| derivatives[order] * INVERSE_FACTORIALS[order]);
    let slopes: [f64; TERMS - 1] = std::array::from_fn(|order| derivatives[order + 1] * INVERSE_FACTORIALS[order]);
    series[0] -= goal;
    // Further off, nodes that were left out would count.
    (series[0].abs() < 0.25 * goal).then_some(())?;
    // Halley's step, and then Newton's.
    let plain = -series[0] / series[1];
    let mut step = plain / (1.0 + plain * series[2] / series[1]);
    for _ in 0..4 {
        let miss = polynomial(&series, step);
        step -= miss / polynomial(&slopes, step);
        if miss.abs() < 1e-8 * goal {
            let last = (series[TERMS - 2].abs() + (series[TERMS - 1] * step).abs())
                * (2..TERMS).fold(1.0, |power, _| power * step.abs());
            return (last < NEGLIGIBLE * goal).then_some(step);
        }
    }
    None
}

/// The step in the logarithm that takes a tail to `goal`, from the tail and its first three derivatives.
fn correct([tail, first, second, third]: [f64; 4], goal: f64) -> Correction {
    let miss = ln(tail) - ln(goal);
    let (first, second, third) = (first / tail, second / tail, third / tail);
    let square = 0.5 * (second / first - first);
    let cube = (third / first - 3.0 * second + 2.0 * first * first) / 6.0;
    let plain = -miss / first;
    let refinement = plain * (plain * (2.0 * square * square - cube) - square);
    Correction { miss, step: if refinement.abs() < 0.5 { plain * (1.0 + refinement) } else { plain } }
}

/// E Φ(slope·S + offset), and its derivatives as [slope, offset] move in `direction`.
fn expectation(freedom: f64, slope: f64, offset: f64, direction: [f64; 2]) -> Result<Derivatives> {
    /// Nodes at a time. Each lane keeps its own sums, so the order of additions is the same on every CPU.
    const LANES: usize = 16;
    const MOST_NODES: usize = 1 << 24;
    const NEGLIGIBLE: f64 = 1e-14;

    // With φ for Φ the integrand's peak has a closed form. Its curvature there sets the step.
    let size = hypot(freedom.sqrt(), slope);
    let pull = -0.5 * offset * (slope / size);
    let root = (pull * pull + freedom).sqrt();
    let peak = if pull > 0.0 { pull + root } else { freedom / (root - pull) };
    let step = 1.0 / (1.25 * (2.0 * freedom + 2.0 * pull.max(0.0) * peak).sqrt() + 4.5);
    let centre = if slope + offset < 0.0 { ln(peak / size) } else { 0.0 };

    let mut sums = [[0.0; LANES]; TERMS];
    let finished = vector::widened(
        #[inline(always)]
        || {
            let mut largest = 0.0_f64;
            for stride in [step, -step] {
                let mut done = 0;
                loop {
                    // Each function has a loop to itself, so that the vectors overlap in the CPU.
                    let [mut weights, mut scores, mut rates, mut densities, mut terms] = [[0.0; LANES]; 5];
                    for lane in 0..LANES {
                        let y = centre + (done as f64 + (lane as f64 + 0.5)) * stride;
                        let s = vector::exp(y);
                        let series = -y * y * polynomial(&[1.0, 2.0 / 3.0, 1.0 / 3.0, 2.0 / 15.0, 2.0 / 45.0], y);
                        let direct = y - 0.5 * (s - 1.0) * (s + 1.0);
                        weights[lane] = freedom * if y.abs() < 0.005 { series } else { direct };
                        scores[lane] = (slope * s + offset).clamp(-40.0, 40.0);
                        rates[lane] = direction[0] * s + direction[1];
                    }
                    for weight in &mut weights {
                        *weight = vector::exp(*weight);
                    }
                    for lane in 0..LANES {
                        densities[lane] =
                            weights[lane] * PEAK_DENSITY * vector::exp(-0.5 * scores[lane] * scores[lane]);
                    }
                    for lane in 0..LANES {
                        let (weight, x, rate, density) = (weights[lane], scores[lane], rates[lane], densities[lane]);
                        let beyond = density * vector::mills_ratio(x.abs());
                        terms[lane] = if x < 0.0 { beyond } else { weight - beyond };
                        sums[0][lane] += terms[lane];
                        // Each derivative of φ is φ times a Hermite polynomial, and follows from the last two.
                        let (mut earlier, mut derivative) = (0.0, density * rate);
                        for (order, sums) in sums[1..].iter_mut().enumerate() {
                            sums[lane] += derivative;
                            (earlier, derivative) =
                                (derivative, -(rate * x) * derivative - order as f64 * (rate * rate) * earlier);
                        }
                    }
                    done += LANES;
                    largest = largest.max(terms[0]).max(terms[LANES / 2]);
                    // The integrand has one peak, so once it is negligible it stays so.
                    if terms[LANES - 1] <= NEGLIGIBLE * largest {
                        break;
                    } else if done >= MOST_NODES {
                        return false;
                    }
                }
            }
            true
        },
    );
    if !finished {
        return Err(breakdown("the non-central t distribution did not converge"));
    }
    let scale = step * (2.0 * freedom).sqrt() * PEAK_DENSITY * vector::exp(-stirling_error(0.5 * freedom));
    let mut totals = [0.0; TERMS];
    totals.iter_mut().zip(&sums).for_each(|(total, lanes)| *total = scale * vector::sum_in_lanes(lanes));
    Ok(totals)
}
