//! The lives of a block of random structures, by the quickest method that their random inputs allow.

use super::Central;
use crate::analysis::crack::{Concern, Variables};
use crate::error::Result;
use crate::fatigue::crack::{Crack, Curve, End, Ending, Geometry, Growth, Law, Line, PowerRates, Value};
use crate::math::ln;
use crate::math::pack::{Real, each_pack};
use crate::math::random::Block;
use crate::math::sampling::{Draws, Sampler};

/// How many samples had each of [`Concern::ALL`].
pub type Concerns = [u64; Concern::ALL.len()];

pub struct Lives<'a> {
    pub crack: &'a Crack<Value>,
    pub initial_size: Value,
    pub sampler: Sampler<'a>,
    central: &'a Central,
    method: Method,
}

enum Method {
    Closed(Closed),
    /// Only the coefficient and the two ends are random, so every structure follows the central curve at its own pace.
    SharedCurve {
        curve: Curve,
        sizes: [f64; 2],
        fixed_end: Option<End>,
    },
    Quadrature,
}

/// A rate of q·a^b, where all that the closed form needs is linear in the draws or their logarithms.
struct Closed {
    /// The indices of the coefficient, the exponent, the initial size, and the toughness or final size.
    inputs: [Option<usize>; 4],
    rates: PowerRates,
    ln_start: f64,
    ln_end: Line,
}

impl<'a> Lives<'a> {
    pub fn new(
        crack: &'a Crack<Value>,
        initial_size: Value,
        variables: &Variables,
        sampler: Sampler<'a>,
        central: &'a Central,
    ) -> Result<Self> {
        let method = match Closed::new(crack, initial_size, variables.list.len())? {
            Some(closed) => Method::Closed(closed),
            None => shared_curve(crack, initial_size, variables, central)?.unwrap_or(Method::Quadrature),
        };
        Ok(Self { crack, initial_size, sampler, central, method })
    }

    pub fn fill(&self, block: Block, lives: &mut [f64]) -> Result<Concerns> {
        let mut concerns = Concerns::default();
        if let Method::Closed(closed) = &self.method {
            let [coefficient, _, start, end] = closed.inputs;
            let as_logarithms: Vec<usize> = [coefficient, start, end].into_iter().flatten().collect();
            concerns[Concern::AlreadyCritical as usize] =
                closed.fill(&self.sampler.draw(block, &as_logarithms)?, lives);
            return Ok(concerns);
        }
        let draws = self.sampler.draw(block, &[])?;
        for (sample, life) in lives.iter_mut().enumerate() {
            let drawn = |index: usize| draws[index][sample];
            let from = self.initial_size.given(drawn);
            let mut count = |law: &Law, growth: &Growth, end, life| {
                Concern::of(law, growth, from, end, life).for_each(|concern| concerns[concern as usize] += 1);
                life
            };
            *life = if let Method::SharedCurve { curve, sizes, fixed_end } = &self.method {
                let Central { crack: central, growth, .. } = self.central;
                let ending = || self.crack.ending.map(&|value| value.given(drawn));
                let end = fixed_end.map_or_else(|| ending().end(growth, from), Ok)?;
                let is_on_curve = sizes[0] <= from && from < end.size && end.size <= sizes[1];
                let life = if is_on_curve { curve.life(from, end.size) } else { growth.life(from, end.size)? };
                let coefficients = central.law.coefficient().zip(self.crack.law.coefficient());
                count(
                    &central.law,
                    growth,
                    end,
                    life * coefficients.map_or(1.0, |(median, own)| median / own.given(drawn)),
                )
            } else {
                let crack = self.crack.given(drawn);
                let growth = crack.growth();
                let end = crack.ending.end(&growth, from)?;
                count(&crack.law, &growth, end, growth.life(from, end.size)?)
            };
        }
        Ok(concerns)
    }
}

fn shared_curve(
    crack: &Crack<Value>,
    initial_size: Value,
    variables: &Variables,
    central: &Central,
) -> Result<Option<Method>> {
    /// In the logarithm of the size. The error of a life falls as its cube, and is under 1e-8 here.
    const STEP: f64 = 0.001;
    let coefficient = crack.law.coefficient().and_then(Value::index);
    let others = variables.list.iter().enumerate().filter(|(index, _)| Some(*index) != coefficient);
    // The inputs of the law, geometry and load have dotted keys, and those of the two ends do not.
    let random_ends = others.clone().filter(|(_, input)| !input.key.contains('.')).count();
    if random_ends < others.count() || !central.end.size.is_finite() {
        return Ok(None);
    }
    let least = initial_size.given(|index| variables.list[index].distribution.quantile(1e-7));
    let sizes = [least.max(1e-4 * central.initial_size), 4.0 * central.end.size.max(central.initial_size)];
    // Where the intensity can fall, the end depends on the start.
    let has_fixed_end =
        random_ends == usize::from(initial_size.index().is_some()) && !matches!(crack.geometry, Geometry::Table(_));
    let curve = Curve::new(&central.growth, sizes, STEP, usize::MAX)?;
    Ok(Some(Method::SharedCurve { curve, sizes, fixed_end: has_fixed_end.then_some(central.end) }))
}

impl Closed {
    fn new(crack: &Crack<Value>, initial_size: Value, random_count: usize) -> Result<Option<Self>> {
        let (end, end_power) = match crack.ending {
            Ending::Size(size) => (size, 1.0),
            Ending::Failure { toughness, .. } => (toughness, 2.0),
        };
        let inputs =
            [crack.law.coefficient(), crack.law.exponent(), Some(initial_size), Some(end)].map(|value| value?.index());
        let Some(rates) = PowerRates::of(crack).filter(|_| inputs.iter().flatten().count() >= random_count) else {
            return Ok(None);
        };
        let unit = crack.given(|_| 1.0);
        let ln_end = Line { offset: ln(unit.ending.end(&unit.growth(), 0.0)?.size), slope: end_power };
        Ok(ln_end.offset.is_finite().then_some(Self {
            inputs,
            rates,
            ln_start: ln(initial_size.given(|_| 1.0)),
            ln_end,
        }))
    }

    /// Returns how many cracks were already critical.
    fn fill(&self, draws: &Draws, lives: &mut [f64]) -> u64 {
        let [ln_c, exponents, ln_starts, ln_ends] = self.inputs.map(|input| input.map(|index| &draws[index][..]));
        let Self { rates, ln_start, ln_end, .. } = *self;
        let mut growing = 0;
        each_pack!(rows in lives.len() => {
            let (ln_c, exponent) = (rows.read_or_zero(ln_c), rows.read_or_zero(exponents));
            let (from, to) = (ln_start + rows.read_or_zero(ln_starts), ln_end.at(rows.read_or_zero(ln_ends)));
            let life = rates.at(ln_c, exponent).life(from, to);
            rows.write(lives, life.only_if(from.is_below(to), 0.0));
            growing += u64::from(rows.flags(from.is_below(to)).count_ones());
        });
        lives.len() as u64 - growing
    }
}
