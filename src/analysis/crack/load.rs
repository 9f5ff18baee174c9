//! The `load` input.

use super::catalogue::{Constants, built};
use super::variables::Variables;
use crate::analysis::Run;
use crate::analysis::spectrum::{SPECTRUM, Spectrum};
use crate::error::Result;
use crate::fatigue::crack::{Load, Uncertain};
use crate::fatigue::rainflow::Cycle;
use crate::study::{Field, Input, Quantity, Range, Shape};

/// The field, with numbers of this variant of [`Shape`]. A `const fn` could not build its slices.
macro_rules! load_field {
    ($number:path) => {
        Field::optional(
            "load",
            Shape::Either(&[
                Shape::Table(&[
                    Field::required("max_stress", $number(Range::POSITIVE), "the peak of one cycle a life unit")
                        .unit(Quantity::Stress),
                    Field::optional("ratio", $number(RATIOS), "its minimum stress over its maximum").or_number(0.0),
                ]),
                Shape::Table(&[
                    Field::required("pressure", $number(Range::POSITIVE), "applied and released once a life unit")
                        .unit(Quantity::Stress),
                    Field::required("radius", $number(Range::POSITIVE), "the cylinder's radius").unit(Quantity::Length),
                    Field::required("thickness", $number(Range::POSITIVE), "its skin's thickness")
                        .unit(Quantity::Length),
                ]),
                Shape::Table(&[Field::required("spectrum", SPECTRUM, "the cycles of one life unit")]),
            ]),
            "one cycle, a cabin pressure or a spectrum; needed unless the law is `power`",
        )
    };
}

pub const RATIOS: Range = Range::open(f64::NEG_INFINITY, 1.0);
pub const LOAD: Field = load_field!(Shape::Number);
pub const RANDOM_LOAD: Field = load_field!(Shape::Random);

/// A load whose spectrum, if it has one, may still wait for a linked count.
pub struct StatedLoad {
    pub constants: Constants,
    spectrum: Option<Spectrum>,
    /// None while it waits.
    pub known: Option<Uncertain<Load>>,
}

impl StatedLoad {
    pub fn read(input: &Input<'_>, variables: &mut Variables) -> Result<Self> {
        if input.has("spectrum") {
            let spectrum = Spectrum::read(&input.field("spectrum")?)?;
            return Ok(Self {
                constants: Constants::default(),
                known: spectrum.table().map(load_of),
                spectrum: Some(spectrum),
            });
        }
        let fields = if let Shape::Table(fields) = input.shape() { *fields } else { &[] };
        let constants = Constants::read(input, fields, "load.", variables)?;
        let load = constants.build(built(|given| match given.optional("pressure") {
            Some(pressure) => Load::cycle(pressure * given.get("radius") / given.get("thickness"), 0.0),
            None => Load::cycle(given.get("max_stress"), given.get("ratio")),
        })?);
        Ok(Self { constants, spectrum: None, known: Some(load) })
    }

    /// The load, for use with a law that takes so many different cycles.
    pub fn resolve(&self, most: usize, run: &Run<'_>) -> Result<Uncertain<Load>> {
        let Some(spectrum) = &self.spectrum else { return Ok(self.known.clone().unwrap_or_else(|| load_of(&[]))) };
        let cycles = spectrum.cycles(run)?;
        if cycles.len() > most {
            let cause =
                format!("the spectrum has {} different cycles, and this law takes at most {most}", cycles.len());
            return Err(spectrum.place.error(cause, "leave out the least cycles with a `gate`, or round the stresses"));
        }
        Ok(self.known.clone().unwrap_or_else(|| load_of(&cycles)))
    }
}

pub fn load_of(cycles: &[Cycle]) -> Uncertain<Load> {
    Uncertain::Known(Load::spectrum(cycles.iter().map(|cycle| [cycle.max, cycle.min, cycle.count])))
}
