//! The log of flights, checked row by row.

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::missions::Mission;
use super::names::{Names, day_of};
use crate::data::DataFile;
use crate::error::{Error, Result};
use crate::fatigue::ledger::{Day, FillRate};
use crate::study::{Files, Input, Rows, words};

words! {
    /// What stands in for a lost recording.
    pub enum Fill { Mission = "mission", Mean = "mean", Worst = "worst" }
}

impl Fill {
    /// None if the flight's mission stands in, and no rate of the recorded flights.
    pub fn rate(self) -> Option<FillRate> {
        match self {
            Self::Mission => None,
            Self::Mean => Some(FillRate::Mean),
            Self::Worst => Some(FillRate::Worst),
        }
    }
}

/// A row of the log that counts. It is small, since there can be tens of millions.
#[derive(Debug, Clone, Copy)]
pub struct Flight {
    pub row: u32,
    pub aircraft: u32,
    pub count: u32,
    pub day: Option<Day>,
    pub mission: Option<u32>,
    pub recording: Option<u32>,
    /// Of one flight; NaN if it is unknown.
    pub duration: f64,
}

#[derive(Debug)]
pub struct Recording {
    pub name: String,
    /// None if it does not exist.
    pub file: Option<DataFile>,
    /// The first row that names it.
    pub row: usize,
}

#[derive(Debug)]
pub struct Log {
    pub rows: Arc<Rows>,
    pub flights: Vec<Flight>,
    pub recordings: Vec<Recording>,
    pub fill: Option<Fill>,
    pub fill_factor: f64,
    /// The first and last days of all rows, those after `as_of` too.
    pub days: Option<[Day; 2]>,
    /// For each aircraft that has flown, the day of its latest flight, which may be after `as_of`.
    pub last_flights: HashMap<usize, Option<Day>>,
    /// The rows after `as_of`.
    pub left_out: usize,
}

impl Log {
    /// `input` is the analysis.
    pub fn read(input: &Input<'_>, missions: &[Mission], as_of: Option<Day>, fleet: &mut Names) -> Result<Self> {
        let given = input.field("log")?;
        let rows = given.rows()?;
        if !rows.has("mission") && !rows.has("recording") {
            return Err(given.error("the log does not say what was flown", "give it a column `mission` or `recording`"));
        }
        let fill = input.optional("fill", Input::word)?;
        let fill_factor = input.field("fill_factor")?.number()?;
        let (flights, recordings) = (Vec::with_capacity(rows.len()), Vec::new());
        let mut log = Self {
            rows,
            flights,
            recordings,
            fill,
            fill_factor,
            days: None,
            last_flights: HashMap::default(),
            left_out: 0,
        };
        let named = log.read_flights(missions, as_of, fleet)?;
        log.find_recordings(&named, input.files())?;
        if log.has_recordings() {
            for flight in &log.flights {
                match flight.recording.map(|number| &log.recordings[number as usize]) {
                    None => log.fill_for(flight, "names no recording").map(drop)?,
                    Some(Recording { file: None, name, .. }) => {
                        log.fill_for(flight, &format!("names {name}, which does not exist")).map(drop)?;
                    }
                    Some(_) => {}
                }
            }
        }
        Ok(log)
    }

    pub fn has_recordings(&self) -> bool {
        self.rows.has("recording")
    }

    /// Each row that repeats the aircraft, date and recording of an earlier one, after that row.
    pub fn duplicates(&self) -> Vec<[u32; 2]> {
        let mut firsts = HashMap::default();
        let repeat = |flight: &Flight| {
            let first = *firsts.entry((flight.aircraft, flight.day?, flight.recording?)).or_insert(flight.row);
            (first < flight.row).then_some([first, flight.row])
        };
        self.flights.iter().filter_map(repeat).collect()
    }

    pub fn error(&self, flight: &Flight, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.rows.place(flight.row as usize).error(cause, remedy)
    }

    /// How to fill a flight, of which `fault` says what is wrong with its recording.
    pub fn fill_for(&self, flight: &Flight, fault: &str) -> Result<Fill> {
        let remedy = match self.fill {
            None => "supply the recording, or say what stands in for it: `fill` = \"mission\", \"mean\" or \"worst\"",
            Some(Fill::Mission) if flight.mission.is_none() => "give the flight a `mission`, which `fill` needs",
            Some(Fill::Mean | Fill::Worst) if flight.duration.is_nan() => {
                "give the flight a `duration`, which `fill` needs"
            }
            Some(fill @ (Fill::Mission | Fill::Mean | Fill::Worst)) => return Ok(fill),
        };
        Err(self.error(flight, format!("row {} of the log {fault}", flight.row + 1), remedy))
    }

    /// Returns the recordings as the log spells them.
    fn read_flights(&mut self, missions: &[Mission], as_of: Option<Day>, fleet: &mut Names) -> Result<Names> {
        let rows = self.rows.clone();
        let known: Names = missions.iter().map(|mission| &*mission.name).collect();
        let (flown, files, dates) = (rows.texts("mission"), rows.texts("recording"), rows.dates("date"));
        let (counts, durations) = (rows.numbers("count"), rows.numbers("duration"));
        let mut named = Names::default();
        for (row, aircraft) in rows.texts("aircraft").iter().enumerate() {
            let mission = match flown.get(row).filter(|name| !name.is_empty()) {
                Some(name) => {
                    let found = known.require(name, || format!("the mission `{name}` is not among `missions`"));
                    Some(found.map_err(|error| error.at(rows.place(row)))?)
                }
                None if files.is_empty() => {
                    return Err(rows
                        .place(row)
                        .error(format!("row {} of the log has no mission", row + 1), "name one"));
                }
                None => None,
            };
            let aircraft = fleet.enrol(aircraft, "aircraft", || rows.place(row))? as u32;
            let day = dates.get(row).copied().flatten().map(day_of);
            if let Some(day) = day {
                self.days = Some(self.days.map_or([day; 2], |[first, last]| [first.min(day), last.max(day)]));
            }
            let count = counts.get(row).map_or(1, |count| *count as u32);
            if count > 0 {
                let last = self.last_flights.entry(aircraft as usize).or_default();
                *last = day.max(*last);
            }
            if as_of.is_some() && day > as_of {
                self.left_out += 1;
            } else if count > 0 {
                let logged = durations.get(row).copied().filter(|duration| !duration.is_nan());
                let duration = logged.or_else(|| missions[mission?].duration).unwrap_or(f64::NAN);
                let recording = files.get(row).filter(|name| !name.is_empty()).map(|name| named.number(name) as u32);
                let mission = mission.map(|number| number as u32);
                self.flights.push(Flight { row: row as u32, aircraft, count, day, mission, recording, duration });
            }
        }
        Ok(named)
    }

    /// Finds the files, and numbers them afresh so that two spellings of one path are one recording.
    fn find_recordings(&mut self, named: &Names, files: &Files) -> Result<()> {
        let opened: Vec<_> =
            named.list.par_iter().map(|name| files.open_if_present(&self.rows.sibling(name))).collect();
        let (mut distinct, mut numbers) = (Names::default(), vec![None; opened.len()]);
        for flight in &mut self.flights {
            let Some(spelling) = flight.recording.map(|number| number as usize) else { continue };
            if numbers[spelling].is_none() {
                let (row, name) = (flight.row as usize, named.list[spelling].clone());
                let file = opened[spelling].clone().map_err(|error| error.at(self.rows.place(row)))?;
                let number =
                    distinct.number(&file.as_ref().map_or_else(|| self.rows.sibling(&name), |file| file.name.clone()));
                if number == self.recordings.len() {
                    self.recordings.push(Recording { name, file, row });
                }
                numbers[spelling] = Some(number as u32);
            }
            flight.recording = numbers[spelling];
        }
        Ok(())
    }
}
