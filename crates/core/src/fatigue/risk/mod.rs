//! The probability that a cracked location breaks, flight by flight, under imperfect inspections.
//!
//! All cracks follow one master curve, so a crack is known by its age on it, and flying only shifts the distribution of
//! ages. Equations are numbered as in docs/methods/risk.md.

mod accuracy;
mod assessment;
mod exposure;
mod fleet;
mod fracture;
mod location;
mod master_curve;
mod picture;
mod pod;
mod population;
mod schedule;
mod survival;
#[cfg(test)]
mod tests;

pub use accuracy::{ACCURACY, NEGLIGIBLE};
pub use assessment::{Assessment, Row, assess};
pub use location::{Detection, Location, Model};
pub use master_curve::MasterCurve;
pub use picture::{Picture, Sizes};
pub use pod::Pod;
pub use schedule::{Inspections, MOST_INSPECTIONS, Plan, Shortfall, Timeline};
