//! Follows the single-flight risk over the horizon: where it peaks, where it first passes the limit, and so where to
//! inspect.

use super::accuracy::NEGLIGIBLE;
use super::fleet::{Fleet, Tables};
use crate::Result;
use crate::math::roots::root_in_bracket;
use crate::math::{breakpoints, ln};

pub const MOST_INSPECTIONS: usize = 1000;
/// Where risk can fall between inspections, it is scanned at this many flights over the horizon.
const SCANNED_FLIGHTS: f64 = 512.0;

#[derive(Debug, Clone)]
pub enum Inspections {
    /// After each of these rising flights.
    Listed(Vec<f64>),
    /// After the last flight that is within the limit, each time.
    Automatic { min_interval: f64 },
}

/// Every flight is a whole number from 1 to the horizon.
#[derive(Debug, Clone)]
pub struct Plan {
    pub horizon: f64,
    pub limit: Option<f64>,
    pub inspections: Inspections,
    /// Rising. With none, each inspection and the horizon are reported.
    pub report_at: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Peak {
    pub flight: f64,
    pub sfpof: f64,
    /// The part of it that comes from cracks past the curve's end.
    pub past_end: f64,
}

impl Peak {
    pub fn is_resolved(&self) -> bool {
        self.sfpof > NEGLIGIBLE
    }
}

/// Why an automatic schedule stops short of the horizon.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shortfall {
    /// The next interval would be under the least allowed.
    IntervalTooShort,
    TooManyInspections,
}

#[derive(Debug, Clone, Default)]
pub struct Timeline {
    /// The flights after which there is an inspection.
    pub inspections: Vec<f64>,
    pub peak: Peak,
    /// The last flight before the risk first passes the limit.
    pub life_at_limit: Option<f64>,
    pub shortfall: Option<Shortfall>,
}

/// Eq. 7, and the largest risk on the way.
pub fn follow(tables: &Tables<'_>, plan: &Plan) -> Result<Timeline> {
    let mut search = Search { fleet: Fleet::new(tables), horizon: plan.horizon, peak: Peak::default() };
    let mut timeline = Timeline::default();
    let mut limit = plan.limit.unwrap_or(f64::INFINITY);
    let (mut now, mut interval) = (0.0, plan.horizon);
    while now < plan.horizon {
        let count = timeline.inspections.len();
        let listed = match &plan.inspections {
            Inspections::Listed(flights) => flights.get(count).copied(),
            Inspections::Automatic { .. } => None,
        };
        let until = listed.unwrap_or(plan.horizon);
        let mut next = listed;
        if let Some(last_safe) = search.fly(now, until, limit, interval)? {
            if let Inspections::Automatic { min_interval } = plan.inspections {
                let is_too_short = last_safe - now < if count == 0 { 1.0 } else { min_interval };
                timeline.shortfall = (is_too_short.then_some(Shortfall::IntervalTooShort))
                    .or((count == MOST_INSPECTIONS).then_some(Shortfall::TooManyInspections));
                next = timeline.shortfall.is_none().then_some(last_safe);
            }
            if next != Some(last_safe) {
                (timeline.life_at_limit, limit) = (Some(last_safe), f64::INFINITY);
                search.fly(last_safe, until, limit, until - last_safe)?;
            }
        }
        let Some(flight) = next else { break };
        search.fleet.inspect(flight, |_, _, _| ());
        timeline.inspections.push(flight);
        (now, interval) = (flight, flight - now);
    }
    Ok(Timeline { peak: search.peak, ..timeline })
}

struct Search<'a> {
    fleet: Fleet<'a>,
    horizon: f64,
    peak: Peak,
}

/// A flight and its risk.
type Look = [f64; 2];

impl Search<'_> {
    fn look(&self, flight: f64) -> Look {
        [flight, self.fleet.sfpof(flight)]
    }

    fn record(&mut self, [flight, sfpof]: Look) {
        if sfpof >= self.peak.sfpof {
            let past_end = self.fleet.share_older(flight, self.fleet.tables.model.curve.end).min(sfpof);
            self.peak = Peak { flight, sfpof, past_end };
        }
    }

    /// Flies from after `from` to `until`, keeping the peak. If the risk passes `limit`, it stops at the flight before,
    /// and returns that. `stride` is a guess at how far off that is.
    fn fly(&mut self, from: f64, until: f64, limit: f64, stride: f64) -> Result<Option<f64>> {
        let can_fall = !self.fleet.tables.peaks.is_empty();
        let (mut earlier, mut last) = ([from, 0.0], [from, 0.0]);
        for flight in self.flights_to_look_at(from, until, stride) {
            let next = self.look(flight);
            if can_fall && last[1] > earlier[1] && (last[1] >= next[1] || flight == until) {
                let top = self.climb(earlier[0] + 1.0, if last[1] >= next[1] { last } else { next }, flight);
                if top[1] > limit {
                    return self.last_within(if top[0] > last[0] { last } else { earlier }, top, limit).map(Some);
                }
                self.record(top);
            }
            if next[1] > limit {
                return self.last_within(last, next, limit).map(Some);
            }
            (earlier, last) = (last, next);
        }
        self.record(last);
        Ok(None)
    }

    fn flights_to_look_at(&self, from: f64, until: f64, stride: f64) -> Vec<f64> {
        let Tables { peaks, model, .. } = self.fleet.tables;
        if peaks.is_empty() {
            let reaches = std::iter::successors(Some(stride), |reach| Some(2.0 * reach));
            return reaches.map(|reach| from + reach).take_while(|flight| *flight < until).chain([until]).collect();
        }
        let step = (self.horizon / SCANNED_FLIGHTS).ceil();
        let regular = (1..=SCANNED_FLIGHTS as u32).map(|count| from + step * f64::from(count));
        // Cracks of nearly one size pass a narrow peak of intensity within a few flights, which the scan could miss.
        let crossings = self.fleet.cohorts.iter().enumerate().flat_map(|(index, cohort)| {
            let age = model.location.size_of_cohort(index).map(|size| model.curve.age(size.at_score(0.0)));
            peaks.iter().filter_map(move |peak| Some((cohort.birth + peak - age?).round()))
        });
        breakpoints(from + 1.0, until, regular.chain(crossings))
    }

    /// The highest risk from `first` to `last`, which have one peak between them, from a start near it.
    fn climb(&self, first: f64, mut top: Look, last: f64) -> Look {
        let mut step = last - first;
        while step > 1.0 {
            step = (0.5 * step).ceil();
            for flight in [top[0] - step, top[0] + step] {
                let look = self.look(flight.clamp(first, last));
                top = if look[1] > top[1] { look } else { top };
            }
        }
        top
    }

    /// The last flight within the limit, between one that is (or is an inspection's) and one that is not.
    fn last_within(&mut self, mut safe: Look, mut over: Look, limit: f64) -> Result<f64> {
        /// The root of ln risk is nearly always right to a flight, which so many looks at and beside it prove.
        const LOOKS_AT_ROOT: usize = 3;
        // The floor keeps the logarithm of a risk of 0 finite.
        let excess = |[flight, sfpof]: Look| [flight, ln(sfpof.max(1e-9 * limit) / limit)];
        let mut guess = over[0] - 1.0;
        if over[0] - safe[0] > (LOOKS_AT_ROOT + 1) as f64 {
            guess = root_in_bracket(|flight| excess(self.look(flight))[1], excess(safe), excess(over), 0.5)?.floor();
        }
        for attempt in 0.. {
            if over[0] - safe[0] <= 1.0 {
                break;
            }
            let flight = if attempt < LOOKS_AT_ROOT { guess } else { (0.5 * (safe[0] + over[0])).floor() };
            let look = self.look(flight.clamp(safe[0] + 1.0, over[0] - 1.0));
            *(if look[1] > limit { &mut over } else { &mut safe }) = look;
        }
        self.record(safe);
        Ok(safe[0])
    }
}
