//! Densities known only by evaluation: finding one, tabulating it, and the quantiles of a function of several.

pub mod grid;
pub mod marginal;
pub mod window;
