//! The `load` input.

use super::variables::Variables;
use crate::analysis::Run;
use crate::analysis::spectrum::{SPECTRUM, Spectrum};
use crate::error::Result;
use crate::fatigue::crack::{Form, Law, Load, Value};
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

/// The work of a life grows as the square of the levels when each has its own kinks and its own term in the rate.
const MOST_FORMAN_LEVELS: usize = 20_000;
/// Of a spectrum's levels times a tabulated law's segments.
const MOST_KINKS: usize = 5_000_000;

/// A load whose spectrum, if it has one, may still wait for a linked count.
#[derive(Debug)]
pub enum StatedLoad {
    Known(Load<Value>),
    Spectrum(Spectrum),
}

impl StatedLoad {
    pub fn read(input: &Input<'_>, variables: &mut Variables) -> Result<Self> {
        if input.has("spectrum") {
            return Spectrum::read(&input.field("spectrum")?).map(Self::Spectrum);
        }
        let mut value = |key| variables.read(input, "load.", key);
        Ok(Self::Known(if input.has("pressure") {
            Load::Pressure { pressure: value("pressure")?, radius: value("radius")?, thickness: value("thickness")? }
        } else {
            Load::Cycle { max_stress: value("max_stress")?, ratio: value("ratio")? }
        }))
    }

    /// The load, unless it waits for a linked count.
    pub fn known(&self) -> Option<Load<Value>> {
        match self {
            Self::Known(load) => Some(load.clone()),
            Self::Spectrum(spectrum) => spectrum.table().map(levels),
        }
    }

    /// The load, for use with `law`.
    pub fn resolve(&self, law: &Law<Value>, run: &Run<'_>) -> Result<Load<Value>> {
        let spectrum = match self {
            Self::Known(load) => return Ok(load.clone()),
            Self::Spectrum(spectrum) => spectrum,
        };
        let cycles = spectrum.cycles(run)?;
        let most = match &law.form {
            Form::Forman { .. } | Form::ShiftedTable { .. } if law.threshold.is_some() => MOST_FORMAN_LEVELS,
            Form::Table(points) => MOST_KINKS / points.len(),
            _ => MOST_KINKS,
        };
        if cycles.len() > most {
            let cause =
                format!("the spectrum has {} different cycles, and this law takes at most {most}", cycles.len());
            return Err(spectrum.place.error(cause, "leave out the least cycles with a `gate`, or round the stresses"));
        }
        Ok(levels(&cycles))
    }
}

fn levels(cycles: &[Cycle]) -> Load<Value> {
    Load::spectrum(cycles.iter().map(|cycle| [cycle.max, cycle.min, cycle.count]))
}
