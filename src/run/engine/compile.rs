//! Turns the summary of all cases into the record.

use std::collections::{BTreeMap, BTreeSet};

use super::criterion::Criterion;
use super::evaluate::Evaluator;
use super::network::IDLE_SWEEP;
use super::plan::Plan;
use super::summary::{Summary, column};
use super::sweep_figures::sweep_figures;
use super::tally::Tally;
use crate::analysis::revision;
use crate::error::Result;
use crate::record::{
    FORMAT, Finding, Judgement, Method, OutputSummary, Reading, Record, Remark, Rounding, Swept, Verdict, VerdictOrigin,
};
use crate::study::{Axis, Input, KeyPath, Quantity, Scope};

/// With more data files than this, those that were read alike are told together.
const MOST_SINGLE_READINGS: usize = 40;

pub fn compile(plan: &Plan<'_>, mut summary: Summary, readings: BTreeSet<Reading>) -> Result<Record> {
    let mut first = Evaluator::new(plan);
    first.move_to(0)?;
    let scope = plan.study.unlinked(&first.tree.root);
    let study = scope.study()?;
    let text = |input: &Input<'_>, key| input.optional(key, |value| value.text().map(String::from));
    summary.warnings.extend(idle_sweeps(plan));
    let accepted = plan.accepted.iter().flat_map(|acceptance| acceptance.take_from(&mut summary.warnings)).collect();
    let swept: Vec<Swept> = plan.study.cases.axes.iter().map(|axis| swept(plan, &scope, axis)).collect();
    let outputs: Vec<OutputSummary> = plan
        .outputs()
        .zip(&summary.spreads)
        .map(|((task, output), spread)| OutputSummary {
            analysis: task.name.clone(),
            column: column(output, &unit(plan, &scope, output.quantity)),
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
        .filter_map(|(criterion, tally)| verdict(plan, &scope, criterion, tally));
    let verdicts = judged.chain(plan.denied.iter().map(|name| denial(plan, &summary, name))).collect();
    let worst = summary.tallies.iter().filter_map(|tally| Some(&tally.worst.as_ref()?.row));
    let chosen = plan.listed.iter().filter_map(|index| summary.rows.get(&(index + 1)));
    let listed: BTreeMap<u64, _> = chosen
        .chain(worst)
        .chain(summary.details.iter().map(|detail| &detail.row))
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
        figures: sweep_figures(plan, &summary, &swept, &outputs),
        swept,
        outputs,
        listed: listed.into_values().collect(),
        notes: notes(plan, &summary),
        details: summary.details,
        warnings: summary.warnings,
        accepted,
        failures: summary.failures,
        readings: condense(readings),
    };
    if let Some(leading) = record.details.first() {
        record.sections = plan.authored.sections(plan, &first.tree.root, &record, &leading.row);
    }
    Ok(record)
}

/// The unit of a column, which must not name one case's unit if the cases differ in it.
fn unit(plan: &Plan<'_>, scope: &Scope<'_>, quantity: Quantity) -> String {
    match quantity.key().filter(|key| plan.study.unlinked(&plan.study.root).varies("units", key)) {
        Some(key) => format!("each case's units.{key}"),
        None => scope.unit(quantity).into(),
    }
}

fn swept(plan: &Plan<'_>, scope: &Scope<'_>, axis: &Axis) -> Swept {
    let quantity = axis.path().and_then(|path| plan.input_at(scope, path)).map(|input| input.quantity());
    let unit = unit(plan, scope, quantity.unwrap_or(Quantity::Pure));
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

fn verdict(plan: &Plan<'_>, scope: &Scope<'_>, criterion: &Criterion, tally: &Tally) -> Option<Verdict> {
    if criterion.origin == VerdictOrigin::Analysis && tally.worst.is_none() {
        return None;
    }
    let unit = unit(plan, scope, criterion.output.map_or(Quantity::Pure, |output| output.quantity));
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
            rounding: criterion.output.map_or(Rounding::Nearest, |output| output.rounding),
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

fn idle_sweeps(plan: &Plan<'_>) -> Option<Remark> {
    let others: Vec<_> =
        ["require", "expect", "uncertainty"].iter().map(|section| plan.study.references(&[section])).collect();
    let is_idle = |path: &&KeyPath| {
        let is_used_elsewhere = path.segment(0) == Some("parameters")
            && others.iter().any(|found| path.segment(1).is_some_and(|name| found.parameters.contains(name)));
        !is_used_elsewhere && plan.reached_by(path).is_empty()
    };
    let paths = plan.study.cases.axes.iter().flat_map(Axis::paths);
    let idle: BTreeSet<String> = paths.filter(is_idle).map(|path| format!("`{path}`")).collect();
    (!idle.is_empty()).then(|| Remark {
        analysis: String::new(),
        name: IDLE_SWEEP.name.into(),
        message: format!(
            "Varying {} changes no result: no analysis uses it, or each sets its own. Vary the key that the analysis reads.",
            Vec::from_iter(idle).join(", ")
        ),
        first_case: 1,
        case_count: plan.study.cases.count(),
    })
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
