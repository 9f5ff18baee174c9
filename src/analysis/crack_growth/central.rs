//! The one crack that has every random input at its median.

use super::description::CURVE;
use crate::analysis::Run;
use crate::analysis::crack::shown;
use crate::error::Result;
use crate::fatigue::crack::{Cause, Crack, End, Growth};
use crate::math::{exp, ln};
use crate::study::Quantity;

pub struct Central {
    pub crack: Crack,
    pub growth: Growth,
    pub initial_size: f64,
    pub end: End,
    pub life: f64,
    /// Points of life and size.
    pub curve: Vec<[f64; 2]>,
}

impl Central {
    pub fn new(crack: Crack, initial_size: f64) -> Result<Self> {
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

    pub fn report(&self, run: &mut Run<'_>) {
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
    }
}
