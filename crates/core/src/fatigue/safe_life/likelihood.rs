//! The likelihood of a test with run-outs, and its peak.
//!
//! Log lives x are moved and scaled to about unit size, and a specimen's score is z = rate·x − offset. In those two
//! parameters the log-likelihood is concave.

use super::family::Family;
use super::sample::{Group, Sample, total};
use crate::Result;
use crate::math::roots::{Correction, newton, root_near};
use crate::math::{exp, ln, normal, vector};

#[derive(Debug)]
pub struct Likelihood {
    pub family: Family,
    /// Standardised, so that the failures' mean is 0.
    pub sample: Sample,
    pub failures: f64,
    /// Σ x² over the failures.
    pub squares: f64,
    pub centre: f64,
    pub scale: f64,
}

/// The likeliest offset at one rate.
#[derive(Debug, Clone, Copy)]
pub struct Peak {
    pub rate: f64,
    pub offset: f64,
}

impl Likelihood {
    /// Each specimen counts `weight` times. At least one must have failed.
    pub fn new(family: Family, sample: &Sample, weight: f64) -> Self {
        let centre = sample.mean();
        let reach = (sample.longest() - centre).max(centre - sample.failures[0].at);
        let scale = if reach > 0.0 { reach } else { 1.0 };
        let standardised = |groups: &[Group]| {
            groups.iter().map(|group| Group { at: (group.at - centre) / scale, count: group.count * weight }).collect()
        };
        let sample = Sample { failures: standardised(&sample.failures), runouts: standardised(&sample.runouts) };
        let (failures, squares) = (total(&sample.failures, |_| 1.0), total(&sample.failures, |x| x * x));
        Self { family, sample, failures, squares, centre, scale }
    }

    pub fn location_and_spread(&self, peak: &Peak) -> (f64, f64) {
        (self.centre + self.scale * peak.offset / peak.rate, self.scale / peak.rate)
    }

    pub fn likeliest_location(&self, spread: f64) -> Result<f64> {
        Ok(self.location_and_spread(&self.peak_at(self.scale / spread, 0.0)?).0)
    }

    /// The maximum-likelihood estimates. Two failures must differ.
    pub fn peak(&self) -> Result<Peak> {
        self.peak_with_power(self.failures)
    }

    /// The peak when the likelihood has the rate to this power, in place of the number of failures.
    pub fn peak_with_power(&self, power: f64) -> Result<Peak> {
        let mut offset = 0.0;
        let slope = |ln_rate: f64| {
            let rate = exp(ln_rate);
            let pull = match self.family {
                Family::Lognormal => {
                    offset = self.peak_at(rate, offset)?.offset;
                    rate * self.squares + total(&self.sample.runouts, |x| x * normal::hazard(rate * x - offset))
                }
                Family::Weibull => {
                    let longest = self.sample.longest();
                    let weight = |x: f64| vector::exp(rate * (x - longest));
                    self.failures * self.sample.total_of_all(|x| x * weight(x)) / self.sample.total_of_all(weight)
                }
            };
            Ok(power - rate * pull)
        };
        let ln_rate = root_near(slope, 0.0, 0.5, 1e-14)?;
        self.peak_at(exp(ln_rate), offset)
    }

    /// `guess` is an offset near the answer.
    pub fn peak_at(&self, rate: f64, guess: f64) -> Result<Peak> {
        let offset = match self.family {
            Family::Weibull => {
                let longest = self.sample.longest();
                rate * longest + ln(self.sample.total_of_all(|x| vector::exp(rate * (x - longest))) / self.failures)
            }
            Family::Lognormal => {
                let correction = |offset: f64| {
                    let [slope, curvature, _] = self.normal_derivatives(Peak { rate, offset });
                    Ok(Correction { miss: -slope / curvature.sqrt(), step: slope / curvature })
                };
                newton(correction, guess, 1.0 + rate, 1e-7)?
            }
        };
        Ok(Peak { rate, offset })
    }

    /// The log-likelihood at a peak, but for a constant and the power of the rate.
    pub fn ln_height(&self, Peak { rate, offset }: Peak) -> f64 {
        match self.family {
            Family::Weibull => -self.failures * offset,
            Family::Lognormal => {
                total(&self.sample.runouts, |x| normal::ln_survival(rate * x - offset))
                    - 0.5 * (rate * rate * self.squares + self.failures * offset * offset)
            }
        }
    }

    /// The information on the offset at a peak, and the score whose quantile depends least on the rate.
    pub fn information_and_pivot(&self, peak: Peak) -> (f64, f64) {
        match self.family {
            Family::Weibull => (self.failures, 1.0 - peak.offset),
            Family::Lognormal => {
                let [_, curvature, moment] = self.normal_derivatives(peak);
                (curvature, moment / curvature)
            }
        }
    }

    /// The slope in the offset, the curvature negated, and the scores summed with their shares of that curvature.
    fn normal_derivatives(&self, Peak { rate, offset }: Peak) -> [f64; 3] {
        let (mut slope, mut curvature, mut moment) = (-self.failures * offset, self.failures, -self.failures * offset);
        for &Group { at, count } in &self.sample.runouts {
            let score = rate * at - offset;
            let hazard = normal::hazard(score);
            let bend = count * (hazard * (hazard - score)).clamp(0.0, 1.0);
            (slope, curvature, moment) = (slope + count * hazard, curvature + bend, moment + bend * score);
        }
        [slope, curvature, moment]
    }
}
