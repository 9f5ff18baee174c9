//! The stress intensity solutions.

pub mod open_hole;
pub mod plates;
pub mod table;
