//! `[uncertainty]`: any numeric input becomes a distribution, with no code in the kind that reads it.

mod description;
mod results;

use rayon::prelude::*;

pub use description::UNCERTAINTY_DESCRIPTION;

use super::check::check_case;
use super::criterion::Criterion;
use super::evaluate::{Evaluator, State};
use super::plan::{OutputAt, Plan};
use crate::analysis::{Form, Run};
use crate::error::{Error, Faults, Result};
use crate::math::Distribution;
use crate::math::random::Streams;
use crate::math::sensitivity::{MOST_INPUTS, Points};
use crate::progress::Progress;
use crate::record::{Judgement, VerdictOrigin, show_exact};
use crate::study::{Axis, Input, KeyPath, Node, Shape, Value, check_varied_key};

/// Every evaluated output is held, for the quantiles.
const MOST_VALUES: usize = 50_000_000;
const ROWS_IN_BLOCK: usize = 16;
/// A bad draw ends the work after its wave.
const BLOCKS_IN_WAVE: usize = 256;

/// An input that is drawn.
struct Varied {
    path: KeyPath,
    distribution: Distribution,
    /// The tasks that it reaches.
    reached: Vec<usize>,
    is_whole: bool,
}

struct Design<'p> {
    rows: usize,
    points: Points,
    inputs: Vec<Varied>,
    outputs: Vec<(String, OutputAt)>,
    requirements: Vec<&'p Criterion>,
}

/// What the draws gave.
struct Draws {
    /// For each output: its values at the first matrix, at each input's mixed matrix, and at the second.
    values: Vec<Vec<Vec<f64>>>,
    /// For each requirement: the draws that it applies to, and those in which it held.
    held: Vec<[u64; 2]>,
}

impl Varied {
    fn value(&self, probability: f64) -> f64 {
        let value = self.distribution.quantile(probability);
        if self.is_whole { value.round() } else { value }
    }

    fn set(&self, evaluator: &mut Evaluator<'_>, value: f64) -> Result<()> {
        evaluator.set(&self.path, Node { value: Value::Number(value), origin: self.path.origin }, &self.reached)
    }
}

impl<'p> Design<'p> {
    fn read(evaluator: &Evaluator<'p>, section: &Input<'_>) -> Result<Self> {
        let plan = evaluator.plan;
        let given = section.field("inputs")?;
        let inputs = given.entries()?.iter().map(|input| read_input(evaluator, input)).collect::<Result<Vec<_>>>()?;
        if !(1..=MOST_INPUTS).contains(&inputs.len()) {
            return Err(given.error(
                format!("there are {} uncertain inputs", inputs.len()),
                format!("give from 1 to {MOST_INPUTS}"),
            ));
        }
        let named = section.field("outputs")?;
        let outputs = named.items()?.iter().map(|name| read_output(plan, name)).collect::<Result<Vec<_>>>()?;
        if outputs.is_empty() {
            return Err(named.error("`outputs` is empty", "name at least one, as in \"joint.safe_life\""));
        }
        let samples = section.field("samples")?;
        let rows = samples.count()? as usize;
        if rows * (inputs.len() + 2) * outputs.len() > MOST_VALUES {
            let cause = format!("samples × (inputs + 2) × outputs is above the limit of {MOST_VALUES}");
            return Err(samples.error(cause, "lower one of them"));
        }
        let is_judged = |criterion: &&Criterion| {
            criterion.origin == VerdictOrigin::Require
                && criterion.table.is_none_or(|(task, _)| plan.tasks[task].kind.is_some())
        };
        let points = Points::new(&Streams::new(section.seed()?, section.key()));
        Ok(Self { rows, points, inputs, outputs, requirements: plan.criteria.iter().filter(is_judged).collect() })
    }

    /// Says which draw went wrong. It is never clipped or dropped, which would change the distribution in silence.
    fn explain(&self, error: Error, values: &[f64]) -> Error {
        let pairs =
            self.inputs.iter().zip(values).map(|(input, value)| format!("{} = {}", input.path, show_exact(*value)));
        let draw = format!("in the [uncertainty] draw {}", pairs.collect::<Vec<_>>().join(", "));
        if error.is_bad_input() {
            error
                .note(draw)
                .note("if a draw left an input's range, use a bounded distribution: uniform, triangular or table")
        } else if error.is_system() {
            error
        } else {
            Error::failure(format!("{draw}: {}", error.one_line()), "")
        }
    }

    fn draw_block(&self, base: &Evaluator<'p>, first_row: usize, is_needed: &[bool]) -> Result<Draws> {
        let (mut evaluator, mut draws) = (base.clone(), Draws::new(self));
        let mut current = vec![f64::NAN; self.inputs.len()];
        let last = self.inputs.len() + 1;
        for row in first_row..self.rows.min(first_row + ROWS_IN_BLOCK) {
            let pairs: Vec<[f64; 2]> = self
                .inputs
                .iter()
                .enumerate()
                .map(|(at, input)| self.points.pair(row, at).map(|probability| input.value(probability)))
                .collect();
            for matrix in 0..=last {
                for (at, input) in self.inputs.iter().enumerate() {
                    let value = pairs[at][usize::from(matrix == last || matrix == at + 1)];
                    if std::mem::replace(&mut current[at], value) != value {
                        input.set(&mut evaluator, value)?;
                    }
                }
                let is_judged = (matrix == 0 || matrix == last) && !self.requirements.is_empty();
                let is_wanted = |task: usize| is_needed[task] || is_judged && base.plan.tasks[task].kind.is_some();
                let done =
                    evaluate(&mut evaluator, is_wanted).and_then(|()| draws.add(self, &evaluator, matrix, is_judged));
                done.map_err(|error| self.explain(error, &current))?;
            }
        }
        Ok(draws)
    }
}

fn evaluate(evaluator: &mut Evaluator<'_>, is_wanted: impl Fn(usize) -> bool) -> Result<()> {
    evaluator.evaluate(&is_wanted, false, &Progress::default())?;
    match evaluator.plan.order.iter().filter(|task| is_wanted(**task)).find_map(|task| match &evaluator.states[*task] {
        State::Failed(cause) => Some(format!("`{}` could not be computed: {cause}", evaluator.plan.tasks[*task].name)),
        _ => None,
    }) {
        Some(cause) => Err(Error::failure(cause, "")),
        None => Ok(()),
    }
}

impl Draws {
    fn new(design: &Design<'_>) -> Self {
        let values = vec![vec![Vec::new(); design.inputs.len() + 2]; design.outputs.len()];
        Self { values, held: vec![[0; 2]; design.requirements.len()] }
    }

    fn add(&mut self, design: &Design<'_>, evaluator: &Evaluator<'_>, matrix: usize, is_judged: bool) -> Result<()> {
        for ((name, at), values) in design.outputs.iter().zip(&mut self.values) {
            values[matrix].push(evaluator.cell(*at).number().ok_or_else(|| {
                let cause = format!("`{name}` has no value: {}", evaluator.why_empty(*at));
                Error::bad_input(cause, "study an output that exists in every draw")
            })?);
        }
        let case = evaluator.plan.study.cases.index(&evaluator.tree.positions) + 1;
        for (requirement, [judged, held]) in design.requirements.iter().zip(&mut self.held).filter(|_| is_judged) {
            let mut worst = None;
            requirement.judge(evaluator, case, |verdict| worst = worst.max(Some(verdict.judgement)))?;
            *judged += u64::from(requirement.applies_to(evaluator, case));
            *held += u64::from(worst == Some(Judgement::Pass));
        }
        Ok(())
    }

    fn append(&mut self, later: Self) {
        self.values
            .iter_mut()
            .flatten()
            .zip(later.values.into_iter().flatten())
            .for_each(|(values, later)| values.extend(later));
        self.held.iter_mut().flatten().zip(later.held.into_iter().flatten()).for_each(|(count, later)| *count += later);
    }
}

fn read_input(evaluator: &Evaluator<'_>, input: &Input<'_>) -> Result<Varied> {
    let (plan, links) = (evaluator.plan, evaluator.links());
    let scope = evaluator.scope(&links);
    let path = input.key_path();
    check_varied_key(&scope, &path)?;
    let mut varied = plan.study.cases.axes.iter().flat_map(Axis::settings);
    if varied.any(|(swept, _)| path.holds(swept)) {
        return Err(input.error(format!("`{path}` is both swept and uncertain"), "take it out of one of them"));
    }
    let reached: Vec<usize> =
        plan.reached_by(&path).into_iter().filter(|task| plan.tasks[*task].kind.is_some()).collect();
    let parameter = path.segment(1).filter(|_| path.segment(0) == Some("parameters"));
    let is_limit = parameter.is_some_and(|name| plan.study.references(&["require"]).parameters.contains(name));
    if reached.is_empty() && !is_limit {
        return Err(input.error(format!("`{path}` reaches no analysis"), "name a key that an analysis reads"));
    }
    let mut written = Vec::new();
    let reference = parameter.map(|name| format!("\"${name}\"")).inspect(|_| scope.root.flatten("", &mut written));
    let uses = written
        .iter()
        .filter(|(_, value)| Some(value) == reference.as_ref())
        .map(|(key, _)| KeyPath::new(key, path.origin));
    let counts = |key: KeyPath| {
        plan.input_at(&scope, &key).is_some_and(|given| matches!(given.shape(), Shape::Number(range) if range.is_whole))
    };
    let is_whole = uses.chain([path.clone()]).any(counts);
    Ok(Varied { path, distribution: input.distribution()?, reached, is_whole })
}

fn read_output(plan: &Plan<'_>, name: &Input<'_>) -> Result<(String, OutputAt)> {
    let text = name.text()?;
    let at = plan.find_dotted_output(&text).map_err(|error| error.at(name.place()))?;
    if plan.tasks[at.task].description.outputs[at.output].form == Form::Text {
        return Err(name.error(format!("`{text}` is text"), "name an output that is a number"));
    }
    Ok((text.into(), at))
}

/// Checks the study with each input at the least and the greatest of its draws, and the others at their medians.
pub fn check(evaluator: &Evaluator<'_>, section: &Input<'_>) -> Result<()> {
    let design = Design::read(evaluator, section)?;
    let medians: Vec<f64> = design.inputs.iter().map(|input| input.value(0.5)).collect();
    let mut evaluator = evaluator.clone();
    for (at, input) in design.inputs.iter().enumerate() {
        let drawn = (0..design.rows).flat_map(|row| design.points.pair(row, at));
        for probability in
            drawn.fold([1.0_f64, 0.0], |[least, greatest], drawn| [least.min(drawn), greatest.max(drawn)])
        {
            let mut values = medians.clone();
            values[at] = input.value(probability);
            design.inputs.iter().zip(&values).try_for_each(|(input, value)| input.set(&mut evaluator, *value))?;
            let mut faults = Faults::default();
            check_case(&evaluator, true, |task| input.reached.contains(&task), None, &mut faults);
            faults.finish().map_err(|error| design.explain(error, &values))?;
        }
    }
    Ok(())
}

pub fn run(evaluator: &Evaluator<'_>, section: &Input<'_>, run: &mut Run<'_>) -> Result<()> {
    let design = Design::read(evaluator, section)?;
    let mut is_needed = vec![false; evaluator.plan.tasks.len()];
    design.outputs.iter().for_each(|(_, at)| evaluator.plan.mark_needed(at.task, &mut is_needed));
    let starts: Vec<usize> = (0..design.rows).step_by(ROWS_IN_BLOCK).collect();
    let (mut draws, meter) = (Draws::new(&design), run.meter());
    for wave in starts.chunks(BLOCKS_IN_WAVE) {
        let draw = |start: &usize| {
            design.draw_block(evaluator, *start, &is_needed).inspect(|_| meter.advance(1.0 / starts.len() as f64))
        };
        for block in wave.par_iter().map(draw).collect::<Vec<_>>() {
            draws.append(block?);
        }
    }
    results::report(evaluator.plan, &design, &draws, run)
}
