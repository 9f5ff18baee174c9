//! What both models of detection give.

use crate::fatigue::censored::Standard;
use crate::math::{exp, ln, normal};

/// The 95 of a90/95. The handbook fixes it, whatever a study's target.
pub const CONFIDENCE: f64 = 0.95;
/// With a wider curve, a90 is over 300,000 times a50: detection does not depend on size.
const WIDEST: f64 = 10.0;

/// Why a test gives no curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PodFault {
    AllHits,
    AllMisses,
    /// No miss is larger than a hit. These are the ln sizes of the largest miss and the smallest hit.
    NoOverlap([f64; 2]),
    DoesNotRise,
    /// Under three signals are uncensored, or they have one size.
    FewSignals,
    NoScatter,
}

#[derive(Debug, Clone, Copy)]
pub struct PodCurve {
    /// `Normal` for a probit, and `Logistic` for a logit.
    pub link: Standard,
    pub ln_median: f64,
    pub spread: f64,
}

impl PodCurve {
    pub fn probability(&self, ln_size: f64) -> f64 {
        exp(self.link.ln_cdf((ln_size - self.ln_median) / self.spread))
    }

    /// F⁻¹(probability).
    pub fn score(&self, probability: f64) -> f64 {
        if self.link == Standard::Logistic {
            ln(probability / (1.0 - probability))
        } else {
            normal::quantile(probability)
        }
    }

    /// The ln size that is found with this probability.
    pub fn ln_size(&self, probability: f64) -> f64 {
        self.ln_median + self.spread * self.score(probability)
    }

    /// What only a fit can show.
    pub fn check(&self) -> Result<(), PodFault> {
        if self.spread > 0.0 && self.spread <= WIDEST { Ok(()) } else { Err(PodFault::DoesNotRise) }
    }
}
