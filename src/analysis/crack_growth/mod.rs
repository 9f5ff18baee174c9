//! The `crack-growth` kind.

mod description;
mod figures;
mod lives;
mod sampled;
mod steps;

use description::{CURVE, DESCRIPTION, LATE_INSPECTION, UNDETECTABLE};
use lives::Lives;
use sampled::Sampling;

use super::crack::{
    Concern, LinkedCrack, LinkedGrowth, StatedCrack, Variables, check_first_rate, check_limit_stress, shown,
};
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::fatigue::crack::{Cause, Crack, End, Ending, Growth, Value};
use crate::math::{exp, ln};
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

/// The growth of the one crack that has every random input at its median.
struct Central {
    crack: Crack,
    growth: Growth,
    initial_size: f64,
    end: End,
    life: f64,
    /// Points of life and size.
    curve: Vec<[f64; 2]>,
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
        self.plan_inspections(run, &central)?;
        if let Some(sampling) = &self.sampling {
            let sampler = self.variables.sampler(&sampling.streams, |_| true)?;
            let lives = Lives::new(&crack, self.initial_size, &self.variables, sampler, &central)?;
            if run.wants_detail() {
                let band = figures::scatter_band(&lives, sampling.blocks(), &central)?;
                run.figure(figures::growth(run, &central, band, self.repeat));
            }
            let safe_life = sampling.run(run, &lives)?;
            self.check_first_inspection(run, &central, safe_life);
        } else {
            let Central { crack, growth, initial_size, end, life, .. } = &central;
            for concern in Concern::of(&crack.law, growth, *initial_size, *end, *life) {
                concern.raise(run, "The crack");
            }
            if run.wants_detail() {
                run.figure(figures::growth(run, &central, Vec::new(), self.repeat));
            }
        }
        let shaping: &[&str] = if crack.law.is_power() { &["law."] } else { &["law.", "geometry.", "load."] };
        let random = self.variables.list.iter().find(|input| shaping.iter().any(|table| input.key.starts_with(table)));
        let growth = match random {
            Some(input) => LinkedGrowth::Random { key: input.key.clone() },
            None => LinkedGrowth::Fixed(central.growth),
        };
        let (has_geometry, yield_strength) = match crack.ending {
            Ending::Size(_) => (!crack.law.is_power(), None),
            Ending::Failure { yield_strength, .. } => (true, yield_strength),
        };
        run.offer(LinkedCrack { growth, geometry: has_geometry.then_some(central.crack.geometry), yield_strength });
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

impl Central {
    fn new(crack: Crack, initial_size: f64) -> Result<Self> {
        /// Steps of the `curve` table, at equal ratios of size.
        const STEPS: u32 = 40;
        let growth = crack.growth();
        let end = crack.ending.end(&growth, initial_size)?;
        let life = growth.life(initial_size, end.size)?;
        let last_size = growth.arrest(initial_size, end.size)?.unwrap_or(end.size);
        let mut curve = vec![[0.0, initial_size]];
        if last_size > initial_size && last_size.is_finite() {
            let span = ln(last_size / initial_size);
            for step in 1..STEPS {
                let [before, from] = curve[curve.len() - 1];
                let size = initial_size * exp(span * f64::from(step) / f64::from(STEPS));
                curve.push([(before + growth.life(from, size)?).min(life), size]);
            }
            curve.push([life, last_size]);
        }
        Ok(Self { crack, growth, initial_size, end, life, curve })
    }

    fn report(&self, run: &mut Run<'_>) {
        run.set("life", self.life);
        let ended_by = match self.end.cause {
            _ if self.life.is_infinite() => "no-growth",
            Cause::GeometryRange => "geometry-range",
            _ if self.end.size <= self.initial_size => "already-critical",
            Cause::FinalSize => "final-size",
            Cause::Fracture => "fracture",
            Cause::NetSection => "net-section",
            Cause::Unstable => "unstable",
        };
        run.set("ended_by", ended_by);
        match self.end.cause {
            Cause::FinalSize => {}
            Cause::GeometryRange => {
                let (size, unit) = (shown(self.end.size), run.unit(Quantity::Length));
                run.note("critical_size", format!("the geometry's range ends first, at {size} {unit}"));
            }
            _ => run.set("critical_size", self.end.size),
        }
        for &[life, size] in &self.curve {
            run.row(&CURVE, [life.into(), size.into()]);
        }
        if run.wants_detail() {
            steps::growth(run, self);
        }
    }
}
