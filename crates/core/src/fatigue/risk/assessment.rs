//! A whole assessment. Everything is computed at two accuracies, whose difference is the stated error.

use super::accuracy::{ACCURACY, NEGLIGIBLE, SMALLEST_JUDGED};
use super::fleet::{Fleet, Tables};
use super::fracture::Fracture;
use super::location::Model;
use super::picture::Picture;
use super::schedule::{self, Plan, Timeline};
use super::survival::{Survival, survival};
use crate::Result;

/// How far a tabulated logarithm may stray, at each level of refinement.
const TOLERANCES: [f64; 5] = [0.012, 0.003, 7.5e-4, 1.9e-4, 4.7e-5];
/// The error of what the levels share: the master curve and the chance of fracture.
const SHARED_ERROR: f64 = 2e-4;

/// The risks in one flight, before any inspection that follows it.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub flight: f64,
    pub sfpof: f64,
    /// None where next to nothing has survived.
    pub hazard: Option<f64>,
    pub cumulative: f64,
    /// The largest relative error of the three.
    pub error: f64,
}

#[derive(Debug, Clone)]
pub struct Assessment {
    pub timeline: Timeline,
    pub rows: Vec<Row>,
    /// The share of the fleet in which each inspection finds a crack.
    pub found: Vec<f64>,
    /// The largest relative error of any probability here.
    pub error: f64,
    /// The chance that a flight would break a crack of the curve's last size.
    pub chance_at_end: f64,
    pub picture: Option<Picture>,
}

/// The probabilities of one schedule at one accuracy.
struct Estimate {
    rows: Vec<Row>,
    found: Vec<f64>,
    peak: f64,
}

impl Estimate {
    fn new(tables: &Tables<'_>, plan: &Plan, timeline: &Timeline) -> Result<Self> {
        let mut reports = plan.report_at.clone();
        if reports.is_empty() {
            reports.extend(timeline.inspections.iter().chain([&plan.horizon]));
            reports.dedup();
        }
        let mut estimate = Self { rows: Vec::new(), found: Vec::new(), peak: 0.0 };
        let survivals = survival(tables, plan.horizon, &timeline.inspections, &reports)?;
        let mut waiting = reports.into_iter().zip(survivals).peekable();
        Fleet::fly(tables, &timeline.inspections, plan.horizon, |fleet, [from, until]| {
            while let Some((flight, survival)) = waiting.next_if(|(flight, _)| *flight <= until) {
                let Survival { hazard, cumulative, error } = survival;
                estimate.rows.push(Row { flight, sfpof: fleet.sfpof(flight), hazard, cumulative, error });
            }
            if from < timeline.peak.flight && timeline.peak.flight <= until {
                estimate.peak = fleet.sfpof(timeline.peak.flight);
            }
            estimate.found = fleet.cohorts[1..].iter().map(|cohort| cohort.share).collect();
        });
        Ok(estimate)
    }

    /// Sets each row's error from a coarser estimate, and returns the largest error of all.
    fn compare(&mut self, coarser: &Self) -> f64 {
        let gap = |fine: f64, coarse: f64| (fine - coarse).abs() / fine.max(SMALLEST_JUDGED);
        let found = self.found.iter().zip(&coarser.found).map(|(fine, coarse)| gap(*fine, *coarse));
        let mut worst = SHARED_ERROR + found.fold(gap(self.peak, coarser.peak), f64::max);
        for (fine, coarse) in self.rows.iter_mut().zip(&coarser.rows) {
            let of_hazard = fine.hazard.zip(coarse.hazard).map_or(0.0, |(fine, coarse)| gap(fine, coarse));
            fine.error += SHARED_ERROR
                + of_hazard.max(gap(fine.sfpof, coarse.sfpof)).max(gap(fine.cumulative, coarse.cumulative));
            worst = worst.max(fine.error);
        }
        worst
    }
}

/// Refines until the error is under half of [`ACCURACY`], or the finest level is reached.
pub fn assess(model: &Model<'_>, plan: &Plan, wants_picture: bool) -> Result<Assessment> {
    let fracture = Fracture::new(&model.location.toughness, &model.location.stress)?;
    let mut coarser = Tables::new(model, &fracture, TOLERANCES[0]);
    let mut level = 1;
    loop {
        let tables = Tables::new(model, &fracture, TOLERANCES[level]);
        let mut timeline = schedule::follow(&tables, plan)?;
        let estimate_with = |tables| Estimate::new(tables, plan, &timeline);
        let (estimate, check) = rayon::join(|| estimate_with(&tables), || estimate_with(&coarser));
        let mut estimate = estimate?;
        let error = estimate.compare(&check?);
        level += 1;
        if error > 0.5 * ACCURACY && level < TOLERANCES.len() {
            coarser = tables;
            continue;
        }
        let Estimate { mut rows, found, .. } = estimate;
        let risks =
            rows.iter_mut().flat_map(|row| [&mut row.sfpof, &mut row.cumulative].into_iter().chain(&mut row.hazard));
        let is_zero_exact = model.location.is_bounded();
        for risk in risks.chain([&mut timeline.peak.sfpof]).filter(|risk| **risk > 0.0 || !is_zero_exact) {
            *risk = risk.max(NEGLIGIBLE);
        }
        let picture = wants_picture.then(|| Picture::new(&tables, plan.horizon, &timeline));
        return Ok(Assessment {
            timeline,
            rows,
            found,
            error,
            chance_at_end: tables.fracture_chance(model.curve.end),
            picture,
        });
    }
}
