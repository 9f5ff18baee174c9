//! Reads a whole table into memory.

use std::borrow::Cow;

use super::body::{Body, Found};
use super::columns::Column;
use super::date::{DateColumn, DateFormat};
use super::endings::UnstatedEndings;
use super::file::DataFile;
use super::filter::Selection;
use super::last_rows::LastRows;
use super::marks::Marks;
use super::number::spelled;
use super::request::{Content, ReadOptions, Wanted};
use super::summary::{Label, Statistics};
use super::texts::{Texts, repeated};
use super::unread::{Subject, Unread};
use super::words::{composed, quoted};
use super::{Table, Values, encoding, limits};
use crate::error::{Error, Place, Result};

/// The relative error that converting a unit may leave in a life that equals `runout_at`.
const CONVERSION_ERROR: f64 = 1e-14;

/// Reads the `wanted` columns of a file. An empty header stands for the file's only column.
pub fn read_table(file: &DataFile, wanted: &[Wanted], options: &ReadOptions) -> Result<Table> {
    let place = Place::File(file.shown.clone());
    if file.length().is_ok_and(|length| length > limits::TABLE_BYTES) {
        let cause = format!("the file is beyond the limit of {} for a table", limits::mebibytes(limits::TABLE_BYTES));
        return Err(place.error(cause, "remove the columns and rows that the study does not need"));
    }
    let date_format = options.date_format.as_deref().map(|name| {
        DateFormat::named(name).ok_or_else(|| {
            let remedy =
                "give day, month and year in their order, as in \"%d/%m/%Y\" or \"MM/DD/YYYY\", or use \"excel\"";
            place.error(format!("{} is not a `date_format`", quoted(name)), remedy)
        })
    });
    let mut reader = TableReader::new(Body::open(file, wanted, options)?, wanted, date_format.transpose()?)?;
    loop {
        match reader.body.advance()? {
            Found::End => return reader.finish(wanted.len()),
            Found::Labelled(label, index) if reader.is_summary(label, index)? => reader.body.skip_summary(index),
            _ => reader.take_row()?,
        }
    }
}

enum Growing {
    Numbers(Vec<f64>),
    Texts(Texts),
    Dates(Box<DateColumn>),
}

struct TableReader<'a> {
    body: Body<'a>,
    selection: Selection<'a>,
    marks: Option<Marks>,
    columns: Vec<(Column, Growing)>,
    life: Option<Column>,
    taken: Taken,
    /// None where no other column could change the answer.
    unread: Option<Unread>,
}

/// What is kept of the rows so far, beside their values.
#[derive(Default)]
struct Taken {
    lines: Vec<u32>,
    runouts: Vec<bool>,
    counts: Vec<usize>,
    specimens: usize,
    /// The surest label that has turned out to name a row of data.
    label_of_data: Option<Label>,
    last_rows: LastRows,
    endings: UnstatedEndings,
}

impl<'a> TableReader<'a> {
    fn new(body: Body<'a>, wanted: &[Wanted], date_format: Option<DateFormat>) -> Result<Self> {
        let growing = |column: &Column| match column.wanted.content {
            Content::Number | Content::Life => Growing::Numbers(Vec::new()),
            Content::Text => Growing::Texts(Texts::default()),
            Content::Date => Growing::Dates(Box::new(DateColumn::new(date_format))),
        };
        let columns = body.columns.iter().map(|column| (column.clone(), growing(column))).collect();
        let life = body.columns.iter().find(|column| column.wanted.content == Content::Life).cloned();
        let selection = Selection::new(&body, life.is_some())?;
        let marks = life.as_ref().map(|life| Marks::new(&body, life.index, &selection.columns())).transpose()?;
        let is_count = |wanted: &Wanted| wanted.name == "count";
        let lacks_count = wanted.iter().any(is_count) && !body.columns.iter().any(|column| is_count(&column.wanted));
        let subject = if marks.is_some() { Some(Subject::Lives) } else { lacks_count.then_some(Subject::Flights) };
        let mut reader = Self { body, selection, marks, columns, life, taken: Taken::default(), unread: None };
        reader.unread = subject.map(|subject| Unread::new(subject, reader.settled()));
        Ok(reader)
    }

    fn numbers(&self) -> impl Iterator<Item = (&Column, &[f64])> {
        self.columns.iter().filter_map(|(column, values)| match values {
            Growing::Numbers(numbers) => Some((column, &numbers[..])),
            _ => None,
        })
    }

    /// Whether the numbers of a row with a doubtful label sum up those above.
    fn is_summary(&mut self, label: Label, index: usize) -> Result<bool> {
        if self.taken.label_of_data >= Some(label) {
            return Ok(false);
        }
        let row = &self.body.row;
        let filled: Vec<_> = self.numbers().filter(|(column, _)| !row.cell(column.index).is_empty()).collect();
        let sums_up = |(column, above): &(&Column, &[f64])| {
            let (number, statistics) = (spelled(row.cell(column.index)), Statistics::of(above));
            // `Max` repeats a value, but then so may a specimen whose remark is "average".
            let is_new = |value: &f64| label == Label::Possible || !above.contains(value);
            number.zip(statistics).is_some_and(|(number, all)| {
                number.readings().into_iter().filter(is_new).any(|value| all.includes(above, value))
            })
        };
        if !filled.is_empty() && filled.iter().all(sums_up) {
            return Ok(true);
        }
        if label == Label::Likely && !self.taken.lines.is_empty() {
            let label = quoted(row.cell(index));
            let cause = format!("{label} suggests a summary, but the row's numbers do not sum up those above");
            return Err(row.error(cause, "delete the row if it is a summary, or give it another name if it is data"));
        }
        self.taken.label_of_data = Some(label);
        Ok(false)
    }

    /// Whether the present row is selected and stands for any specimen. If so, its marks are kept.
    fn admit(&mut self) -> Result<bool> {
        let body = &mut self.body;
        self.marks.iter_mut().for_each(|marks| marks.meet(&body.row));
        if !self.selection.admits(body)? {
            return Ok(false);
        }
        let (Some(marks), Some(column)) = (&mut self.marks, &self.life) else { return Ok(true) };
        let reaches_stop = match body.reader.options.runout_at {
            Some(stop) => body.number(column)? * column.factor >= stop * (1.0 - CONVERSION_ERROR),
            None => false,
        };
        let ending = marks.ending(body, reaches_stop)?;
        if !self.selection.admits_ending(body, ending == Some(true)) {
            return Ok(false);
        }
        let count = marks.count(body, self.taken.specimens)?;
        if count == 0 {
            body.skip("count of 0");
            return Ok(false);
        }
        self.taken.specimens += count;
        self.taken.counts.push(count);
        self.taken.runouts.push(ending == Some(true));
        self.taken.endings.push(body, column, ending.is_some())?;
        Ok(true)
    }

    fn take_row(&mut self) -> Result<()> {
        self.body.accept()?;
        let is_admitted = self.admit()?;
        let body = &mut self.body;
        self.unread.iter_mut().for_each(|unread| unread.push(&body.row, is_admitted));
        if !is_admitted {
            return Ok(());
        }
        if self.taken.lines.len() == limits::TABLE_ROWS {
            let cause = format!("the table goes on beyond the limit of {} rows", limits::TABLE_ROWS);
            return Err(body.row.error(cause, "select fewer with `where`, or divide the file"));
        }
        for (column, values) in &mut self.columns {
            match values {
                Growing::Numbers(numbers) => numbers.push(body.number(column)?),
                Growing::Texts(texts) => texts.push(&text(body, column)?),
                Growing::Dates(dates) => body.cell(column).and_then(|_| dates.push(&body.row, column.index))?,
            }
        }
        self.taken.lines.push(body.row.line as u32);
        self.taken.last_rows.push(&mut body.row, body.gap.is_some());
        Ok(())
    }

    /// The columns that select or qualify the rows.
    fn also_read(&self) -> Vec<usize> {
        let marking = self.marks.iter().flat_map(|marks| marks.status_columns().chain(marks.count));
        self.selection.columns().into_iter().chain(marking).collect()
    }

    /// The columns whose meaning is known.
    fn settled(&self) -> Vec<usize> {
        let table = &self.body.table;
        let wanted = self.columns.iter().map(|(column, _)| column.index);
        wanted.chain(self.also_read()).chain(table.ignored.iter().copied()).chain(self.body.unit_column).collect()
    }

    /// Everything in the table that could be read two ways.
    fn doubts(&mut self, has_dates: bool) -> Vec<Error> {
        let mut doubts = self.body.take_doubts();
        let (table, options) = (&self.body.table, self.body.reader.options);
        let lacks_marks = self.marks.as_ref().is_some_and(|marks| !marks.has_convention);
        let lacks_counts = self.marks.as_ref().is_none_or(|marks| marks.count.is_none());
        doubts.extend(self.unread.iter().flat_map(|unread| unread.doubts(table, lacks_marks, lacks_counts)));
        doubts.extend(self.taken.endings.doubts(self.body.reader.options));
        // No result has a date, and a label that is read as a name speaks for itself.
        if options.last_row.is_none() && !has_dates {
            let has_names = self.columns.iter().any(|(.., values)| matches!(values, Growing::Texts(_)));
            let settled = self.settled();
            let is_used =
                |index| !table.name(index).is_empty() || table.sample.iter().any(|row| !row.cell(index).is_empty());
            let label = (0..table.top.width()).find(|&index| !has_names && !settled.contains(&index) && is_used(index));
            let leads = self.numbers().all(|(column, _)| label < Some(column.index));
            doubts.extend(self.taken.last_rows.doubt(label, leads));
        }
        if !self.body.reader.is_text() {
            let idle = [("delimiter", &options.delimiter), ("encoding", &options.encoding)];
            doubts.extend(idle.into_iter().filter(|(_, value)| value.is_some()).map(|(key, _)| {
                let cause =
                    format!("`{key}` has no effect on a workbook, so either it or the file is not the one meant");
                self.body.reader.place().error(cause, format!("take `{key}` out"))
            }));
        }
        doubts
    }

    fn finish(mut self, slots: usize) -> Result<Table> {
        if self.selection.runout.is_some()
            && self.marks.as_ref().is_some_and(|marks| !marks.in_use)
            && (self.selection.left_out_any || !self.taken.lines.is_empty())
        {
            return Err(self.body.table.lacks("runout"));
        }
        if self.taken.lines.is_empty() {
            return Err(self.selection.nothing(&self.body));
        }
        let has_dates = self.columns.iter().any(|(.., values)| matches!(values, Growing::Dates(_)));
        let numbers: Vec<_> = self.numbers().collect();
        self.taken.last_rows.refuse_summary(&self.body.table.sample, &numbers, has_dates)?;
        let (mut remarks, also_read, doubts) = (Vec::new(), self.also_read(), self.doubts(has_dates));
        if let Some(marks) = &self.marks {
            marks.finish(&self.body, &self.taken.counts)?;
            let stop = self.body.reader.options.runout_at.filter(|stop| stop.is_finite());
            remarks.extend(stop.map(|stop| format!("run-outs from a life of {stop}")));
            let (label, Taken { counts, runouts, specimens, .. }) = (|index| self.body.table.label(index), &self.taken);
            let marking = marks.status_columns().filter(|_| marks.in_use);
            remarks.extend(marking.map(|index| format!("run-outs by {}", label(index))));
            let runouts: usize = counts.iter().zip(runouts).map(|(count, &ran_out)| count * usize::from(ran_out)).sum();
            remarks.extend(marks.count.map(|index| format!("{specimens} specimens by {}", label(index))));
            remarks.extend(marks.in_use.then(|| format!("{runouts} of {specimens} marked as run-outs")));
        }
        let counts = &self.taken.counts;
        let (mut columns, mut units) = (vec![None; slots], vec![None; slots]);
        for (column, values) in self.columns {
            units[column.slot] = column.unit.or_else(|| self.body.table.unit(column.index));
            columns[column.slot] = Some(match values {
                Growing::Numbers(numbers) => {
                    Values::Numbers(repeated(numbers.into_iter().map(|n| n * column.factor).collect(), counts))
                }
                Growing::Texts(texts) => Values::Texts(texts.repeated(counts)),
                Growing::Dates(dates) => {
                    let (dates, order) = dates.finish()?;
                    remarks.extend(order.map(|order| format!("dates {order}")));
                    Values::Dates(repeated(dates, counts))
                }
            });
        }
        Ok(Table {
            columns,
            units,
            doubts,
            unread: self.body.unread(&also_read).map(String::from).collect(),
            reading: self.body.reading(self.taken.lines.len() as u64, remarks, &also_read),
            lines: repeated(self.taken.lines, counts),
            runouts: self.marks.is_some_and(|marks| marks.in_use).then(|| repeated(self.taken.runouts, counts)),
        })
    }
}

fn text<'b>(body: &'b Body, column: &Column) -> Result<Cow<'b, str>> {
    let cell = body.cell(column)?;
    if cell.contains('\0') {
        return Err(body.row.error(format!("{} is not text", quoted(cell)), "mend the cell, or save the file again"));
    }
    if body.row.guessed_encoding && encoding::looks_garbled(cell) {
        return Err(body.row.error(
            format!("{} is not UTF-8, and does not look like Windows-1252", quoted(cell)),
            "save the file as UTF-8, or set `encoding`, such as \"windows-1251\", \"gbk\" or \"shift_jis\"",
        ));
    }
    Ok(composed(cell))
}
