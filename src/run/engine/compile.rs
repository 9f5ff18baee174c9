//! Turns the summary of all cases into the record.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::columns::ColumnRef;
use super::criterion::Criterion;
use super::csv_text::RESULTS_FILE;
use super::evaluate::Evaluator;
use super::leading::{leading_case, name_of};
use super::network::{DOUBTFUL_INPUT, IDLE_SWEEP, OVERRIDDEN_VALUE};
use super::plan::Plan;
use super::summary::Summary;
use super::sweep_figures::sweep_figures;
use super::tally::Tally;
use crate::analysis::{Warning, revision};
use crate::error::Result;
use crate::record::{
    FORMAT, Finding, Judgement, Method, OutputSummary, Reading, Record, Remark, Rounding, Swept, Verdict, VerdictOrigin,
};
use crate::study::{Axis, Input, KeyPath, Node, Origin, Quantity, Scope, Setting, Value};

/// With more data files than this, those that were read alike are told together.
const MOST_SINGLE_READINGS: usize = 40;

/// `folder` holds the result files.
pub fn compile(plan: &Plan<'_>, mut summary: Summary, readings: BTreeSet<Reading>, folder: &Path) -> Result<Record> {
    let mut first = Evaluator::new(plan);
    first.move_to(0)?;
    let scope = plan.study.unlinked(&first.tree.root);
    let study = scope.study()?;
    let text = |input: &Input<'_>, key| input.optional(key, |value| value.text().map(String::from));
    let doubts = plan.study.doubts.as_ref().map(|doubts| (DOUBTFUL_INPUT, doubts.in_sentences()));
    summary.warnings.extend(doubts.into_iter().chain(idle_sweeps(plan)).chain(overridden_values(plan)).map(
        |(warning, message)| Remark {
            analysis: String::new(),
            name: warning.name.into(),
            message,
            first_case: 1,
            case_count: plan.study.cases.count(),
        },
    ));
    let accepted = plan.accepted.iter().flat_map(|acceptance| acceptance.take_from(&mut summary.warnings)).collect();
    let swept: Vec<Swept> = plan.study.cases.axes.iter().map(|axis| swept(plan, &scope, axis)).collect();
    let outputs: Vec<OutputSummary> = plan
        .outputs()
        .zip(&summary.spreads)
        .map(|((task, output), spread)| OutputSummary {
            analysis: task.name.clone(),
            column: spread.named.clone().unwrap_or_else(|| output.column(&unit(plan, &scope, output.quantity))),
            key: output.is_key,
            qualifier: spread.qualified.in_words(spread.count),
            count: spread.count,
            least: spread.least.clone(),
            greatest: spread.greatest.clone(),
        })
        .collect();
    let judged = plan
        .criteria
        .iter()
        .zip(&summary.tallies)
        .filter_map(|(criterion, tally)| verdict(plan, &scope, &outputs, criterion, tally));
    let verdicts = judged.chain(plan.denied.iter().map(|name| denial(plan, &summary, name))).collect();
    let leading = Some(leading_case(plan, &summary, &outputs)).filter(|index| *index > 0);
    let leading = leading.map(|index| summary.in_full(plan, index)).transpose()?;
    let worst = summary.tallies.iter().filter_map(|tally| Some(&tally.worst.as_ref()?.row));
    let chosen = plan.listed.iter().filter_map(|index| summary.rows.get(&(index + 1)));
    let listed: BTreeMap<u64, _> = chosen
        .chain(worst)
        .chain(summary.details.iter().chain(&leading).map(|detail| &detail.row))
        .map(|row| (row.case, row.clone()))
        .collect();
    if let Some((first, later)) = summary.details.split_first_mut() {
        later.iter_mut().for_each(|detail| detail.analyses.retain(|analysis| !first.analyses.contains(analysis)));
    }
    let mut record = Record {
        format: FORMAT,
        title: text(&study, "title")?.unwrap_or_else(|| plan.study.name.clone()),
        description: text(&study, "description")?,
        study: plan.study.name.clone(),
        document: plan.authored.document.clone(),
        sections: Vec::new(),
        case_count: plan.study.cases.count(),
        verdicts,
        analyses: methods(plan, &summary),
        figures: Vec::new(),
        swept,
        settings: plan.study.cases.settings().iter().map(|key| setting(plan, &scope, key)).collect(),
        outputs,
        listed: listed.into_values().collect(),
        notes: notes(plan, &summary),
        details: std::mem::take(&mut summary.details),
        leading,
        names: BTreeMap::new(),
        warnings: std::mem::take(&mut summary.warnings),
        accepted,
        failures: std::mem::take(&mut summary.failures),
        readings: condense(readings),
    };
    if !record.swept.is_empty() {
        record.figures = sweep_figures(plan, &summary, &record, &folder.join(RESULTS_FILE))?;
        record.names = mentioned_cases(&record).map(|case| (case, name_of(plan, case - 1))).collect();
    }
    if let Some(leading) = record.leading_case() {
        let mut case = Evaluator::new(plan);
        case.move_to(leading.row.case - 1)?;
        if let Some(path) = &plan.study.solved {
            let value = leading.row.outputs[plan.column_of(plan.find_output("solve", "value")?)].number();
            let value = value.map_or(Value::Text("no value".into()), Value::Number);
            case.set(path, Node { value, origin: path.origin }, &[])?;
        }
        record.sections = plan.authored.sections(plan, &case.tree.root, &record, &leading.row);
    }
    Ok(record)
}

fn mentioned_cases(record: &Record) -> impl Iterator<Item = u64> {
    let extremes =
        record.outputs.iter().flat_map(|output| output.least.iter().chain(&output.greatest)).map(|end| end.case);
    let judged = record.verdicts.iter().flat_map(|verdict| {
        verdict.rows.iter().map(|row| row.case).chain(verdict.worst.as_ref().map(|worst| worst.case))
    });
    let remarks = [&record.warnings, &record.notes, &record.failures].into_iter().flatten();
    let remarks =
        remarks.chain(record.accepted.iter().map(|accepted| &accepted.warning)).map(|remark| remark.first_case);
    record.listed.iter().map(|row| row.case).chain(extremes).chain(judged).chain(remarks).filter(|case| *case > 0)
}

fn setting(plan: &Plan<'_>, scope: &Scope<'_>, Setting { path, form, cells }: &Setting) -> Swept {
    let [first, last] = [cells.first(), cells.last()].map(|cell| cell.cloned().unwrap_or_default());
    Swept { key: path.to_string(), unit: unit(plan, scope, form.quantity()), count: cells.len() as u64, first, last }
}

/// The unit of a column, which must not name one case's unit if the cases differ in it.
fn unit(plan: &Plan<'_>, scope: &Scope<'_>, quantity: Quantity) -> String {
    match quantity.key().filter(|key| plan.study.unlinked(&plan.study.root).varies("units", key)) {
        Some(key) => format!("each case's units.{key}"),
        None => scope.unit(quantity).into(),
    }
}

fn swept(plan: &Plan<'_>, scope: &Scope<'_>, axis: &Axis) -> Swept {
    let unit = unit(plan, scope, axis.path().map_or(Quantity::Pure, |path| plan.study.form(path).quantity()));
    Swept { key: axis.key(), unit, count: axis.len(), first: axis.cell(0), last: axis.cell(axis.len() - 1) }
}

fn methods(plan: &Plan<'_>, summary: &Summary) -> Vec<Method> {
    let owned = |texts: &[&str]| texts.iter().map(|text| text.to_string()).collect();
    let methods = plan.tasks.iter().zip(&summary.assumed).map(|(task, assumed)| Method {
        name: task.name.clone(),
        label: (task.title != task.name).then(|| task.title.clone()),
        kind: task.description.name.into(),
        revision: revision(task.description.corrections),
        title: task.description.title.into(),
        summary: task.description.summary.into(),
        assumptions: (task.description.assumptions.iter().enumerate())
            .filter(|(at, _)| *assumed == 0 || assumed >> at & 1 == 1)
            .map(|(_, text)| text.to_string())
            .collect(),
        references: owned(task.description.references),
    });
    methods.collect()
}

fn verdict(
    plan: &Plan<'_>,
    scope: &Scope<'_>,
    outputs: &[OutputSummary],
    criterion: &Criterion,
    tally: &Tally,
) -> Option<Verdict> {
    if criterion.origin == VerdictOrigin::Analysis && tally.worst.is_none() {
        return None;
    }
    let column = match criterion.value {
        ColumnRef::Output(at) => Some(outputs[plan.column_of(at)].column.clone()),
        _ => criterion.output.map(|output| output.column(&unit(plan, scope, output.quantity))),
    };
    let (unit, rounding) = column.map_or((String::new(), Rounding::Nearest), |column| (column.unit, column.rounding));
    let qualifier = tally.qualified.in_words(tally.passed + tally.inconclusive + tally.failed);
    Some(Verdict {
        name: criterion.name.clone(),
        origin: criterion.origin,
        // One that selects nothing fails.
        judgement: tally.worst.as_ref().map_or(Judgement::Fail, |worst| worst.judgement),
        demand: criterion.statement(&unit) + &qualifier.map(|phrase| format!(" ({phrase})")).unwrap_or_default(),
        source: criterion.source.clone(),
        passed: tally.passed,
        inconclusive: tally.inconclusive,
        failed: tally.failed,
        rows: tally.rows.iter().map(|(_, row)| row.clone()).collect(),
        worst: tally.worst.as_ref().map(|worst| Finding {
            case: worst.row.case,
            row: worst.table_row.clone(),
            value: worst.value.clone(),
            against: worst.against.clone(),
            unit,
            rounding,
        }),
    })
}

fn denial(plan: &Plan<'_>, summary: &Summary, name: &str) -> Verdict {
    let raised = || summary.warnings.iter().filter(|warning| warning.name == name);
    let failed = raised().map(|warning| warning.case_count).max().unwrap_or(0);
    Verdict {
        name: format!("No `{name}` warning"),
        origin: VerdictOrigin::DeniedWarning,
        judgement: if failed == 0 { Judgement::Pass } else { Judgement::Fail },
        demand: format!("--deny {name}"),
        source: None,
        passed: plan.study.cases.count() - failed,
        inconclusive: 0,
        failed,
        rows: Vec::new(),
        worst: raised().next().map(|warning| Finding {
            case: warning.first_case,
            row: None,
            value: format!("raised by {}", warning.analysis).into(),
            against: "not raised".into(),
            unit: String::new(),
            rounding: Rounding::Nearest,
        }),
    }
}

fn idle_sweeps(plan: &Plan<'_>) -> Option<(Warning, String)> {
    let others: Vec<_> =
        ["require", "expect", "uncertainty", "solve"].iter().map(|section| plan.study.references(&[section])).collect();
    let is_idle = |path: &&KeyPath| {
        let is_used_elsewhere = path.segment(0) == Some("parameters")
            && others.iter().any(|found| path.segment(1).is_some_and(|name| found.parameters.contains(name)));
        !is_used_elsewhere && plan.reached_by(path).is_empty()
    };
    let paths = plan.study.cases.axes.iter().flat_map(Axis::paths);
    let idle: BTreeSet<String> = paths.filter(is_idle).map(|path| format!("`{path}`")).collect();
    let message = format!(
        "Varying {} changes no result: no analysis uses it, or each sets its own. Vary the key that the analysis reads.",
        Vec::from_iter(idle.iter().cloned()).join(", ")
    );
    (!idle.is_empty()).then_some((IDLE_SWEEP, message))
}

fn overridden_values(plan: &Plan<'_>) -> Option<(Warning, String)> {
    let (study, scope) = (plan.study, plan.study.unlinked(&plan.study.root));
    let is_own = |origin: Origin| [&*study.name, ""].contains(&&**study.sources.file(origin));
    let is_overridden = |axis: &&Axis| {
        axis.path()
            .is_some_and(|path| !is_own(path.origin) && study.root.at(path).is_some_and(|node| is_own(node.origin)))
            && axis.own_position(&scope, |_| None).is_none()
    };
    let key = study.cases.axes.iter().find(is_overridden)?.key();
    let message = format!(
        "The study's own `{key}` is in no case, since an included file sweeps it. To hold it, sweep it here over that one value."
    );
    Some((OVERRIDDEN_VALUE, message))
}

/// The analyses' own notes, then the standing reasons for empty outputs, those with one reason together.
fn notes(plan: &Plan<'_>, summary: &Summary) -> Vec<Remark> {
    let mut standing: Vec<Remark> = Vec::new();
    for ((task, output), spread) in plan.outputs().zip(&summary.spreads) {
        let Some((first_case, case_count)) = spread.absent else { continue };
        let why = if output.absent.is_empty() { "these inputs do not define it" } else { output.absent };
        let note = Remark {
            analysis: task.name.clone(),
            name: output.name.into(),
            message: format!("empty, as {why}"),
            first_case,
            case_count,
        };
        match standing.iter_mut().find(|known| **known == Remark { name: known.name.clone(), ..note.clone() }) {
            Some(known) => known.name = format!("{}, {}", known.name, note.name),
            None => standing.push(note),
        }
    }
    summary.notes.iter().cloned().chain(standing).collect()
}

fn condense(readings: BTreeSet<Reading>) -> Vec<Reading> {
    if readings.len() <= MOST_SINGLE_READINGS {
        return readings.into_iter().collect();
    }
    let mut groups: BTreeMap<(String, Vec<String>), (Reading, u64)> = BTreeMap::new();
    for reading in readings {
        let reasons = reading.skipped.iter().map(|skipped| skipped.reason.clone()).collect();
        let merge = |(group, others): &mut (Reading, u64)| {
            group.rows_used += reading.rows_used;
            group.skipped.iter_mut().zip(&reading.skipped).for_each(|(sum, skipped)| sum.count += skipped.count);
            *others += 1;
        };
        groups.entry((reading.form.clone(), reasons)).and_modify(merge).or_insert((reading, 0));
    }
    let name = |(reading, others): (Reading, u64)| match others {
        0 => reading,
        _ => Reading {
            file: format!("{} and {others} more read alike (line numbers are the first's)", reading.file),
            ..reading
        },
    };
    let mut condensed: Vec<Reading> = groups.into_values().map(name).collect();
    condensed.sort();
    condensed
}
