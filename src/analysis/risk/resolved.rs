//! A risk with its links followed.

use super::description::{LINK_MISMATCH, MOST_SCATTER};
use super::inputs::{Risk, require_width};
use crate::analysis::Run;
use crate::analysis::crack::master_curve::{ResolvedGrowth, StatedGrowth};
use crate::analysis::crack::pod::StatedPod;
use crate::analysis::crack::{LinkedCrack, shown};
use crate::error::{Error, Result};
use crate::fatigue::crack::{Geometry, Growth, Value};
use crate::fatigue::risk::{Assessment, Location, Method, Model, Plan, farthest_age};
use crate::record::show_exact;
use crate::study::{Link, Quantity};

pub struct ResolvedRisk {
    pub location: Location,
    pub growth: ResolvedGrowth,
    pub horizon: f64,
    pub plan: Plan,
}

impl ResolvedRisk {
    pub fn new(risk: Risk, run: &mut Run<'_>) -> Result<Self> {
        let growth = risk.growth.resolve(run)?;
        let (mut geometry, mut yield_strength) = (risk.geometry.clone(), risk.yield_strength.as_ref().map(|own| own.0));
        let mut growth_scatter = risk.growth_scatter.as_ref().map_or(0.0, |own| own.0);
        if let (StatedGrowth::Linked { link, .. }, ResolvedGrowth::Law { growth, scatter, .. }) =
            (&risk.growth, &growth)
        {
            if run.product(link)?.has_random_shape {
                let message = format!(
                    "The `initial_depth` of `{}` is random, and the risk follows only its median shape.",
                    link.analysis
                );
                run.warn(&LINK_MISMATCH, message);
            }
            if geometry.is_some() {
                doubt_link(&risk, run, link)?;
            } else {
                let (linked, strength) = linked_structure(&risk, run, link, growth)?;
                (geometry, yield_strength) = (Some(linked), strength);
                let with = match strength {
                    Some(strength) => {
                        format!("a yield strength of {} {}", show_exact(strength), run.unit(Quantity::Stress))
                    }
                    None => "no check of yield".into(),
                };
                run.note("geometry", format!("it is that of `{}`, with {with}", link.analysis));
            }
            if let Some(scatter) = *scatter {
                growth_scatter = linked_scatter(&risk, link, scatter)?;
                run.note(
                    "growth scatter",
                    format!("it is that of `{}`, with a `sigma_ln` of {}", link.analysis, shown(scatter)),
                );
            }
        }
        let mut methods = Vec::new();
        for method in &risk.inspections.methods {
            if let StatedPod::Fitted(link) = &method.pod {
                let note =
                    format!("it is the best fit of `{}`, so the risk carries no confidence in it", link.analysis);
                run.note("detection curve", note);
            }
            let (pod, repair_size) = (method.pod.resolve(run)?, method.repair_size.resolve(run, &growth)?);
            methods.push(Method { pod, poi: method.poi, repair_size });
        }
        let location = Location {
            initial_size: risk.initial_size.resolve(run, &growth)?,
            toughness: risk.toughness,
            stress: risk.stress,
            geometry: geometry.ok_or_else(|| Error::failure("a risk has no geometry", "report this as a bug"))?,
            intensity_scale: risk.intensity_scale,
            yield_strength,
            growth_scatter,
            methods,
        };
        Ok(Self { location, growth, horizon: risk.horizon, plan: risk.plan })
    }

    pub fn model(&self) -> Result<Model> {
        let farthest = farthest_age(self.location.growth_scatter, self.horizon);
        Model::new(self.location.clone(), self.growth.curve(self.location.size_range()?, farthest)?, self.horizon)
    }

    /// The sizes of the growth table. A linked law has no ends.
    pub fn table_sizes(&self) -> &[f64] {
        if let ResolvedGrowth::Table(rows) = &self.growth { rows.numbers("size") } else { &[] }
    }

    pub fn share_past_curve(&self, assessment: &Assessment) -> f64 {
        let peak = assessment.max_sfpof;
        if peak.is_resolved() && !self.table_sizes().is_empty() { assessment.past_end / peak.risk } else { 0.0 }
    }
}

/// The geometry and the yield strength of a risk that states no geometry.
fn linked_structure(
    risk: &Risk,
    run: &Run<'_>,
    link: &Link<LinkedCrack>,
    growth: &Growth,
) -> Result<(Geometry, Option<f64>)> {
    let (linked, name) = (run.product(link)?, &link.analysis);
    if linked.geometry.is_none() {
        return Err(link
            .place
            .error(format!("neither this risk nor `{name}` has a `geometry`"), "add `geometry` here"));
    }
    let strength = match (&risk.yield_strength, linked.yield_strength) {
        (Some((own, place)), _) => Some((*own, place)),
        (None, Some(Value::Fixed(strength))) => Some((strength, &link.place)),
        (None, Some(Value::Drawn(_))) => {
            let cause = format!("the `yield_strength` of `{name}` is random, and a risk takes only a number");
            return Err(link.place.error(cause, "add `yield_strength` here, such as its design value"));
        }
        (None, None) => None,
    };
    strength.map(|(_, place)| require_width(growth.geometry(), place)).transpose()?;
    Ok((growth.geometry().clone(), strength.map(|(strength, _)| strength)))
}

/// Beside a geometry of the risk's own, a link gives only the growth rate, though its reader may expect more of it.
fn doubt_link(risk: &Risk, run: &Run<'_>, link: &Link<LinkedCrack>) -> Result<()> {
    let (linked, name) = (run.product(link)?, &link.analysis);
    if linked.geometry.is_some() && linked.geometry != risk.geometry {
        let cause = format!(
            "`{name}` has another `geometry` than this risk: the crack may break in that one, or only grow in it and \
             break in this one"
        );
        run.doubt(link.place.error(cause, "take `geometry` out here to use the link's, or give both the same"));
    }
    if let (Some(strength), None) = (linked.yield_strength, &risk.yield_strength) {
        let cause = format!(
            "`{name}` has a `yield_strength`, and this risk has none: the location may also fail by net-section yield, \
             or by fracture alone"
        );
        let value =
            if let Value::Fixed(value) = strength { format!(" = {}", show_exact(value)) } else { String::new() };
        run.doubt(link.place.error(cause, format!("add `yield_strength{value}` here, or take it out of `{name}`")));
    }
    Ok(())
}

fn linked_scatter(risk: &Risk, link: &Link<LinkedCrack>, scatter: f64) -> Result<f64> {
    let name = &link.analysis;
    if let Some((_, place)) = &risk.growth_scatter {
        let cause = format!("`growth_scatter` is given, and the random rate of `{name}` gives one too");
        return Err(place.error(cause, "keep one of the two"));
    }
    if scatter > MOST_SCATTER {
        let cause = format!("the rate of `{name}` has a `sigma_ln` of {}", show_exact(scatter));
        return Err(link
            .place
            .error(cause, format!("a risk takes at most {MOST_SCATTER}; metals show about 0.1 to 0.3")));
    }
    Ok(scatter)
}
