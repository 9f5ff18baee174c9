//! All file access of a study. A run copies and hashes each file as it is opened, and computes from the copy.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use foldhash::HashMap;

use super::copy::{Flush, copy_and_hash};
use super::paths::{Redirects, normalise};
use super::rows::Rows;
use super::sources::BACKSLASH_REMEDY;
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::record::Reading;

/// Where the names in a study lead.
#[derive(Debug)]
pub enum Location {
    /// Relative to this folder.
    Folder(PathBuf),
    /// To the copies in a stored run, and nowhere else.
    Stored(BTreeMap<String, PathBuf>),
}

/// A run's copy of an input.
#[derive(Debug, Clone)]
pub struct Kept {
    pub path: PathBuf,
    pub sha256: String,
}

type Opened = Result<Option<(DataFile, Option<Kept>)>>;

#[derive(Debug)]
pub struct Files {
    location: Location,
    /// The study's `[paths]`.
    pub(super) redirects: OnceLock<Redirects>,
    /// The folder for copies. Without one, files are read where they are.
    keep_in: Option<PathBuf>,
    copies_made: AtomicU64,
    /// Whether checking reads long histories too. A run leaves that to the analysis, so as to read them once.
    pub is_thorough: bool,
    flushes: Mutex<Vec<(PathBuf, Flush)>>,
    opened: Mutex<BTreeMap<String, Arc<OnceLock<Opened>>>>,
    tables: Mutex<HashMap<String, Result<Arc<Rows>>>>,
    checked: Mutex<BTreeSet<String>>,
    readings: Mutex<BTreeSet<Reading>>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Files {
    pub fn new(location: Location, keep_in: Option<PathBuf>) -> Self {
        let (copies_made, flushes, opened, tables, checked, readings) = Default::default();
        Self {
            location,
            redirects: OnceLock::new(),
            keep_in,
            copies_made,
            is_thorough: false,
            flushes,
            opened,
            tables,
            checked,
            readings,
        }
    }

    /// The file that the study calls `name`. Errors have no place.
    pub fn open(&self, name: &str) -> Result<DataFile> {
        self.open_if_present(name)?.ok_or_else(|| {
            let sought = match &self.location {
                Location::Folder(folder) => format!("there is no file {}", self.locate(folder, name).display()),
                Location::Stored(_) => {
                    let remedy = "to give it other data, write it out with `airlife unpack` and run that study";
                    return Error::bad_input(format!("the stored run holds no file {name}"), remedy);
                }
            };
            let remedy = self
                .namesake(name)
                .map_or("check its name".into(), |found| format!("did you mean `{found}`? Letter case counts here"));
            Error::bad_input(sought, remedy + "; a path is relative to the file that names it")
        })
    }

    fn locate(&self, folder: &Path, name: &str) -> PathBuf {
        let name = normalise(name);
        folder.join(self.redirects.get().and_then(|redirects| redirects.apply(&name)).unwrap_or(name))
    }

    /// The names that have been sought so far, found or not.
    pub fn sought(&self) -> Vec<String> {
        lock(&self.opened).keys().cloned().collect()
    }

    /// A file that Windows would have taken for `name`.
    fn namesake(&self, name: &str) -> Option<String> {
        let Location::Folder(folder) = &self.location else { return None };
        let path = Path::new(".").join(self.locate(folder, name));
        let names = fs::read_dir(path.parent()?).ok()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        names.filter(|found| path.file_name().is_some_and(|sought| sought.eq_ignore_ascii_case(found))).min()
    }

    /// Like [`Self::open`], with None for a file that does not exist.
    pub fn open_if_present(&self, name: &str) -> Result<Option<DataFile>> {
        if name.contains(char::is_control) {
            let cause = "a backslash in double quotes starts an escape, so this path holds a control character";
            return Err(Error::bad_input(cause, BACKSLASH_REMEDY));
        }
        let name = normalise(name);
        let slot = lock(&self.opened).entry(name.clone()).or_default().clone();
        Ok(slot.get_or_init(|| self.fetch(name)).clone()?.map(|(file, _)| file))
    }

    fn fetch(&self, name: String) -> Opened {
        let path = match &self.location {
            Location::Folder(folder) => self.locate(folder, &name),
            Location::Stored(paths) => match paths.get(&name) {
                Some(path) => path.clone(),
                None => return Ok(None),
            },
        };
        self.take(name, path)
    }

    /// Makes the file at `path` the input `name`, whatever the study's folder holds.
    pub fn supply(&self, name: &str, path: &Path) -> Result<()> {
        let taken = self.take(name.into(), path.into())?;
        lock(&self.opened).insert(name.into(), Arc::new(OnceLock::from(Ok(taken))));
        Ok(())
    }

    fn take(&self, name: String, path: PathBuf) -> Opened {
        let shown = path.display().to_string();
        let unreadable = |cause: &dyn std::fmt::Display| {
            Error::bad_input(format!("cannot read {shown}: {cause}"), "name a file that you may read")
        };
        // Opening a pipe would block, and a device may never end.
        match fs::metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(unreadable(&error)),
            Ok(metadata) if !metadata.is_file() => return Err(unreadable(&"it is not a plain file")),
            Ok(metadata) if metadata.len() > LARGEST_FILE => {
                return Err(Error::bad_input(format!("{shown} is larger than the limit of 64 GiB"), "split it"));
            }
            Ok(_) => {}
        }
        let original = File::open(&path).map_err(|error| unreadable(&error))?;
        let kept = self.keep_in.as_deref().map(|folder| self.copy(original, folder)).transpose()?;
        let path = kept.as_ref().map_or(path, |kept| kept.path.clone());
        Ok(Some((DataFile { name, shown: shown.into(), path }, kept)))
    }

    fn copy(&self, original: File, folder: &Path) -> Result<Kept> {
        let path = folder.join(self.copies_made.fetch_add(1, Ordering::Relaxed).to_string());
        let (sha256, flush) = copy_and_hash(original, &path).map_err(|error| failed_copy(&path, error))?;
        lock(&self.flushes).extend(flush.map(|flush| (path.clone(), flush)));
        self.wait_for_all_but(MOST_FLUSHES).map(|()| Kept { sha256, path })
    }

    /// Waits for the copies that are on their way to the disk.
    pub fn finish_copying(&self) -> Result<()> {
        self.wait_for_all_but(0)
    }

    fn wait_for_all_but(&self, latest: usize) -> Result<()> {
        let mut flushes = lock(&self.flushes);
        let count = flushes.len().saturating_sub(latest);
        flushes.drain(..count).try_for_each(|(path, flush)| flush.wait().map_err(|error| failed_copy(&path, error)))
    }

    /// The copies made so far, by the names that the study gave them.
    pub fn kept(&self) -> BTreeMap<String, Kept> {
        let copy_of = |slot: &OnceLock<Opened>| slot.get()?.as_ref().ok()?.as_ref()?.1.clone();
        lock(&self.opened).iter().filter_map(|(name, slot)| Some((name.clone(), copy_of(slot)?))).collect()
    }

    /// Reads a table once, however many cases ask for it.
    pub(super) fn table(&self, request: String, read: impl FnOnce() -> Result<Rows>) -> Result<Arc<Rows>> {
        if let Some(known) = lock(&self.tables).get(&request) {
            return known.clone();
        }
        let rows = read().map(Arc::new);
        if !rows.as_ref().is_err_and(Error::is_deferred) {
            lock(&self.tables).insert(request, rows.clone());
        }
        rows
    }

    /// Whether this is the first time that `request` is checked.
    pub(super) fn is_first_check(&self, request: String) -> bool {
        lock(&self.checked).insert(request)
    }

    /// Notes how a file was read, for the report.
    pub fn note_reading(&self, reading: Reading) {
        lock(&self.readings).insert(reading);
    }

    pub fn readings(&self) -> BTreeSet<Reading> {
        lock(&self.readings).clone()
    }
}

const LARGEST_FILE: u64 = 64 << 30;
/// Each holds a thread and an open file.
const MOST_FLUSHES: usize = 16;

fn failed_copy(path: &Path, error: io::Error) -> Error {
    Error::io("copy an input to", path, error)
}
