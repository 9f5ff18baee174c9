//! The stress cycles of one life unit.

use std::sync::{Arc, OnceLock};

/// The tensile part of some equal cycles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    pub range: f64,
    pub peak: f64,
    pub cycles: f64,
}

impl Level {
    /// 1 − r.
    pub fn range_share(&self) -> f64 {
        self.range / self.peak
    }
}

/// Cycles in their order, with their compression. A clone shares them.
#[derive(Debug, Clone)]
pub struct Load(Arc<Cycles>);

#[derive(Debug)]
struct Cycles {
    /// Each one's least and greatest stress.
    ends: Vec<[f64; 2]>,
    counts: Vec<f64>,
    peak: f64,
    levels: OnceLock<Vec<Level>>,
}

impl Load {
    /// From the maximum, minimum and number of each kind of cycle.
    pub fn spectrum(cycles: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let (ends, counts): (Vec<_>, _) = cycles.into_iter().map(|[max, min, count]| ([min, max], count)).unzip();
        let peak = ends.iter().map(|ends| ends[1]).fold(0.0, f64::max);
        Self(Arc::new(Cycles { ends, counts, peak, levels: OnceLock::new() }))
    }

    /// One cycle.
    pub fn cycle(peak: f64, ratio: f64) -> Self {
        let load = Self::spectrum([[peak, ratio * peak, 1.0]]);
        // Taken from the ratio, the range loses no digits near a ratio of 1.
        load.0.levels.get_or_init(|| vec![Level { range: peak * (1.0 - ratio.max(0.0)), peak, cycles: 1.0 }]);
        load
    }

    /// Each cycle's least and greatest stress, and its number.
    pub fn cycles(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        self.0.ends.iter().copied().zip(self.0.counts.iter().copied())
    }

    /// The highest stress; 0 if there is no tension.
    pub fn peak(&self) -> f64 {
        self.0.peak
    }

    /// The cycles that have any tension, by rising range.
    pub fn levels(&self) -> &[Level] {
        self.0.levels.get_or_init(|| {
            let tensile =
                self.cycles().map(|([least, peak], cycles)| Level { range: peak - least.max(0.0), peak, cycles });
            let mut levels: Vec<Level> = tensile.filter(|level| level.peak > 0.0 && level.cycles > 0.0).collect();
            levels.sort_by(|a, b| a.range.total_cmp(&b.range));
            levels
        })
    }
}
