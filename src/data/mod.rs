//! Reads tables from files as people save them, and refuses where a file can be read two ways.
//!
//! `source` gives rows, from `lines` of text or a `workbook`'s `sheet`. `header` finds the table among them and
//! `columns` what is wanted in it. `body` walks the rows below, for `read` to keep or `stream` to pass on.

mod body;
mod columns;
mod date;
mod decimal;
mod digits;
mod encoding;
mod filter;
mod header;
mod heading;
mod limits;
mod lines;
mod lookalike;
mod marks;
mod number;
mod package;
mod plain;
mod read;
mod request;
mod row;
mod shape;
mod sheet;
mod source;
mod stream;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod units;
mod words;
mod workbook;

pub use date::parse_date;
pub use encoding::decode_text;
pub use lookalike::lookalike;
pub use read::read_table;
pub use request::{Content, DataFile, Filter, ReadOptions, Wanted};
pub use stream::stream_numbers;
pub use table::{Table, Values};
pub use units::conversion_factor;

/// Each correction of the reader that moved a released number, oldest first, so that `verify` can name the cause.
pub const CORRECTIONS: &[&str] = &["a header such as `delta_k` is no longer taken for a scale of thousands, a header \
    merged over two rows is read, and a formula with no saved value is refused"];
