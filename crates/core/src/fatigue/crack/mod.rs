//! Fatigue crack growth by linear elastic fracture mechanics, in the study's own units.
//!
//! A law is a [`Formula`] for one cycle, and a geometry a [`Solution`] for β. Each has a file in [`laws`] or [`geometries`].

mod ending;
pub mod geometries;
mod geometry;
mod growth;
mod growth_curve;
mod law;
pub mod laws;
mod load;
mod power_rates;
mod problem;
mod shortcut;
mod table_reach;
#[cfg(test)]
mod tests;
mod value;

pub use ending::{Cause, End, Ending};
pub use geometry::{Geometry, Section, Solution};
pub use growth::{Growth, Scales};
pub use growth_curve::GrowthCurve;
pub use law::{Formula, Law, RandomLaw};
pub use load::{Level, Load};
pub use power_rates::{Line, PowerRates};
pub use problem::{Crack, RandomCrack, Role};
pub use shortcut::PowerRate;
pub use value::{Uncertain, Value};
