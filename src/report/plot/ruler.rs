//! Maps one axis's values to pixels.

use crate::math;
use crate::record::{Axis, Scale};

/// Anything further off the page than this is drawn as if it were here.
const FAR: f64 = 30_000.0;
/// So that no difference of two coordinates overflows.
const HUGE: f64 = 1e307;
/// The free share of an axis at each end of the data.
const PADDING: f64 = 0.04;

/// The values that an axis must show.
#[derive(Debug, Default)]
pub struct Extent {
    pub values: Vec<f64>,
    /// Values that may lie on the frame itself, such as the foot of a bar.
    pub flush: Vec<f64>,
    /// The centres of a heat map's cells.
    pub cells: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Ruler<'a> {
    pub scale: &'a Scale,
    /// The ends, as positions: on a log axis, logarithms.
    pub low: f64,
    pub high: f64,
    /// Whether the data are all whole numbers, so that a tick between two would mean nothing.
    pub whole: bool,
    /// Where `low` and `high` are drawn.
    pub pixels: [f64; 2],
    /// The values at which ticks would serve best, if they fit.
    pub preferred: Vec<f64>,
}

impl<'a> Ruler<'a> {
    pub fn new(axis: &'a Axis, extent: &Extent) -> Self {
        let data = || extent.values.iter().chain(&extent.cells).copied();
        let scale = match &axis.scale {
            Scale::Log if !data().any(|value| value > 0.0) => &Scale::Linear,
            scale => scale,
        };
        let whole = data().all(|value| value.fract() == 0.0);
        let mut ruler = Self { scale, low: 0.0, high: 1.0, whole, pixels: [0.0, 1.0], preferred: extent.cells.clone() };
        [ruler.low, ruler.high] = match scale {
            Scale::Categories(names) => [-0.5, names.len().max(1) as f64 - 0.5],
            _ => ruler.ends(axis, extent),
        };
        ruler
    }

    fn ends(&self, axis: &Axis, extent: &Extent) -> [f64; 2] {
        let positions = |values: &[f64]| -> Vec<f64> {
            values.iter().map(|&value| self.position(value)).filter(|position| position.is_finite()).collect()
        };
        let [from, to] = [axis.from, axis.to].map(|end| positions(end.as_slice()).pop());
        let data = range(&positions(&extent.values));
        let mut fixed = positions(&extent.flush);
        fixed.extend(self.cells(&extent.cells).into_iter().flat_map(|(_, edges)| edges));
        let all = range(&[&fixed[..], data.as_ref().map_or(&[], |ends| ends)].concat()).unwrap_or([0.0, 1.0]);
        let (mut low, mut high) = (from.unwrap_or(all[0]), to.unwrap_or(all[1]));
        if high - low <= (1e-11 * low.abs()).max(1e-300) {
            // One value, or ends that leave the data out: open the range on whichever side is free.
            let centre = from.or(to).unwrap_or(low);
            let half = self.half_width(centre);
            let is_free = |end: Option<f64>, other: Option<f64>| f64::from(end.is_none() || other.is_some());
            return [centre - half * is_free(from, to), centre + half * is_free(to, from)];
        }
        if let Some([least, greatest]) = data {
            let pad = (high - low) * PADDING;
            // Lives and counts start at zero: a linear axis shows nothing below it unless the data do.
            let floor = if least >= 0.0 && *self.scale == Scale::Linear { 0.0 } else { f64::NEG_INFINITY };
            low = from.unwrap_or(low.min((least - pad).max(floor)));
            high = to.unwrap_or(high.max(greatest + pad));
        }
        [low, high]
    }

    /// How far to show on each side of a lone position.
    fn half_width(&self, centre: f64) -> f64 {
        match self.scale {
            Scale::Linear if centre.abs() > 1e-290 => 0.1 * centre.abs(),
            Scale::Date => (1e-9 * centre.abs()).max(2.0),
            _ => (1e-9 * centre.abs()).max(0.5),
        }
    }

    pub fn is_categorical(&self) -> bool {
        matches!(self.scale, Scale::Categories(_))
    }

    /// Minus infinity for what a log axis cannot show.
    pub fn position(&self, value: f64) -> f64 {
        if *self.scale == Scale::Log { math::log10(value.max(0.0)) } else { value.clamp(-HUGE, HUGE) }
    }

    pub fn pixel_at(&self, position: f64) -> f64 {
        let [start, end] = self.pixels;
        (start + (position - self.low) / (self.high - self.low) * (end - start)).clamp(-FAR, FAR)
    }

    pub fn pixel(&self, value: f64) -> f64 {
        self.pixel_at(self.position(value))
    }

    pub fn length(&self) -> f64 {
        (self.pixels[1] - self.pixels[0]).abs()
    }

    pub fn shows(&self, value: f64) -> bool {
        let slack = 1e-9 * (self.high - self.low);
        (self.low - slack..=self.high + slack).contains(&self.position(value))
    }

    /// For each centre that can be shown, in rising order: its index, and the positions of its cell's edges.
    pub fn cells(&self, centres: &[f64]) -> Vec<(usize, [f64; 2])> {
        let mut centres: Vec<(usize, f64)> = centres.iter().map(|&centre| self.position(centre)).enumerate().collect();
        centres.retain(|(_, position)| position.is_finite());
        centres.sort_by(|a, b| a.1.total_cmp(&b.1));
        let cell = |(at, &(index, centre)): (usize, &(usize, f64))| {
            let half_to = |other: usize| centres.get(other).map(|(_, position)| (position - centre).abs() / 2.0);
            let (below, above) = (half_to(at.wrapping_sub(1)), half_to(at + 1));
            let half = below.or(above).unwrap_or(self.half_width(centre));
            (index, [centre - below.unwrap_or(half), centre + above.unwrap_or(half)])
        };
        centres.iter().enumerate().map(cell).collect()
    }
}

pub fn range(values: &[f64]) -> Option<[f64; 2]> {
    Some([values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?])
}
