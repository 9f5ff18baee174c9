//! What is known of a monitored crack before it is measured, and its course for given values of the unknowns.

use super::closed::Family;
use super::posterior::{Unknown, Values};
use crate::Result;
use crate::fatigue::crack::{Crack, Curve, Law, Load, Value};
use crate::math::pack::Real;
use crate::math::random::Stream;
use crate::math::{normal, vector};

/// measured = true + `centre` + bias + a symmetric error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Noise {
    Uniform { centre: f64, half_width: f64 },
    Normal { centre: f64, sd: f64 },
}

impl Noise {
    pub fn centre(self) -> f64 {
        let (Self::Uniform { centre, .. } | Self::Normal { centre, .. }) = self;
        centre
    }

    /// What the published bound adds to a measured size.
    pub fn margin(self, reliability: f64) -> f64 {
        match self {
            Self::Uniform { half_width, .. } => half_width,
            Self::Normal { sd, .. } => normal::quantile(reliability) * sd,
        }
    }

    pub fn sample(self, stream: &mut Stream, errors: &mut [f64]) {
        match self {
            Self::Uniform { centre, half_width } => {
                stream.fill_uniform(errors);
                errors.iter_mut().for_each(|error| *error = centre + half_width * (2.0 * *error - 1.0));
            }
            Self::Normal { centre, sd } => {
                stream.fill_normal(errors);
                errors.iter_mut().for_each(|error| *error = centre + sd * *error);
            }
        }
    }
}

#[derive(Debug, Clone)]
pub struct Model {
    /// Only its law may have unknowns.
    pub crack: Crack<Value>,
    /// From now on, if it differs.
    pub future_load: Option<Load>,
    pub bias: Value,
    pub noise: Noise,
    pub prior: Vec<Unknown>,
    pub reliability: f64,
}

impl Model {
    /// All that is added to a true size but the symmetric error.
    pub fn offset(&self, values: &Values) -> f64 {
        self.bias.given(|index| values[index]) + self.noise.centre()
    }

    /// Each unknown at its prior's median.
    pub fn medians(&self) -> Values {
        let mut values = Values::default();
        self.prior.iter().for_each(|unknown| values[unknown.index] = unknown.distribution.median());
        values
    }

    /// `crack` under the load that it will see from now on.
    pub fn in_future(&self, crack: Crack) -> Crack {
        Crack { load: self.future_load.clone().unwrap_or(crack.load), ..crack }
    }

    /// The closed forms under the past and the future load, where there are any.
    pub(super) fn families(&self) -> Result<[Option<Family>; 2]> {
        let past = Family::new(&self.crack)?;
        let Some(load) = &self.future_load else { return Ok([past; 2]) };
        Ok([past, Family::new(&Crack { load: load.map(&Value::Fixed), ..self.crack.clone() })?])
    }

    /// The least and greatest true sizes that these measurements could stand for.
    fn plausible_sizes(&self, measured: &[f64]) -> [f64; 2] {
        let [least, greatest] = vector::extremes(measured);
        let bias = self.prior.iter().find(|unknown| Some(unknown.index) == self.bias.index());
        let offset =
            |score: f64| self.offset(&[bias.map_or(0.0, |bias| bias.distribution.from_normal_score(score)); 3]);
        let margin = 2.0 * self.noise.margin(0.999);
        let high = (greatest.max(0.0) - offset(-5.0)).max(0.0) + margin;
        [(least - offset(5.0) - margin).max(1e-3 * high), high]
    }
}

/// `life`, but infinite from a size of 0, and none from an infinite one.
#[inline(always)]
pub fn life_to_end<R: Real>(size: R, life: R) -> R {
    life.only_if(size.is_below(f64::INFINITY), 0.0).only_if(size.is_above(0.0), f64::INFINITY)
}

/// A crack's course under one load.
pub struct Course {
    pub curve: Curve,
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
        Ok(Self { curve: Curve::new(&growth, [low, top], STEP, KINKED_LEVELS)?, end })
    }
}

/// The courses for given values of the unknowns. The coefficient only sets the pace, so its changes cost nothing.
pub struct Courses<'a> {
    model: &'a Model,
    families: [Option<Family>; 2],
    pub sizes: [f64; 2],
    from: f64,
    /// The coefficient's index, and the value for which the courses are built.
    coefficient: Option<(usize, f64)>,
    past: Option<(Law, Course)>,
    future: Option<(Law, Course)>,
}

impl<'a> Courses<'a> {
    pub fn new(model: &'a Model, families: [Option<Family>; 2], measured: &[f64]) -> Self {
        let (sizes, medians) = (model.plausible_sizes(measured), model.medians());
        let coefficient = model.crack.law.coefficient().and_then(Value::index).map(|index| (index, medians[index]));
        let from = (measured[0] - model.offset(&medians)).max(sizes[0]);
        Self { model, families, sizes, from, coefficient, past: None, future: None }
    }

    /// How many times faster than its courses the crack grows.
    pub fn pace(&self, values: &Values) -> f64 {
        self.coefficient.map_or(1.0, |(index, built_for)| values[index] / built_for)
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
        let law = self.model.crack.law.map(&|value| value.given(|index| values[index]));
        let slot = if is_future { &mut self.future } else { &mut self.past };
        let kept = match (slot.take().filter(|(known, _)| *known == law), self.families[usize::from(is_future)]) {
            (Some(kept), _) => kept,
            (None, Some(family)) => (law, Course { curve: Curve::Power(family.rate(&values)), end: family.end }),
            (None, None) => {
                let crack = self.model.crack.given(|index| values[index]);
                let crack = if is_future { self.model.in_future(crack) } else { crack };
                (law, Course::new(&crack, self.sizes, self.from)?)
            }
        };
        Ok(&slot.insert(kept).1)
    }
}
