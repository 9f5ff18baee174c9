//! Books each flight to the parts that flew it.

use std::collections::BTreeSet;

use super::Tracking;
use super::log::{Fill, Flight, Log};
use super::missions::{Load, Site, weigh};
use super::names::Day;
use super::recordings::Recorded;
use crate::analysis::Run;
use crate::error::Result;

/// The days whose consumption is carried forward.
const YEAR: Day = 365;

/// Flying at one location of one aircraft.
#[derive(Debug, Clone)]
pub struct Tally {
    pub load: Load,
    /// The duration to be filled at the rate of the recorded flights, times the fill factor.
    pub lost: f64,
}

impl Tally {
    fn add(&mut self, charge: Charge<'_>, location: usize) {
        match charge {
            Charge::Known { loads, times } => self.load.add(&loads[location], times),
            Charge::Lost(duration) => self.lost += duration,
        }
    }
}

/// What a row of the log adds.
#[derive(Clone, Copy)]
pub enum Charge<'a> {
    Known { loads: &'a [Load], times: f64 },
    Lost(f64),
}

/// One location of one aircraft, whichever parts were there.
#[derive(Debug, Clone)]
pub struct Account {
    pub total: Tally,
    pub recent: Tally,
    /// Loads for one life unit. A lost flight gets the worst of them, which can depend on the slope.
    fill_rates: Vec<Load>,
}

#[derive(Debug, Clone, Default)]
pub struct Flown {
    /// NaN if any flight's is unknown.
    pub duration: f64,
    /// The duration with no usable recording; None if there was no such flight.
    pub filled: Option<f64>,
}

/// The days, both included, whose consumption is carried forward from the last.
#[derive(Debug, Clone, Copy)]
pub struct Window {
    pub first: Day,
    pub last: Day,
}

impl Window {
    pub fn days(self) -> f64 {
        f64::from(self.last - self.first + 1)
    }
}

pub struct Ledger<'a> {
    pub tracking: &'a Tracking,
    pub sites: Vec<Site>,
    /// By mission, then site.
    pub missions: Vec<Vec<Load>>,
    recorded: Vec<Recorded>,
    pub window: Option<Window>,
    pub flown: Vec<Flown>,
    /// By aircraft, then site.
    pub accounts: Vec<Vec<Account>>,
    /// For each stint.
    pub tallies: Vec<Tally>,
}

impl<'a> Ledger<'a> {
    pub fn new(tracking: &'a Tracking, mut sites: Vec<Site>, run: &mut Run<'_>) -> Result<Self> {
        let missions = tracking.missions.iter().map(|mission| mission.loads(&mut sites, run)).collect::<Result<_>>()?;
        let usage = tracking.usage.iter().map(|usage| weigh(&usage.spectrum, 1.0, &mut sites, run));
        let usage: Vec<Vec<Load>> = usage.collect::<Result<_>>()?;
        let recorded = match (&tracking.log, &tracking.reader) {
            (Some(log), Some(reader)) => reader.read_all(log, &mut sites, run)?,
            _ => Vec::new(),
        };
        let window = tracking.log.as_ref().and_then(|log| log.days).map(|[first, last]| {
            let last = tracking.as_of.unwrap_or(last);
            Window { first: first.clamp(last - (YEAR - 1), last), last }
        });
        let nothing = |site: &Site| Tally { load: site.no_load(), lost: 0.0 };
        let account = |site| Account { total: nothing(site), recent: nothing(site), fill_rates: Vec::new() };
        let (parts, aircraft) = (&tracking.parts, tracking.fleet.list.len());
        let mut accounts = vec![sites.iter().map(account).collect::<Vec<_>>(); aircraft];
        let mut tallies: Vec<Tally> = parts.stints.iter().map(|stint| nothing(&sites[stint.location])).collect();
        let mut flown = vec![Flown::default(); aircraft];
        let mut ledger = Self {
            tracking,
            sites,
            missions,
            recorded,
            window,
            flown: Vec::new(),
            accounts: Vec::new(),
            tallies: Vec::new(),
        };

        let mut book = |aircraft: usize, day: Option<Day>, charge: Charge<'_>| {
            for (location, account) in accounts[aircraft].iter_mut().enumerate() {
                account.total.add(charge, location);
                if window.is_some_and(|window| day >= Some(window.first)) {
                    account.recent.add(charge, location);
                }
                if let Some(stint) = parts.on(aircraft, location, day) {
                    tallies[stint].add(charge, location);
                }
            }
        };
        for (usage, loads) in tracking.usage.iter().zip(&usage).filter(|(usage, _)| usage.duration > 0.0) {
            book(usage.aircraft, None, Charge::Known { loads, times: usage.duration });
            flown[usage.aircraft].duration += usage.duration;
        }
        if let Some(log) = &tracking.log {
            for flight in &log.flights {
                book(flight.aircraft as usize, flight.day, ledger.charge(log, flight)?);
                let (flown, duration) =
                    (&mut flown[flight.aircraft as usize], f64::from(flight.count) * flight.duration);
                flown.duration += duration;
                if ledger.fault(log, flight).is_some() {
                    *flown.filled.get_or_insert(0.0) += duration;
                }
            }
        }
        (ledger.flown, ledger.accounts, ledger.tallies) = (flown, accounts, tallies);
        if let Some(log) = tracking.log.as_ref().filter(|log| matches!(log.fill, Some(Fill::Mean | Fill::Worst))) {
            ledger.find_fill_rates(log)?;
        }
        Ok(ledger)
    }

    fn recording(&self, flight: &Flight) -> Option<&Recorded> {
        flight.recording.map(|number| &self.recorded[number as usize])
    }

    /// What is wrong with a flight's recording, if it should have one.
    pub fn fault(&self, log: &Log, flight: &Flight) -> Option<&str> {
        match self.recording(flight) {
            Some(recorded) => recorded.as_ref().err().map(String::as_str),
            None => log.has_recordings().then_some("names no recording"),
        }
    }

    pub fn charge(&self, log: &Log, flight: &Flight) -> Result<Charge<'_>> {
        let count = f64::from(flight.count);
        if let Some(Ok(loads)) = self.recording(flight) {
            return Ok(Charge::Known { loads, times: count });
        }
        let fill = self.fault(log, flight).map(|fault| log.fill_for(flight, fault)).transpose()?;
        let times = if fill.is_some() { count * log.fill_factor } else { count };
        Ok(match (fill, flight.mission) {
            (None | Some(Fill::Mission), Some(mission)) => {
                Charge::Known { loads: &self.missions[mission as usize], times }
            }
            _ => Charge::Lost(times * flight.duration),
        })
    }

    fn find_fill_rates(&mut self, log: &Log) -> Result<()> {
        let mut recorded = vec![Vec::new(); self.flown.len()];
        for flight in log.flights.iter().filter(|flight| self.flown[flight.aircraft as usize].filled.is_some()) {
            if let Some(Ok(loads)) = flight.recording.map(|number| &self.recorded[number as usize]) {
                if flight.duration.is_nan() {
                    let cause = format!("row {} of the log has no duration", flight.row + 1);
                    return Err(log.error(flight, cause, "give it a `duration`, which `fill` needs to find a rate"));
                }
                recorded[flight.aircraft as usize].push((flight, &loads[..]));
            }
        }
        for flight in log.flights.iter().filter(|flight| recorded[flight.aircraft as usize].is_empty()) {
            if let Some(fault) = self.fault(log, flight) {
                let aircraft = &self.tracking.fleet.list[flight.aircraft as usize];
                let cause =
                    format!("`{aircraft}` has no recorded flight to `fill` from, and row {} {fault}", flight.row + 1);
                return Err(log.error(flight, cause, "supply one of its recordings, or use fill = \"mission\""));
            }
        }
        for (accounts, flights) in self.accounts.iter_mut().zip(&recorded).filter(|(_, flights)| !flights.is_empty()) {
            for (location, (account, site)) in accounts.iter_mut().zip(&self.sites).enumerate() {
                account.fill_rates = match log.fill {
                    Some(Fill::Mean) => vec![rate(flights, location, site)],
                    _ => worst_rates(flights, location, site),
                };
            }
        }
        Ok(())
    }

    /// What flying at a location of an aircraft consumes at this slope.
    pub fn consumed(&self, tally: &Tally, aircraft: usize, location: usize, slope: f64) -> f64 {
        let (site, rates) = (&self.sites[location], &self.accounts[aircraft][location].fill_rates);
        let rate = rates.iter().map(|rate| site.consumed(rate, slope)).fold(0.0, f64::max);
        site.consumed(&tally.load, slope) + tally.lost * rate
    }

    /// The same for one row of the log.
    pub fn consumed_by(&self, charge: Charge<'_>, aircraft: usize, location: usize, slope: f64) -> f64 {
        let mut tally = Tally { load: self.sites[location].no_load(), lost: 0.0 };
        tally.add(charge, location);
        self.consumed(&tally, aircraft, location, slope)
    }
}

/// The load of some flights over their duration.
fn rate(flights: &[(&Flight, &[Load])], location: usize, site: &Site) -> Load {
    let duration: f64 = flights.iter().map(|(flight, _)| f64::from(flight.count) * flight.duration).sum();
    let mut rate = site.no_load();
    flights.iter().for_each(|(flight, loads)| rate.add(&loads[location], f64::from(flight.count) / duration));
    rate
}

/// The rate of each flight that is the worst at some slope.
fn worst_rates(flights: &[(&Flight, &[Load])], location: usize, site: &Site) -> Vec<Load> {
    let worst_at = |node: usize| {
        let rate = |at: &usize| flights[*at].1[location].sums[node] / flights[*at].0.duration;
        (0..flights.len()).max_by(|a, b| rate(a).total_cmp(&rate(b)))
    };
    let worst: BTreeSet<usize> = (0..site.curve().capacity.len()).filter_map(worst_at).collect();
    worst.into_iter().map(|at| rate(&flights[at..=at], location, site)).collect()
}
