//! A finished run, in its folder or its archive.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempDir;

use super::disk::list_files;
use super::extract::extract;
use super::manifest::{MANIFEST_FILE, Manifest, RECORD_FILE};
use crate::error::{Error, Place, Result};
use crate::hash::hash_file;
use crate::record::Record;
use crate::study::{Files, Location};

#[derive(Debug)]
pub struct StoredRun {
    pub folder: PathBuf,
    pub manifest: Manifest,
    /// The digest that the manifest's content has, whatever it claims.
    pub digest: String,
    /// Where an archive was unpacked.
    _unpacked: Option<TempDir>,
}

impl StoredRun {
    pub fn new(folder: &Path, manifest: Manifest) -> Self {
        Self { folder: folder.into(), digest: manifest.digest.clone(), manifest, _unpacked: None }
    }

    pub fn open(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(Error::bad_input(
                format!("there is no {}", path.display()),
                "name a folder that `airlife run` wrote, or its archive",
            ));
        }
        let unpacked = path.is_file().then(|| extract(path)).transpose()?;
        let folder = unpacked.as_ref().map_or(path, TempDir::path).to_owned();
        let (manifest, digest) = Manifest::read(&folder).map_err(|error| match unpacked {
            Some(_) => error.note(format!("it was unpacked from {}", path.display())),
            None => error,
        })?;
        Ok(Self { folder, manifest, digest, _unpacked: unpacked })
    }

    /// Whether `path` holds a run's results with no manifest that can be parsed.
    pub fn has_lost_its_manifest(path: &Path) -> bool {
        let unpacked = path.is_file().then(|| extract(path).ok()).flatten();
        let folder = unpacked.as_ref().map_or(path, TempDir::path);
        let manifest = fs::read(folder.join(MANIFEST_FILE)).unwrap_or_default();
        folder.join(RECORD_FILE).is_file() && serde_json::from_slice::<serde_json::Value>(&manifest).is_err()
    }

    pub fn record(&self) -> Result<Record> {
        self.read_json(RECORD_FILE)
    }

    pub fn read_json<T: serde::de::DeserializeOwned>(&self, name: &str) -> Result<T> {
        let path = self.folder.join(name);
        let damaged = |cause: &dyn std::fmt::Display| {
            Place::File(path.display().to_string().into())
                .error(format!("this cannot be read: {cause}"), "run the study again")
        };
        serde_json::from_slice(&fs::read(&path).map_err(|error| damaged(&error))?).map_err(|error| damaged(&error))
    }

    /// The stored inputs, under the names that the study gave them.
    pub fn files(&self) -> Files {
        let paths = self.manifest.recipe.inputs.iter().map(|input| (input.name.clone(), self.folder.join(&input.path)));
        Files::new(Location::Stored(paths.collect()), None)
    }

    /// Each file that is not as the manifest says, in words. The rendered reports count only `with_reports`.
    pub fn alterations(&self, with_reports: bool) -> Result<Vec<String>> {
        let manifest = &self.manifest;
        let listed = manifest.all_files();
        let check = |(path, sha256): (&String, &String)| {
            let role = match (path.starts_with("inputs/"), manifest.results.contains_key(path)) {
                (true, _) => "input",
                (false, true) => "result",
                (false, false) if with_reports => "report",
                (false, false) => return None,
            };
            let file = self.folder.join(path);
            match file.is_file().then(|| hash_file(&file)) {
                Some(Ok(found)) => (found != *sha256).then(|| format!("the {role} {path} was altered")),
                Some(Err(error)) => Some(format!("the {role} {path} cannot be read: {error}")),
                None => Some(format!("the {role} {path} is missing")),
            }
        };
        let mut found: Vec<String> = listed.par_iter().filter_map(check).collect();
        if self.digest != manifest.digest {
            found.push(format!("{MANIFEST_FILE} was altered: its content does not have the digest that it states"));
        }
        let added =
            list_files(&self.folder)?.into_iter().filter(|path| path.starts_with("tables/") && path.ends_with(".csv"));
        found.extend(
            added
                .filter(|path| !manifest.results.contains_key(path))
                .map(|path| format!("the result {path} was added")),
        );
        Ok(found)
    }

    /// Refuses to pass on a run that was altered.
    pub fn require_whole(&self, with_reports: bool) -> Result<()> {
        match self.alterations(with_reports)?.first() {
            Some(first) => {
                Err(Error::bad_input(format!("the run is not as it was written: {first}"), "run the study again"))
            }
            None => Ok(()),
        }
    }
}
