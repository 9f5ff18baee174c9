//! Cracks that differ only in their law's coefficient and exponent, where each has a life in closed form.

use std::cell::Cell;

use super::{Crack, PowerRate, Value};
use crate::math::pack::Real;

/// `offset` + `slope` × a random input.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub offset: f64,
    pub slope: f64,
}

impl Line {
    #[inline(always)]
    pub fn at<R: Real>(self, x: R) -> R {
        x * self.slope + self.offset
    }
}

/// Rates of q·a^b, with ln q and b linear in the exponent and in the logarithm of the coefficient.
#[derive(Debug, Clone, Copy)]
pub struct PowerRates {
    ln_q: Line,
    b: Line,
}

impl PowerRates {
    /// None if the rates have no such form, or depend on any other random input.
    pub fn of(crack: &Crack<Value>) -> Option<Self> {
        let own = [crack.law.coefficient()?.index(), crack.law.exponent()?.index()];
        let has_others = Cell::new(false);
        let note =
            |value: Value| has_others.set(has_others.get() || value.index().is_some_and(|at| !own.contains(&Some(at))));
        (_, _, _) = (crack.law.map(&note), crack.geometry.map(&note), crack.load.map(&note));
        if has_others.get() || !crack.geometry.is_wide_plate() {
            return None;
        }
        let at = |exponent: f64| crack.given(|index| if Some(index) == own[1] { exponent } else { 1.0 }).growth();
        let (growth, steeper) = (at(1.0), at(2.0));
        let is_linear = own[1].is_none() || crack.law.is_power() || growth.levels().len() == 1;
        let (one, two) = growth.power_rate(0.0).zip(steeper.power_rate(0.0)).filter(|_| is_linear)?;
        let through = |one: f64, two: f64| Line { offset: one - (two - one), slope: two - one };
        Some(Self { ln_q: through(one.ln_q, two.ln_q), b: through(one.b, two.b) })
    }

    /// Give 0 for a constant that is not random.
    #[inline(always)]
    pub fn at<R: Real>(self, ln_coefficient: R, exponent: R) -> PowerRate<R> {
        PowerRate { ln_q: self.ln_q.at(exponent) + ln_coefficient, b: self.b.at(exponent) }
    }
}
