//! All that a record needs of any number of cases, in bounded space. Merging is exact, so no split changes it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::basis::state_bases;
use super::evaluate::{Evaluator, State};
use super::listing::listings;
use super::network::Task;
use super::plan::Plan;
use super::tally::{Qualified, Tally};
use crate::analysis::Outcome;
use crate::error::Result;
use crate::progress::Progress;
use crate::record::{
    AnalysisDetail, CaseDetail, Cell, Column, Extreme, Judgement, Remark, Rounding, Row, Table, VerdictOrigin,
};
use crate::study::Scope;

/// A longer table is for its CSV file, and the record keeps only enough to show what it is.
const LONGEST_WHOLE_TABLE: usize = 100;
const ROWS_OF_LONGER_TABLE: usize = 25;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Spread {
    pub count: u64,
    pub least: Option<Extreme>,
    pub greatest: Option<Extreme>,
    /// The cases that left it empty with no note of their own: the first, and how many.
    pub absent: Option<(u64, u64)>,
    pub qualified: Qualified,
    /// Its label, unit and rounding, if those come from the study.
    pub named: Option<Column>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Summary {
    /// One for each output.
    pub spreads: Vec<Spread>,
    /// One for each criterion.
    pub tallies: Vec<Tally>,
    /// The rows that the report lists, by case number.
    pub rows: BTreeMap<u64, Row>,
    pub details: Vec<CaseDetail>,
    pub warnings: Vec<Remark>,
    pub notes: Vec<Remark>,
    pub failures: Vec<Remark>,
    /// For each task, the assumptions that some case rests on, as bits.
    pub assumed: Vec<u64>,
}

impl Spread {
    fn widen(&mut self, case: u64, value: &Cell) {
        let Some(number) = value.number() else { return };
        let known = |extreme: &Option<Extreme>| extreme.as_ref().and_then(|extreme| extreme.value.number());
        if known(&self.least).is_none_or(|least| number < least) {
            self.least = Some(Extreme { case, value: value.clone() });
        }
        if known(&self.greatest).is_none_or(|greatest| number > greatest) {
            self.greatest = Some(Extreme { case, value: value.clone() });
        }
    }

    fn name(&mut self, column: &Column) {
        let known = self.named.get_or_insert_with(|| column.clone());
        if known.unit != column.unit {
            known.unit = "each case's own unit".into();
        }
        if known.rounding != column.rounding {
            known.rounding = Rounding::Nearest;
        }
    }

    fn merge(&mut self, later: Self) {
        later.named.inspect(|column| self.name(column));
        self.count += later.count;
        self.qualified.merge(later.qualified);
        [later.least, later.greatest].iter().flatten().for_each(|extreme| self.widen(extreme.case, &extreme.value));
        if let Some((first, count)) = later.absent {
            self.absent.get_or_insert((first, 0)).1 += count;
        }
    }
}

fn add_remark(remarks: &mut Vec<Remark>, analysis: &str, name: &str, message: &str, first_case: u64, case_count: u64) {
    match remarks.iter_mut().find(|known| known.name == name && known.analysis == analysis) {
        Some(known) => known.case_count += case_count,
        None => remarks.push(Remark {
            analysis: analysis.into(),
            name: name.into(),
            message: message.into(),
            first_case,
            case_count,
        }),
    }
}

impl Summary {
    pub fn new(plan: &Plan<'_>) -> Self {
        let (rows, details, warnings, notes, failures) = Default::default();
        let (spreads, tallies) =
            (vec![Spread::default(); plan.outputs().count()], vec![Tally::default(); plan.criteria.len()]);
        Self { spreads, tallies, rows, details, warnings, notes, failures, assumed: vec![0; plan.tasks.len()] }
    }

    /// Adds the evaluator's case, and leaves its results in `row`. Returns the verdict on its requirements.
    pub fn add_case(
        &mut self,
        plan: &Plan<'_>,
        evaluator: &Evaluator<'_>,
        index: u64,
        row: &mut Row,
    ) -> Result<Option<Judgement>> {
        let case = index + 1;
        (row.case, row.judgement, row.error) = (case, None, None);
        row.swept.clear();
        row.swept.extend(
            plan.study.cases.axes.iter().zip(&evaluator.tree.positions).map(|(axis, position)| axis.cell(*position)),
        );
        row.settings.clear();
        row.settings.extend(
            plan.study.cases.settings().iter().map(|key| key.cells[evaluator.tree.positions[0] as usize].clone()),
        );
        row.outputs.clear();
        for (at, (task, state)) in plan.tasks.iter().zip(&evaluator.states).enumerate() {
            match state {
                State::Done { outcome, .. } => {
                    self.assumed[at] |= !outcome.set_aside;
                    self.add_outcome(plan, task, outcome, row);
                }
                State::Failed(cause) => {
                    row.outputs.extend(task.description.outputs.iter().map(|_| Cell::Empty));
                    row.error.get_or_insert_with(|| format!("{}: {cause}", task.name));
                    add_remark(&mut self.failures, &task.name, "", cause, case, 1);
                }
                State::Stale => {}
            }
        }
        // A known answer may be about the verdict, so the requirements come first.
        let mut worst = [None; 2];
        for is_answer in [false, true] {
            let criteria = plan.criteria.iter().zip(&mut self.tallies);
            for (criterion, tally) in
                criteria.filter(|(criterion, _)| (criterion.origin == VerdictOrigin::Expect) == is_answer)
            {
                let qualifier = criterion.qualifier(evaluator);
                criterion.judge(evaluator, worst[0], |judged| {
                    tally.qualified.add(qualifier);
                    worst[usize::from(is_answer)] = worst[usize::from(is_answer)].max(Some(judged.judgement));
                    tally.add(judged, criterion, plan, row);
                })?;
            }
        }
        let judgement = row.judgement.max(worst[0]).max(worst[1]);
        row.judgement = judgement;
        for worst in
            self.tallies.iter_mut().filter_map(|tally| tally.worst.as_mut()).filter(|worst| worst.row.case == case)
        {
            worst.row.judgement = judgement;
        }
        if plan.listed.contains(&index) {
            self.rows.insert(case, row.clone());
        }
        if plan.detailed.contains(&index) {
            self.details.push(CaseDetail { row: row.clone(), analyses: detail(evaluator) });
        }
        Ok(worst[0])
    }

    /// The case of this index in full. It is computed again, unless it is one that every run keeps.
    pub fn in_full(&self, plan: &Plan<'_>, index: u64) -> Result<CaseDetail> {
        if let Some(kept) = self.details.iter().find(|detail| detail.row.case == index + 1) {
            return Ok(kept.clone());
        }
        let (mut case, mut row) = (Evaluator::new(plan), Row::default());
        case.move_to(index)?;
        plan.compute(&mut case, true, &Progress::default())?;
        Self::new(plan).add_case(plan, &case, index, &mut row)?;
        Ok(CaseDetail { row, analyses: detail(&case) })
    }

    fn add_outcome(&mut self, plan: &Plan<'_>, task: &Task, outcome: &Outcome, row: &mut Row) {
        let spreads = &mut self.spreads[row.outputs.len()..];
        for ((output, cell), spread) in task.description.outputs.iter().zip(&outcome.values).zip(spreads) {
            outcome.named(output.name).inspect(|column| spread.name(column));
            if !matches!(cell, Cell::Empty) {
                spread.count += 1;
                spread.qualified.add(outcome.qualifier(output.name));
                spread.widen(row.case, cell);
            } else if !outcome.notes.iter().any(|(subject, _)| *subject == output.name) {
                spread.absent.get_or_insert((row.case, 0)).1 += 1;
            }
        }
        row.outputs.extend_from_slice(&outcome.values);
        for (name, message) in &outcome.warnings {
            add_remark(&mut self.warnings, &task.name, name, message, row.case, 1);
            if plan.denies(name, &task.name) {
                row.judgement = Some(Judgement::Fail);
            }
        }
        for (subject, message) in &outcome.notes {
            add_remark(&mut self.notes, &task.name, subject, message, row.case, 1);
        }
    }

    /// Adds the summary of later cases.
    pub fn merge(&mut self, later: Self) {
        self.spreads.iter_mut().zip(later.spreads).for_each(|(spread, later)| spread.merge(later));
        self.tallies.iter_mut().zip(later.tallies).for_each(|(tally, later)| tally.merge(later));
        self.assumed.iter_mut().zip(later.assumed).for_each(|(assumed, later)| *assumed |= later);
        self.rows.extend(later.rows);
        self.details.extend(later.details);
        let remarks = [
            (&mut self.warnings, later.warnings),
            (&mut self.notes, later.notes),
            (&mut self.failures, later.failures),
        ];
        for (known, later) in remarks {
            for Remark { analysis, name, message, first_case, case_count } in later {
                add_remark(known, &analysis, &name, &message, first_case, case_count);
            }
        }
    }

    /// Whether a value so far has failed or been inconclusive.
    pub fn has_adverse_verdict(&self, plan: &Plan<'_>) -> bool {
        self.tallies.iter().any(|tally| tally.failed + tally.inconclusive > 0)
            || self.warnings.iter().any(|warning| plan.denies(&warning.name, &warning.analysis))
    }
}

fn detail(evaluator: &Evaluator<'_>) -> Vec<AnalysisDetail> {
    let scope = evaluator.network.study.unlinked(&evaluator.tree.root);
    let links = evaluator.links();
    let linked = evaluator.scope(&links);
    let of_task = |(index, task): (usize, &Task)| {
        let outcome = evaluator.outcome(index);
        AnalysisDetail {
            name: task.name.clone(),
            // An input linked to a failed analysis has no value to list, and the failure is reported itself.
            inputs: evaluator.echo(index).unwrap_or_default(),
            steps: outcome.map(|outcome| outcome.steps.clone()).unwrap_or_default(),
            tables: outcome.map(|outcome| tables(task, outcome, &scope)).unwrap_or_default(),
            figures: outcome.map(|outcome| outcome.figures.clone()).unwrap_or_default(),
            data: evaluator.network.input(index, &linked).map(|input| listings(&input)).unwrap_or_default(),
            bases: Vec::new(),
        }
    };
    let mut details: Vec<_> = evaluator.network.tasks.iter().enumerate().map(of_task).collect();
    state_bases(evaluator, &mut details);
    details
}

fn tables(task: &Task, outcome: &Outcome, scope: &Scope<'_>) -> Vec<Table> {
    let filled = task.description.tables.iter().zip(&outcome.tables).filter(|(_, cells)| !cells.is_empty());
    filled
        .map(|(table, cells)| Table {
            name: table.name.into(),
            title: table.title.into(),
            columns: table.columns.iter().map(|output| output.column(scope.unit(output.quantity))).collect(),
            rows: cells
                .chunks(table.columns.len())
                .take(if cells.len() > LONGEST_WHOLE_TABLE * table.columns.len() {
                    ROWS_OF_LONGER_TABLE
                } else {
                    usize::MAX
                })
                .map(<[Cell]>::to_vec)
                .collect(),
            row_count: (cells.len() / table.columns.len()) as u64,
        })
        .collect()
}
