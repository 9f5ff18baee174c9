//! `[[accept]]`: warnings that the study has weighed, each with its reason.

use crate::error::{Faults, Result, suggest};
use crate::record::{Accepted, Remark};
use crate::study::{Input, Study};

#[derive(Debug)]
pub struct Acceptance {
    warning: String,
    /// None for any analysis.
    analysis: Option<String>,
    because: String,
}

impl Acceptance {
    /// `warnings` are those that can be accepted, and `doubt` is the one that cannot.
    pub fn read_all(study: &Study, analyses: &[&str], warnings: &[&str], doubt: &str) -> Result<Vec<Self>> {
        let scope = study.unlinked(&study.root);
        let read = |input: &Input<'_>| {
            let (named, reason) = (input.field("warning")?, input.field("because")?);
            let (warning, because) = (named.text()?.into_owned(), reason.text()?.trim().to_owned());
            if warning == doubt {
                return Err(named.error("a doubt cannot be accepted", "settle it with the line that its message gives"));
            }
            if !warnings.contains(&&*warning) {
                let remedy = suggest(&warning, warnings.iter().copied());
                return Err(named.error(format!("there is no warning `{warning}`"), remedy));
            }
            if because.is_empty() {
                return Err(reason.error("`because` is empty", "say why the warning does not matter here"));
            }
            let analysis = input.optional("analysis", |given| match given.text()? {
                name if analyses.contains(&&*name) => Ok(name.into_owned()),
                name => {
                    Err(given.error(format!("there is no analysis `{name}`"), suggest(&name, analyses.iter().copied())))
                }
            })?;
            Ok(Self { warning, analysis, because })
        };
        let mut faults = Faults::default();
        faults.keep(study.root.get("accept").map_or(Ok(()), |node| scope.require_steady(node, "[[accept]]")));
        let items = scope.study()?.optional("accept", Input::items)?.unwrap_or_default();
        let all = items.iter().filter_map(|item| faults.keep(read(item))).collect();
        faults.finish().map(|()| all)
    }

    pub fn covers(&self, warning: &str, analysis: &str) -> bool {
        self.warning == warning && self.analysis.as_ref().is_none_or(|own| own == analysis)
    }

    /// Takes the warnings that it covers out of `raised`. If there is none, it stands alone, as raised in no case.
    pub fn take_from(&self, raised: &mut Vec<Remark>) -> Vec<Accepted> {
        let mut met: Vec<Remark> = raised.extract_if(.., |said| self.covers(&said.name, &said.analysis)).collect();
        if met.is_empty() {
            let (analysis, name) = (self.analysis.clone().unwrap_or_default(), self.warning.clone());
            let message = "This acceptance meets no warning, so it can be taken out.".into();
            met.push(Remark { analysis, name, message, first_case: 0, case_count: 0 });
        }
        met.into_iter().map(|warning| Accepted { warning, because: self.because.clone() }).collect()
    }
}
