//! Tasks that work on a whole study, such as `[uncertainty]`, and their one way to set an input and read an output.

use super::criterion::Criterion;
use super::evaluate::{Evaluator, State};
use super::network::{Network, OutputAt};
use crate::analysis::{Description, Form, Run};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::study::{Axis, Input, KeyPath, Node, Reference, Shape, Value, check_varied_key};

/// It is written as a section of the study, under its description's name.
pub struct WholeStudyTask {
    pub description: &'static Description,
    /// Makes every check that needs no computing.
    pub check: fn(&mut Trial<'_>, &Input<'_>) -> Result<()>,
    pub run: fn(&mut Trial<'_>, &Input<'_>, &mut Run<'_>) -> Result<()>,
}

/// A copy of the current case, to try other values in.
#[derive(Clone)]
pub struct Trial<'p> {
    pub case: Evaluator<'p>,
    pub criteria: &'p [Criterion],
}

/// A numeric input that a trial sets.
pub struct TrialInput {
    pub path: KeyPath,
    /// The analyses that it reaches.
    pub reached: Vec<usize>,
    /// Whether it counts something.
    pub is_whole: bool,
}

/// A numeric output that a trial reads.
pub struct TrialOutput {
    pub name: String,
    pub at: OutputAt,
}

impl Trial<'_> {
    /// `role`, such as "uncertain", is what `named` makes of the key.
    pub fn input(&self, path: KeyPath, named: &Input<'_>, role: &str) -> Result<TrialInput> {
        let (network, links) = (self.case.network, self.case.links());
        let scope = self.case.scope(&links);
        check_varied_key(&scope, &path)?;
        if network.study.cases.axes.iter().flat_map(Axis::paths).any(|swept| path.holds(swept)) {
            return Err(named.error(format!("`{path}` is both swept and {role}"), "take it out of one of them"));
        }
        let reached = network.reached_by(&path);
        let parameter = path.segment(1).filter(|_| path.segment(0) == Some("parameters"));
        let is_limit = parameter.is_some_and(|name| network.study.references(&["require"]).parameters.contains(name));
        if reached.is_empty() && !is_limit {
            return Err(named.error(format!("`{path}` reaches no analysis"), "name a key that an analysis reads"));
        }
        let mut keys = vec![path.clone()];
        if let Some(name) = parameter {
            scope.root.visit_leaves("", &mut |key, node| {
                keys.extend(
                    (node.reference() == Some(Reference::Parameter(name))).then(|| KeyPath::new(key, path.origin)),
                );
            });
        }
        let mut inputs = keys.iter().filter_map(|key| network.input_at(&scope, key));
        let is_whole = inputs.any(|input| matches!(input.shape(), Shape::Number(range) if range.is_whole));
        Ok(TrialInput { path, reached, is_whole })
    }

    pub fn set(&mut self, input: &TrialInput, value: f64) -> Result<()> {
        self.case.set(&input.path, Node { value: Value::Number(value), origin: input.path.origin }, &input.reached)
    }

    /// Brings the analyses that `is_wanted` picks up to date. One that fails is an error.
    pub fn evaluate(&mut self, is_wanted: impl Fn(usize) -> bool) -> Result<()> {
        self.case.evaluate(&is_wanted, false, &Progress::default())?;
        let Network { order, tasks, .. } = self.case.network;
        order.iter().filter(|task| is_wanted(**task)).try_for_each(|task| match &self.case.states[*task] {
            State::Failed(cause) => {
                Err(Error::failure(format!("`{}` could not be computed: {cause}", tasks[*task].name), ""))
            }
            _ => Ok(()),
        })
    }
}

impl TrialOutput {
    pub fn read(network: &Network<'_>, named: &Input<'_>) -> Result<Self> {
        let name = named.text()?.into_owned();
        let at = network.find_dotted_output(&name).map_err(|error| error.at(named.place()))?;
        if network.output(at).form == Form::Text {
            return Err(named.error(format!("`{name}` is text"), "name an output that is a number"));
        }
        Ok(Self { name, at })
    }

    /// The error for a trial in which it is empty.
    pub fn emptiness(&self, trial: &Trial<'_>, remedy: &str) -> Error {
        Error::bad_input(format!("`{}` has no value: {}", self.name, trial.case.why_empty(self.at)), remedy)
    }
}
