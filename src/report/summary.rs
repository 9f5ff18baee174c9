//! What a reader needs first: verdicts, key results, warnings and failures.

use std::collections::BTreeSet;

use serde::Serialize;

use super::document::Document;
use super::results;
use super::table::{self, Heading, Table};
use super::text::{Style, Text, counted, with_unit};
use crate::record::{
    Accepted, Cell, Finding, Judgement, Record, Remark, Verdict, VerdictOrigin, show_exact, show_number,
};

/// A whole run in a word and a sentence or two.
#[derive(Debug, Serialize)]
pub struct Outcome {
    pub word: &'static str,
    pub reason: String,
}

impl Outcome {
    pub fn of(record: &Record) -> Self {
        let worst = record.verdicts.iter().map(|verdict| verdict.judgement).max();
        let word = match worst {
            _ if !record.failures.is_empty() && worst != Some(Judgement::Fail) => "incomplete",
            Some(judgement) => judgement.word(),
            None => "computed",
        };
        let tally = |judgement| record.verdicts.iter().filter(|verdict| verdict.judgement == judgement).count() as u64;
        let mut reason = match worst {
            None => "The study sets no requirement.".into(),
            Some(_) => format!(
                "{}: {}.",
                counted(record.verdicts.len() as u64, "check"),
                tallies([Judgement::Fail, Judgement::Inconclusive, Judgement::Pass].map(tally))
            ),
        };
        if let Some((output, phrase)) =
            record.outputs.iter().find_map(|output| Some((output, output.qualifier.as_ref()?)))
        {
            reason.push_str(&format!(" {} of {}: {phrase}.", output.column.label, output.analysis));
        }
        if !record.failures.is_empty() {
            reason.push_str(" Not every case could be computed.");
        }
        if !record.warnings.is_empty() {
            let names = Vec::from_iter(BTreeSet::from_iter(record.warnings.iter().map(|warning| &*warning.name)));
            reason.push_str(&format!(
                " Heed {}: {}.",
                counted(record.warnings.len() as u64, "warning"),
                names.join(", ")
            ));
        }
        Self { word, reason }
    }
}

/// The counts that failed, were inconclusive and passed, in words.
fn tallies(counts: [u64; 3]) -> String {
    let said = counts.into_iter().zip(["failed", "inconclusive", "passed"]).filter(|(count, _)| *count > 0);
    said.map(|(count, word)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
}

pub fn write(document: &mut Document, record: &Record) {
    let (answers, demands): (Vec<&Verdict>, _) =
        record.verdicts.iter().partition(|verdict| verdict.origin == VerdictOrigin::Expect);
    document.table(requirements(record, &demands), 2);
    document.table(known_answers(record, &answers), 2);
    if record.verdicts.iter().any(|verdict| verdict.inconclusive > 0) {
        document.paragraph(
            "A verdict is inconclusive when its limit lies inside the value's 95% sampling interval. \
             It does not count as a pass; more samples narrow the interval.",
        );
    }
    document.table(results::key_results(record), 1);
    for (title, remarks) in [("Cases that could not be computed", &record.failures), ("Warnings", &record.warnings)] {
        document.subsection(title, |document| document.list(remarks.iter().map(|said| remark(record, said))));
    }
    let reasoned = |accepted: &Accepted| {
        remark(record, &accepted.warning)
            .plain(" ")
            .with(Style::Strong, "Accepted because:")
            .plain(" ")
            .plain(&accepted.because)
    };
    document.subsection("Accepted warnings", |document| document.list(record.accepted.iter().map(reasoned)));
}

pub fn remark(record: &Record, remark: &Remark) -> Text {
    let mut text = Text::code(&remark.name);
    if !remark.analysis.is_empty() {
        text = text.plain(if remark.name.is_empty() { "In " } else { " in " }).plain(&remark.analysis);
    }
    let cases = match remark.case_count {
        count if count == 0 || record.case_count <= 1 => String::new(),
        1 => format!("case {}", remark.first_case),
        count if count == record.case_count => "every case; any numbers are those of case 1".into(),
        count => format!("{count} cases; any numbers are those of case {}", remark.first_case),
    };
    let colon = if text.is_empty() { "" } else { ": " };
    text.plain(colon).then(Text::message(&remark.message)).aside(cases)
}

fn requirements(record: &Record, verdicts: &[&Verdict]) -> Table {
    let headings = ["Verdict", "Requirement", "Worst value", "Values judged", "Source"].map(Heading::words);
    let rows = verdicts.iter().map(|verdict| {
        let worst = match &verdict.worst {
            Some(finding) => judged(finding).aside(place(record, finding)),
            None if verdict.origin == VerdictOrigin::DeniedWarning => Text::default(),
            None => "nothing was selected".into(),
        };
        vec![word(verdict), named(verdict), worst, judged_count(verdict).into(), source(verdict)]
    });
    Table::new("Requirements", headings.into(), rows)
}

pub fn known_answers(record: &Record, verdicts: &[&Verdict]) -> Table {
    let mut headings = Vec::from(["Verdict", "Known answer"].map(Heading::words));
    headings.extend(["Expected", "Computed", "Difference"].map(Heading::numbers));
    headings.push(Heading::words("Source"));
    let rows = verdicts.iter().map(|verdict| {
        let [expected, computed, difference] = match &verdict.worst {
            None => [Text::default(), "nothing was selected".into(), Text::default()],
            Some(finding) => {
                let difference = finding.value.number().zip(finding.against.number());
                let difference = difference.map(|(ours, theirs)| if ours == theirs { 0.0 } else { ours - theirs });
                [
                    Text::from(finding.against.show_exact()).aside(&finding.unit),
                    Text::from(to_digits(&finding.value, 9)).aside(place(record, finding)),
                    to_digits(&difference.into(), 2).into(),
                ]
            }
        };
        vec![
            word(verdict),
            named(verdict).aside(judged_count(verdict)),
            expected,
            computed,
            difference,
            source(verdict),
        ]
    });
    Table::new("Known answers", headings, rows)
}

fn to_digits(cell: &Cell, digits: usize) -> String {
    let rounded = cell.number().and_then(|value| format!("{value:.*e}", digits - 1).parse().ok());
    rounded.map_or_else(|| cell.show_exact(), show_exact)
}

fn word(verdict: &Verdict) -> Text {
    Text::styled(Style::Verdict, verdict.judgement.word())
}

fn named(verdict: &Verdict) -> Text {
    if verdict.demand.starts_with(&verdict.name) {
        return (&verdict.demand).into();
    }
    Text::from(&verdict.name).aside(&verdict.demand)
}

fn source(verdict: &Verdict) -> Text {
    verdict.source.as_deref().unwrap_or_default().into()
}

/// Empty for a verdict on one value.
fn judged_count(verdict: &Verdict) -> String {
    let counts = [verdict.failed, verdict.inconclusive, verdict.passed];
    if counts.iter().sum::<u64>() > 1 { tallies(counts) } else { String::new() }
}

/// The value, with every digit if rounding would move it onto or across its limit.
fn judged(finding: &Finding) -> Text {
    let Some(value) = finding.value.number() else {
        return if finding.value == Cell::Empty { "no value".into() } else { finding.value.show_exact().into() };
    };
    let rounded = show_number(value, finding.rounding).parse().unwrap_or(value);
    let misleads =
        finding.against.number().is_some_and(|limit| rounded.partial_cmp(&limit) != value.partial_cmp(&limit));
    let mut shown = if misleads { show_exact(value) } else { table::number(value, finding.rounding) };
    if let Cell::Sampled(sampled) = &finding.value {
        shown = format!("{shown} ({})", table::interval(sampled));
    }
    with_unit(&shown, &finding.unit).into()
}

fn place(record: &Record, finding: &Finding) -> String {
    let case = (record.case_count > 1).then(|| format!("case {}", finding.case));
    case.into_iter().chain(finding.row.clone()).collect::<Vec<_>>().join(", ")
}
