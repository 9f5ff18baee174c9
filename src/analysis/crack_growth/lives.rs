//! The lives of a block of random structures, by the quickest method that their random inputs allow.

use super::central::Central;
use crate::analysis::crack::{Concern, Variables};
use crate::error::Result;
use crate::fatigue::crack::{End, Ending, Growth, GrowthCurve, Line, PowerRates, RandomCrack, Role, Value};
use crate::math::ln;
use crate::math::random::Block;
use crate::math::sampling::Sampler;

/// How many samples had each of [`Concern::ALL`].
pub type Concerns = [u64; Concern::ALL.len()];

pub struct Lives<'a> {
    pub crack: &'a RandomCrack,
    pub initial_size: Value,
    pub sampler: Sampler<'a>,
    central: &'a Central,
    method: Method,
}

enum Method {
    Closed(Closed),
    /// Only the coefficient and the two ends are random, so every structure follows the central curve at its own pace.
    SharedCurve {
        curve: GrowthCurve,
        sizes: [f64; 2],
        fixed_end: Option<End>,
        median_coefficient: f64,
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
        crack: &'a RandomCrack,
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
            let draws = self.sampler.draw(block, &as_logarithms)?;
            let columns = closed.inputs.map(|input| input.map(|index| &draws[index][..]));
            concerns[Concern::AlreadyCritical as usize] =
                closed.rates.lives(columns, closed.ln_start, closed.ln_end, lives);
            return Ok(concerns);
        }
        let draws = self.sampler.draw(block, &[])?;
        for (sample, life) in lives.iter_mut().enumerate() {
            let drawn = |index: usize| draws[index][sample];
            let from = self.initial_size.given(drawn);
            let mut count = |growth: &Growth, end, life| {
                Concern::of(growth, from, end, life).for_each(|concern| concerns[concern as usize] += 1);
                life
            };
            *life = if let Method::SharedCurve { curve, sizes, fixed_end, median_coefficient } = &self.method {
                let growth = &self.central.growth;
                let end = fixed_end.map_or_else(|| self.crack.ending.given(&drawn).end(growth, from), Ok)?;
                let is_on_curve = sizes[0] <= from && from < end.size && end.size <= sizes[1];
                let life = if is_on_curve { curve.life(from, end.size) } else { growth.life(from, end.size)? };
                count(
                    growth,
                    end,
                    life * self.crack.law.coefficient.map_or(1.0, |own| median_coefficient / own.given(drawn)),
                )
            } else {
                let crack = self.crack.given(drawn);
                let growth = crack.growth();
                let end = crack.ending.end(&growth, from)?;
                count(&growth, end, growth.life(from, end.size)?)
            };
        }
        Ok(concerns)
    }
}

fn shared_curve(
    crack: &RandomCrack,
    initial_size: Value,
    variables: &Variables,
    central: &Central,
) -> Result<Option<Method>> {
    /// In the logarithm of the size. The error of a life falls as its cube, and is under 1e-8 here.
    const STEP: f64 = 0.001;
    if crack.roles().any(|(_, role)| role != Role::Coefficient) || !central.end.size.is_finite() {
        return Ok(None);
    }
    let least = initial_size.given(|index| variables.list[index].distribution.quantile(1e-7));
    let sizes = [least.max(1e-4 * central.initial_size), 4.0 * central.end.size.max(central.initial_size)];
    // Where the intensity can fall, the end depends on the start.
    let is_end_random = variables.list.len() > crack.roles().count() + usize::from(initial_size.index().is_some());
    let fixed_end = (!is_end_random && !central.crack.geometry.can_fall()).then_some(central.end);
    let median_coefficient = crack.law.coefficient.map_or(1.0, |value| value.given(|index| variables.median(index)));
    let curve = GrowthCurve::new(&central.growth, sizes, STEP, usize::MAX)?;
    Ok(Some(Method::SharedCurve { curve, sizes, fixed_end, median_coefficient }))
}

impl Closed {
    fn new(crack: &RandomCrack, initial_size: Value, random_count: usize) -> Result<Option<Self>> {
        let (end, end_power) = match crack.ending {
            Ending::Size(size) => (size, 1.0),
            Ending::Failure { toughness, .. } => (toughness, 2.0),
        };
        let inputs =
            [crack.law.coefficient, crack.law.exponent, Some(initial_size), Some(end)].map(|value| value?.index());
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
}
