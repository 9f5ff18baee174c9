//! The worked steps of one crack.

use super::central::Central;
use super::description::{
    CLOSED_LIFE, FIRST_INSPECTION, FRACTURE, HOOP_STRESS, INTENSITY, LIFE, NET_SECTION, REPEAT_INTERVAL,
};
use crate::analysis::crack::{StatedCrack, worked_life};
use crate::analysis::{Run, tex};
use crate::fatigue::crack::{Cause, Ending};
use crate::record::Rounding::{Down, Nearest};
use crate::study::Quantity;

/// `median` gives the value of each random input.
pub fn growth(run: &mut Run<'_>, stated: &StatedCrack, median: &dyn Fn(usize) -> f64, central: &Central) {
    let Central { crack, growth, initial_size: size, .. } = central;
    let hoop = r"\sigma = \frac{<pressure> \times <radius>}{<thickness>}";
    if let Some(worked) = stated.load.as_ref().and_then(|load| load.constants.worked(hoop, median, &[])) {
        run.step(&HOOP_STRESS, worked, crack.load.peak(), Quantity::Stress, Nearest);
    }
    if let Some(chosen) = &stated.geometry
        && let Some(worked) = chosen.constants.worked(chosen.entry.worked, median, &[("size", *size)])
    {
        run.step(&chosen.entry.equation, worked, crack.geometry.beta(*size), Quantity::Pure, Nearest);
    }
    let law = &stated.law.chosen;
    let first_rate = |run: &mut Run<'_>, numbers: &[(&str, f64)], rate: f64, quantity| {
        if let Some(worked) = law.constants.worked(law.entry.worked, median, numbers).filter(|_| rate.is_finite()) {
            run.step(&law.entry.equation, worked, rate, quantity, Nearest);
        }
    };
    if stated.law.law.is_power {
        first_rate(run, &[("size", *size)], growth.rate(*size), Quantity::Length);
    } else if let Some(largest) = crack.load.levels().last() {
        let (delta_k, k_max) = (largest.range * growth.intensity(*size), largest.peak * growth.intensity(*size));
        let factors = [crack.scales.intensity, crack.geometry.beta(*size), largest.range].map(tex).join(r" \times ");
        let worked = format!(r"\Delta K = {factors} \times \sqrt{{\pi \times {}}}", tex(*size));
        run.step(&INTENSITY, worked, delta_k, Quantity::Intensity, Nearest);
        if delta_k >= crack.law.threshold {
            let rate = crack.law.formula.rate(k_max - delta_k, k_max, *size);
            first_rate(run, &[("delta_k", delta_k), ("share", largest.range_share())], rate, Quantity::GrowthRate);
        }
    }
    critical_size(run, central);
    life(run, central);
}

fn critical_size(run: &mut Run<'_>, central: &Central) {
    let Central { crack, growth, end, .. } = central;
    let Ending::Failure { toughness, yield_strength, .. } = crack.ending else { return };
    let stress = crack.ending.stress(growth);
    match (end.cause, yield_strength.zip(crack.geometry.severed_at())) {
        (Cause::Fracture, _) => {
            let factors = [crack.scales.intensity, crack.geometry.beta(end.size), stress].map(tex).join(r" \times ");
            let worked = format!(r"a_c = \frac{{1}}{{\pi}}\left(\frac{{{}}}{{{factors}}}\right)^2", tex(toughness));
            run.step(&FRACTURE, worked, end.size, Quantity::Length, Down);
        }
        (Cause::NetSection, Some((strength, severed))) => {
            let worked =
                format!(r"a_c = {}\left(1 - \frac{{{}}}{{{}}}\right)", tex(severed), tex(stress), tex(strength));
            run.step(&NET_SECTION, worked, end.size, Quantity::Length, Down);
        }
        _ => {}
    }
}

fn life(run: &mut Run<'_>, central: &Central) {
    if central.life == 0.0 || central.life.is_infinite() {
        return;
    }
    let equation = if central.growth.power_rate(central.initial_size).is_some() { &CLOSED_LIFE } else { &LIFE };
    let worked = worked_life(&central.growth, central.initial_size, central.end.size);
    run.step(equation, worked, central.life, Quantity::Life, Down);
}

pub fn first_inspection(run: &mut Run<'_>, life: f64, factor: f64) {
    let worked = format!(r"t_1 = \frac{{{}}}{{{}}}", tex(life), tex(factor));
    run.step(&FIRST_INSPECTION, worked, life / factor, Quantity::Life, Down);
}

pub fn repeat_interval(run: &mut Run<'_>, life: f64, factor: f64) {
    let worked = format!(r"\Delta t = \frac{{{}}}{{{}}}", tex(life), tex(factor));
    run.step(&REPEAT_INTERVAL, worked, life / factor, Quantity::Life, Down);
}
