//! Checks every case before any is computed.

use std::ops::Range;

use rayon::prelude::*;

use super::evaluate::Evaluator;
use super::plan::{Plan, Task};
use super::uncertainty;
use crate::error::{Faults, Result};
use crate::study::{SHARED_SECTIONS, Scope};

const CASES_IN_CHUNK: u64 = 2048;
const CHUNKS_IN_BATCH: u64 = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Thoroughness {
    /// Stops soon after a fault, so that a run is refused quickly.
    UntilFault,
    EveryCase,
}

pub fn check_cases(plan: &Plan<'_>, thoroughness: Thoroughness) -> Result<()> {
    let count = plan.study.cases.count();
    let mut faults = Faults::default();
    faults.keep(plan.criteria_read.clone());
    // The first case alone, so that the others find their files read and skip what does not vary.
    let mut first = Evaluator::new(plan);
    faults.keep(check_chunk(&mut first, 0..1, false));
    let mut next = 1;
    while next < count && !faults.is_full() && (faults.count() == 0 || thoroughness == Thoroughness::EveryCase) {
        let end = count.min(next + CASES_IN_CHUNK * CHUNKS_IN_BATCH);
        let starts: Vec<u64> = (next..end).step_by(CASES_IN_CHUNK as usize).collect();
        let is_sound = faults.count() == 0;
        let checked: Vec<Result<()>> = starts
            .par_iter()
            .map(|start| check_chunk(&mut first.clone(), *start..end.min(start + CASES_IN_CHUNK), is_sound))
            .collect();
        checked.into_iter().filter_map(Result::err).for_each(|error| faults.add(error));
        next = end;
    }
    faults.finish()
}

/// `is_sound` says that the evaluator's case has been checked, and has no fault.
fn check_chunk(evaluator: &mut Evaluator<'_>, cases: Range<u64>, is_sound: bool) -> Result<()> {
    let plan = evaluator.plan;
    let outside_analyses = plan.study.cases.axes.iter().enumerate().fold(0u64, |bits, (bit, axis)| {
        bits | u64::from(axis.path().is_none_or(|path| path.segment(0) != Some("analysis"))) << bit
    });
    let mut faults = Faults::default();
    for index in cases {
        let mut found = Faults::default();
        if let Some(moved) = found.keep(evaluator.move_to(index)) {
            let has_moved = |axes: u64| index == 0 || moved & axes != 0;
            let is_wanted = |task: usize| has_moved(plan.tasks[task].axes);
            let since_sound = (is_sound && faults.count() == 0).then_some(moved);
            check_case(evaluator, has_moved(outside_analyses), is_wanted, since_sound, &mut found);
        }
        if let Err(error) = found.finish() {
            faults.add(plan.in_case(error, index, &evaluator.tree.positions));
        }
        if faults.is_full() {
            break;
        }
    }
    faults.finish()
}

/// Checks the tasks that `is_wanted` picks, and with `has_sections` all that stands outside the analyses.
/// `since_sound` has the axes that have moved since a case with no fault, if that is all that has changed.
pub fn check_case(
    evaluator: &Evaluator<'_>,
    has_sections: bool,
    is_wanted: impl Fn(usize) -> bool,
    since_sound: Option<u64>,
    faults: &mut Faults,
) {
    let (plan, links) = (evaluator.plan, evaluator.links());
    let scope = evaluator.scope(&links);
    if has_sections {
        check_sections(&scope, faults);
        plan.criteria.iter().for_each(|criterion| _ = faults.keep(criterion.check(evaluator)));
    }
    for (_, task) in plan.tasks.iter().enumerate().filter(|(index, _)| is_wanted(*index)) {
        let checked = check_task(evaluator, task, &scope, since_sound, faults);
        faults.keep(checked);
    }
    if let Some(doubts) = links.take_doubts().filter(|_| plan.study.refuses_doubts) {
        faults.add(doubts);
    }
}

fn check_sections(scope: &Scope<'_>, faults: &mut Faults) {
    for field in SHARED_SECTIONS {
        let section =
            scope.root.get(field.name).and_then(|node| faults.keep(scope.input(field.name, node, &field.shape)));
        section.inspect(|section| section.validate(&[], faults));
    }
}

fn check_task(
    evaluator: &Evaluator<'_>,
    task: &Task,
    scope: &Scope<'_>,
    since_sound: Option<u64>,
    faults: &mut Faults,
) -> Result<()> {
    let input = task.input(scope)?;
    let known = faults.count();
    match since_sound.filter(|moved| moved & task.axes & !task.plain_axes == 0) {
        Some(moved) => {
            let changed = task.swept_keys.iter().filter(|(_, axes)| *axes & moved != 0);
            changed.for_each(|(key, _)| input.validate_key(key, faults));
        }
        None => input.validate(if task.kind.is_some() { &["kind"] } else { &[] }, faults),
    }
    let prepared = match task.kind {
        _ if faults.count() > known => Ok(()),
        Some(kind) => (kind.check)(&input),
        // Each draw would only find the other analyses' faults again.
        None if known > 0 => Ok(()),
        None => uncertainty::check(evaluator, &input),
    };
    prepared.map_err(|error| error.at(input.place()))
}
