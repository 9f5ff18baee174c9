//! The outputs: of one case, over a sweep, and case by case.

use super::document::Document;
use super::table::{Heading, Table, shown, shown_as, titled};
use super::text::{Style, Text, counted};
use crate::record::{Cell, Extreme, OutputSummary, Record, Row};

/// An output, and its position in each row.
pub type Output<'a> = (usize, &'a OutputSummary);

const SAMPLING_NOTE: &str = "A range beside a value is its 95% sampling interval.";

pub fn first_row(record: &Record) -> Option<&Row> {
    record.details.first().map(|detail| &detail.row).or(record.listed.first())
}

fn cell(cells: &[Cell], at: usize) -> &Cell {
    cells.get(at).unwrap_or(&Cell::Empty)
}

/// The outputs that have a value in some case.
pub fn outputs(record: &Record) -> impl Iterator<Item = Output<'_>> {
    record.outputs.iter().enumerate().filter(|(_, output)| output.count > 0)
}

/// The outputs marked as key results, or else all.
pub fn key_outputs(record: &Record) -> Vec<Output<'_>> {
    let any_key = outputs(record).any(|(_, output)| output.key);
    outputs(record).filter(|(_, output)| output.key || !any_key).collect()
}

pub fn key_results(record: &Record) -> Table {
    overview(record, "Key results", &key_outputs(record), Style::Strong)
}

fn column_name(output: &OutputSummary) -> String {
    format!("{}.{}", output.analysis, output.column.name)
}

fn varies(record: &Record, (at, output): Output) -> bool {
    let mut listed = record.listed.windows(2);
    output.count < record.case_count
        || output.least.as_ref().map(|least| &least.value) != output.greatest.as_ref().map(|greatest| &greatest.value)
        || listed.any(|pair| cell(&pair[0].outputs, at) != cell(&pair[1].outputs, at))
}

/// A row for each output: its value in case 1 and, in a sweep, its range.
pub fn overview(record: &Record, title: &str, outputs: &[Output], style: Style) -> Table {
    let any_varies = record.case_count > 1 && outputs.iter().any(|output| varies(record, *output));
    let heading = match record.case_count {
        0 | 1 => "Value",
        _ if any_varies => "Case 1",
        _ => "Every case",
    };
    let first = first_row(record).map_or(&[][..], |row| &row.outputs);
    let mut table = values(title, heading, first, outputs, style);
    if any_varies {
        table.headings.splice(2..2, ["Least", "Greatest"].map(Heading::numbers));
        for (row, &(at, output)) in table.rows.iter_mut().zip(outputs) {
            let end = |extreme: &Option<Extreme>| match extreme {
                Some(Extreme { case, value }) if varies(record, (at, output)) => {
                    shown(value, output.column.rounding).aside(format!("case {case}"))
                }
                Some(Extreme { value, .. }) => shown(value, output.column.rounding),
                None => Text::default(),
            };
            row.splice(2..2, [end(&output.least), end(&output.greatest)]);
            if output.count < record.case_count {
                row[0] = row[0].clone().aside(format!("in {} of {} cases", output.count, record.case_count));
            }
        }
    }
    table
}

/// A row for each output, with its value among `cells`.
pub fn values(title: &str, heading: &str, cells: &[Cell], outputs: &[Output], style: Style) -> Table {
    let headings =
        vec![Heading::words("Result"), Heading::numbers(heading), Heading::words("Unit"), Heading::words("Name")];
    let rows = outputs.iter().map(|&(at, output)| {
        let value = shown_as(style.clone(), cell(cells, at), output.column.rounding);
        let label = Text::from(&output.column.label).aside(output.qualifier.as_deref().unwrap_or_default());
        vec![label, value, (&output.column.unit).into(), Text::code(column_name(output))]
    });
    let sampled = outputs.iter().any(|&(at, _)| matches!(cell(cells, at), Cell::Sampled(_)));
    Table::new(title, headings, rows).noting(if sampled { SAMPLING_NOTE } else { "" })
}

/// The swept values of one case, in words.
pub fn settings(record: &Record, row: &Row) -> Text {
    record.swept.iter().zip(&row.swept).fold(Text::default(), |text, (swept, value)| {
        let comma = if text.is_empty() { "" } else { ", " };
        let value = super::text::with_unit(&value.show_exact(), &swept.unit);
        text.plain(comma).with(Style::Code, &swept.key).plain(format!(" = {value}"))
    })
}

pub fn sweep(document: &mut Document, record: &Record) {
    if record.swept.is_empty() {
        return;
    }
    let mut headings = vec![Heading::words("Input")];
    headings.extend(["Values", "First", "Last"].map(Heading::numbers));
    headings.push(Heading::words("Unit"));
    let rows = record.swept.iter().map(|swept| {
        let [first, last] = [&swept.first, &swept.last].map(|end| end.show_exact().into());
        vec![Text::code(&swept.key), swept.count.to_string().into(), first, last, (&swept.unit).into()]
    });
    document
        .table(Table::new(format!("What varies over the {}", counted(record.case_count, "case")), headings, rows), 1);
    record.figures.iter().for_each(|figure| document.figure(figure));
    document.table(cases(record), 2 + record.swept.len());
}

/// Beyond this many values, the list of cases keeps to the key results.
const MOST_LISTED_VALUES: usize = 4000;

fn cases(record: &Record) -> Table {
    let mut outputs: Vec<Output> = outputs(record).filter(|output| varies(record, *output)).collect();
    let room = (MOST_LISTED_VALUES / record.listed.len().max(1)).max(1);
    let abridged = outputs.len() > room;
    if abridged {
        outputs.sort_by_key(|(_, output)| !output.key);
        outputs.truncate(room);
        outputs.sort_by_key(|(at, _)| *at);
    }
    let mut headings = vec![Heading::numbers("Case"), Heading::words("Verdict")];
    headings.extend(record.swept.iter().enumerate().map(|(at, swept)| {
        let text = key_heading(record, &swept.key, &swept.unit);
        Heading::over(text, record.listed.iter().map(|row| cell(&row.swept, at)))
    }));
    let several = outputs.windows(2).any(|pair| pair[0].1.analysis != pair[1].1.analysis);
    headings.extend(outputs.iter().map(|&(at, output)| {
        let text = Text::from(if several { format!("{}: ", output.analysis) } else { String::new() });
        Heading::over(text.then(titled(&output.column)), record.listed.iter().map(|row| cell(&row.outputs, at)))
    }));
    headings.push(Heading::words("Why it was not computed"));

    let rows = record.listed.iter().map(|row| {
        let detailed = record.details.iter().any(|detail| detail.row.case == row.case);
        let style = if detailed { Style::Anchor(case_id(row.case)) } else { Style::Plain };
        let verdict =
            if row.error.is_some() { "error" } else { row.judgement.map_or("", |judgement| judgement.word()) };
        let mut cells = vec![Text::styled(style, row.case.to_string()), Text::styled(Style::Verdict, verdict)];
        cells.extend((0..record.swept.len()).map(|at| cell(&row.swept, at).show_exact().into()));
        cells.extend(outputs.iter().map(|&(at, output)| shown(cell(&row.outputs, at), output.column.rounding)));
        cells.push(Text::message(row.error.as_deref().unwrap_or_default()));
        cells
    });
    let selection = match record.listed.len() as u64 {
        all if all >= record.case_count => String::new(),
        some => format!("A selection: {some} of {} cases, with each verdict's worst. ", record.case_count),
    };
    let left_out = if abridged { "Some results are left out" } else { "Results that never change are left out" };
    let note =
        format!("{selection}{left_out}; `results.csv` holds every row and column. A linked case is shown in detail.");
    Table::new("Results by case", headings, rows).noting(Text::message(&note)).sortable()
}

/// A swept key's last part, unless another swept key ends the same way.
fn key_heading(record: &Record, key: &str, unit: &str) -> Text {
    let ends = key.rmatch_indices('.').map(|(at, _)| &key[at..]);
    let mut own_ends = ends.filter(|end| record.swept.iter().filter(|swept| swept.key.ends_with(end)).count() == 1);
    Text::code(own_ends.next().map_or(key, |end| &end[1..])).aside(unit)
}

/// Case 1 is worked in the analyses' own sections.
pub fn case_id(case: u64) -> String {
    if case == 1 { "analysis-1".into() } else { format!("case-{case}") }
}
