//! The two distributions of life.

use crate::fatigue::censored::Standard;
use crate::math::{Tails, exp, exponential_quantile, ln, normal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Lognormal,
    Weibull,
}

impl Family {
    /// The Z with these tails.
    pub fn score(self, tails: Tails) -> f64 {
        match self {
            Self::Lognormal => normal::score(tails),
            Self::Weibull => ln(exponential_quantile(tails)),
        }
    }

    pub fn tails(self, score: f64) -> Tails {
        match self {
            Self::Lognormal => normal::tails(score),
            Self::Weibull => Tails::from_ln_upper(-exp(score)),
        }
    }

    pub fn standard(self) -> Standard {
        match self {
            Self::Lognormal => Standard::Normal,
            Self::Weibull => Standard::SmallestExtreme,
        }
    }
}
