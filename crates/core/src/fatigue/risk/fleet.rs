//! The cracks of a whole fleet as it flies and is inspected, with none taken out for having failed: Lincoln's form.

use super::accuracy::HARMLESS_SCORE;
use super::fracture::Fracture;
use super::location::{Detection, Model};
use super::population::{Atom, Population};
use crate::math::log_line::{LogLine, slack};
use crate::math::{exp, ln};

/// A population is simplified once it has this many pieces for each one in the chance of a miss.
const CROWDED: usize = 3;

/// A model's functions of age, tabulated to one accuracy.
pub struct Tables<'a> {
    pub model: &'a Model<'a>,
    fracture: &'a Fracture<'a>,
    /// In the logarithm of each function.
    pub tolerance: f64,
    /// Ages between which every function of size is smooth.
    pub seeds: Vec<f64>,
    /// Eq. 9: the chance of fracture in a flight, up to the curve's end.
    breaking: LogLine,
    /// Eq. 3, and its complement.
    finding: LogLine,
    missing: LogLine,
    initial: Population,
    repaired: Population,
    /// The ages at which the chance of fracture has a peak. With none, risk only rises between inspections.
    pub peaks: Vec<f64>,
}

impl<'a> Tables<'a> {
    pub fn new(model: &'a Model<'a>, fracture: &'a Fracture<'a>, tolerance: f64) -> Self {
        let curve = &model.curve;
        let seeds = curve.seeds(model.location.least_size(), &model.knots);
        let tabulate = |ln_f: &dyn Fn(f64) -> f64, seeds: &[f64]| {
            LogLine::tabulate(ln_f, seeds, &|highest, _| tolerance * slack(highest))
        };
        let breaking = tabulate(&|age| fracture.ln_chance(model.intensity_at(age)), &seeds);
        let (mut finding, mut missing, mut repaired) = Default::default();
        if let Some(detection) = &model.location.detection {
            let sizes: Vec<f64> =
                (-HARMLESS_SCORE as i32..=HARMLESS_SCORE as i32).map(|score| detection.size_at(score.into())).collect();
            let seeds = curve.seeds(model.location.least_size(), &sizes);
            let line = |ln_f: &dyn Fn(f64) -> f64| tabulate(ln_f, &seeds).level_from(curve.end, ln_f(curve.end));
            finding = line(&|age| ln(detection.chances(curve.ln_size(age)).lower));
            missing = line(&|age| ln(detection.chances(curve.ln_size(age)).upper));
            repaired = Population::new(&detection.repair_size, curve, tolerance);
        }
        let initial = Population::new(&model.location.initial_size, curve, tolerance);
        let peaks = peaks(&breaking, |age| fracture.ln_chance(model.intensity_at(age)));
        Self { model, fracture, tolerance, seeds, breaking, finding, missing, initial, repaired, peaks }
    }

    /// The chance of fracture in the flight that brings a crack to this age, were the curve not to end.
    pub fn fracture_chance(&self, age: f64) -> f64 {
        exp(self.fracture.ln_chance(self.model.intensity_at(age)))
    }

    /// Eq. 10: the single-flight probability of failure of a population, in its flight of this number.
    pub fn sfpof(&self, cracks: &Population, flown: f64) -> f64 {
        let oldest = self.model.curve.end - flown;
        let atom = cracks.atom.filter(|atom| atom.share > 0.0 && atom.age <= oldest);
        cracks.density.integral_with(&self.breaking, flown)
            + atom.map_or(0.0, |atom| atom.share * self.fracture_chance(atom.age + flown))
            + cracks.share_above(oldest)
    }

    /// Eq. 11: takes out of a population, and returns, what an inspection finds after it has flown so many flights.
    fn inspect(&self, detection: &Detection, cracks: &mut Population, flown: f64) -> Population {
        let curve = &self.model.curve;
        cracks.past_end += cracks.density.integral_above(curve.end - flown);
        cracks.density.cut_at(curve.end - flown);
        let at_end = detection.chances(curve.ln_size(curve.end));
        let mut found = Population {
            density: cracks.density.times(&self.finding, flown),
            past_end: cracks.past_end * at_end.lower,
            ..Population::default()
        };
        cracks.density = cracks.density.times(&self.missing, flown);
        cracks.past_end *= at_end.upper;
        if cracks.density.pieces.len() > CROWDED * self.missing.pieces.len() {
            cracks.density.simplify(self.tolerance);
        }
        if let Some(atom) = &mut cracks.atom {
            let chances = detection.chances(curve.ln_size(atom.age + flown));
            found.atom = Some(Atom { age: atom.age, share: atom.share * chances.lower });
            atom.share *= chances.upper;
        }
        found
    }
}

/// Where a function turns down by more than rounding, judged at the ends of its tabulated pieces.
fn peaks(line: &LogLine, ln_f: impl Fn(f64) -> f64) -> Vec<f64> {
    /// In the logarithm: a lower peak is a negligible risk, and a smaller turn is an error of tabulation.
    const LOWEST: f64 = -45.0;
    const LEAST_TURN: f64 = 1e-3;
    let mut peaks = Vec::new();
    let (mut best, mut is_rising) = ([0.0, f64::NEG_INFINITY], true);
    for age in line.pieces.iter().map(|piece| piece.to) {
        let value = ln_f(age).max(LOWEST);
        if is_rising && value < best[1] - LEAST_TURN {
            peaks.push(best[0]);
            is_rising = false;
        }
        if (value > best[1]) == is_rising {
            best = [age, value];
        } else if !is_rising && value > best[1] + LEAST_TURN {
            (best, is_rising) = ([age, value], true);
        }
    }
    peaks
}

/// The cracks that began together: at the start, or at the repairs of one inspection.
pub struct Cohort {
    /// The flight after which they began.
    pub birth: f64,
    /// The share of the fleet that it began with.
    pub share: f64,
    /// What no inspection has found yet, as shares of the cohort.
    pub cracks: Population,
}

pub struct Fleet<'a> {
    pub tables: &'a Tables<'a>,
    pub cohorts: Vec<Cohort>,
}

impl<'a> Fleet<'a> {
    pub fn new(tables: &'a Tables<'a>) -> Self {
        Self { tables, cohorts: vec![Cohort { birth: 0.0, share: 1.0, cracks: tables.initial.clone() }] }
    }

    /// Flies a schedule. `visit` sees the fleet in each interval, with the flights after which that starts and ends.
    pub fn fly(tables: &'a Tables<'a>, inspections: &[f64], horizon: f64, mut visit: impl FnMut(&Self, [f64; 2])) {
        let (mut fleet, mut from) = (Self::new(tables), 0.0);
        for &flight in inspections {
            visit(&fleet, [from, flight]);
            fleet.inspect(flight, |_, _, _| ());
            from = flight;
        }
        visit(&fleet, [from, horizon]);
    }

    fn total(&self, flight: f64, part: impl Fn(&Population, f64) -> f64) -> f64 {
        self.cohorts.iter().fold(0.0, |sum, cohort| sum + cohort.share * part(&cohort.cracks, flight - cohort.birth))
    }

    /// Eq. 4: the single-flight probability of failure, in a flight after the last inspection so far.
    pub fn sfpof(&self, flight: f64) -> f64 {
        self.total(flight, |cracks, flown| self.tables.sfpof(cracks, flown)).min(1.0)
    }

    /// The share of the fleet whose crack is older than `age`, which is at most the curve's end, after a flight.
    pub fn share_older(&self, flight: f64, age: f64) -> f64 {
        self.total(flight, |cracks, flown| cracks.share_above(age - flown))
    }

    /// Inspects after a flight, and repairs what is found. `visit` sees the finds in each cohort, with the cohort's
    /// place and the flights that it has flown.
    pub fn inspect(&mut self, flight: f64, mut visit: impl FnMut(usize, &Population, f64)) {
        let Some(detection) = &self.tables.model.location.detection else { return };
        let mut share = 0.0;
        for (index, cohort) in self.cohorts.iter_mut().enumerate() {
            let found = self.tables.inspect(detection, &mut cohort.cracks, flight - cohort.birth);
            share += cohort.share * found.share_above(f64::NEG_INFINITY);
            visit(index, &found, flight - cohort.birth);
        }
        self.cohorts.push(Cohort { birth: flight, share: share.min(1.0), cracks: self.tables.repaired.clone() });
    }
}
