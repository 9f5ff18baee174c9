//! Fatigue crack growth by linear elastic fracture mechanics, in the study's own units.
//!
//! The inputs are generic over their constants, so that one description serves for numbers and for random inputs.

mod curve;
mod ending;
mod family;
mod geometry;
mod growth;
mod law;
mod load;

pub use curve::Curve;
pub use ending::{Cause, End, Ending};
pub use family::{Line, PowerRates};
pub use geometry::Geometry;
pub use growth::{Growth, PowerRate, Scales};
pub use law::{Form, Law};
pub use load::{Level, Load};

/// A constant that may be random.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value {
    Fixed(f64),
    /// The random input with this index.
    Drawn(usize),
}

impl Value {
    pub fn index(self) -> Option<usize> {
        if let Self::Drawn(index) = self { Some(index) } else { None }
    }

    /// The number, with `drawn` for each random input's.
    pub fn given(self, drawn: impl FnOnce(usize) -> f64) -> f64 {
        match self {
            Self::Fixed(value) => value,
            Self::Drawn(index) => drawn(index),
        }
    }
}

/// All that decides how a crack grows and where its life ends.
#[derive(Debug, Clone)]
pub struct Crack<T = f64> {
    pub law: Law<T>,
    pub geometry: Geometry<T>,
    pub load: Load<T>,
    pub ending: Ending<T>,
    pub scales: Scales,
}

impl<T: Copy> Crack<T> {
    pub fn map<U>(&self, value: &impl Fn(T) -> U) -> Crack<U> {
        Crack {
            law: self.law.map(value),
            geometry: self.geometry.map(value),
            load: self.load.map(value),
            ending: self.ending.map(value),
            scales: self.scales,
        }
    }
}

impl Crack<Value> {
    pub fn given(&self, drawn: impl Fn(usize) -> f64) -> Crack {
        self.map(&|value| value.given(&drawn))
    }
}

impl Crack {
    pub fn growth(&self) -> Growth {
        Growth::new(&self.law, self.geometry.clone(), self.load.levels(), self.scales)
    }
}

#[cfg(test)]
mod tests;
