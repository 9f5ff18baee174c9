//! Eq. 5, 6 and 15: risk with failed structures taken out, which is Freudenthal's form.
//!
//! A structure keeps its toughness through every repair, so the whole history is followed for each toughness, and the
//! integral over toughness comes last.

use super::accuracy::{FARTHEST_SCORE, HARMLESS_SCORE, SMALLEST_JUDGED};
use super::exposure::{Exposure, Fate, LANES, Lanes, weighted_sum};
use super::fleet::{Fleet, Tables};
use crate::math::quadrature::kronrod_points;
use crate::math::{Random, breakpoints, normal};
use crate::{Error, Result};

/// With fewer survivors than this, the hazard among them is not resolved.
const FEWEST_SURVIVORS: f64 = 1e-10;
/// The first two panels meet at this score of toughness, which parts the weak tail from the bulk.
const FIRST_SPLIT: f64 = -1.5;
/// Each round halves the panels whose error is at least this share of the worst one's.
const SPLIT_SHARE: f64 = 0.25;
const MOST_PANELS: usize = 2000;
const MOST_SPLITS: usize = 200;
/// This bounds the memory.
const PANELS_AT_ONCE: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Survival {
    /// None where next to nothing survives.
    pub hazard: Option<f64>,
    pub cumulative: f64,
    /// The relative error of the integral over toughness.
    pub error: f64,
}

/// The shares that have survived, have failed, and fail in the flight itself.
type Shares = [f64; 3];

/// A range of the toughness's normal score.
struct Panel {
    scores: [f64; 2],
    /// At each reported flight.
    shares: Vec<Shares>,
    errors: Vec<Shares>,
}

/// The risks at each of `reports`, which rise.
pub fn survival(tables: &Tables<'_>, horizon: f64, inspections: &[f64], reports: &[f64]) -> Result<Vec<Survival>> {
    let history = History { tables, horizon, inspections, reports };
    let mut panels = history.panels(&history.first_ranges()?);
    let most = panels.len() + 2 * MOST_SPLITS;
    let mut made = panels.len();
    loop {
        let sum = |part: fn(&Panel) -> &[Shares]| -> Vec<Shares> {
            let total = |row: usize, share: usize| panels.iter().fold(0.0, |sum, panel| sum + part(panel)[row][share]);
            (0..reports.len()).map(|row| [0, 1, 2].map(|share| total(row, share))).collect()
        };
        let (totals, errors) = (sum(|panel| &panel.shares), sum(|panel| &panel.errors));
        let worst = |errors: &[Shares]| {
            totals.iter().zip(errors).map(|(total, error)| relative(total, error)).fold(0.0, f64::max)
        };
        if worst(&errors) <= 0.5 * tables.tolerance || made >= most {
            return Ok(totals.iter().zip(&errors).map(|(total, error)| conclude(total, error)).collect());
        }
        let bar = SPLIT_SHARE * panels.iter().map(|panel| worst(&panel.errors)).fold(0.0, f64::max);
        let halves = |Panel { scores: [low, high], .. }| [[low, 0.5 * (low + high)], [0.5 * (low + high), high]];
        let ranges: Vec<[f64; 2]> =
            panels.extract_if(.., |panel| worst(&panel.errors) >= bar).flat_map(halves).collect();
        made += ranges.len().max(1);
        panels.extend(history.panels(&ranges));
    }
}

/// The larger relative error of Eq. 5 and 6, from the absolute errors of their shares.
fn relative(&[surviving, failed, failing]: &Shares, error: &Shares) -> f64 {
    let reached = surviving + failing;
    let of_hazard = (error[0] + error[2]) / reached + error[2] / failing.max(SMALLEST_JUDGED * reached);
    (error[1] / failed.max(SMALLEST_JUDGED)).max(if reached < FEWEST_SURVIVORS { 0.0 } else { of_hazard })
}

/// Eq. 5 and 6.
fn conclude(total: &Shares, error: &Shares) -> Survival {
    let [surviving, failed, failing] = *total;
    let reached = surviving + failing;
    Survival {
        hazard: (reached >= FEWEST_SURVIVORS).then(|| failing / reached),
        cumulative: failed / (failed + surviving),
        error: relative(total, error),
    }
}

struct History<'a> {
    tables: &'a Tables<'a>,
    horizon: f64,
    reports: &'a [f64],
    inspections: &'a [f64],
}

/// One panel's toughnesses on their way through the history.
struct Track {
    exposure: Exposure,
    /// For each cohort, the share of the fleet that survived to begin it.
    cohorts: Vec<Lanes>,
    /// The share that had failed when it would have been found.
    lost: Lanes,
    reports: Vec<Fate>,
}

impl History<'_> {
    fn first_ranges(&self) -> Result<Vec<[f64; 2]>> {
        let Random::Varied(toughness) = &self.tables.model.location.toughness else { return Ok(vec![[0.0; 2]]) };
        let edges = self.narrow_windows().into_iter().map(|value| normal::score(toughness.tails(value)));
        let scores = breakpoints(-FARTHEST_SCORE, HARMLESS_SCORE, edges.chain([FIRST_SPLIT]));
        if scores.len() > MOST_PANELS {
            let cause = "with so little scatter in stress and crack size, there are too many flights to report on";
            return Err(Error::bad_input(cause, "report on fewer flights, or give the stress its scatter"));
        }
        Ok(scores.windows(2).map(|pair| [pair[0], pair[1]]).collect())
    }

    /// Where stress and size both have little scatter, only a narrow range of toughness fails in a given flight.
    /// These are the edges of each such range, which a quadrature rule could otherwise step over.
    fn narrow_windows(&self) -> Vec<f64> {
        /// The normal scores between which most flights' stresses lie, and all but a few of a cohort's sizes.
        const STRESSES: f64 = 3.0;
        const SIZES: f64 = 4.0;
        let model = self.tables.model;
        let spread = |input: &Random, score: f64| (input.at_score(score) / input.at_score(0.0) - 1.0).abs();
        let scatter = spread(&model.location.toughness, -1.0);
        let mut edges = Vec::new();
        if spread(&model.location.stress, STRESSES) > 0.5 * scatter {
            return edges;
        }
        let [low, high, highest] =
            [-STRESSES, STRESSES, FARTHEST_SCORE].map(|score| model.location.stress.at_score(score));
        for (index, birth) in [0.0].iter().chain(self.inspections).enumerate() {
            let Some(size) = model.location.size_of_cohort(index).filter(|size| size.at_score(0.0) > 0.0) else {
                continue;
            };
            let [youngest, oldest] = [-SIZES, SIZES].map(|score| model.curve.age(size.at_score(score)));
            for flown in self.reports.iter().map(|flight| flight - birth).filter(|flown| *flown > 0.0) {
                let (before, after) = (model.intensity_at(youngest + flown - 1.0), model.intensity_at(oldest + flown));
                if matches!(size, Random::Fixed(_)) || after / before - 1.0 < 2.0 * scatter {
                    edges.extend([low * before, high * after, highest * after]);
                }
            }
        }
        edges
    }

    fn panels(&self, ranges: &[[f64; 2]]) -> Vec<Panel> {
        let mut panels = Vec::with_capacity(ranges.len());
        for ranges in ranges.chunks(PANELS_AT_ONCE) {
            let rules: Vec<Rule> =
                ranges.iter().map(|scores| Rule::new(&self.tables.model.location.toughness, *scores)).collect();
            for ((track, rule), &scores) in self.follow(&rules).iter().zip(&rules).zip(ranges) {
                let weighted = |weights: &Lanes| -> Vec<Shares> {
                    let sum = |lanes: &Lanes| weighted_sum(lanes, weights);
                    track.reports.iter().map(|fate| [&fate.surviving, &fate.failed, &fate.failing].map(sum)).collect()
                };
                let errors = weighted(&rule.disagreements).into_iter().map(|row| row.map(f64::abs)).collect();
                panels.push(Panel { scores, shares: weighted(&rule.weights), errors });
            }
        }
        panels
    }

    /// Eq. 15, for each rule's toughnesses.
    fn follow(&self, rules: &[Rule]) -> Vec<Track> {
        let start = |rule: &Rule| Track {
            exposure: Exposure::new(self.tables, &rule.toughness, &rule.weights, self.horizon),
            cohorts: vec![[1.0; LANES]],
            lost: [0.0; LANES],
            reports: Vec::new(),
        };
        let mut tracks: Vec<Track> = rules.iter().map(start).collect();
        let mut fleet = Fleet::new(self.tables);
        let mut inspections = self.inspections.iter().copied().peekable();
        for &flight in self.reports {
            while let Some(inspection) = inspections.next_if(|inspection| *inspection < flight) {
                let mut found: Vec<Fate> =
                    tracks.iter().map(|track| Fate { failed: track.lost, ..Fate::default() }).collect();
                fleet.inspect(inspection, |cohort, cracks, flown| {
                    for (track, found) in tracks.iter().zip(&mut found) {
                        found.add(&track.cohorts[cohort], &track.exposure.fate(cracks, flown));
                    }
                });
                for (track, found) in tracks.iter_mut().zip(found) {
                    track.cohorts.push(found.surviving);
                    track.lost = found.failed;
                }
            }
            for track in &mut tracks {
                let mut all = Fate { failed: track.lost, ..Fate::default() };
                for (cohort, shares) in fleet.cohorts.iter().zip(&track.cohorts) {
                    all.add(shares, &track.exposure.fate(&cohort.cracks, flight - cohort.birth));
                }
                track.reports.push(all);
            }
        }
        tracks
    }
}

/// The Gauss–Kronrod rule over a range of scores. Spare lanes have no weight.
struct Rule {
    toughness: Lanes,
    weights: Lanes,
    /// The Kronrod weights less the Gauss weights.
    disagreements: Lanes,
}

impl Rule {
    fn new(toughness: &Random, [low, high]: [f64; 2]) -> Self {
        let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
        let mut rule =
            Self { toughness: [toughness.at_score(middle); LANES], weights: [0.0; LANES], disagreements: [0.0; LANES] };
        if let Random::Fixed(_) = toughness {
            rule.weights[0] = 1.0;
            return rule;
        }
        for (lane, [node, kronrod, gauss]) in kronrod_points().enumerate() {
            let score = middle + half * node;
            let density = half * normal::pdf(score);
            rule.toughness[lane] = toughness.at_score(score);
            (rule.weights[lane], rule.disagreements[lane]) = (density * kronrod, density * (kronrod - gauss));
        }
        rule
    }
}
