//! Remaining life from measurements of a growing crack, by Bayes's rule.

mod closed;
mod forecast;
mod grid;
mod increment;
mod marginal;
mod model;
mod panel;
mod posterior;
mod trajectory;
mod window;

pub use forecast::{Inference, Likelihood, Measurements, Summary};
pub use model::{Model, Noise};
pub use panel::{Panel, Schedule};
pub use posterior::{MOST_UNKNOWNS, Posterior, Unknown, Values};

#[cfg(test)]
mod tests;
