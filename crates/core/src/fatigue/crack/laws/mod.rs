//! The growth laws.

pub mod forman;
pub mod power;
pub mod table;
pub mod walker;
