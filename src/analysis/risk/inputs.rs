//! The checked inputs of a risk.

use std::sync::Arc;

use crate::analysis::crack::{GEOMETRY, LinkedCrack, intensity_scale, read_geometry};
use crate::error::Result;
use crate::fatigue::risk::{Assessment, Detection, Inspections, Location, MOST_INSPECTIONS, Plan};
use crate::record::show_exact;
use crate::study::{Input, Link, Rows, Shape};

const MOST_REPORTS: usize = 2000;
const MOST_CURVE_ROWS: usize = 100_000;

pub struct Risk {
    pub(super) location: Location,
    pub(super) growth: StatedGrowth,
    pub(super) plan: Plan,
}

pub enum StatedGrowth {
    Table(Arc<Rows>),
    Linked { link: Link<LinkedCrack>, life_per_flight: f64 },
}

impl Risk {
    pub(super) fn read(input: &Input<'_>) -> Result<Self> {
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

    /// The last size of the growth table. A linked law has no end.
    pub(super) fn last_size(&self) -> Option<f64> {
        if let StatedGrowth::Table(rows) = &self.growth { rows.numbers("size").last().copied() } else { None }
    }

    pub(super) fn share_past_curve(&self, assessment: &Assessment) -> f64 {
        let peak = assessment.timeline.peak;
        if peak.is_resolved() && self.last_size().is_some() { peak.past_end / peak.sfpof } else { 0.0 }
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

fn read_growth(input: &Input<'_>) -> Result<StatedGrowth> {
    let growth = input.field("growth")?;
    if let Shape::Link(_) = growth.shape() {
        let link = growth.link()?;
        let life_per_flight = input.optional("life_per_flight", Input::number)?.ok_or_else(|| {
            let remedy = format!("add `life_per_flight`: how much of the life of `{}` one flight uses", link.analysis);
            growth.error("a linked growth curve needs `life_per_flight`, since risk is counted in flights", remedy)
        })?;
        return Ok(StatedGrowth::Linked { link, life_per_flight });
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
    Ok(StatedGrowth::Table(rows))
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
