//! What a user must be told about one crack's growth.

use crate::analysis::{Run, Warning};
use crate::data::conversion_factor;
use crate::fatigue::crack::{Cause, Crack, End, Ending, Growth, Load};
use crate::record::{Rounding, show_number};
use crate::study::Quantity;

/// A bound that is met but for rounding is not passed.
const SLACK: f64 = 1.0 + 1e-9;

pub const NO_GROWTH: Warning =
    Warning { name: "no-growth", about: "the crack does not grow, or stops, so its life is unlimited" };
pub const ALREADY_CRITICAL: Warning =
    Warning { name: "already-critical", about: "the crack is at or past the size that ends its life" };
pub const LEAVES_GEOMETRY: Warning =
    Warning { name: "outside-geometry", about: "the crack starts or ends outside the sizes for which β is known" };
pub const LEAVES_LAW_TABLE: Warning = Warning {
    name: "outside-law-table",
    about: "a cycle's ΔK is outside the law's table, whose end is then extended",
};
pub const UNSTABLE: Warning =
    Warning { name: "unstable-growth", about: "the law's `kc` is reached before the stated end" };
pub const LIMIT_UNDER_PEAK: Warning =
    Warning { name: "limit-under-peak", about: "`limit_stress` is under the load's own peak, which takes its place" };
pub const IMPLAUSIBLE_RATE: Warning = Warning {
    name: "implausible-rate",
    about: "the first growth rate is far from any metal's, which is what a wrong unit looks like",
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Concern {
    NoGrowth,
    AlreadyCritical,
    BelowGeometry,
    BeyondGeometry,
    BelowLawTable,
    BeyondLawTable,
    Unstable,
}

impl Concern {
    pub const ALL: [Self; 7] = [
        Self::NoGrowth,
        Self::AlreadyCritical,
        Self::BelowGeometry,
        Self::BeyondGeometry,
        Self::BelowLawTable,
        Self::BeyondLawTable,
        Self::Unstable,
    ];

    /// Those of a crack that starts at `from` and reaches `end` after `life`.
    pub fn of(growth: &Growth, from: f64, end: End, life: f64) -> impl Iterator<Item = Self> + use<> {
        let grows = life > 0.0 && life.is_finite();
        let [below_table, beyond_table] = if grows { growth.leaves_table(from, end.size) } else { [false; 2] };
        let holds = move |concern: &Self, least_size: f64| match concern {
            Self::NoGrowth => life.is_infinite(),
            Self::AlreadyCritical => end.size <= from && end.cause != Cause::GeometryRange,
            Self::BelowGeometry => from < least_size,
            Self::BeyondGeometry => life.is_finite() && end.cause == Cause::GeometryRange,
            Self::BelowLawTable => below_table,
            Self::BeyondLawTable => beyond_table,
            Self::Unstable => life.is_finite() && end.cause == Cause::Unstable,
        };
        let least_size = growth.geometry().range()[0];
        Self::ALL.into_iter().filter(move |concern| holds(concern, least_size))
    }

    /// Warns of it. `subject` starts the sentence: "The crack", or "In 3 of 100 samples the crack".
    pub fn raise(self, run: &mut Run<'_>, subject: &str) {
        let (warning, what) = match self {
            Self::NoGrowth => (
                &NO_GROWTH,
                "does not grow, or stops growing: no cycle has a ΔK above zero and the threshold. Its life is unlimited \
                 only for as long as that holds.",
            ),
            Self::AlreadyCritical => (
                &ALREADY_CRITICAL,
                "is already critical: it is at or past the size that ends its life, so it has none left.",
            ),
            Self::BelowGeometry => (
                &LEAVES_GEOMETRY,
                "starts outside its geometry's range, below the table's first size, and takes the first β until it gets \
                 there. Extend the table.",
            ),
            Self::BeyondGeometry => (
                &LEAVES_GEOMETRY,
                "leaves its geometry's range before it fails or reaches its final size, and its life is counted only \
                 until then. Extend the table, or check the width.",
            ),
            Self::BelowLawTable => (
                &LEAVES_LAW_TABLE,
                "sees a ΔK below the range of the law's table, whose first segment is extended. Extend the table, or set \
                 `delta_k_threshold`.",
            ),
            Self::BeyondLawTable => (
                &LEAVES_LAW_TABLE,
                "sees a ΔK beyond the range of the law's table, whose last segment is extended. Real rates rise faster \
                 there, so extend the table.",
            ),
            Self::Unstable => (
                &UNSTABLE,
                "becomes unstable before its stated end, since the load's peak reaches the law's `kc`. Its life ends there.",
            ),
        };
        run.warn(warning, format!("{subject} {what}"));
    }
}

/// Warns if the stated limit stress has no effect.
pub fn check_limit_stress(run: &mut Run<'_>, crack: &Crack) {
    let Ending::Failure { limit_stress: Some(limit), .. } = crack.ending else { return };
    let peak = crack.load.peak();
    if limit * SLACK < peak {
        let (limit, peak, unit) = (shown(limit), shown(peak), run.unit(Quantity::Stress));
        let message = format!(
            "`limit_stress` is {limit} {unit}, under the load's own peak of {peak} {unit}, so the life ends when the \
             crack cannot bear that peak. Check both stresses, or write `limit_stress = \"peak\"`."
        );
        run.warn(&LIMIT_UNDER_PEAK, message);
    }
}

/// Warns if the largest cycle grows the crack by less than an atom's width, by more than a tenth of a millimetre, or
/// far faster or slower than a metal does at its ΔK.
pub fn check_first_rate(run: &mut Run<'_>, crack: &Crack, size: f64, metres: f64) {
    let Some(&largest) = crack.load.levels().last() else { return };
    let growth = Crack { load: Load::cycle(largest.peak, 1.0 - largest.range_share()), ..crack.clone() }.growth();
    let rate = growth.rate(size) * metres;
    let delta_k = largest.range * growth.intensity(size);
    // In metres and MPa·√m, steels are near 1e-11·ΔK³ and aluminium alloys near 1e-10·ΔK³.
    let suits_delta_k = conversion_factor(run.unit(Quantity::Intensity), "MPa*sqrt(m)")
        .map(|factor| factor * delta_k)
        .is_none_or(|k| (2e-13..=5e-9).contains(&(rate / (k * k * k))));
    if !growth.ignores_load() && rate > 0.0 && rate.is_finite() && !(suits_delta_k && (1e-10..=1e-4).contains(&rate)) {
        let message = format!(
            "The first growth rate, {} m a cycle at a ΔK of {} {}, is implausible: metals grow from about 1e-10 to 1e-4, \
             and by about 1e-8 to 1e-7 at 10 MPa*sqrt(m). Check that the law's constants are for {} and {}, and the units of size and stress.",
            shown(rate),
            shown(delta_k),
            run.unit(Quantity::Intensity),
            run.unit(Quantity::GrowthRate),
            run.unit(Quantity::Intensity),
        );
        run.warn(&IMPLAUSIBLE_RATE, message);
    }
}

/// A number for a message.
pub fn shown(value: f64) -> String {
    show_number(value, Rounding::Nearest)
}
