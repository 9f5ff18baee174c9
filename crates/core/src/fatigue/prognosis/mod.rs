//! Remaining life from measurements of a growing crack, by Bayes's rule.
//!
//! Equations are numbered as in docs/methods/prognosis.md.

mod closed_form;
mod course;
mod forecast;
mod increment;
mod model;
mod panel;
mod posterior;
mod trajectory;

pub use forecast::{Inference, Likelihood, Summary};
pub use model::{MOST_UNKNOWNS, Measurements, Model, Noise, Unknown, Values};
pub use panel::{Panel, Schedule};
pub use posterior::Posterior;

#[cfg(test)]
mod tests;
