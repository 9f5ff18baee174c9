//! What the reader of data files reports.

use serde::{Deserialize, Serialize};

/// How a data file was read.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reading {
    /// As the study names it.
    pub file: String,
    /// In words: encoding, delimiter, decimal mark, sheet, header line, columns taken, units converted.
    pub form: String,
    pub rows_used: u64,
    pub skipped: Vec<Skipped>,
}

/// Rows passed over for one reason.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Skipped {
    pub reason: String,
    pub count: u64,
    /// The first few, counted from 1.
    pub lines: Vec<u64>,
}

impl Skipped {
    pub(crate) fn because(reason: &str) -> Self {
        Self { reason: reason.into(), count: 0, lines: Vec::new() }
    }

    pub(crate) fn add(&mut self, line: u64) {
        const MOST_LINES: usize = 10;
        self.count += 1;
        self.lines.extend((self.lines.len() < MOST_LINES).then_some(line));
    }
}
