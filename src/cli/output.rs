//! What the commands print: results on standard output; warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use airlife::tool::{self, Changes, Judgement, OutputSummary, Record};
use airlife::{Result, Run, Status};

/// With more verdicts than this, those that pass are only counted.
const MOST_PASSES_SHOWN: usize = 12;

/// Users' text must not steer the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// Prints what the user asked for, and says whether that worked. A reader that has seen enough is no failure.
pub fn print(text: &str) -> bool {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain(&format!("error: cannot write to standard output: {error}"));
            false
        }
        _ => true,
    }
}

/// A closed pipe or a full log must not stop a run, so these two go on in silence.
pub fn say(text: impl Display) {
    _ = writeln!(io::stdout(), "{}", printable(text));
}

pub fn complain(text: &impl Display) {
    _ = writeln!(io::stderr(), "{}", printable(text));
}

pub fn cases(count: u64) -> String {
    format!("{count} {}", if count == 1 { "case" } else { "cases" })
}

pub fn report_path(run: &Run) {
    say(format!("Report: {}", run.folder().join("report.html").display()));
}

/// The warnings, the key results, the verdicts and the report's path.
pub fn summary(run: &Run) {
    let (record, since_baseline) = tool::contents(run);
    record.warnings.iter().for_each(|warning| complain(&format!("warning: {warning}")));
    record.failures.iter().for_each(|failure| complain(&format!("error: could not compute {failure}")));
    say(format!("{} ({})", record.title, cases(record.case_count)));
    let keys: Vec<(String, String)> = (record.outputs.iter().enumerate())
        .filter(|(_, output)| output.key && output.count > 0)
        .map(|(at, output)| {
            let qualifier = output.qualifier.as_ref().map(|phrase| format!(" ({phrase})")).unwrap_or_default();
            (format!("{}.{}", output.analysis, output.column.name), key_result(record, at, output) + &qualifier)
        })
        .collect();
    let width = keys.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    keys.iter().for_each(|(name, value)| say(format!("  {name:<width$}  {value}")));
    let is_long = record.verdicts.len() > MOST_PASSES_SHOWN;
    let (counted, shown): (Vec<_>, Vec<_>) =
        record.verdicts.iter().partition(|verdict| is_long && verdict.judgement == Judgement::Pass);
    if !counted.is_empty() {
        say(format!("  PASS  {} of {} verdicts", counted.len(), record.verdicts.len()));
    }
    shown.iter().for_each(|verdict| say(format!("  {}  {verdict}", verdict.judgement.word().to_uppercase())));
    let idle = record.accepted.iter().filter(|accepted| accepted.warning.case_count == 0);
    idle.for_each(|accepted| say(format!("  note: {}", accepted.warning)));
    match since_baseline {
        Some(Changes { earlier_digest: None, others, .. }) if others.is_empty() => {
            say("The baseline has no earlier run of this study.")
        }
        Some(found) => changes(found),
        None => {}
    }
    report_path(run);
}

/// One line for a study of known answers, and one more for each that was missed.
pub fn known_answers(study: &Path, outcome: &Result<Run>) {
    let run = match outcome {
        Ok(run) => run,
        Err(error) => return complain(error),
    };
    let verdicts = &tool::contents(run).0.verdicts;
    let missed: Vec<_> = verdicts.iter().filter(|verdict| verdict.judgement != Judgement::Pass).collect();
    let word = if run.status() == Status::Passed { "PASS" } else { "FAIL" };
    say(format!("{word}  {}: {} of {} known answers", study.display(), verdicts.len() - missed.len(), verdicts.len()));
    missed.iter().for_each(|verdict| say(format!("        {verdict}")));
}

fn key_result(record: &Record, at: usize, output: &OutputSummary) -> String {
    let rounding = output.column.rounding;
    let first = record
        .listed
        .first()
        .map(|row| format!("{} {}", row.outputs[at].show(rounding), output.column.unit))
        .unwrap_or_default();
    let first = first.trim_end();
    match output.least.as_ref().zip(output.greatest.as_ref()) {
        Some((least, greatest)) if least.value != greatest.value || output.count < record.case_count => {
            format!(
                "{first} in case 1; from {} to {} over {}",
                least.value.show(rounding),
                greatest.value.show(rounding),
                cases(output.count)
            )
        }
        None if record.case_count > 1 => format!("{first} in case 1"),
        _ => first.into(),
    }
}

pub fn changes(changes: &Changes) {
    let section = |title: &str, lines: Vec<String>| {
        if !lines.is_empty() {
            say(format!("{title}\n  {}", lines.join("\n  ")));
        }
    };
    let moved = |is_noise: bool| {
        changes.results.iter().filter(|result| result.is_noise == is_noise).map(ToString::to_string).collect()
    };
    section(
        "Inputs that changed",
        changes.inputs.iter().map(|input| format!("{}: {} → {}", input.key, input.old, input.new)).collect(),
    );
    section("Results that changed", moved(false));
    section("Results that moved within sampling noise", moved(true));
    section("Other changes", changes.others.clone());
    if changes.is_empty() {
        say("No input or result changed.");
    } else if changes.results.is_empty() && changes.others.is_empty() {
        say("No result changed.");
    }
}
