//! The `risk` kind: the probability of fracture in each flight, under imperfect inspections.

mod description;
mod figures;
mod inputs;
mod steps;
mod warnings;

use description::{DESCRIPTION, INSPECTIONS, RISKS};
pub use inputs::Risk;
use inputs::StatedGrowth;

use super::crack::{LinkedCrack, LinkedGrowth};
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::fatigue::risk::{Assessment, Model, NEGLIGIBLE, assess};
use crate::study::{Input, Link};

impl Analysis for Risk {
    const DESCRIPTION: &'static Description = &DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        Self::read(input)
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let model = match &self.growth {
            StatedGrowth::Table(rows) => Model::from_table(&self.location, rows.numbers("life"), rows.numbers("size")),
            StatedGrowth::Linked { link, life_per_flight } => match &run.product(link)?.growth {
                LinkedGrowth::Fixed(_) if run.product(link)?.rate_scatter.is_some() => {
                    let cause = format!("`{}` has no one growth curve, since its rate is random", link.analysis);
                    return Err(link.place.error(cause, "give its coefficient as a number"));
                }
                LinkedGrowth::Fixed(law) => Model::from_law(&self.location, law, *life_per_flight, self.plan.horizon)?,
                LinkedGrowth::Random { key } => {
                    let cause = format!("`{}` has no one growth curve, since its `{key}` is random", link.analysis);
                    return Err(link.place.error(cause, "give it as a number, and vary it under [uncertainty]"));
                }
            },
        };
        if let StatedGrowth::Linked { link, .. } = &self.growth {
            self.doubt_link(run, link)?;
        }
        let assessment = assess(&model, &self.plan, run.wants_detail())?;
        self.set_outputs(run, &assessment);
        fill_tables(run, &assessment);
        self.warn(run, &assessment)?;
        if let Some(picture) = &assessment.picture {
            self.show_steps(run, &model, &assessment, picture);
            self.draw(run, &assessment.timeline, picture);
        }
        Ok(())
    }
}

impl Risk {
    /// A link gives only the growth rate, though its reader may expect more of it.
    fn doubt_link(&self, run: &Run<'_>, link: &Link<LinkedCrack>) -> Result<()> {
        let (linked, name) = (run.product(link)?, &link.analysis);
        if linked.geometry.as_ref().is_some_and(|geometry| *geometry != self.location.geometry) {
            let cause = format!(
                "`{name}` has another `geometry` than this risk: the crack may break in that one, or only grow in it \
                 and break in this one"
            );
            run.doubt(link.place.error(cause, "give both the same `geometry`"));
        }
        if linked.yield_strength.is_some() {
            let cause = format!(
                "`{name}` has a `yield_strength`, and this risk has none: the location may also fail by net-section \
                 yield, or by fracture alone"
            );
            run.doubt(link.place.error(cause, format!("for fracture alone, take `yield_strength` out of `{name}`")));
        }
        Ok(())
    }

    fn set_outputs(&self, run: &mut Run<'_>, assessment: &Assessment) {
        let timeline = &assessment.timeline;
        run.set("limit_held", self.plan.limit.map(|_| if timeline.life_at_limit.is_none() { "yes" } else { "no" }));
        run.set("max_sfpof", timeline.peak.sfpof);
        run.set("life_at_max", timeline.peak.is_resolved().then_some(timeline.peak.flight));
        run.set("life_at_limit", timeline.life_at_limit);
        if self.plan.limit.is_some() && timeline.life_at_limit.is_none() {
            run.note("life_at_limit", "the risk does not pass the limit within the horizon");
        }
        run.set("first_inspection", timeline.inspections.first().copied());
        if timeline.shortfall.is_some() {
            for output in ["inspection_count", "shortest_interval"] {
                run.note(output, "no schedule can hold the limit to the horizon");
            }
        } else {
            run.set("inspection_count", timeline.inspections.len());
            run.set(
                "shortest_interval",
                timeline.inspections.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min),
            );
        }
        run.set("share_past_curve", self.share_past_curve(assessment));
        run.set("numerical_error", assessment.error);
    }
}

fn fill_tables(run: &mut Run<'_>, assessment: &Assessment) {
    for row in &assessment.rows {
        run.row(
            &RISKS,
            [row.flight.into(), row.sfpof.into(), row.hazard.into(), row.cumulative.into(), row.error.into()],
        );
        if row.hazard.into_iter().chain([row.sfpof]).any(|risk| risk == NEGLIGIBLE) {
            run.note("small risks", "a risk of 1e-18 stands for that or any less: smaller ones are not resolved");
        }
        if row.hazard.is_none() {
            run.note(RISKS.name, "the hazard is empty where next to no structure survives until that flight");
        }
    }
    let mut before = 0.0;
    for (index, (&flight, &found)) in assessment.timeline.inspections.iter().zip(&assessment.found).enumerate() {
        run.row(&INSPECTIONS, [(index + 1).into(), flight.into(), found.into(), (flight - before).into()]);
        before = flight;
    }
}
