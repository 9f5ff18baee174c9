//! What every geometry has in common: K = β·σ·√(πa), and the sizes at which it takes a given value.

use std::any::Any;
use std::f64::consts::PI;
use std::fmt::Debug;
use std::sync::Arc;

use crate::Result;
use crate::math::roots::root;

/// β of one cracked part.
pub trait Solution: Comparable + Debug + Send + Sync {
    /// For a size short of [`Self::severed_at`].
    fn beta(&self, size: f64) -> f64;

    /// A floor under β between two sizes with no turn between them. It bounds the search for a size.
    fn least_beta(&self, low: f64, high: f64) -> f64;

    /// Whether β is the same at every size.
    fn is_level(&self) -> bool {
        false
    }

    /// The rising sizes at which K bends, or turns from rising to falling or back. With none, it only rises.
    fn turns(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The least and greatest sizes for which β is known. It is level beyond them.
    fn range(&self) -> [f64; 2] {
        [0.0, f64::INFINITY]
    }

    /// The size at which the crack reaches an edge.
    fn severed_at(&self) -> Option<f64> {
        None
    }

    /// None if the part has no width.
    fn section(&self) -> Option<Section> {
        None
    }
}

/// `PartialEq` between solutions of any two types.
pub trait Comparable: Any {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + PartialEq> Comparable for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// The section through the crack. It has lost the size once for each tip.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Section {
    pub width: f64,
    pub tips: f64,
}

#[derive(Debug, Clone)]
pub struct Geometry {
    solution: Arc<dyn Solution>,
    turns: Vec<f64>,
    severed_at: Option<f64>,
}

impl PartialEq for Geometry {
    fn eq(&self, other: &Self) -> bool {
        Comparable::equals(&*self.solution, &*other.solution)
    }
}

impl Geometry {
    pub fn new(solution: impl Solution) -> Self {
        Self { turns: solution.turns(), severed_at: solution.severed_at(), solution: Arc::new(solution) }
    }

    /// Infinite once the crack has cut through the plate.
    pub fn beta(&self, size: f64) -> f64 {
        if self.severed_at.is_some_and(|severed| size >= severed) { f64::INFINITY } else { self.solution.beta(size) }
    }

    /// β, if it is the same at every size.
    pub fn level_beta(&self) -> Option<f64> {
        self.solution.is_level().then(|| self.beta(1.0))
    }

    /// β·√(πa): the stress intensity of a unit stress, before any change of units.
    pub fn unit_intensity(&self, size: f64) -> f64 {
        self.beta(size) * (PI * size).sqrt()
    }

    pub fn severed_at(&self) -> Option<f64> {
        self.severed_at
    }

    pub fn section(&self) -> Option<Section> {
        self.solution.section()
    }

    /// The size at which the net section yields, under this share of the yield strength. With no width that is at
    /// once or never.
    pub fn size_yielding(&self, share: f64) -> f64 {
        let Section { width, tips } = self.section().unwrap_or(Section { width: f64::INFINITY, tips: 1.0 });
        if share < 1.0 { width * (1.0 - share) / tips } else { 0.0 }
    }

    /// The least and greatest sizes for which β is known.
    pub fn range(&self) -> [f64; 2] {
        let [least, greatest] = self.solution.range();
        [least, self.severed_at.unwrap_or(greatest)]
    }

    /// The last size of a table of β, beyond which it is held level.
    pub fn table_end(&self) -> Option<f64> {
        Some(self.solution.range()[1]).filter(|end| end.is_finite())
    }

    /// See [`Solution::turns`].
    pub fn turns(&self) -> &[f64] {
        &self.turns
    }

    /// Whether K may fall as the crack grows.
    pub fn can_fall(&self) -> bool {
        !self.turns.is_empty()
    }

    /// Rising sizes that cut `from..to`, whose ends are among them, into stretches on which the intensity is smooth
    /// and only rises or only falls.
    pub fn stretches(&self, from: f64, to: f64) -> Vec<f64> {
        let turns = self.turns.iter().copied().filter(|&size| from < size && size < to);
        [from].into_iter().chain(turns).chain([to]).collect()
    }

    /// The size with this [`Self::unit_intensity`], on one of the [`Self::stretches`] that is known to hold it.
    pub fn size_on_stretch(&self, intensity: f64, low: f64, high: f64) -> Result<f64> {
        let size_at = |beta: f64| (intensity / beta) * (intensity / beta) / PI;
        if let Some(beta) = self.level_beta() {
            return Ok(size_at(beta).clamp(low, high));
        }
        let least_beta = self.solution.least_beta(low, high);
        let high = high.min(self.severed_at.unwrap_or(f64::INFINITY)).min(size_at(least_beta)).max(low);
        // Unlike the intensity itself, this stays finite and nearly straight where the section runs out.
        let excess = |size: f64| size - size_at(self.beta(size));
        let (at_low, at_high) = (excess(low), excess(high));
        if high.is_infinite() || (at_low > 0.0) == (at_high > 0.0) {
            return Ok(if at_low.abs() < at_high.abs() { low } else { high });
        }
        root(excess, low, high, 0.0)
    }

    /// The least size from `from` on whose [`Self::unit_intensity`] is at least `intensity`.
    pub fn size_reaching(&self, intensity: f64, from: f64) -> Result<f64> {
        if self.unit_intensity(from) >= intensity {
            return Ok(from);
        }
        let mut low = from;
        for &turn in self.turns.iter().filter(|&&turn| turn > from) {
            if self.unit_intensity(turn) >= intensity {
                return self.size_on_stretch(intensity, low, turn);
            }
            low = turn;
        }
        self.size_on_stretch(intensity, low, f64::INFINITY)
    }
}
