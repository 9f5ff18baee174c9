//! Every cell of a file as it is spelled, so that two files can be compared.

use std::rc::Rc;

use super::file::DataFile;
use super::request::{ReadOptions, Wanted};
use super::row::{Delimiter, Row};
use super::row_reader::{Medium, RowReader};
use super::{header, workbook};
use crate::error::Result;

/// A text file, or one sheet of a workbook.
#[derive(Debug, Default)]
pub struct Grid {
    pub sheet: Option<String>,
    /// Empty if no header was found.
    pub headers: Vec<String>,
    /// Those that are not blank, the header's too, without the empty cells at their ends.
    pub rows: Vec<Vec<String>>,
    /// Each row's line, from 1.
    pub lines: Vec<u64>,
}

/// Where no header is found, each line of a text file is one cell.
pub fn read_grids(file: &DataFile, options: &ReadOptions) -> Result<Vec<Grid>> {
    match RowReader::open(file, &[], options) {
        Ok(reader) if reader.is_text() => Ok(vec![read_grid(reader, None)?]),
        _ => {
            let sheets = workbook::read_all_sheets(file)?.into_iter().map(|sheet| {
                let name = Some(sheet.name.clone());
                let medium = Medium::Sheet { sheet: Rc::new(sheet), next_cell: 0, line: 0 };
                read_grid(RowReader::new(file, options, medium), name)
            });
            sheets.collect()
        }
    }
}

fn read_grid(mut reader: RowReader<'_>, sheet: Option<String>) -> Result<Grid> {
    let top = header::top_rows(&mut reader)?;
    let header = header::find(&reader, &top, &[Wanted::number("")]).ok();
    let undivided = if sheet.is_some() { Delimiter::Cells } else { Delimiter::None };
    let delimiter = header.as_ref().map_or(undivided, |header| header.delimiter);
    let cells = |row: &Row| {
        let width = row.filled().last().map_or(0, |(index, _)| index + 1);
        row.cells().take(width).map(String::from).collect::<Vec<_>>()
    };
    let headers = header.and_then(|header| header.names).as_ref().map(cells).unwrap_or_default();
    let (mut grid, (mut reader, mut row)) = (Grid { sheet, headers, ..Grid::default() }, reader.restarted()?);
    while reader.next(&mut row)? {
        if !row.is_blank() {
            row.split(delimiter);
            grid.rows.push(cells(&row));
            grid.lines.push(row.line);
        }
    }
    Ok(grid)
}
