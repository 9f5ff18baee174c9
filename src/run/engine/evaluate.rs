//! Runs a case's analyses, and keeps each outcome until an input that reaches it changes.

use std::any::Any;
use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};

use super::plan::{DOUBTFUL_INPUT, OutputAt, Part, Plan, SAMPLED_LINK, Task};
use super::uncertainty;
use crate::analysis::{Outcome, Products, Run};
use crate::error::{Error, Faults, Result};
use crate::progress::{Meter, Progress};
use crate::record::{Cell, InputEcho};
use crate::study::{CaseTree, Input, KeyPath, Links, Node, Scope, Sources, lock};

#[derive(Clone)]
pub enum State {
    Stale,
    Done {
        outcome: Arc<Outcome>,
        has_detail: bool,
    },
    /// With the cause.
    Failed(Arc<str>),
}

/// One worker's view of the current case.
#[derive(Clone)]
pub struct Evaluator<'p> {
    pub plan: &'p Plan<'p>,
    pub tree: CaseTree,
    pub states: Vec<State>,
    sources: Sources,
}

/// What `@` reaches in a case.
pub struct CaseLinks<'e> {
    evaluator: &'e Evaluator<'e>,
    /// The first sampled output that was taken as a plain number.
    sampled: OnceLock<String>,
    doubts: Mutex<Faults>,
}

impl Part {
    pub fn of(self, cell: &Cell) -> Cow<'_, Cell> {
        match (self, cell) {
            (Self::Low | Self::High, Cell::Sampled(sampled)) if !sampled.has_interval() => Cow::Owned(Cell::Empty),
            (Self::Low, Cell::Sampled(sampled)) => Cow::Owned(Cell::Number(sampled.low)),
            (Self::High, Cell::Sampled(sampled)) => Cow::Owned(Cell::Number(sampled.high)),
            _ => Cow::Borrowed(cell),
        }
    }
}

impl Task {
    /// This task's own table in a case.
    pub fn input<'a>(&'a self, scope: &'a Scope<'a>) -> Result<Input<'a>> {
        let node = scope.root.get("analysis").and_then(|analyses| analyses.get(&self.name));
        match self.kind.zip(node) {
            Some((kind, node)) => scope.input(&self.name, node, &kind.shape),
            None => scope.study()?.field(&self.name),
        }
    }
}

impl<'p> Evaluator<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        let tree = CaseTree::new(&plan.study.root, &plan.study.cases);
        Self { plan, tree, states: vec![State::Stale; plan.tasks.len()], sources: plan.study.sources.clone() }
    }

    /// Moves to the case of this index, and returns the axes that moved, as bits.
    pub fn move_to(&mut self, index: u64) -> Result<u64> {
        let study = self.plan.study;
        let moved = self.tree.move_to(index, &study.root, &study.cases, &study.sources)?;
        for (task, state) in self.plan.tasks.iter().zip(&mut self.states) {
            if task.axes & moved != 0 {
                *state = State::Stale;
            }
        }
        Ok(moved)
    }

    /// Lays one more value over the case. `reached` are the tasks that it reaches.
    pub fn set(&mut self, path: &KeyPath, node: Node, reached: &[usize]) -> Result<()> {
        reached.iter().for_each(|task| self.states[*task] = State::Stale);
        self.tree.root.set(path, node).map_err(|error| error.at(self.plan.study.sources.place(path.origin)))
    }

    pub fn scope<'a>(&'a self, links: &'a CaseLinks<'_>) -> Scope<'a> {
        Scope { sources: &self.sources, ..self.plan.study.scope(&self.tree.root, links) }
    }

    pub fn links(&self) -> CaseLinks<'_> {
        CaseLinks { evaluator: self, sampled: OnceLock::new(), doubts: Mutex::default() }
    }

    /// Brings the tasks that `is_wanted` picks up to date. Only bad input is an error; a failure is a task's state.
    pub fn evaluate(
        &mut self,
        is_wanted: impl Fn(usize) -> bool,
        wants_detail: bool,
        progress: &Progress,
    ) -> Result<()> {
        let meter = Meter::new(progress, 1.0 / self.plan.tasks.len() as f64);
        // A doubt stops the run only after the other analyses have raised theirs.
        let mut faults = Faults::default();
        for &index in self.plan.order.iter().filter(|index| is_wanted(**index)) {
            match self.states[index] {
                State::Done { has_detail, .. } if has_detail || !wants_detail => continue,
                State::Failed(_) => continue,
                _ => {}
            }
            let task = &self.plan.tasks[index];
            let attempt = catch_unwind(AssertUnwindSafe(|| self.run(task, wants_detail, &meter, &mut faults)));
            self.states[index] = match attempt {
                Ok(Ok(outcome)) => State::Done { outcome: Arc::new(outcome), has_detail: wants_detail },
                Ok(Err(error)) if error.is_bad_input() || error.is_system() => {
                    faults.add(error);
                    break;
                }
                Ok(Err(error)) => State::Failed(error.one_line().into()),
                Err(_) => State::Failed("an internal error; report it as a bug, with this study".into()),
            };
        }
        faults.finish()
    }

    fn run(&self, task: &Task, wants_detail: bool, meter: &Meter<'_>, faults: &mut Faults) -> Result<Outcome> {
        let links = self.links();
        let scope = self.scope(&links);
        let input = task.input(&scope)?;
        let mut run = Run::new(task.description, &scope, &links, meter, wants_detail);
        let done = match task.kind {
            Some(kind) => (kind.run)(&input, &mut run),
            None => uncertainty::run(self, &input, &mut run),
        };
        let doubts = links.take_doubts().map(|doubts| doubts.at(input.place()));
        if let Some(doubts) = doubts.as_ref().filter(|_| self.plan.study.refuses_doubts) {
            faults.add(doubts.clone());
        }
        done.map_err(|error| error.at(input.place()))?;
        let mut outcome = run.finish()?;
        outcome.warnings.splice(..0, doubts.map(|doubts| (DOUBTFUL_INPUT.name, doubts.in_sentences())));
        let linked = task.links.iter().filter_map(|(link, _)| Some((link, self.outcome(*link)?.qualifiers.first()?)));
        outcome.qualifiers.extend(linked.take(1).map(|(link, (output, phrase))| match output {
            Some(_) => (None, format!("it rests on `{}`: {phrase}", self.plan.tasks[*link].name)),
            None => (None, phrase.clone()),
        }));
        if let Some(output) = links.sampled.get() {
            let message = format!(
                "`{output}` is sampled, and its sampling error is not carried into these results. \
                 For a bound, link to `{output}_low` or `{output}_high`."
            );
            outcome.warnings.push((SAMPLED_LINK.name, message));
        }
        Ok(outcome)
    }

    pub fn outcome(&self, task: usize) -> Option<&Outcome> {
        if let State::Done { outcome, .. } = &self.states[task] { Some(outcome) } else { None }
    }

    /// Empty if its task failed.
    pub fn cell(&self, at: OutputAt) -> Cow<'_, Cell> {
        at.part.of(self.outcome(at.task).map_or(&Cell::Empty, |outcome| &outcome.values[at.output]))
    }

    /// Why an output is empty.
    pub fn why_empty(&self, at: OutputAt) -> &str {
        let output = &self.plan.tasks[at.task].description.outputs[at.output];
        match &self.states[at.task] {
            State::Failed(cause) => cause,
            State::Done { outcome, .. } => outcome
                .notes
                .iter()
                .find(|(subject, _)| *subject == output.name)
                .map_or(output.absent, |(_, note)| note),
            State::Stale => output.absent,
        }
    }

    pub fn echo(&self, task: &Task) -> Result<Vec<InputEcho>> {
        let links = self.links();
        let scope = self.scope(&links);
        let mut inputs = Vec::new();
        task.input(&scope)?.echo("", &mut inputs).map(|()| inputs)
    }
}

impl CaseLinks<'_> {
    /// The doubts that reading has raised so far.
    pub fn take_doubts(&self) -> Option<Error> {
        std::mem::take(&mut *lock(&self.doubts)).finish().err()
    }

    fn outcome(&self, task: usize) -> Result<&Outcome> {
        match &self.evaluator.states[task] {
            State::Done { outcome, .. } => Ok(outcome),
            State::Stale => Err(Error::deferred()),
            State::Failed(_) => {
                let name = &self.evaluator.plan.tasks[task].name;
                Err(Error::failure(format!("it needs `{name}`, which could not be computed"), ""))
            }
        }
    }
}

impl Links for CaseLinks<'_> {
    fn doubt(&self, doubt: Error) {
        lock(&self.doubts).add(doubt);
    }

    fn denies(&self, warning: &str) -> bool {
        self.evaluator.plan.denied.iter().any(|denied| denied == warning)
    }

    fn kind(&self, analysis: &str) -> Result<&'static str> {
        let plan = self.evaluator.plan;
        Ok(plan.tasks[plan.find_task(analysis)?].description.name)
    }

    fn number(&self, analysis: &str, output: &str) -> Result<f64> {
        let at = self.evaluator.plan.find_output(analysis, output)?;
        self.outcome(at.task)?;
        match &*self.evaluator.cell(at) {
            Cell::Number(number) => Ok(*number),
            Cell::Sampled(sampled) => {
                if sampled.low < sampled.high {
                    self.sampled.get_or_init(|| format!("{analysis}.{output}"));
                }
                Ok(sampled.value)
            }
            Cell::Text(_) => Err(Error::bad_input(format!("`{analysis}.{output}` is text"), "link to a number")),
            Cell::Empty => {
                let cause = format!("`{analysis}.{output}` has no value: {}", self.evaluator.why_empty(at));
                Err(Error::bad_input(cause, "link to an output that exists in every case"))
            }
        }
    }
}

impl Products for CaseLinks<'_> {
    fn product(&self, analysis: &str) -> Result<Arc<dyn Any + Send + Sync>> {
        let product = self.outcome(self.evaluator.plan.find_task(analysis)?)?.product.clone();
        product
            .ok_or_else(|| Error::bad_input(format!("`{analysis}` has nothing to pass on"), "link to another analysis"))
    }
}
