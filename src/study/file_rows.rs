//! Reads lists and tables of input, from the files that they name or else inline.

use std::sync::Arc;

use super::files::Files;
use super::inline_rows::{RUNOUTS, read_cells};
use super::input::{Held, Input};
use super::rows::{RowPlaces, Rows};
use super::shape::{Column, Content, Field, Quantity, Range, Shape};
use crate::data::{self, DataFile, Filter, Purpose, ReadOptions, Values, Wanted};
use crate::error::{Error, Place, Result, suggest};

const FILE: Field = Field::required("file", Shape::Text, "the data file, relative to the study");
const SHEET: Field = Field::optional("sheet", Shape::Text, "a workbook's sheet, if several hold data");
const WHERE: Field = Field::optional(
    "where",
    Shape::Map(&Shape::Either(&[Shape::Number(Range::ANY), Shape::Flag, Shape::Text])),
    "takes only the rows that have these values in these columns",
);
const DECIMAL: Field = Field::optional("decimal", Shape::Choice(&[".", ","]), "the decimal mark");
const DELIMITER: Field = Field::optional("delimiter", Shape::Text, "what stands between cells");
const HEADER_ROW: Field =
    Field::optional("header_row", Shape::Number(Range::count(0, 1_000_000)), "the header's line, from 1; 0 for none");
const DATE_FORMAT: Field = Field::optional("date_format", Shape::Text, "how dates are spelled, such as \"%d/%m/%Y\"");
const ENCODING: Field = Field::optional("encoding", Shape::Text, "the text's encoding, such as \"windows-1252\"");
const RUNOUT_COLUMN: Field =
    Field::optional("runout_column", Shape::Text, "the column that marks run-outs, where its header does not say so");
const RUNOUT_VALUES: Field = Field::optional(
    "runout_values",
    Shape::List(&Shape::Text),
    "the values in `runout_column` that mark a run-out; any other is a failure",
);
const FAILED_COLUMN: Field =
    Field::optional("failed_column", Shape::Text, "the column in which yes or 1 marks a failure");
const RUNOUT_AT: Field = Field::optional(
    "runout_at",
    Shape::Number(Range::up_to(0.0, f64::INFINITY)),
    "lives of at least this, in the study's unit, are run-outs; `inf` says that none is",
);
const COUNT_COLUMN: Field =
    Field::optional("count_column", Shape::Text, "the column that says how many specimens a row of lives stands for");
const IGNORE: Field =
    Field::optional("ignore", Shape::List(&Shape::Text), "the columns that are passed over on purpose");
const LAST_ROW: Field =
    Field::optional("last_row", Shape::Number(Range::count(1, u64::MAX >> 11)), "the last line to read, from 1");
const COLUMN: Field = Field::optional("column", Shape::Text, "the column's header, if the file has several");
const COLUMNS: Field = Field::optional(
    "columns",
    Shape::Map(&Shape::Text),
    "the file's header for each column that it names otherwise; `\"\"` leaves an optional one out",
);

/// The keys of a list of numbers in a file.
pub const LIST_FILE: Shape = Shape::Table(&[
    FILE,
    COLUMN,
    SHEET,
    WHERE,
    DECIMAL,
    DELIMITER,
    HEADER_ROW,
    LAST_ROW,
    DATE_FORMAT,
    ENCODING,
    RUNOUT_COLUMN,
    RUNOUT_VALUES,
    FAILED_COLUMN,
    RUNOUT_AT,
    COUNT_COLUMN,
    IGNORE,
]);
/// The keys of a table in a file.
pub const TABLE_FILE: Shape = Shape::Table(&[
    FILE,
    COLUMNS,
    SHEET,
    WHERE,
    DECIMAL,
    DELIMITER,
    HEADER_ROW,
    LAST_ROW,
    DATE_FORMAT,
    ENCODING,
    RUNOUT_COLUMN,
    RUNOUT_VALUES,
    FAILED_COLUMN,
    RUNOUT_AT,
    COUNT_COLUMN,
    IGNORE,
]);
/// The shape of a table that holds only the options that settle an ambiguous file.
pub const READ_OPTIONS: Shape =
    Shape::Table(&[SHEET, WHERE, DECIMAL, DELIMITER, HEADER_ROW, DATE_FORMAT, ENCODING, RUNOUT_COLUMN]);

/// A long list of numbers, read piece by piece.
#[derive(Debug)]
pub enum History {
    Inline(Arc<Rows>),
    File { file: DataFile, wanted: Wanted, options: Box<ReadOptions> },
}

impl History {
    /// Returns the file's doubts, for the caller to raise.
    pub fn stream(&self, files: &Files, mut sink: impl FnMut(&[f64]) -> Result<()>) -> Result<Vec<Error>> {
        match self {
            Self::Inline(rows) => sink(rows.values()).map(|()| Vec::new()),
            Self::File { file, wanted, options } => {
                let streamed =
                    data::stream_numbers(file, std::slice::from_ref(wanted), options, &mut |block| sink(&block[0]))?;
                files.note_reading(streamed.reading);
                Ok(streamed.doubts)
            }
        }
    }

    /// Where a sample, counted from 0, was written. A file is read again for it.
    pub fn place(&self, sample: u64) -> Result<Place> {
        match self {
            Self::Inline(rows) => Ok(rows.place(sample as usize)),
            Self::File { file, wanted, options } => {
                data::sample_place(file, std::slice::from_ref(wanted), options, sample)
            }
        }
    }
}

impl<'a> Input<'a> {
    /// For files that the data itself names.
    pub fn files(&self) -> &'a Files {
        self.scope.files
    }

    /// Reads a [`Shape::Numbers`] or [`Shape::Lives`]. The one column is named `value`.
    pub fn list(&self) -> Result<Arc<Rows>> {
        let column = self.list_column()?;
        match self.held {
            Held::List(items) => self.inline_list(&column, items).map(Arc::new),
            Held::Table(_) => {
                let source = Input { shape: &LIST_FILE, ..*self };
                source.read_file(&[(column, source.wanted(&column, source.column_header()?))], &[], false)
            }
            _ => Err(self.mismatch()),
        }
    }

    /// Reads a [`Shape::History`]. A file is found now, and read when it is streamed.
    pub fn history(&self) -> Result<History> {
        let Held::Table(_) = self.held else { return self.list().map(History::Inline) };
        let source = Input { shape: &LIST_FILE, ..*self };
        let wanted = source.wanted(&self.list_column()?, source.column_header()?);
        let options = Box::new(source.read_options()?);
        Ok(History::File { file: source.open_file()?, wanted, options })
    }

    /// Reads a [`Shape::Rows`], or the rows of a variant that has them. There is at least one.
    pub fn rows(&self) -> Result<Arc<Rows>> {
        let (_, columns) = self.layout()?;
        if !self.has("file") {
            return self.inline_rows(columns).map(Arc::new);
        }
        let source = Input { shape: &TABLE_FILE, ..*self };
        let headers = source.optional("columns", Input::entries)?.unwrap_or_default();
        if let Some(stray) = headers.iter().find(|header| !columns.iter().any(|column| column.name == header.key)) {
            let remedy = suggest(stray.key, columns.iter().map(|column| column.name));
            return Err(stray.error(format!("`{}` has no column `{}`", self.key, stray.key), remedy));
        }
        let (mut wanted, mut constants) = (Vec::new(), Vec::new());
        for column in columns {
            if let Some(node) = self.node(column.name) {
                let constant = self.inner(column.name, node, &Shape::Any)?;
                if let Held::List(_) = constant.held {
                    let remedy = "beside `file`, a column may only be one value for every row";
                    return Err(constant.error(format!("`{}` is an array beside a file", column.name), remedy));
                }
                constants.push((column.name, read_cells(column, &[constant])?));
            } else if let Some(header) = headers.iter().find(|header| header.key == column.name) {
                let header = header.text()?;
                if column.is_required || !header.is_empty() {
                    wanted.push((*column, Wanted { required: true, ..self.wanted(column, header.into()) }));
                }
            } else {
                wanted.push((*column, self.wanted(column, column.name.into())));
            }
        }
        source.read_file(&wanted, &constants, matches!(self.shape, Shape::Tagged(..)))
    }

    /// Reads the options of a recording: the keys of [`READ_OPTIONS`] or [`LIST_FILE`].
    pub fn read_options(&self) -> Result<ReadOptions> {
        self.options_for(&[])
    }

    /// Refuses the options that could have no effect on `columns`.
    fn refuse_idle_options(&self, columns: &[Column]) -> Result<()> {
        let has = |content| columns.iter().any(|column| column.content == content);
        // Released studies may hold these two, and must go on running.
        for (key, content, what) in
            [("runout_column", Content::Life, "test lives"), ("date_format", Content::Date, "dates")]
        {
            if self.has(key) && !has(content) {
                let cause = format!(
                    "`{key}` has no effect, since no {what} are read here: either it or the columns are not as meant"
                );
                self.doubt(self.field(key)?.error(cause, "take it out"));
            }
        }
        // Not every shape declares every key.
        let refuse = |key, because| self.node(key).map_or(Ok(()), |_| self.refuse(key, because));
        if !has(Content::Life) {
            for key in ["runout_values", "failed_column", "runout_at", "count_column"] {
                refuse(key, "where no test lives are read")?;
            }
            if columns.iter().all(|column| column.is_required) {
                refuse("ignore", "here, where other columns are always passed over")?;
            }
        }
        if self.has("runout_column") { Ok(()) } else { refuse("runout_values", "without `runout_column`") }
    }

    fn options_for(&self, columns: &[Column]) -> Result<ReadOptions> {
        self.refuse_idle_options(columns)?;
        // Not every shape declares every key.
        let given = |key| self.node(key).map(|_| self.field(key)).transpose();
        let text = |key| given(key)?.map(|input| input.text().map(String::from)).transpose();
        let texts = |key| match given(key)?.map(|list| list.items()).transpose()? {
            Some(items) if items.is_empty() => {
                Err(self.field(key)?.error(format!("`{key}` is empty"), "fill it, or take it out"))
            }
            items => items.iter().flatten().map(|item| item.text().map(String::from)).collect(),
        };
        let filter = |value: &Input<'_>| {
            let wanted = match value.shape {
                Shape::Number(_) => Filter::Number(value.number()?),
                Shape::Flag => Filter::Flag(value.flag()?),
                _ => Filter::Text(value.text()?.into()),
            };
            Ok((value.key.to_owned(), wanted))
        };
        Ok(ReadOptions {
            sheet: text("sheet")?,
            filters: self.optional("where", Input::entries)?.iter().flatten().map(filter).collect::<Result<_>>()?,
            decimal: self.optional("decimal", Input::choice)?.and_then(|mark| mark.chars().next()),
            delimiter: text("delimiter")?,
            header_row: self.optional("header_row", Input::count)?,
            date_format: text("date_format")?,
            encoding: text("encoding")?,
            runout_column: text("runout_column")?,
            runout_values: texts("runout_values")?,
            failed_column: text("failed_column")?,
            runout_at: given("runout_at")?.map(|life| life.number()).transpose()?,
            count_column: text("count_column")?,
            ignore: texts("ignore")?,
            last_row: given("last_row")?.map(|line| line.count()).transpose()?,
            purpose: if self.key == RUNOUTS { Purpose::Runouts } else { Purpose::Table },
        })
    }

    /// How to ask a file for `column`, under `header`.
    pub fn wanted(&self, column: &Column, header: String) -> Wanted {
        let content = match column.content {
            Content::Number(_) => data::Content::Number,
            Content::Life => data::Content::Life,
            Content::Text => data::Content::Text,
            Content::Date => data::Content::Date,
        };
        let unit = self.scope.stated_unit(column.quantity).map(String::from);
        Wanted {
            name: column.name.into(),
            header,
            content,
            required: column.is_required,
            blanks: column.allows_blanks,
            unit,
        }
    }

    fn list_column(&self) -> Result<Column> {
        let content = match self.shape {
            Shape::Numbers(range) => Content::Number(*range),
            Shape::History => Content::Number(Range::ANY),
            Shape::Lives => Content::Life,
            _ => return Err(self.mismatch()),
        };
        Ok(Column::required("value", content, "").unit(if content == Content::Life {
            Quantity::Life
        } else {
            self.quantity
        }))
    }

    fn column_header(&self) -> Result<String> {
        Ok(self.optional("column", Input::text)?.unwrap_or_default().into())
    }

    fn open_file(&self) -> Result<DataFile> {
        let name = self.field("file")?;
        self.scope.files.open(&name.text()?).map_err(|error| error.at(name.place()))
    }

    fn read_file(
        &self,
        wanted: &[(Column, Wanted)],
        constants: &[(&'static str, Values)],
        is_variant: bool,
    ) -> Result<Arc<Rows>> {
        let (columns, wanted): (Vec<Column>, Vec<Wanted>) = wanted.iter().cloned().unzip();
        let (file, options) = (self.open_file()?, self.options_for(&columns)?);
        let request = format!("{:?}", (self.key, &file.name, &columns, &wanted, constants, &options));
        let rows = self.scope.files.table(request, || {
            let table = data::read_table(&file, &wanted, &options)?;
            self.scope.files.note_reading(table.reading);
            let length = table.lines.len();
            let given = columns.iter().zip(table.columns).filter_map(|(column, values)| Some((column.name, values?)));
            let mut doubts = table.doubts;
            let rows = Rows {
                columns: given.chain(constants.iter().map(|(name, value)| (*name, repeat(value, length)))).collect(),
                runouts: table.runouts,
                doubts: Vec::new(),
                places: RowPlaces::File { name: file.name.clone(), shown: file.shown.clone(), lines: table.lines },
            };
            if rows.is_empty() {
                return Err(self.error(format!("{} has no rows of data", file.name), "name a file that has some"));
            }
            for absent in wanted.iter().filter(|wanted| !wanted.required && !rows.has(&wanted.header)) {
                if let Some(header) = data::lookalike(absent, &table.unread, |name| rows.has(name)) {
                    let name = &absent.header;
                    let error = self.error(
                        format!("{} has no column `{name}`, but its `{header}` looks like one", file.name),
                        format!(
                            "beside `file`, write `columns = {{ {name} = {header:?} }}` to read it, \
                             or `columns = {{ {name} = \"\" }}` to pass it over"
                        ),
                    );
                    // A variant's optional columns are newer than released studies, which must go on running.
                    if !is_variant {
                        return Err(error);
                    }
                    doubts.push(error);
                }
            }
            columns.iter().zip(&wanted).try_for_each(|(column, wanted)| {
                self.check_range(&rows, column, if wanted.header.is_empty() { self.key } else { &wanted.header })
            })?;
            Ok(Rows { doubts, ..rows })
        });
        let rows = rows.map_err(|error| error.at(self.place()))?;
        rows.doubts.iter().for_each(|doubt| self.doubt(doubt.clone()));
        Ok(rows)
    }
}

fn repeat(single: &Values, length: usize) -> Values {
    match single {
        Values::Numbers(number) => Values::Numbers(number.repeat(length)),
        Values::Texts(text) => Values::Texts(text.iter().cycle().take(length).cloned().collect()),
        Values::Dates(date) => Values::Dates(date.repeat(length)),
    }
}
