//! Hands the counts of a study's recordings on from one run to the next.

use std::io::Write;

use super::store::{Workspace, program, write_file_whole};
use crate::error::Error;
use crate::study::{Files, Memo};

/// None if this program cannot be told from another.
pub fn open_memo(workspace: &Workspace) -> Option<Memo> {
    let binary = std::env::current_exe().ok()?.metadata().ok()?;
    // A commit names the sources only if there is one, and they are as it has them.
    let is_committed = env!("AIRLIFE_COMMIT").bytes().all(|digit| digit.is_ascii_hexdigit());
    let built = if is_committed { None } else { Some(binary.modified().ok()?) };
    Some(Memo::new(workspace.memo(), format!("{} {} {built:?}", program(), binary.len())))
}

/// If it cannot be written, the next run only takes longer.
pub fn keep_memo(files: &Files) {
    let Some(memo @ Memo { path, .. }) = &files.memo else { return };
    let Some(text) = memo.text() else { return };
    _ = write_file_whole(path, |file| file.write_all(text.as_bytes()).map_err(|error| Error::io("write", path, error)));
}
