//! The `risk` kind: the probability of fracture in each flight, under imperfect inspections.

mod description;
mod figures;
mod steps;
mod warnings;

use std::sync::Arc;

use description::{DESCRIPTION, INSPECTIONS, RISKS};

use super::crack::{GEOMETRY, LinkedCrack, LinkedGrowth, intensity_scale, read_geometry};
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::fatigue::risk::{
    Assessment, Detection, Inspections, Location, MOST_INSPECTIONS, Model, NEGLIGIBLE, Plan, assess,
};
use crate::record::show_exact;
use crate::study::{Input, Link, Rows, Shape};

const MOST_REPORTS: usize = 2000;
const MOST_CURVE_ROWS: usize = 100_000;

pub struct Risk {
    location: Location,
    growth: Growth,
    plan: Plan,
}

enum Growth {
    Table(Arc<Rows>),
    Linked { link: Link<LinkedCrack>, life_per_flight: f64 },
}

impl Analysis for Risk {
    const DESCRIPTION: &'static Description = &DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let location = Location {
            intensity_scale: intensity_scale(input)?,
            initial_size: input.field("initial_size")?.random()?,
            toughness: input.field("toughness")?.random()?,
            stress: input.field("max_stress")?.random()?,
            geometry: read_geometry(&input.field(GEOMETRY.name)?)?,
            detection: input.optional("inspections", read_detection)?,
        };
        Ok(Self { location, growth: read_growth(input)?, plan: read_plan(input)? })
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let model = match &self.growth {
            Growth::Table(rows) => Model::from_table(&self.location, rows.numbers("life"), rows.numbers("size")),
            Growth::Linked { link, life_per_flight } => match &run.product(link)?.growth {
                LinkedGrowth::Fixed(law) => Model::from_law(&self.location, law, *life_per_flight, self.plan.horizon)?,
                LinkedGrowth::Random { key } => {
                    let cause = format!("`{}` has no one growth curve, since its `{key}` is random", link.analysis);
                    return Err(link.place.error(cause, "give it as a number, and vary it under [uncertainty]"));
                }
            },
        };
        if let Growth::Linked { link, .. } = &self.growth {
            self.doubt_link(run, link)?;
        }
        let assessment = assess(&model, &self.plan, run.wants_detail())?;
        self.set_outputs(run, &assessment);
        fill_tables(run, &assessment);
        self.warn(run, &assessment)?;
        if let Some(picture) = &assessment.picture {
            self.show_steps(run, &model, &assessment, picture);
            self.draw(run, &assessment.course, picture);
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

    /// The last size of the growth table. A linked law has no end.
    fn last_size(&self) -> Option<f64> {
        if let Growth::Table(rows) = &self.growth { rows.numbers("size").last().copied() } else { None }
    }

    fn share_past_curve(&self, assessment: &Assessment) -> f64 {
        let peak = assessment.course.peak;
        if peak.is_resolved() && self.last_size().is_some() { peak.past_end / peak.sfpof } else { 0.0 }
    }

    fn set_outputs(&self, run: &mut Run<'_>, assessment: &Assessment) {
        let course = &assessment.course;
        run.set("limit_held", self.plan.limit.map(|_| if course.life_at_limit.is_none() { "yes" } else { "no" }));
        run.set("max_sfpof", course.peak.sfpof);
        run.set("life_at_max", course.peak.is_resolved().then_some(course.peak.flight));
        run.set("life_at_limit", course.life_at_limit);
        if self.plan.limit.is_some() && course.life_at_limit.is_none() {
            run.note("life_at_limit", "the risk does not pass the limit within the horizon");
        }
        run.set("first_inspection", course.inspections.first().copied());
        if course.shortfall.is_some() {
            for output in ["inspection_count", "shortest_interval"] {
                run.note(output, "no schedule can hold the limit to the horizon");
            }
        } else {
            run.set("inspection_count", course.inspections.len());
            run.set("shortest_interval", course.inspections.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min));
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
    for (index, (&flight, &found)) in assessment.course.inspections.iter().zip(&assessment.found).enumerate() {
        run.row(&INSPECTIONS, [(index + 1).into(), flight.into(), found.into(), (flight - before).into()]);
        before = flight;
    }
}

fn read_detection(inspections: &Input<'_>) -> Result<Detection> {
    let pod = inspections.field("pod")?;
    Ok(Detection {
        median: pod.field("median")?.number()?,
        sigma_ln: pod.field("sigma_ln")?.number()?,
        poi: inspections.field("poi")?.number()?,
        repair_size: inspections.field("repair_size")?.random()?,
    })
}

fn read_growth(input: &Input<'_>) -> Result<Growth> {
    let growth = input.field("growth")?;
    if let Shape::Link(_) = growth.shape() {
        let link = growth.link()?;
        let life_per_flight = input.optional("life_per_flight", Input::number)?.ok_or_else(|| {
            let remedy = format!("add `life_per_flight`: how much of the life of `{}` one flight uses", link.analysis);
            growth.error("a linked growth curve needs `life_per_flight`, since risk is counted in flights", remedy)
        })?;
        return Ok(Growth::Linked { link, life_per_flight });
    }
    input.refuse("life_per_flight", "with a growth table, whose lives are flights")?;
    let rows = growth.rows()?;
    if !(2..=MOST_CURVE_ROWS).contains(&rows.len()) {
        let cause = format!("`growth` cannot have {} row{}", rows.len(), if rows.len() == 1 { "" } else { "s" });
        return Err(growth.error(cause, format!("give from 2 to {MOST_CURVE_ROWS} rows")));
    }
    if rows.numbers("size")[0] < 1e-30 {
        let remedy = "take this row out: the curve is continued to smaller sizes from the next two";
        return Err(rows.place(0).error("a growth curve cannot start at a size of 0", remedy));
    }
    rows.require_rising("life")?;
    rows.require_rising("size")?;
    Ok(Growth::Table(rows))
}

fn read_plan(input: &Input<'_>) -> Result<Plan> {
    let horizon = input.field("horizon")?.number()?;
    let limit = input.optional("limit", Input::number)?;
    let reports = input.optional("report_at", |list| read_flights(list, horizon, MOST_REPORTS))?;
    let mut report_at = reports.map_or(Vec::new(), |rows| rows.values().to_vec());
    report_at.sort_by(f64::total_cmp);
    report_at.dedup();
    let inspections = input.optional("inspections", |inspections| read_schedule(inspections, horizon, limit))?;
    Ok(Plan { horizon, limit, inspections: inspections.unwrap_or(Inspections::Listed(Vec::new())), report_at })
}

fn read_schedule(inspections: &Input<'_>, horizon: f64, limit: Option<f64>) -> Result<Inspections> {
    let at = inspections.field("at")?;
    if let Shape::Choice(_) = at.shape() {
        if limit.is_none() {
            return Err(
                at.error("an automatic schedule needs a `limit`", "add `limit`, such as 1e-7, or list the flights")
            );
        }
        return Ok(Inspections::Automatic {
            min_interval: inspections.optional("min_interval", Input::number)?.unwrap_or(1.0),
        });
    }
    inspections.refuse("min_interval", "when the inspections are listed")?;
    let rows = read_flights(&at, horizon, MOST_INSPECTIONS)?;
    if let Some(row) = (1..rows.len()).find(|row| rows.values()[*row] <= rows.values()[row - 1]) {
        return Err(rows
            .place(row)
            .error("the inspections are out of order", "list each flight once, in rising order"));
    }
    Ok(Inspections::Listed(rows.values().to_vec()))
}

fn read_flights(list: &Input<'_>, horizon: f64, most: usize) -> Result<Arc<Rows>> {
    let rows = list.list()?;
    if rows.len() > most {
        return Err(list.error(format!("`{}` has {} flights", list.key(), rows.len()), format!("give at most {most}")));
    }
    if let Some(row) = rows.values().iter().position(|flight| *flight > horizon) {
        let (flight, horizon) = (show_exact(rows.values()[row]), show_exact(horizon));
        let cause = format!("`{}` has flight {flight}, which is past the horizon of {horizon}", list.key());
        return Err(rows.place(row).error(cause, "take it out, or lengthen `horizon`"));
    }
    Ok(rows)
}
