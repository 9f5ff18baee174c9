//! The growth rate of one crack under one load, and its integral.

use std::f64::consts::PI;
use std::sync::Arc;

use super::{Form, Geometry, Law, Level};
use crate::Result;
use crate::math::pack::Real;
use crate::math::quadrature::{Tolerance, integrate};
use crate::math::{exp, ln, pow, vector};

/// The factors that reconcile a study's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scales {
    /// From stress × √length to the unit of stress intensity.
    pub intensity: f64,
    /// From the law's unit of rate to lengths a cycle.
    pub rate: f64,
}

/// A growth rate of q·a^b, which has a life in closed form.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PowerRate<R = f64> {
    pub ln_q: R,
    pub b: R,
}

impl<R: Real> PowerRate<R> {
    /// The life between two sizes, given as logarithms; negative if they fall.
    #[inline(always)]
    pub fn life(self, ln_from: R, ln_to: R) -> R {
        let (power, span) = (-self.b + 1.0, ln_to - ln_from);
        // Start from the end where a/rate is greater, so that x is negative and nothing overflows on the way.
        let x = -(power * span).abs();
        let series = x * (x * (x * (x * (1.0 / 120.0) + 1.0 / 24.0) + 1.0 / 6.0) + 1.0 / 2.0) + 1.0;
        let mean = series.only_if(x.is_above(-4e-3), (vector::exp(x) - 1.0) / x);
        let slower = ln_to.only_if((power * span).is_above(0.0), ln_from);
        vector::exp(power * slower - self.ln_q) * (span * mean)
    }
}

/// A stretch of ΔK over which one cycle's rate is a power of ΔK.
#[derive(Debug, Clone)]
struct Band {
    from: f64,
    to: f64,
    ln_c: f64,
    m: f64,
    /// For each level: the logarithm of its range, and how many of its cycles grow a crack as much as it and all
    /// lesser levels do. A long spectrum's rate then costs two look-ups.
    totals: Vec<[f64; 2]>,
}

impl Band {
    fn new(ends: [f64; 2], ln_c: f64, m: f64, levels: &[Level], weight: impl Fn(&Level) -> f64) -> Self {
        let mut totals: Vec<[f64; 2]> = Vec::with_capacity(levels.len());
        for level in levels {
            let ln_range = ln(level.range);
            let lesser = totals.last().filter(|last| last[0].is_finite());
            let carried = lesser.map_or(0.0, |[before, total]| total * exp(m * (before - ln_range)));
            totals.push([ln_range, if level.range > 0.0 { carried + level.cycles * weight(level) } else { 0.0 }]);
        }
        Self { from: ends[0], to: ends[1], ln_c, m, totals }
    }

    /// The rate that the `count` least levels would have if all were in this band.
    fn rate_of_least(&self, count: usize, ln_intensity: f64) -> f64 {
        let Some(last) = count.checked_sub(1) else { return 0.0 };
        let [ln_range, total] = self.totals[last];
        if total > 0.0 { total * exp(self.ln_c + self.m * (ln_range + ln_intensity)) } else { 0.0 }
    }
}

#[derive(Debug, Clone)]
enum Rate {
    Power(PowerRate),
    Bands(Vec<Band>),
    /// A table's points, and for each level the factor on its ΔK.
    Shifted {
        points: Vec<[f64; 2]>,
        shifts: Vec<f64>,
    },
    /// Each level's weight is c·n·range^m/(1 − r).
    Forman {
        m: f64,
        kc: f64,
        weights: Vec<f64>,
    },
}

/// A law, a geometry and a load, with no start or end: the crack's growth in one life unit at every size.
#[derive(Debug, Clone)]
pub struct Growth {
    geometry: Geometry,
    levels: Arc<[Level]>,
    peak: f64,
    intensity_scale: f64,
    threshold: f64,
    rate: Rate,
}

/// The relative accuracy of a life.
const LIFE_TOLERANCE: Tolerance = Tolerance::relative(1e-9);

impl Growth {
    pub fn new(law: &Law, geometry: Geometry, levels: Arc<[Level]>, scales: Scales) -> Self {
        let threshold = law.threshold.unwrap_or(0.0);
        let all = [threshold, f64::INFINITY];
        let rate = match law.form {
            Form::Power { q, b } => Rate::Power(PowerRate { ln_q: ln(q), b }),
            Form::Paris { c, m } => Rate::Bands(vec![Band::new(all, ln(c * scales.rate), m, &levels, |_| 1.0)]),
            Form::Walker { c, m, exponent } => {
                let weight = |level: &Level| pow(level.range_share(), (exponent - 1.0) * m);
                Rate::Bands(vec![Band::new(all, ln(c * scales.rate), m, &levels, weight)])
            }
            Form::Forman { c, m, kc } => {
                let weight = |level: &Level| match level.range > 0.0 {
                    true => c * scales.rate * level.cycles * pow(level.range, m) / level.range_share(),
                    false => 0.0,
                };
                Rate::Forman { m, kc, weights: levels.iter().map(weight).collect() }
            }
            Form::ShiftedTable { ref points, ratio, exponent } => {
                let shift = |level: &Level| pow((1.0 - ratio.max(0.0)) / level.range_share(), 1.0 - exponent);
                let points = points.iter().map(|&[delta_k, rate]| [ln(delta_k), ln(rate * scales.rate)]).collect();
                Rate::Shifted { points, shifts: levels.iter().map(shift).collect() }
            }
            Form::Table(ref points) => {
                let band = |(index, pair): (usize, &[[f64; 2]])| {
                    let ([left, slow], [right, fast]) = (pair[0], pair[1]);
                    let m = ln(fast / slow) / ln(right / left);
                    let from = if index == 0 { threshold } else { left.max(threshold) };
                    let to = if index + 2 == points.len() { f64::INFINITY } else { right };
                    (from < to)
                        .then(|| Band::new([from, to], ln(slow * scales.rate) - m * ln(left), m, &levels, |_| 1.0))
                };
                Rate::Bands(points.windows(2).enumerate().filter_map(band).collect())
            }
        };
        let peak = levels.iter().map(|level| level.peak).fold(0.0, f64::max);
        Self { geometry, levels, peak, intensity_scale: scales.intensity, threshold, rate }
    }

    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// By rising range.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The load's highest stress; 0 if it has no tension.
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The stress intensity of a unit stress.
    pub fn intensity(&self, size: f64) -> f64 {
        self.intensity_scale * self.geometry.unit_intensity(size)
    }

    /// The least size from `from` on at which `stress` gives a stress intensity of `intensity` or more.
    pub fn size_reaching(&self, intensity: f64, stress: f64, from: f64) -> Result<f64> {
        self.geometry.size_reaching(intensity / (stress * self.intensity_scale), from)
    }

    /// The growth in one life unit: 0 under the threshold, and infinite where the crack is unstable or has cut through.
    pub fn rate(&self, size: f64) -> f64 {
        self.rate_under(size, 1.0)
    }

    /// The rate with every stress multiplied by `factor`.
    pub fn rate_under(&self, size: f64, factor: f64) -> f64 {
        let intensity = || factor * self.intensity(size);
        let under =
            |delta_k: f64, intensity: f64| self.levels.partition_point(|level| level.range * intensity < delta_k);
        match &self.rate {
            Rate::Power(PowerRate { b: 0.0, ln_q }) => exp(*ln_q),
            Rate::Power(PowerRate { ln_q, b }) => exp(ln_q + b * ln(size)),
            Rate::Bands(bands) => {
                let intensity = intensity();
                if intensity == 0.0 || intensity.is_infinite() {
                    return intensity;
                }
                let ln_intensity = ln(intensity);
                let rate_in = |band: &Band| {
                    let (first, end) = (under(band.from, intensity), under(band.to, intensity));
                    let lesser = || band.rate_of_least(first, ln_intensity);
                    if first < end { band.rate_of_least(end, ln_intensity) - lesser() } else { 0.0 }
                };
                bands.iter().map(rate_in).fold(0.0, |sum, rate| sum + rate)
            }
            Rate::Shifted { points, shifts } => {
                let intensity = intensity();
                let rate = |(level, shift): (&Level, &f64)| {
                    let ln_range = ln(level.range * intensity * shift);
                    let after = 1 + points[1..points.len() - 1].partition_point(|point| point[0] <= ln_range);
                    let ([left, slow], [right, fast]) = (points[after - 1], points[after]);
                    level.cycles * exp(slow + (fast - slow) * (ln_range - left) / (right - left))
                };
                let growing = self.levels.iter().zip(shifts).skip(under(self.threshold, intensity));
                growing.filter(|(level, _)| level.range > 0.0).map(rate).fold(0.0, |sum, rate| sum + rate)
            }
            Rate::Forman { m, kc, weights } => {
                let intensity = intensity();
                if intensity * self.peak >= *kc {
                    return f64::INFINITY;
                }
                let growing = self.levels.iter().zip(weights).skip(under(self.threshold, intensity));
                pow(intensity, *m)
                    * growing.fold(0.0, |sum, (level, weight)| sum + weight / (kc - level.peak * intensity))
            }
        }
    }

    /// The rate as q·a^b, if it is that at every size from `from` on.
    pub fn power_rate(&self, from: f64) -> Option<PowerRate> {
        match &self.rate {
            Rate::Power(rate) => Some(*rate),
            Rate::Bands(bands) if self.geometry.is_wide_plate() => {
                let [band] = &bands[..] else { return None };
                let &[ln_range, total] = band.totals.last().filter(|last| last[1] > 0.0)?;
                let ln_q = band.ln_c + ln(total) + band.m * (ln_range + ln(self.intensity_scale * PI.sqrt()));
                (self.levels[0].range * self.intensity(from) >= band.from)
                    .then_some(PowerRate { ln_q, b: 0.5 * band.m })
            }
            _ => None,
        }
    }

    /// Rising sizes that cut `from..to`, whose ends are among them, into pieces on which the rate is smooth. On each
    /// it is 0 throughout, infinite throughout, or neither. `from` may be 0 and `to` infinite.
    pub fn pieces(&self, from: f64, to: f64) -> Result<Vec<f64>> {
        self.pieces_of(&self.levels, from, to)
    }

    /// As [`Self::pieces`], with the kinks of these levels alone.
    pub(super) fn pieces_of(&self, levels: &[Level], from: f64, to: f64) -> Result<Vec<f64>> {
        let at_levels = |delta_k: f64| levels.iter().map(move |level| delta_k / level.range);
        let kinks: Vec<f64> = match &self.rate {
            Rate::Power(_) => return Ok(vec![from, to]),
            Rate::Bands(bands) => bands.iter().flat_map(|band| at_levels(band.from)).collect(),
            Rate::Shifted { .. } => at_levels(self.threshold).collect(),
            Rate::Forman { kc, .. } => at_levels(self.threshold).chain([kc / self.peak]).collect(),
        };
        let stretches = self.geometry.stretches(from, to);
        let mut sizes = stretches.clone();
        sizes.extend(self.geometry.severed_at().filter(|&severed| from < severed && severed < to));
        if kinks.iter().any(|&kink| kink > 0.0) {
            for stretch in stretches.windows(2) {
                let (start, end) = (self.intensity(stretch[0]), self.intensity(stretch[1]));
                for kink in kinks.iter().filter(|&&kink| start.min(end) < kink && kink < start.max(end)) {
                    sizes.push(self.geometry.size_on_stretch(kink / self.intensity_scale, stretch[0], stretch[1])?);
                }
            }
        }
        sizes.sort_by(f64::total_cmp);
        sizes.dedup();
        Ok(sizes)
    }

    /// The size at which a crack of size `from` stops growing, if that is short of `to`.
    pub fn arrest(&self, from: f64, to: f64) -> Result<Option<f64>> {
        let largest = match (&self.rate, self.levels.last()) {
            (Rate::Power(_), _) => return Ok(None),
            (_, Some(level)) if level.range > 0.0 && level.range * self.intensity(from) >= self.threshold => {
                level.range
            }
            _ => return Ok(Some(from)),
        };
        let (Geometry::Table(_), true) = (&self.geometry, self.threshold > 0.0) else { return Ok(None) };
        let sizes = self.geometry.stretches(from, to);
        let falling = sizes.windows(2).find(|stretch| largest * self.intensity(stretch[1]) < self.threshold);
        let least = self.threshold / (largest * self.intensity_scale);
        falling.map(|stretch| self.geometry.size_on_stretch(least, stretch[0], stretch[1])).transpose()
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
            Some(self.rate(size)).filter(|&rate| rate != 0.0 || self.threshold == 0.0).map_or(0.0, |rate| size / rate)
        };
        Ok(integrate(slowness, &points, LIFE_TOLERANCE)?.value)
    }

    /// The stress intensity at which the law's own rate becomes infinite.
    pub(super) fn unstable_at(&self) -> Option<f64> {
        if let Rate::Forman { kc, .. } = self.rate { Some(kc) } else { None }
    }
}
