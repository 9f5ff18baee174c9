//! The `crack-growth` kind.

mod central;
mod description;
mod figures;
mod lives;
mod sampled;
mod steps;

use central::Central;
use description::{DESCRIPTION, LATE_INSPECTION, UNDETECTABLE};
use lives::Lives;
use sampled::Sampling;

use super::crack::{
    Concern, LinkedCrack, LinkedGrowth, StatedCrack, Variables, check_first_rate, check_limit_stress, shown,
};
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::fatigue::crack::{Ending, Role, Value};
use crate::math::Distribution;
use crate::record::{Rounding, show_number};
use crate::study::{Input, Quantity};

pub struct CrackGrowth {
    crack: StatedCrack,
    initial_size: Value,
    variables: Variables,
    threshold_factor: Option<f64>,
    repeat: Option<Repeat>,
    /// If any input is random.
    sampling: Option<Sampling>,
}

#[derive(Clone, Copy)]
struct Repeat {
    detectable_size: f64,
    factor: f64,
}

impl Analysis for CrackGrowth {
    const DESCRIPTION: &'static Description = &DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let mut variables = Variables::default();
        let crack = StatedCrack::read(input, &mut variables)?;
        let initial_size = variables.read(input, "", "initial_size")?;
        variables.read_correlations(input)?;
        let sampling = if variables.list.is_empty() {
            for key in ["at", "samples", "reliability", "confidence"] {
                input.refuse(key, "when no input is a distribution")?;
            }
            None
        } else {
            Some(Sampling::read(input)?)
        };
        let repeat = match input.has("detectable_size") || input.has("interval_factor") {
            true => Some(Repeat {
                detectable_size: input.field("detectable_size")?.number()?,
                factor: input.field("interval_factor")?.number()?,
            }),
            false => None,
        };
        let threshold_factor = input.optional("threshold_factor", Input::number)?;
        Ok(Self { crack, initial_size, variables, threshold_factor, repeat, sampling })
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let crack = self.crack.resolve(run)?;
        let median = |index| self.variables.median(index);
        let central = Central::new(crack.given(median), self.initial_size.given(median))?;
        check_first_rate(run, &central.crack, central.initial_size, self.crack.metres);
        check_limit_stress(run, &central.crack);
        central.report(run);
        if run.wants_detail() {
            steps::growth(run, &self.crack, &median, &central);
        }
        self.plan_inspections(run, &central)?;
        if let Some(sampling) = &self.sampling {
            let sampler = self.variables.sampler(&sampling.streams, |_| true)?;
            let lives = Lives::new(&crack, self.initial_size, &self.variables, sampler, &central)?;
            if run.wants_detail() {
                let band = figures::scatter_band(&lives, sampling.blocks(), &central)?;
                run.figure(figures::growth(run, &central, band, self.repeat.map(|repeat| repeat.detectable_size)));
            }
            let safe_life = sampling.run(run, &lives)?;
            self.check_first_inspection(run, &central, safe_life);
        } else {
            let Central { growth, initial_size, end, life, .. } = &central;
            for concern in Concern::of(growth, *initial_size, *end, *life) {
                concern.raise(run, "The crack");
            }
            if run.wants_detail() {
                run.figure(figures::growth(
                    run,
                    &central,
                    Vec::new(),
                    self.repeat.map(|repeat| repeat.detectable_size),
                ));
            }
        }
        let mut shaping: Vec<_> =
            crack.roles().filter(|(_, role)| !crack.law.is_power || *role != Role::Intensity).collect();
        let spread = |&(index, role): &(usize, Role)| match (role, &self.variables.list[index].distribution) {
            (Role::Coefficient, &Distribution::Lognormal { sigma_ln, .. }) => Some(sigma_ln),
            _ => None,
        };
        let rate_scatter =
            shaping.iter().position(|input| spread(input).is_some()).and_then(|at| spread(&shaping.remove(at)));
        let random = shaping.first().copied();
        let growth = match random {
            Some((index, _)) => LinkedGrowth::Random { key: self.variables.list[index].key.clone() },
            None => LinkedGrowth::Fixed(central.growth),
        };
        let yield_strength =
            if let Ending::Failure { yield_strength, .. } = crack.ending { yield_strength } else { None };
        let has_geometry = self.crack.geometry.is_some();
        run.offer(LinkedCrack {
            growth,
            geometry: has_geometry.then_some(central.crack.geometry),
            yield_strength,
            rate_scatter,
        });
        Ok(())
    }
}

impl CrackGrowth {
    fn check_first_inspection(&self, run: &mut Run<'_>, central: &Central, safe_life: f64) {
        if self.threshold_factor.is_some_and(|factor| central.life / factor > safe_life) {
            let message = format!(
                "The first inspection is that of the median crack, and comes after the safe life of {} {}. \
                 Raise `threshold_factor`, or first inspect at the safe life.",
                show_number(safe_life, Rounding::Down),
                run.unit(Quantity::Life),
            );
            run.warn(&LATE_INSPECTION, message);
        }
    }

    fn plan_inspections(&self, run: &mut Run<'_>, central: &Central) -> Result<()> {
        if let Some(factor) = self.threshold_factor {
            run.set("first_inspection", central.life / factor);
            steps::first_inspection(run, central.life, factor);
        }
        let Some(Repeat { detectable_size, factor }) = self.repeat else { return Ok(()) };
        let life = central.growth.life(detectable_size, central.end.size)?;
        run.set("repeat_interval", life / factor);
        steps::repeat_interval(run, life, factor);
        if detectable_size >= central.end.size {
            let (size, unit) = (shown(central.end.size), run.unit(Quantity::Length));
            let message = format!(
                "The crack's life ends at {size} {unit}, before it can be found, so no interval protects it. \
                 Use a finer inspection, or retire the part on its life."
            );
            run.warn(&UNDETECTABLE, message);
        }
        Ok(())
    }
}
