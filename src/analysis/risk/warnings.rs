//! What an engineer would object to in an assessment.

use super::description::{
    BELOW_CURVE, BELOW_ZERO, CURVE_END, GEOMETRY_ENDS, INACCURATE, LIMIT_PASSED, LINK_MISMATCH, NO_SCHEDULE,
};
use super::resolved::ResolvedRisk;
use crate::analysis::Run;
use crate::analysis::crack::LEAVES_GEOMETRY;
use crate::analysis::crack::master_curve::ResolvedGrowth;
use crate::error::Result;
use crate::fatigue::risk::{ACCURACY, Assessment, MOST_INSPECTIONS, Measure, Shortfall, Timeline};
use crate::math::Random;
use crate::record::{Rounding, show_exact, show_number};
use crate::study::Quantity;

/// Two tables that were rounded differently still end together.
const SAME_SIZE: f64 = 1e-3;
/// A smaller share of the cracks, or of the risk, may lie beyond an end of the growth table with no warning.
const NOTABLE_SHARE: f64 = 0.1;

fn show(value: f64) -> String {
    show_number(value, Rounding::Nearest)
}

impl ResolvedRisk {
    pub(super) fn warn(&self, run: &mut Run<'_>, assessment: &Assessment) -> Result<()> {
        self.warn_of_limit(run, &assessment.timeline);
        self.warn_of_ends(run, assessment)?;
        self.warn_of_start(run, &assessment.timeline);
        self.warn_of_link(run);
        self.warn_of_range(run);
        self.warn_of_tails(run, assessment.max_sfpof.risk);
        if assessment.error > ACCURACY {
            let message = format!(
                "The numerical error may be {:.1}%. The table of risks shows which flights it touches; look for an \
                 input with an extreme spread.",
                100.0 * assessment.error
            );
            run.warn(&INACCURATE, message);
        }
        Ok(())
    }

    fn warn_of_limit(&self, run: &mut Run<'_>, timeline: &Timeline) {
        let (Some(life), Some(limit)) = (timeline.life_at_limit, self.plan.limit) else { return };
        let (limit, flight, peak) = (show_exact(limit), show_exact(life + 1.0), show(timeline.peak.risk));
        let risk = match self.plan.measure {
            Measure::Sfpof => "single-flight risk",
            Measure::Hazard => "hazard",
        };
        let Some(shortfall) = timeline.shortfall else {
            let message = format!(
                "The {risk} passes the limit of {limit} in flight {flight}, and reaches {peak}. Inspect sooner, or set \
                 `at = \"auto\"` under `inspections`."
            );
            return run.warn(&LIMIT_PASSED, message);
        };
        let min_interval = self.plan.automatic.map_or(1.0, |automatic| automatic.min_interval);
        let cause = match shortfall {
            Shortfall::TooManyInspections => format!("it would take over {MOST_INSPECTIONS} inspections"),
            Shortfall::IntervalTooShort if life == 0.0 => "the first flight is already over it".into(),
            Shortfall::IntervalTooShort if min_interval > 1.0 => {
                format!("the next interval would be under {} flights", show_exact(min_interval))
            }
            Shortfall::IntervalTooShort => "the risk is over it even in the flight after an inspection".into(),
        };
        let what = match timeline.foreseen {
            Some(last) => format!(
                "beyond about flight {}: {cause}. A look ahead showed that, so the search \
                 stopped at flight {flight}",
                show_exact(last)
            ),
            None => format!("from flight {flight} on: {cause}"),
        };
        let message = format!(
            "No schedule can hold the {risk} under {limit} {what}. The results have no automatic inspection after that, \
             and the risk reaches {peak}. Find smaller cracks, lower the stress, or retire the part sooner."
        );
        run.warn(&NO_SCHEDULE, message);
    }

    fn warn_of_ends(&self, run: &mut Run<'_>, assessment: &Assessment) -> Result<()> {
        let unit = run.unit(Quantity::Length);
        let share = self.share_past_curve(assessment);
        if let Some(last) =
            self.table_sizes().last().copied().filter(|_| share * (1.0 - assessment.chance_at_end) > NOTABLE_SHARE)
        {
            let message = format!(
                "{:.0}% of the largest risk is from cracks past the growth table's end at {} {unit}, which are taken \
                 to fail, though a flight breaks a crack of that size with a probability of only {}. Extend the table \
                 to fracture, unless that size is failure.",
                100.0 * share,
                show(last),
                show(assessment.chance_at_end)
            );
            run.warn(&CURVE_END, message);
        }
        if let Some(known) = self.location.geometry.table_end() {
            let (needed, what) = match self.table_sizes().last().copied() {
                Some(last) => (last, "the growth curve ends"),
                None => (self.location.critical_size(0.0)?, "a typical crack breaks"),
            };
            if known < needed * (1.0 - SAME_SIZE) {
                let message = format!(
                    "The table of β ends at {} {unit}, and {what} at {} {unit}. β is held level in between, which \
                     understates the risk if it rises. Extend the table.",
                    show(known),
                    show(needed)
                );
                run.warn(&GEOMETRY_ENDS, message);
            }
        }
        Ok(())
    }

    /// Small cracks hardly touch the first risks, but they decide what later inspections find.
    fn warn_of_start(&self, run: &mut Run<'_>, timeline: &Timeline) {
        let Some(&first) = self.table_sizes().first() else { return };
        let share = match &self.location.initial_size {
            Random::Fixed(size) => f64::from(*size < first * (1.0 - SAME_SIZE)),
            Random::Varied(sizes) => sizes.cdf(first) - sizes.cdf(0.0),
        };
        if share > NOTABLE_SHARE && !timeline.inspections.is_empty() {
            let message = format!(
                "{:.0}% of the initial cracks start below the growth table's first size, {} {}. Their growth is \
                 extrapolated from its first two rows, and decides what the inspections find. Extend the table to \
                 smaller sizes.",
                100.0 * share,
                show(first),
                run.unit(Quantity::Length),
            );
            run.warn(&BELOW_CURVE, message);
        }
    }

    fn warn_of_link(&self, run: &mut Run<'_>) {
        /// A stress that the load applies in every flight must be reached by `max_stress` in at least this share of them.
        const OFTEN: f64 = 0.25;
        let ResolvedGrowth::Law { growth, life_per_flight, .. } = &self.growth else { return };
        if *life_per_flight != 1.0 && run.unit(Quantity::Life) == "flights" {
            let message = format!(
                "`life_per_flight` is {}, though `units.life` is `flights`, so cracks grow at that multiple of the link's \
                 rate. Take it out, or correct the unit.",
                show_exact(*life_per_flight)
            );
            run.warn(&LINK_MISMATCH, message);
        }
        let every_flight = growth.load().levels().iter().filter(|level| level.cycles * life_per_flight >= 1.0);
        let peak = every_flight.map(|level| level.peak).fold(0.0, f64::max);
        if self.location.chance_of_passing(0.999 * peak) < OFTEN {
            let message = format!(
                "The linked load reaches {} {} in every flight, and `max_stress` seldom or never does, which understates \
                 the risk. Raise `max_stress`, or check the load and its `scale`.",
                show(peak),
                run.unit(Quantity::Stress)
            );
            run.warn(&LINK_MISMATCH, message);
        }
    }

    /// A formula for β that has a least size. A table is level below its own, as the assumptions say.
    fn warn_of_range(&self, run: &mut Run<'_>) {
        let (geometry, unit) = (&self.location.geometry, run.unit(Quantity::Length));
        let least = geometry.range()[0];
        if geometry.table_end().is_none() && self.location.initial_size.at_score(0.0) < least {
            let message = format!(
                "Most initial cracks are under {} {unit}, where the geometry's β is not known. Use another geometry.",
                show(least)
            );
            run.warn(&LEAVES_GEOMETRY, message);
        }
    }

    fn warn_of_tails(&self, run: &mut Run<'_>, largest_risk: f64) {
        let inputs = [
            ("initial_size", &self.location.initial_size, 0.01, "is no crack"),
            ("toughness", &self.location.toughness, (0.01 * largest_risk).max(1e-16), "fails at once"),
        ];
        let repairs =
            self.location.methods.iter().map(|method| ("repair_size", &method.repair_size, 0.01, "is no crack"));
        for (key, input, matters, meaning) in inputs.into_iter().chain(repairs) {
            let Random::Varied(distribution) = input else { continue };
            let share = distribution.cdf(0.0);
            if share > matters {
                let message = format!(
                    "`{key}` is below zero with a probability of {}, and such a value {meaning}. A lognormal or \
                     Weibull distribution stays above zero.",
                    show(share)
                );
                run.warn(&BELOW_ZERO, message);
            }
        }
    }
}
