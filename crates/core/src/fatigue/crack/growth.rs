//! The growth rate of one crack under one load, and its integral.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::geometry::Geometry;
use super::law::Law;
use super::load::{Level, Load};
use super::shortcut::{PowerRate, Shortcut};
use super::table_reach::TableReach;
use crate::Result;
use crate::math::quadrature::{Tolerance, integrate};
use crate::math::{exp, ln, vector};

/// The factors that reconcile a study's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scales {
    /// From stress × √length to the unit of stress intensity.
    pub intensity: f64,
    /// From the law's unit of rate to lengths a cycle.
    pub rate: f64,
}

/// A law, a geometry and a load, with no start or end: the crack's growth in one life unit at every size.
#[derive(Debug, Clone)]
pub struct Growth {
    law: Law,
    geometry: Geometry,
    load: Load,
    scales: Scales,
    shortcut: Option<Shortcut>,
    table_reach: OnceLock<Option<TableReach>>,
}

/// The relative accuracy of a life.
const LIFE_TOLERANCE: Tolerance = Tolerance::relative(1e-9);

impl Growth {
    pub fn new(law: &Law, geometry: Geometry, load: Load, scales: Scales) -> Self {
        let shortcut = law.formula.shortcut(&load, law.threshold, scales.rate);
        Self { law: law.clone(), geometry, load, scales, shortcut, table_reach: OnceLock::new() }
    }

    pub fn law(&self) -> &Law {
        &self.law
    }

    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    pub fn load(&self) -> &Load {
        &self.load
    }

    /// Whether the rate depends on the size alone.
    pub fn ignores_load(&self) -> bool {
        matches!(self.shortcut, Some(Shortcut::Power(_)))
    }

    /// The stress intensity of a unit stress.
    pub fn intensity(&self, size: f64) -> f64 {
        self.scales.intensity * self.geometry.unit_intensity(size)
    }

    /// The least size from `from` on at which `stress` gives a stress intensity of `intensity` or more.
    pub fn size_reaching(&self, intensity: f64, stress: f64, from: f64) -> Result<f64> {
        self.geometry.size_reaching(intensity / (stress * self.scales.intensity), from)
    }

    /// The growth in one life unit: 0 under the threshold, and infinite where the crack is unstable or has cut through.
    pub fn rate(&self, size: f64) -> f64 {
        self.rate_under(size, 1.0)
    }

    /// The rate with every stress multiplied by `factor`.
    pub fn rate_under(&self, size: f64, factor: f64) -> f64 {
        self.rate_at(if self.ignores_load() { 0.0 } else { factor * self.intensity(size) }, size)
    }

    /// The rate of a tip of this size, at which a unit stress has this intensity.
    fn rate_at(&self, intensity: f64, size: f64) -> f64 {
        match &self.shortcut {
            _ if self.law.formula.unstable_at().is_some_and(|kc| intensity * self.load.peak() >= kc) => f64::INFINITY,
            Some(shortcut) => shortcut.rate(self.load.levels(), intensity, size),
            None if intensity.is_infinite() => intensity,
            None => self.sum_of_cycles(intensity, size),
        }
    }

    /// What a [`Shortcut`] stands for.
    pub(super) fn sum_of_cycles(&self, intensity: f64, size: f64) -> f64 {
        let (mut rates, mut peaks): (Vec<f64>, Vec<f64>) =
            self.load.cycles().map(|([least, peak], _)| (least * intensity, peak * intensity)).unzip();
        self.law.formula.rates([&mut rates, &mut peaks], size, self.law.threshold);
        rates.iter_mut().zip(self.load.cycles()).for_each(|(rate, (_, count))| *rate *= count);
        self.scales.rate * vector::sum_in_lanes(&rates)
    }

    /// The rate as q·a^b, if it is that at every size from `from` on.
    pub fn power_rate(&self, from: f64) -> Option<PowerRate> {
        match self.shortcut.as_ref()? {
            Shortcut::Power(rate) => Some(*rate),
            shortcut => {
                let factor = self.scales.intensity * PI.sqrt() * self.geometry.level_beta()?;
                shortcut.power_rate(self.load.levels(), factor, self.intensity(from))
            }
        }
    }

    /// Rising sizes that cut `from..to`, whose ends are among them, into pieces on which the rate is smooth. On each
    /// it is 0 throughout, infinite throughout, or neither. `from` may be 0 and `to` infinite.
    pub fn pieces(&self, from: f64, to: f64) -> Result<Vec<f64>> {
        self.pieces_with(usize::MAX, from, to)
    }

    /// As [`Self::pieces`], with the kinks of only so many of the largest levels.
    pub(super) fn pieces_with(&self, kinked_levels: usize, from: f64, to: f64) -> Result<Vec<f64>> {
        let at_levels = |delta_k: f64| {
            let levels = if delta_k > 0.0 { self.load.levels() } else { &[] };
            levels.iter().rev().take(kinked_levels).map(move |level| delta_k / level.range)
        };
        let unstable = self.law.formula.unstable_at().map(|kc| kc / self.load.peak());
        let kinks: Vec<f64> = match &self.shortcut {
            Some(Shortcut::Power(_)) => return Ok(vec![from, to]),
            Some(Shortcut::Bands(bands)) => bands.iter().flat_map(|band| at_levels(band.from)).collect(),
            Some(Shortcut::Pole { .. }) | None => at_levels(self.law.threshold).chain(unstable).collect(),
        };
        let stretches = self.geometry.stretches(from, to);
        let mut sizes = stretches.clone();
        sizes.extend(self.geometry.severed_at().filter(|&severed| from < severed && severed < to));
        if kinks.iter().any(|&kink| kink > 0.0) {
            for stretch in stretches.windows(2) {
                let (start, end) = (self.intensity(stretch[0]), self.intensity(stretch[1]));
                for kink in kinks.iter().filter(|&&kink| start.min(end) < kink && kink < start.max(end)) {
                    sizes.push(self.geometry.size_on_stretch(kink / self.scales.intensity, stretch[0], stretch[1])?);
                }
            }
        }
        sizes.sort_by(f64::total_cmp);
        sizes.dedup();
        Ok(sizes)
    }

    /// The size at which a crack of size `from` stops growing, if that is short of `to`.
    pub fn arrest(&self, from: f64, to: f64) -> Result<Option<f64>> {
        let threshold = self.law.threshold;
        let largest = match (&self.shortcut, self.load.levels().last()) {
            (Some(Shortcut::Power(_)), _) => return Ok(None),
            (_, Some(&Level { range, .. })) if range > 0.0 && range * self.intensity(from) >= threshold => range,
            _ => return Ok(Some(from)),
        };
        if threshold == 0.0 || !self.geometry.can_fall() {
            return Ok(None);
        }
        let sizes = self.geometry.stretches(from, to);
        let falling = sizes.windows(2).find(|stretch| largest * self.intensity(stretch[1]) < threshold);
        let least = threshold / (largest * self.scales.intensity);
        falling.map(|stretch| self.geometry.size_on_stretch(least, stretch[0], stretch[1])).transpose()
    }

    /// Whether a cycle that adds growth between two sizes is below, and beyond, a tabulated law's points.
    pub fn leaves_table(&self, from: f64, to: f64) -> [bool; 2] {
        self.table_reach.get_or_init(|| TableReach::new(&self.law, &self.load)).as_ref().map_or([false; 2], |reach| {
            let sizes = self.geometry.stretches(from, to);
            reach.is_left(vector::extremes(&sizes.into_iter().map(|size| self.intensity(size)).collect::<Vec<_>>()))
        })
    }

    /// The life in which the crack grows from one size to another: 0 if it is there, infinite if it never gets there.
    pub fn life(&self, from: f64, to: f64) -> Result<f64> {
        if to <= from {
            return Ok(0.0);
        }
        if to.is_infinite() || self.arrest(from, to)?.is_some() {
            return Ok(f64::INFINITY);
        }
        if let Some(rate) = self.power_rate(from) {
            return Ok(rate.life(ln(from), ln(to)));
        }
        let mut points = self.pieces(from, to)?;
        points.iter_mut().for_each(|size| *size = ln(*size / from));
        let slowness = |ln_ratio: f64| {
            let size = from * exp(ln_ratio);
            // Rounding can put a node of a very short piece just under the threshold.
            Some(self.rate(size))
                .filter(|&rate| rate != 0.0 || self.law.threshold == 0.0)
                .map_or(0.0, |rate| size / rate)
        };
        Ok(integrate(slowness, &points, LIFE_TOLERANCE)?.value)
    }
}
