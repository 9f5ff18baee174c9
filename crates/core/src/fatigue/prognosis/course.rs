//! A crack's course, a(t) of Eq. 1, for given values of the unknowns.

use super::closed_form::ClosedForm;
use super::model::{Model, Values};
use crate::Result;
use crate::fatigue::crack::{Crack, GrowthCurve, Value};

/// A crack's course under one load.
pub struct Course {
    pub curve: GrowthCurve,
    /// The size that ends its life.
    pub end: f64,
}

impl Course {
    /// It is accurate from the first of `sizes` to the second, or to its end if that is greater.
    pub fn new(crack: &Crack, [low, high]: [f64; 2], from: f64) -> Result<Self> {
        /// In the logarithm of the size; lives are then good to 1e-4 or better.
        const STEP: f64 = 0.05;
        /// The kinks of lesser levels are smoothed over.
        const KINKED_LEVELS: usize = 32;
        let growth = crack.growth();
        let end = crack.ending.end(&growth, from)?.size;
        let top = if end.is_finite() { high.max(end) } else { high };
        Ok(Self { curve: GrowthCurve::new(&growth, [low, top], STEP, KINKED_LEVELS)?, end })
    }
}

/// One trial of the unknowns.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub curve: &'a GrowthCurve,
    pub pace: f64,
    /// Measured less true size, but for the symmetric error.
    pub offset: f64,
}

/// The courses for given values of the unknowns. The coefficient only sets the pace, so its changes cost nothing.
pub struct Courses<'a> {
    model: &'a Model,
    closed_forms: [Option<ClosedForm>; 2],
    pub sizes: [f64; 2],
    from: f64,
    /// The coefficient's index, and the value for which the courses are built.
    coefficient: Option<(usize, f64)>,
    past: Option<(Values, Course)>,
    future: Option<(Values, Course)>,
}

impl<'a> Courses<'a> {
    pub fn new(model: &'a Model, closed_forms: [Option<ClosedForm>; 2], measured: &[f64]) -> Self {
        let (sizes, medians) = (model.plausible_sizes(measured), model.medians());
        let coefficient = model.crack.law.coefficient.and_then(Value::index).map(|index| (index, medians[index]));
        let from = (measured[0] - model.offset(&medians)).max(sizes[0]);
        Self { model, closed_forms, sizes, from, coefficient, past: None, future: None }
    }

    /// How many times faster than its courses the crack grows.
    pub fn pace(&self, values: &Values) -> f64 {
        self.coefficient.map_or(1.0, |(index, built_for)| values[index] / built_for)
    }

    /// One trial under the past load.
    pub fn trial(&mut self, values: &Values) -> Result<Trial<'_>> {
        Ok(Trial { pace: self.pace(values), offset: self.model.offset(values), curve: &self.past(values)?.curve })
    }

    pub fn past(&mut self, values: &Values) -> Result<&Course> {
        self.course(values, false)
    }

    pub fn future(&mut self, values: &Values) -> Result<&Course> {
        self.course(values, self.model.future_load.is_some())
    }

    fn course(&mut self, values: &Values, is_future: bool) -> Result<&Course> {
        let mut values = *values;
        if let Some((index, built_for)) = self.coefficient {
            values[index] = built_for;
        }
        // The bias has no part in a course.
        self.model.bias.index().into_iter().for_each(|index| values[index] = 0.0);
        let slot = if is_future { &mut self.future } else { &mut self.past };
        let kept = match (slot.take().filter(|(known, _)| *known == values), self.closed_forms[usize::from(is_future)])
        {
            (Some(kept), _) => kept,
            (None, Some(form)) => (values, Course { curve: GrowthCurve::Power(form.rate(&values)), end: form.end }),
            (None, None) => {
                let crack = self.model.crack.given(|index| values[index]);
                let crack = if is_future { self.model.in_future(crack) } else { crack };
                (values, Course::new(&crack, self.sizes, self.from)?)
            }
        };
        Ok(&slot.insert(kept).1)
    }
}
