//! The probability that a cracked location breaks, flight by flight, under imperfect inspections.
//!
//! All cracks follow one master curve, so a crack is known by its age on it, and flying only shifts the distribution of
//! ages. Everything is computed at two accuracies, whose difference is the stated error.

mod curve;
mod exposure;
mod fleet;
mod fracture;
mod groups;
mod log_line;
mod picture;
mod population;
mod schedule;
mod survival;
#[cfg(test)]
mod tests;

use curve::Curve;
use fleet::{Fleet, Tables};
use fracture::{Fracture, critical_intensities};
pub use picture::{Picture, Sizes};
use population::size_range;
pub use schedule::{Course, Shortfall};

use super::crack::{Geometry, Growth};
use crate::Result;
use crate::math::{Random, Tails, exp, ln, normal};

pub const MOST_INSPECTIONS: usize = 1000;
/// The relative error that is promised.
pub const ACCURACY: f64 = 0.01;
/// A smaller risk is not resolved, and is given as this.
pub const NEGLIGIBLE: f64 = 1e-18;
/// The error of a smaller probability is stated as a share of this one.
pub const SMALLEST_JUDGED: f64 = 1e-14;
/// Distributions are followed to this normal score, beyond which lies 1e-21 of them.
const FARTHEST_SCORE: f64 = 9.5;
const LEAST_SIZE: f64 = 1e-200;
/// How far a tabulated logarithm may stray, at each level of refinement.
const TOLERANCES: [f64; 5] = [0.012, 0.003, 7.5e-4, 1.9e-4, 4.7e-5];
/// The error of what the levels share: the master curve and the chance of fracture.
const SHARED_ERROR: f64 = 2e-4;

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
    /// The chances of a find and of a miss.
    pub fn chances(&self, ln_size: f64) -> Tails {
        let Tails { lower, upper } = normal::tails((ln_size - ln(self.median)) / self.sigma_ln);
        Tails { lower: self.poi * lower, upper: (1.0 - self.poi) + self.poi * upper }
    }

    fn size_at(&self, score: f64) -> f64 {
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
    fn size_of_cohort(&self, index: usize) -> Option<&Random> {
        if index == 0 { Some(&self.initial_size) } else { self.detection.as_ref().map(|found| &found.repair_size) }
    }

    /// Whether no input has an endless tail on the side of failure. Only then can failure be impossible.
    fn is_bounded(&self) -> bool {
        let support = |input: &Random| match input {
            Random::Fixed(value) => (*value, *value),
            Random::Varied(distribution) => distribution.support(),
        };
        let sizes = [0, 1].into_iter().filter_map(|index| self.size_of_cohort(index));
        support(&self.toughness).0 > 0.0 && sizes.chain([&self.stress]).all(|input| support(input).1.is_finite())
    }

    fn least_size(&self) -> f64 {
        let ranges = [0, 1].into_iter().filter_map(|index| size_range(self.size_of_cohort(index)?));
        ranges.map(|[least, _]| least).reduce(f64::min).unwrap_or(LEAST_SIZE)
    }
}

/// A location with the master curve of its cracks.
pub struct Model<'a> {
    location: &'a Location,
    curve: Curve,
    /// The sizes at which the intensity bends or turns.
    knots: Vec<f64>,
}

impl<'a> Model<'a> {
    /// From two or more rows of rising flights and rising, positive sizes.
    pub fn from_table(location: &'a Location, flights: &[f64], sizes: &[f64]) -> Self {
        Self::new(location, Curve::from_table(flights, sizes))
    }

    /// Integrates a law from the least crack to a size at which failure and detection are both as good as certain.
    pub fn from_law(location: &'a Location, growth: &Growth, life_per_flight: f64, horizon: f64) -> Result<Self> {
        let [_, certain] = critical_intensities(&location.toughness, &location.stress);
        let last_turn = if let Geometry::Table(_) = location.geometry { location.geometry.range()[1] } else { 0.0 };
        let seen = location.detection.as_ref().map_or(0.0, |detection| detection.size_at(8.0));
        let greatest = (1.01 * location.size_reaching(certain, last_turn)?).max(seen).clamp(1e-100, 1e100);
        let least = location.least_size().min(0.1 * greatest);
        let rate = |size: f64| life_per_flight * growth.rate(size);
        Ok(Self::new(location, Curve::from_rate(&rate, [least, greatest], &growth.pieces(least, greatest)?, horizon)))
    }

    fn new(location: &'a Location, curve: Curve) -> Self {
        let mut knots = location.geometry.stretches(0.0, f64::INFINITY);
        knots.extend(location.geometry.severed_at());
        Self { location, curve, knots }
    }

    fn intensity_at(&self, age: f64) -> f64 {
        self.location.intensity(self.curve.size(age))
    }

    /// The size to which so many flights grow a crack.
    pub fn size_after(&self, size: f64, flights: f64) -> f64 {
        self.curve.size(self.curve.age(size) + flights)
    }
}

#[derive(Debug, Clone)]
pub enum Inspections {
    /// After each of these rising flights.
    Listed(Vec<f64>),
    /// After the last flight that is within the limit, each time.
    Automatic { min_interval: f64 },
}

/// Every flight is a whole number from 1 to the horizon.
#[derive(Debug, Clone)]
pub struct Plan {
    pub horizon: f64,
    pub limit: Option<f64>,
    pub inspections: Inspections,
    /// Rising. With none, each inspection and the horizon are reported.
    pub report_at: Vec<f64>,
}

/// The risks in one flight, before any inspection that follows it.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub flight: f64,
    pub sfpof: f64,
    /// None where next to nothing has survived.
    pub hazard: Option<f64>,
    pub cumulative: f64,
    /// The largest relative error of the three.
    pub error: f64,
}

#[derive(Debug, Clone)]
pub struct Assessment {
    pub course: Course,
    pub rows: Vec<Row>,
    /// The share of the fleet in which each inspection finds a crack.
    pub found: Vec<f64>,
    /// The largest relative error of any probability here.
    pub error: f64,
    /// The chance that a flight would break a crack of the curve's last size.
    pub chance_at_end: f64,
    pub picture: Option<Picture>,
}

/// The probabilities of one schedule at one accuracy.
struct Reading {
    rows: Vec<Row>,
    found: Vec<f64>,
    peak: f64,
}

impl Reading {
    fn new(tables: &Tables<'_>, plan: &Plan, course: &Course) -> Result<Self> {
        let mut reports = plan.report_at.clone();
        if reports.is_empty() {
            reports.extend(course.inspections.iter().chain([&plan.horizon]));
            reports.dedup();
        }
        let mut reading = Self { rows: Vec::new(), found: Vec::new(), peak: 0.0 };
        let survivals = survival::survival(tables, plan.horizon, &course.inspections, &reports)?;
        let mut waiting = reports.into_iter().zip(survivals).peekable();
        Fleet::fly(tables, &course.inspections, plan.horizon, |fleet, [from, until]| {
            while let Some((flight, survival)) = waiting.next_if(|(flight, _)| *flight <= until) {
                let survival::Survival { hazard, cumulative, error } = survival;
                reading.rows.push(Row { flight, sfpof: fleet.sfpof(flight), hazard, cumulative, error });
            }
            if from < course.peak.flight && course.peak.flight <= until {
                reading.peak = fleet.sfpof(course.peak.flight);
            }
            reading.found = fleet.cohorts[1..].iter().map(|cohort| cohort.share).collect();
        });
        Ok(reading)
    }

    /// Sets each row's error from a coarser reading, and returns the largest error of all.
    fn compare(&mut self, coarser: &Self) -> f64 {
        let gap = |fine: f64, coarse: f64| (fine - coarse).abs() / fine.max(SMALLEST_JUDGED);
        let found = self.found.iter().zip(&coarser.found).map(|(fine, coarse)| gap(*fine, *coarse));
        let mut worst = SHARED_ERROR + found.fold(gap(self.peak, coarser.peak), f64::max);
        for (fine, coarse) in self.rows.iter_mut().zip(&coarser.rows) {
            let of_hazard = fine.hazard.zip(coarse.hazard).map_or(0.0, |(fine, coarse)| gap(fine, coarse));
            fine.error += SHARED_ERROR
                + of_hazard.max(gap(fine.sfpof, coarse.sfpof)).max(gap(fine.cumulative, coarse.cumulative));
            worst = worst.max(fine.error);
        }
        worst
    }
}

/// Refines until the error is under half of [`ACCURACY`], or the finest level is reached.
pub fn assess(model: &Model<'_>, plan: &Plan, wants_picture: bool) -> Result<Assessment> {
    let fracture = Fracture::new(&model.location.toughness, &model.location.stress)?;
    let mut coarser = Tables::new(model, &fracture, TOLERANCES[0]);
    let mut level = 1;
    loop {
        let tables = Tables::new(model, &fracture, TOLERANCES[level]);
        let mut course = schedule::follow(&tables, plan)?;
        let read = |tables| Reading::new(tables, plan, &course);
        let (reading, check) = rayon::join(|| read(&tables), || read(&coarser));
        let mut reading = reading?;
        let error = reading.compare(&check?);
        level += 1;
        if error > 0.5 * ACCURACY && level < TOLERANCES.len() {
            coarser = tables;
            continue;
        }
        let Reading { mut rows, found, .. } = reading;
        let risks =
            rows.iter_mut().flat_map(|row| [&mut row.sfpof, &mut row.cumulative].into_iter().chain(&mut row.hazard));
        let is_zero_exact = model.location.is_bounded();
        for risk in risks.chain([&mut course.peak.sfpof]).filter(|risk| **risk > 0.0 || !is_zero_exact) {
            *risk = risk.max(NEGLIGIBLE);
        }
        let picture = wants_picture.then(|| Picture::new(&tables, plan.horizon, &course));
        return Ok(Assessment {
            course,
            rows,
            found,
            error,
            chance_at_end: tables.fracture_chance(model.curve.end),
            picture,
        });
    }
}
