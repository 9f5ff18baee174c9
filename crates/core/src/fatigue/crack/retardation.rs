//! How the plastic zone of a high load slows the cycles after it.

use std::f64::consts::PI;

use super::growth::{BATCH, Growth, cycle_intensities};
use crate::math::pack::Real;
use crate::math::vector;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Retardation {
    pub rule: Interaction,
    pub yield_strength: f64,
    pub zone: Zone,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Interaction {
    /// An overload of `shut_off` times a cycle's peak stops its growth. A K_max up to `threshold` does nothing.
    Willenborg {
        shut_off: f64,
        threshold: f64,
    },
    Wheeler {
        exponent: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    PlaneStress,
    PlaneStrain,
}

/// One tip during a run of cycles, over which its K for a unit stress is held.
pub struct Tip {
    pub intensity: f64,
    /// At the first cycle.
    pub size: f64,
    /// The growth in each cycle that is expected, and so taken to use up the zone.
    pub pace: f64,
    /// The furthest that the size plus a cycle's zone has reached.
    pub boundary: f64,
}

/// Room for a run's K_min, K_max and each cycle's distance to the boundary.
pub type Workspace = [[f64; BATCH]; 3];

impl Retardation {
    /// A cycle's plastic zone over its K_max², where `scale` turns stress × √length into K.
    pub fn zone_factor(&self, scale: f64) -> f64 {
        let strength = self.yield_strength * scale;
        1.0 / (strength * strength * if self.zone == Zone::PlaneStress { 2.0 * PI } else { 6.0 * PI })
    }

    /// The growth of a tip in up to [`BATCH`] cycles, given by their greatest and least stresses. It moves the boundary.
    pub(super) fn grow(&self, growth: &Growth, cycles: &[[f64; 2]], tip: &mut Tip, workspace: &mut Workspace) -> f64 {
        let [k_min, k_max, ahead] = workspace.each_mut().map(|column| &mut column[..cycles.len()]);
        let (law, zone_factor) = (growth.law(), self.zone_factor(growth.scales().intensity));
        let threshold = if let Interaction::Willenborg { threshold, .. } = self.rule { threshold } else { 0.0 };
        cycle_intensities(cycles, tip.intensity, [k_min, k_max]);
        let (mut size, mut boundary) = (tip.size, tip.boundary);
        for (&peak, ahead) in k_max.iter().zip(&mut *ahead) {
            boundary = boundary.at_least(size + (zone_factor * peak * peak).only_if(peak > threshold, 0.0));
            (*ahead, size) = (boundary - size, size + tip.pace);
        }
        tip.boundary = boundary;
        let middle = 0.5 * (tip.size + size - tip.pace);
        match self.rule {
            Interaction::Willenborg { shut_off, .. } => {
                let (per_zone, share) = (1.0 / zone_factor, 1.0 / (shut_off - 1.0));
                vector::update(
                    [k_min, k_max, ahead],
                    #[inline(always)]
                    |[low, peak, ahead]| {
                        let cut = (1.0 - threshold / peak) * share * ((ahead * per_zone).sqrt() - peak).at_least(0.0);
                        [(low - cut).only_if(peak > threshold, 0.0), (peak - cut).only_if(peak > threshold, 0.0), ahead]
                    },
                );
                law.formula.rates([k_min, k_max], middle, law.threshold);
            }
            Interaction::Wheeler { exponent } => {
                vector::update(
                    [k_max, ahead],
                    #[inline(always)]
                    |[peak, ahead]| {
                        let share = zone_factor * peak * peak / ahead;
                        [peak, vector::exp(exponent * vector::ln(share)).only_if((share > 0.0) & (share < 1.0), 1.0)]
                    },
                );
                law.formula.rates([k_min, k_max], middle, law.threshold);
                k_min.iter_mut().zip(&*ahead).for_each(|(rate, factor)| *rate *= factor);
            }
        }
        growth.scales().rate * law.factor * vector::sum_in_lanes(k_min)
    }
}
