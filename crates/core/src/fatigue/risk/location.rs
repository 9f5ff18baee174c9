//! What is known of a location: its cracks, its strength, its stress and its inspections.

use super::accuracy::{GREATEST_SIZE, HARMLESS_SCORE, LEAST_SIZE};
use super::fracture::critical_intensities;
use super::master_curve::MasterCurve;
use super::population::size_range;
use crate::Result;
use crate::fatigue::crack::{Geometry, Growth};
use crate::math::{Random, Tails, exp, ln, normal};

#[derive(Debug, Clone)]
pub struct Detection {
    /// The size that is found half the time.
    pub median: f64,
    pub sigma_ln: f64,
    /// The probability that the location is inspected at all.
    pub poi: f64,
    /// At or below 0 there is no crack.
    pub repair_size: Random,
}

impl Detection {
    /// Eq. 3: the chances of a find and of a miss.
    pub fn chances(&self, ln_size: f64) -> Tails {
        let Tails { lower, upper } = normal::tails((ln_size - ln(self.median)) / self.sigma_ln);
        Tails { lower: self.poi * lower, upper: (1.0 - self.poi) + self.poi * upper }
    }

    pub(super) fn size_at(&self, score: f64) -> f64 {
        self.median * exp(self.sigma_ln * score)
    }
}

/// One place in a structure, across a fleet. The medians of its size, toughness and stress are above 0.
#[derive(Debug, Clone)]
pub struct Location {
    pub initial_size: Random,
    pub toughness: Random,
    /// The largest in a flight.
    pub stress: Random,
    pub geometry: Geometry,
    /// From stress × √length to the unit of toughness.
    pub intensity_scale: f64,
    pub detection: Option<Detection>,
}

impl Location {
    /// The stress intensity of a unit stress.
    pub fn intensity(&self, size: f64) -> f64 {
        self.intensity_scale * self.geometry.unit_intensity(size)
    }

    /// The least size from `from` on with this intensity.
    pub fn size_reaching(&self, intensity: f64, from: f64) -> Result<f64> {
        self.geometry.size_reaching(intensity / self.intensity_scale, from)
    }

    /// The size at which the median stress meets the median toughness.
    pub fn critical_size(&self) -> Result<f64> {
        self.size_reaching(self.toughness.at_score(0.0) / self.stress.at_score(0.0), 0.0)
    }

    /// The first cohort is the fleet as built; each later one is the repairs of an inspection.
    pub(super) fn size_of_cohort(&self, index: usize) -> Option<&Random> {
        if index == 0 { Some(&self.initial_size) } else { self.detection.as_ref().map(|found| &found.repair_size) }
    }

    /// Whether no input has an endless tail on the side of failure. Only then can failure be impossible.
    pub(super) fn is_bounded(&self) -> bool {
        let sizes = [0, 1].into_iter().filter_map(|index| self.size_of_cohort(index));
        self.toughness.support().0 > 0.0 && sizes.chain([&self.stress]).all(|input| input.support().1.is_finite())
    }

    pub(super) fn least_size(&self) -> f64 {
        let ranges = [0, 1].into_iter().filter_map(|index| size_range(self.size_of_cohort(index)?));
        ranges.map(|[least, _]| least).reduce(f64::min).unwrap_or(LEAST_SIZE)
    }
}

/// A location with the master curve of its cracks.
pub struct Model<'a> {
    pub(super) location: &'a Location,
    pub(super) curve: MasterCurve,
    /// The sizes at which the intensity bends or turns.
    pub(super) knots: Vec<f64>,
}

impl<'a> Model<'a> {
    /// From two or more rows of rising flights and rising, positive sizes.
    pub fn from_table(location: &'a Location, flights: &[f64], sizes: &[f64]) -> Self {
        Self::new(location, MasterCurve::from_table(flights, sizes))
    }

    /// Integrates a law from the least crack to a size at which failure and detection are both as good as certain.
    pub fn from_law(location: &'a Location, growth: &Growth, life_per_flight: f64, horizon: f64) -> Result<Self> {
        let [_, certain] = critical_intensities(&location.toughness, &location.stress);
        let last_turn = location.geometry.turns().last().copied().unwrap_or(0.0);
        let seen = location.detection.as_ref().map_or(0.0, |detection| detection.size_at(HARMLESS_SCORE));
        let greatest =
            (1.01 * location.size_reaching(certain, last_turn)?).max(seen).clamp(1.0 / GREATEST_SIZE, GREATEST_SIZE);
        let least = location.least_size().min(0.1 * greatest);
        Ok(Self::new(location, MasterCurve::from_law(growth, life_per_flight, [least, greatest], horizon)?))
    }

    fn new(location: &'a Location, curve: MasterCurve) -> Self {
        let mut knots = location.geometry.stretches(0.0, f64::INFINITY);
        knots.extend(location.geometry.severed_at());
        Self { location, curve, knots }
    }

    pub(super) fn intensity_at(&self, age: f64) -> f64 {
        self.location.intensity(self.curve.size(age))
    }

    /// Eq. 1: the size to which so many flights grow a crack.
    pub fn size_after(&self, size: f64, flights: f64) -> f64 {
        self.curve.size(self.curve.age(size) + flights)
    }
}
