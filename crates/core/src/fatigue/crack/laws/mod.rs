//! The growth laws.

pub mod forman;
pub mod hartman_schijve;
pub mod nasgro;
pub mod power;
pub mod ratio_table;
pub mod table;
pub mod walker;
