//! A finished run, as a program that calls airlife sees it.

use std::path::Path;

use super::engine::{RESULTS_FILE, unguard};
use super::store::StoredRun;
use crate::error::{Error, Result, suggest};
use crate::record::{Changes, Judgement, Record};

/// How a run ended, in rising order of concern.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// Every requirement and expectation held.
    Passed,
    /// One failed, or was inconclusive.
    Failed,
    /// A case could not be computed.
    Incomplete,
}

/// A run folder or an archive.
#[derive(Debug)]
pub struct Run {
    stored: StoredRun,
    pub(crate) record: Record,
    pub(crate) changes: Option<Changes>,
    /// The warning that it took the place of another study's run.
    pub(crate) replaced: Option<String>,
}

impl Run {
    pub(crate) fn new(stored: StoredRun, record: Record, changes: Option<Changes>) -> Self {
        Self { stored, record, changes, replaced: None }
    }

    /// Opens a run folder or an archive. It does not check the content, as [`verify`](crate::verify) does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let stored = StoredRun::open(path.as_ref())?;
        let record = stored.record()?;
        Ok(Self::new(stored, record, None))
    }

    /// Where its files are. An archive's are in a temporary folder that lasts as long as this value.
    pub fn folder(&self) -> &Path {
        &self.stored.folder
    }

    /// The digest of its inputs and results, as its report prints it.
    pub fn digest(&self) -> &str {
        &self.stored.digest
    }

    pub fn status(&self) -> Status {
        if !self.record.failures.is_empty() {
            Status::Incomplete
        } else if self.record.verdicts.iter().all(|verdict| verdict.judgement == Judgement::Pass) {
            Status::Passed
        } else {
            Status::Failed
        }
    }

    /// A column of numbers, such as `"joint.safe_life"`, with a value for each case. An empty cell is None.
    pub fn numbers(&self, column: &str) -> Result<Vec<Option<f64>>> {
        let number = |text: String| {
            text.parse()
                .map_err(|_| Error::bad_input(format!("`{column}` holds the text \"{text}\""), "read it as text"))
        };
        self.texts(column)?.into_iter().map(|text| (!text.is_empty()).then(|| number(text)).transpose()).collect()
    }

    /// Any column of `results.csv`, with a value for each case.
    pub fn texts(&self, column: &str) -> Result<Vec<String>> {
        let path = self.folder().join(RESULTS_FILE);
        let failed = |error: csv::Error| Error::io("read", &path, error);
        let mut reader = csv::Reader::from_path(&path).map_err(failed)?;
        let header = reader.headers().map_err(failed)?;
        let index = header.iter().position(|name| unguard(name) == column).ok_or_else(|| {
            Error::bad_input(
                format!("the results have no column `{column}`"),
                suggest(column, header.iter().map(unguard)),
            )
        })?;
        reader.records().map(|row| Ok(unguard(&row.map_err(failed)?[index]).to_owned())).collect()
    }
}
