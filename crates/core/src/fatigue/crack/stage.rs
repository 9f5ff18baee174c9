//! The part of a life that must be stepped through, because its rate does not follow from the size alone.

use super::ending::Cause;
use super::solution::Front;

/// It is called after each step of the work on one crack.
pub type Watch<'a> = &'a dyn Fn();

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub life: f64,
    pub front: Front,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// It is a through crack, whose growth can be integrated from here on.
    Through,
    Arrested,
    Ended(Cause),
}

#[derive(Debug, Clone)]
pub struct Stage {
    /// From the start to the stop, near enough to be joined by straight lines. Where the crack passes through the
    /// thickness there are two at one life.
    pub points: Vec<Point>,
    pub stop: Stop,
    /// The least and greatest intensity of a unit stress that a tip has had; NaN before any.
    pub intensities: [f64; 2],
    /// The greatest from which that of the worse tip has since fallen; 0 if it has only risen.
    pub hump: f64,
}

impl Stage {
    pub fn starting(front: Front) -> Self {
        Self { points: vec![Point { life: 0.0, front }], stop: Stop::Through, intensities: [f64::NAN; 2], hump: 0.0 }
    }

    pub fn last(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    pub(super) fn meet(&mut self, intensities: [f64; 2]) {
        if intensities[0].max(intensities[1]) < self.intensities[1] {
            self.hump = self.intensities[1];
        }
        for intensity in intensities.into_iter().filter(|&intensity| intensity > 0.0) {
            self.intensities = [self.intensities[0].min(intensity), self.intensities[1].max(intensity)];
        }
    }

    /// Notes that the crack has reached the far face.
    pub(super) fn pass_through(&mut self, life: f64, size: f64, thickness: f64) {
        self.points.extend([Some(thickness), None].map(|depth| Point { life, front: Front { size, depth } }));
    }

    pub(super) fn stopped(self, stop: Stop) -> Self {
        Self { stop, ..self }
    }
}
