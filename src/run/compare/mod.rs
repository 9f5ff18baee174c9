//! What differs between two runs: inputs beside results.

mod results;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub use results::{Comparison, compare_results};

use super::store::{MANIFEST_FILE, StoredRun};
use crate::analysis::KINDS;
use crate::error::Result;
use crate::record::{ChangedInput, Changes, Record};
use crate::study::{STUDY, Sources, read_tree};

const ABSENT: &str = "(not given)";
/// A longer value, such as inline data, is shown from where it starts to differ.
const LONGEST_VALUE: usize = 120;
const SHOWN_HASH_DIGITS: usize = 16;

/// Compares two run folders or archives. A number that moved by no more than the share `relative` counts as the same.
pub fn diff(old: &Path, new: &Path, relative: f64) -> Result<Changes> {
    let (old, new) = (StoredRun::open(old)?, StoredRun::open(new)?);
    let mut changes = compare(&old, &new, relative)?;
    for (run, which) in [(old, "old"), (new, "new")] {
        changes
            .others
            .extend(run.alterations(false)?.iter().map(|alteration| format!("In the {which} run, {alteration}.")));
    }
    Ok(changes)
}

/// What changed since the run at or in `baseline`. A baseline that cannot be read must not lose the new run.
pub fn compare_with_baseline(baseline: &Path, target: &Path, new: &StoredRun) -> Changes {
    let inside = baseline.join(target.file_name().unwrap_or_default());
    let is_run = |path: &&Path| path.is_file() || path.join(MANIFEST_FILE).is_file();
    let Some(old) = [&inside, baseline].into_iter().find(is_run) else { return Changes::default() };
    StoredRun::open(old).and_then(|old| old.require_whole(false).and_then(|()| compare(&old, new, 0.0))).unwrap_or_else(
        |error| Changes {
            others: vec![format!("The baseline could not be compared: {}.", error.one_line())],
            ..Changes::default()
        },
    )
}

fn compare(old: &StoredRun, new: &StoredRun, relative: f64) -> Result<Changes> {
    let (old_record, new_record) = (old.record()?, new.record()?);
    let inputs = changed_inputs(&describe_inputs(old)?, &describe_inputs(new)?);
    // With the same random numbers, even a small move has a real cause.
    let fields = KINDS.iter().flat_map(|kind| kind.shape.fields()).chain(STUDY.fields());
    let resampling: Vec<&str> = fields.filter(|field| field.resamples).map(|field| field.name).collect();
    let is_resampled = old.manifest.seed != new.manifest.seed
        || inputs.iter().any(|input| input.key.rsplit('.').next().is_some_and(|key| resampling.contains(&key)));
    let comparison = Comparison { relative, is_resampled, ignores_additions: false };
    let (results, mut others) = compare_results((&old.folder, &old_record), (&new.folder, &new_record), comparison)?;
    others.extend(changed_verdicts(&old_record, &new_record));
    others.extend(changed_warnings(&old_record, &new_record));
    Ok(Changes { earlier_digest: Some(old.digest.clone()), inputs, results, others })
}

/// Every study key, data file, option and revision, with its value.
fn describe_inputs(run: &StoredRun) -> Result<Vec<(String, String)>> {
    let recipe = &run.manifest.recipe;
    let mut described = Vec::new();
    let (root, _) = read_tree(&recipe.study, &run.files(), &recipe.set, &mut Sources::default())?;
    root.visit_leaves("", &mut |key, node| described.push((key.to_owned(), node.to_string())));
    for file in recipe.files().filter(|file| file.name != recipe.study) {
        // From the bytes, not the manifest, so that an edited copy shows.
        let hash = crate::hash::hash_file(&run.folder.join(&file.path))
            .map(|hash| format!("SHA-256 {}…", &hash[..SHOWN_HASH_DIGITS]));
        described.push((format!("file {}", file.name), hash.unwrap_or_else(|_| "(missing)".into())));
    }
    described.extend(recipe.deny.iter().map(|name| (format!("--deny {name}"), "given".into())));
    let revised = recipe.revisions.iter().filter(|(_, revision)| **revision != 1);
    described.extend(revised.map(|(method, revision)| (format!("revision of {method}"), revision.to_string())));
    Ok(described)
}

fn changed_inputs(old: &[(String, String)], new: &[(String, String)]) -> Vec<ChangedInput> {
    let [old_values, new_values] =
        [old, new].map(|pairs| pairs.iter().map(|(key, value)| (key, value.as_str())).collect::<BTreeMap<_, _>>());
    let keys = new.iter().chain(old.iter().filter(|(key, _)| !new_values.contains_key(key))).map(|(key, _)| key);
    let changed = keys.filter(|key| old_values.get(key) != new_values.get(key)).map(|key| {
        let [old, new] = [&old_values, &new_values].map(|values| values.get(key).copied().unwrap_or(ABSENT));
        let shared = old.chars().zip(new.chars()).take_while(|(old, new)| old == new).count();
        let skipped =
            if old.len().max(new.len()) > LONGEST_VALUE { shared.saturating_sub(LONGEST_VALUE / 4) } else { 0 };
        let [old, new] = [old, new].map(|value| {
            let (before, after) = (
                if skipped > 0 { "…" } else { "" },
                if value.chars().count() > skipped + LONGEST_VALUE { "…" } else { "" },
            );
            format!("{before}{}{after}", value.chars().skip(skipped).take(LONGEST_VALUE).collect::<String>())
        });
        ChangedInput { key: key.clone(), old, new }
    });
    changed.collect()
}

pub fn changed_verdicts(old: &Record, new: &Record) -> Vec<String> {
    let mut unmatched: Vec<_> = old.verdicts.iter().collect();
    let mut found = Vec::new();
    for verdict in &new.verdicts {
        let now = verdict.judgement.word();
        match unmatched
            .iter()
            .position(|earlier| earlier.name == verdict.name)
            .map(|at| unmatched.remove(at).judgement.word())
        {
            Some(before) if before == now => {}
            Some(before) => found.push(format!("The verdict on {} turned from {before} to {now}.", verdict.name)),
            None => found.push(format!("The verdict on {} is new: {now}.", verdict.name)),
        }
    }
    found.extend(unmatched.iter().map(|verdict| format!("The verdict on {} is gone.", verdict.name)));
    found
}

fn changed_warnings(old: &Record, new: &Record) -> Vec<String> {
    let [old, new] = [old, new].map(|record| {
        record.warnings.iter().map(|warning| (&warning.name, &warning.analysis)).collect::<BTreeSet<_>>()
    });
    let say = |(name, analysis): &(&String, &String), what: &str| {
        format!("The warning `{name}`{}{analysis} is {what}.", if analysis.is_empty() { "" } else { " of " })
    };
    new.difference(&old)
        .map(|warning| say(warning, "new"))
        .chain(old.difference(&new).map(|warning| say(warning, "gone")))
        .collect()
}
