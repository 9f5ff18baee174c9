//! `pod-fit`: the probability of detection, from a demonstration test.

mod description;
mod figures;
mod inputs;

use description::{
    A50, A90, BEYOND_TARGETS, FEW_TARGETS, LARGE_MISSES, NO_BOUND, OPTIMISTIC_BOUND, PROFILE, REPEATED_TARGETS,
    SIGNAL_MISFIT, SIZES, SPREAD, SignalScale, WALD,
};
use inputs::{Detection, Targets};

use super::crack::pod::FittedPod;
use super::{Analysis, Description, Run, tex};
use crate::error::{Place, Result};
use crate::fatigue::censored::Standard;
use crate::fatigue::pod_fit::{CONFIDENCE, Departure, HitMissFit};
use crate::math::{exp, normal};
use crate::record::{Rounding, show_number};
use crate::study::{Input, Quantity};

const MOST_TARGETS: usize = 20_000;
const LISTED: [f64; 7] = [0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99];
/// The handbook's least numbers of targets.
const LEAST_FOR_HITS: usize = 60;
const LEAST_FOR_SIGNALS: usize = 40;
/// From so many signals on, the delta method falls short of its confidence by only about a point.
const MANY_SIGNALS: usize = 500;
/// Fewer distinct sizes than this are a set of like notches, and not cracks that were read again.
const MOST_NOMINAL_SIZES: usize = 15;
/// Two tests at this level raise a false alarm on one sound fit in fifty.
const MISFIT_LEVEL: f64 = 0.01;

pub struct PodFit {
    targets: Targets,
    /// Rising.
    sizes: Vec<f64>,
    place: Place,
}

impl Analysis for PodFit {
    const DESCRIPTION: &'static Description = &description::DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let tests = input.field("tests")?;
        let rows = tests.rows()?;
        if rows.len() > MOST_TARGETS {
            return Err(tests.error(format!("the limit is {MOST_TARGETS} targets"), "select fewer rows"));
        }
        let mut sizes = rows.numbers("size").to_vec();
        sizes.sort_by(f64::total_cmp);
        Ok(Self { targets: Targets::read(input, &rows)?, sizes, place: tests.place() })
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let detection = self.targets.fit().map_err(|error| error.at(self.place))?;
        let curve = detection.curve();
        let (a50, a90, a90_95) = (exp(curve.ln_median), exp(curve.ln_size(0.9)), detection.upper_size(0.9)?);
        let is_probit = curve.link == Standard::Normal;
        run.set("a50", a50);
        run.set("a90", a90);
        run.set("a90_95", a90_95);
        run.set("sigma_ln", is_probit.then_some(curve.spread));
        run.set("target_count", self.sizes.len());
        match &detection {
            Detection::HitMiss(fit, _) => run.set("log_likelihood", fit.log_likelihood),
            Detection::Signals(fit, _) => {
                run.set("log_likelihood", fit.log_likelihood);
                run.set("b0", fit.intercept);
                run.set("b1", fit.slope);
                run.set("tau", fit.scatter);
            }
        }
        for probability in LISTED {
            let (size, bound) = (exp(curve.ln_size(probability)), detection.upper_size(probability)?);
            run.row(&SIZES, [probability.into(), size.into(), bound.into()]);
        }
        warn_of_targets(&detection, &self.sizes, a90, a90_95, run);
        warn_of_misfit(&detection, run);
        if run.wants_detail() {
            work(&detection, [a50, a90], a90_95, run)?;
            figures::draw(&detection, [self.sizes[0], self.sizes[self.sizes.len() - 1]], run)?;
        }
        run.offer(if is_probit { FittedPod::Probit { median: a50, sigma_ln: curve.spread } } else { FittedPod::Logit });
        Ok(())
    }
}

fn warn_of_targets(detection: &Detection, sizes: &[f64], a90: f64, a90_95: Option<f64>, run: &mut Run<'_>) {
    let count = sizes.len();
    let least = if let Detection::HitMiss(..) = detection { LEAST_FOR_HITS } else { LEAST_FOR_SIGNALS };
    if count < least {
        let message = || format!("There are {count} targets, and MIL-HDBK-1823A asks for {least}. Test more cracks.");
        run.warn(&FEW_TARGETS, message);
    }
    if matches!(detection, Detection::Signals(..)) && count < MANY_SIGNALS {
        let message = || {
            format!(
                "a90/95 is the handbook's bound, which falls short of its 95%. In simulated tests it held 83% of the time \
             with 15 signals, 90% with 40 and 93% with 120; here there are {count}. Keep a margin above it."
            )
        };
        run.warn(&OPTIMISTIC_BOUND, message);
    }
    if a90_95.is_none() {
        let message = "The hits and misses allow a curve that never reaches 90%, so a90/95 has no value. Test more \
                       cracks, and larger ones.";
        run.warn(&NO_BOUND, message);
    }
    let (smallest, largest) = (sizes[0], sizes[count - 1]);
    let mut outside = [("a90", a90)].into_iter().chain(a90_95.map(|bound| ("a90/95", bound)));
    if let Some((name, size)) = outside.find(|(_, size)| !(smallest..=largest).contains(size)) {
        let unit = run.unit(Quantity::Length);
        let message = || {
            let [size, smallest, largest] = [size, smallest, largest].map(|size| show_number(size, Rounding::Nearest));
            format!(
                "{name} is {size} {unit}, and the targets run only from {smallest} to {largest}: it rests on the curve's \
                 form. Test cracks of that size."
            )
        };
        run.warn(&BEYOND_TARGETS, message);
    }
    let repeats: Vec<usize> = sizes.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
    let fewest = repeats.iter().copied().min().unwrap_or(1);
    if fewest > 1 && repeats.len() > MOST_NOMINAL_SIZES && repeats.iter().all(|count| count % fewest == 0) {
        let message = || {
            format!(
                "Every size occurs {fewest} times, or a multiple of that. If each crack was read {fewest} times, the \
             readings are not independent and a90/95 is too small. Select one reading of each with `where`."
            )
        };
        run.warn(&REPEATED_TARGETS, message);
    }
}

fn warn_of_misfit(detection: &Detection, run: &mut Run<'_>) {
    if let Detection::HitMiss(fit, _) = detection
        && let Some([ceiling, _]) = fit.ceiling().filter(|[_, p_value]| *p_value < MISFIT_LEVEL)
    {
        let message = || {
            format!(
                "Detection seems to level off near {ceiling:.2}, and the fitted curve rises to 1, so it overrates the finding of \
             large cracks. Find out why those were missed. For a risk, give `pod` as a table, or a `poi` under 1."
            )
        };
        run.warn(&LARGE_MISSES, message);
    }
    let Detection::Signals(fit, instrument) = detection else { return };
    let departures = [
        (Departure::Curvature, "are curved against ln size"),
        (Departure::UnequalScatter, "scatter more at some sizes"),
    ];
    let found = departures.into_iter().filter(|(kind, _)| fit.p_value(*kind).is_some_and(|p| p < MISFIT_LEVEL));
    let found: Vec<&str> = found.map(|(_, words)| words).collect();
    if !found.is_empty() {
        let other = if instrument.scale == SignalScale::Log { "linear" } else { "log" };
        let message = || {
            format!(
                "The signals {}, which the fit does not allow for. Look at the residuals, and try signal_scale = \
             \"{other}\", or a `floor` and `saturation` that leave only the straight part.",
                found.join(" and ")
            )
        };
        run.warn(&SIGNAL_MISFIT, message);
    }
}

fn work(detection: &Detection, [a50, a90]: [f64; 2], a90_95: Option<f64>, run: &mut Run<'_>) -> Result<()> {
    let curve = detection.curve();
    if let Detection::Signals(fit, instrument) = detection {
        let [y, b0, b1, tau] =
            [instrument.scale.apply(instrument.threshold), fit.intercept, fit.slope, fit.scatter].map(tex);
        run.step(&A50, format!(r"a_{{50}} = \exp\frac{{{y} - {b0}}}{{{b1}}}"), a50, Quantity::Length, Rounding::Up);
        run.step(&SPREAD, format!(r"\sigma = {tau} / {b1}"), curve.spread, Quantity::Pure, Rounding::Nearest);
    }
    let worked = format!(r"a_{{90}} = {} \exp({} \times {})", tex(a50), tex(curve.spread), tex(curve.score(0.9)));
    run.step(&A90, worked, a90, Quantity::Length, Rounding::Up);
    let Some(bound) = a90_95 else { return Ok(()) };
    let (equation, worked) = match detection {
        Detection::HitMiss(fit, _) => {
            let [top, drop] = [fit.log_likelihood, HitMissFit::drop()?].map(tex);
            (&PROFILE, format!(r"\max_\sigma \ln L = {top} - {drop}: \quad a_{{90/95}}"))
        }
        Detection::Signals(fit, _) => {
            let [a90, score, error] = [a90, normal::quantile(CONFIDENCE), fit.standard_error(0.9)?].map(tex);
            (&WALD, format!(r"a_{{90/95}} = {a90} \exp({score} \times {error})"))
        }
    };
    run.step(equation, worked, bound, Quantity::Length, Rounding::Up);
    Ok(())
}
