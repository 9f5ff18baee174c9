//! A run as one zip, whose bytes depend only on its content.

use std::fs::File;
use std::io;
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::disk::write_file_whole;
use super::manifest::MANIFEST_FILE;
use super::stored::StoredRun;
use crate::error::{Error, Result};

/// Writes the archive, and returns the run's digest.
pub fn archive(run: &Path, to: &Path) -> Result<String> {
    let stored = StoredRun::open(run)?;
    stored.require_whole(true)?;
    let is_same_study =
        || StoredRun::open(to).is_ok_and(|earlier| earlier.manifest.recipe.study == stored.manifest.recipe.study);
    if to.metadata().is_ok_and(|found| !found.is_file() || found.len() > 0 && !is_same_study()) {
        let cause = format!("{} will not be replaced: it is not an archive of this study", to.display());
        return Err(Error::bad_input(cause, "give --to the name of a new file"));
    }
    write_file_whole(to, |file| {
        let mut zip = ZipWriter::new(file);
        for name in [MANIFEST_FILE.to_owned()].into_iter().chain(stored.manifest.all_files().into_keys()) {
            let path = stored.folder.join(&name);
            let mut source = File::open(&path).map_err(|error| Error::io("read", &path, error))?;
            let length = source.metadata().map_err(|error| Error::io("read", &path, error))?.len();
            // Stored, since a compressor's output changes between its versions.
            let options = SimpleFileOptions::default()
                .compression_method(CompressionMethod::Stored)
                .last_modified_time(DateTime::DEFAULT)
                .system(System::Unix)
                .unix_permissions(0o644)
                .large_file(length >= u64::from(u32::MAX));
            zip.start_file(name, options).map_err(|error| Error::io("write", to, error))?;
            io::copy(&mut source, &mut zip).map_err(|error| Error::io("write", to, error))?;
        }
        zip.finish().map(drop).map_err(|error| Error::io("write", to, error))
    })?;
    Ok(stored.digest)
}
