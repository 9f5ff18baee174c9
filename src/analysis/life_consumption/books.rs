//! Enters a study's spectra and log in the ledger.

use super::inputs::Tracking;
use super::log::{Fill, Flight, Log};
use super::missions::{Site, weigh};
use super::recordings::{RECORDINGS_SHARE, Recorded};
use crate::analysis::Run;
use crate::error::Result;
use crate::fatigue::ledger::{AircraftStatus, Charge, FillRate, Ledger, Loading, RecentDays, RecordedFlight};
use crate::progress::Meter;

/// Progress is told once in so many rows, so that telling costs nothing.
const ROWS_IN_STEP: u32 = 1 << 16;

/// What each mission, each aircraft's spectrum and each recording does at each site.
pub struct Loadings {
    pub missions: Vec<Vec<Loading>>,
    usage: Vec<Vec<Loading>>,
    pub recorded: Vec<Recorded>,
}

impl Loadings {
    pub fn weigh(tracking: &Tracking, sites: &mut [Site], run: &mut Run<'_>) -> Result<Self> {
        let Tracking { missions, usage, reader, log, .. } = tracking;
        Ok(Self {
            missions: missions.iter().map(|mission| mission.loadings(sites, run)).collect::<Result<_>>()?,
            usage: usage.iter().map(|usage| weigh(&usage.spectrum, 1.0, sites, run)).collect::<Result<_>>()?,
            recorded: reader
                .as_ref()
                .zip(log.as_ref())
                .map_or(Ok(Vec::new()), |(reader, log)| reader.read_all(log, sites, run))?,
        })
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
        if let Some(Ok(loadings)) = self.recording(flight) {
            return Ok(Charge::Known { loadings, times: count });
        }
        let fill = self.fault(log, flight).map(|fault| log.fill_for(flight, fault)).transpose()?;
        let times = if fill.is_some() { count * log.fill_factor } else { count };
        Ok(match flight.mission.filter(|_| fill.and_then(Fill::rate).is_none()) {
            Some(mission) => Charge::Known { loadings: &self.missions[mission as usize], times },
            None => Charge::Lost(times * flight.duration),
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Flown {
    /// NaN if any flight's is unknown.
    pub duration: f64,
    /// The duration with no usable recording; None if there was no such flight.
    pub filled: Option<f64>,
}

pub struct Books<'a> {
    pub tracking: &'a Tracking,
    pub sites: &'a [Site],
    pub loadings: &'a Loadings,
    pub ledger: Ledger<'a>,
    /// For each aircraft.
    pub flown: Vec<Flown>,
}

impl<'a> Books<'a> {
    pub fn new(tracking: &'a Tracking, sites: &'a [Site], loadings: &'a Loadings, meter: &Meter<'_>) -> Result<Self> {
        let days = tracking.log.as_ref().and_then(|log| log.days);
        let recent_days = days.map(|[first, last]| RecentDays::new(first, tracking.as_of.unwrap_or(last)));
        let ledger = Ledger::new(sites.iter().map(Site::curve).collect(), &tracking.parts.fittings, recent_days);
        let mut books =
            Self { tracking, sites, loadings, ledger, flown: vec![Flown::default(); tracking.fleet.list.len()] };
        for (usage, loadings) in tracking.usage.iter().zip(&loadings.usage).filter(|(usage, _)| usage.duration > 0.0) {
            books.ledger.book(usage.aircraft, None, Charge::Known { loadings, times: usage.duration });
            books.flown[usage.aircraft].duration += usage.duration;
        }
        let Some(log) = &tracking.log else { return Ok(books) };
        // Recordings, where there are any, have had most of the meter.
        let (share, mut told) = (if log.recordings.is_empty() { 1.0 } else { 1.0 - RECORDINGS_SHARE }, 0);
        for flight in log.flights() {
            if flight.row - told >= ROWS_IN_STEP {
                meter.advance(share * f64::from(flight.row - told) / log.rows.len() as f64);
                told = flight.row;
            }
            books.ledger.book(flight.aircraft as usize, flight.day, loadings.charge(log, &flight)?);
            let (flown, duration) =
                (&mut books.flown[flight.aircraft as usize], f64::from(flight.count) * flight.duration);
            flown.duration += duration;
            if loadings.fault(log, &flight).is_some() {
                *flown.filled.get_or_insert(0.0) += duration;
            }
        }
        log.fill.and_then(Fill::rate).map_or(Ok(()), |rate| books.fill(log, rate)).map(|()| books)
    }

    fn fill(&mut self, log: &Log, rate: FillRate) -> Result<()> {
        // The rows of each aircraft's recorded flights.
        let mut recorded = vec![Vec::new(); self.flown.len()];
        for flight in log.flights().filter(|flight| self.flown[flight.aircraft as usize].filled.is_some()) {
            if let Some(Ok(_)) = self.loadings.recording(&flight) {
                if flight.duration.is_nan() {
                    let cause = format!("row {} of the log has no duration", flight.row + 1);
                    return Err(log.error(&flight, cause, "give it a `duration`, which `fill` needs to find a rate"));
                }
                recorded[flight.aircraft as usize].push(flight.row);
            }
        }
        for flight in log.flights().filter(|flight| recorded[flight.aircraft as usize].is_empty()) {
            if let Some(fault) = self.loadings.fault(log, &flight) {
                let aircraft = &self.tracking.fleet.list[flight.aircraft as usize];
                let cause =
                    format!("`{aircraft}` has no recorded flight to `fill` from, and row {} {fault}", flight.row + 1);
                return Err(log.error(&flight, cause, "supply one of its recordings, or use fill = \"mission\""));
            }
        }
        let flight_in_row = log.flight_in_row();
        let as_recorded = |row: &u32| {
            let flight = flight_in_row(*row as usize)?;
            let loadings = self.loadings.recording(&flight)?.as_ref().ok()?;
            Some(RecordedFlight { loadings, count: f64::from(flight.count), duration: flight.duration })
        };
        for (aircraft, rows) in recorded.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            self.ledger.fill_from(aircraft, &Vec::from_iter(rows.iter().filter_map(as_recorded)), rate);
        }
        Ok(())
    }

    pub fn duration(&self, aircraft: usize) -> Option<f64> {
        Some(self.flown[aircraft].duration).filter(|duration| !duration.is_nan())
    }

    /// The least governing life of the tests, by which a fleet is managed without tracking.
    pub fn governing_life(&self) -> Option<f64> {
        self.sites.iter().try_fold(f64::INFINITY, |least, site| Some(least.min(site.reliable.test?.governing_life)))
    }

    pub fn consumed_by_duration(&self, aircraft: usize) -> Option<f64> {
        Some(self.duration(aircraft)? / self.governing_life()?)
    }

    pub fn consumed_median(&self, status: &AircraftStatus) -> Option<f64> {
        let mut fitted = status.fitted.iter().zip(self.sites).filter_map(|(part, site)| Some((part.as_ref()?, site)));
        let largest = fitted
            .try_fold(0.0_f64, |most, (part, site)| Some(most.max(part.worst.value * site.reliable.median_share()?)));
        largest.filter(|_| status.governed_by.is_some())
    }
}
