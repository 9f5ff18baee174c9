//! `life-consumption`: the reliable life that each aircraft and part has used.

mod description;
mod doubts;
mod figures;
mod ledger;
mod log;
pub mod missions;
pub mod names;
mod parts;
mod recordings;
mod results;
mod status;

use description::{FACTOR_UNUSED, MISSIONS};
pub use figures::{only_first, ranking};
use ledger::Ledger;
use log::Log;
use missions::{Effect, Mission, Site};
use names::{Day, Names, day_of};
use parts::Parts;
use rayon::prelude::*;
use recordings::Reader;
use status::AircraftStatus;

use super::psn_curve::ReliableCurve;
use super::spectrum::Spectrum;
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::study::{Input, Link, Rows};

/// The location of a single `curve`, unless `components` names it.
const ONLY_LOCATION: &str = "structure";
/// Aircraft times locations.
const MOST_PLACES: usize = 1_000_000;

/// What `"@name"` of a `life-consumption` analysis passes on.
#[derive(Debug, Clone)]
pub struct Fleet {
    pub sites: Vec<Site>,
    pub aircraft: Vec<Tracked>,
    /// Each with what one flight consumes at each site.
    pub missions: Vec<(String, Vec<f64>)>,
}

#[derive(Debug, Clone)]
pub struct Tracked {
    pub name: String,
    /// At each site; 0 where no part is fitted.
    pub consumed: Vec<f64>,
    pub has_all_parts: bool,
}

struct Location {
    curve: Link<ReliableCurve>,
    stress_factor: f64,
    has_own_stress: bool,
}

/// Flying that is known by its spectrum.
struct Usage {
    aircraft: usize,
    duration: f64,
    spectrum: Spectrum,
}

pub struct Tracking {
    location_names: Names,
    locations: Vec<Location>,
    fleet: Names,
    usage: Vec<Usage>,
    missions: Vec<Mission>,
    log: Option<Log>,
    reader: Option<Reader>,
    parts: Parts,
    as_of: Option<Day>,
    stale_after: Day,
}

impl Analysis for Tracking {
    const DESCRIPTION: &'static Description = &description::DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let components = input.optional("components", Input::rows)?;
        let (location_names, locations) = read_locations(input, components.as_deref())?;
        let as_of = input.optional("as_of", Input::date)?.map(day_of);
        let (mut fleet, missions) = (Names::default(), Mission::read_all(input)?);
        let given_usage = input.optional("aircraft", Input::items)?.unwrap_or_default();
        let mut usage = Vec::new();
        for item in &given_usage {
            let name = item.field("name")?;
            let aircraft = fleet.enrol(&name.text()?, "aircraft", || name.place())?;
            // With nothing else to say what an aircraft has flown, a bare name would pass for a new aircraft.
            if item.has("duration") || item.has("spectrum") || !input.has("log") && components.is_none() {
                let duration = item.field("duration")?.number()?;
                usage.push(Usage { aircraft, duration, spectrum: Spectrum::read(&item.field("spectrum")?)? });
            }
        }
        let log = input.has("log").then(|| Log::read(input, &missions, as_of, &mut fleet)).transpose()?;
        refuse_idle_keys(input, log.as_ref(), components.as_deref())?;
        let reader =
            log.as_ref().filter(|log| !log.recordings.is_empty()).map(|_| read_stresses(input, locations.len()));

        enrol_column(components.as_deref(), "aircraft", &mut fleet)?;
        if fleet.list.is_empty() {
            return Err(input.error(format!("`{}` has no aircraft", input.key()), "give `aircraft`, or a `log`"));
        }
        if fleet.list.len() * locations.len() > MOST_PLACES {
            return Err(
                input.error(format!("aircraft times locations pass the limit of {MOST_PLACES}"), "split the fleet")
            );
        }
        let parts = Parts::read(components.as_deref(), &location_names, as_of, &mut fleet)?;
        if components.is_some() {
            let require = |aircraft: usize, day| parts.require(aircraft, day, &fleet, &location_names);
            for usage in usage.iter().filter(|usage| usage.duration > 0.0) {
                require(usage.aircraft, None).map_err(|error| error.at(given_usage[usage.aircraft].place()))?;
            }
            for (log, flight) in log.iter().flat_map(|log| log.flights.iter().map(move |flight| (log, flight))) {
                require(flight.aircraft as usize, flight.day)
                    .map_err(|error| error.at(log.rows.place(flight.row as usize)))?;
            }
        }
        let (reader, stale_after) = (reader.transpose()?, input.field("stale_after")?.count()? as Day);
        let tracking =
            Self { location_names, locations, fleet, usage, missions, log, reader, parts, as_of, stale_after };
        doubts::raise(&tracking, input).map(|()| tracking)
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let site = |(name, location): (&String, &Location)| {
            Ok(Site::new(name.clone(), run.product(&location.curve)?, location.stress_factor))
        };
        let sites = self.location_names.list.iter().zip(&self.locations).map(site).collect::<Result<_>>()?;
        let ledger = Ledger::new(&self, sites, run)?;
        let fleet: Vec<_> = (0..self.fleet.list.len()).into_par_iter().map(|at| ledger.aircraft_status(at)).collect();
        let fleet: Vec<AircraftStatus> = fleet.into_iter().collect::<Result<_>>()?;
        let mut ranked: Vec<_> =
            fleet.iter().enumerate().filter_map(|(at, status)| Some((at, status.consumed()?))).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

        results::tabulate(&ledger, &fleet, run)?;
        results::warn(&ledger, &fleet, &ranked, run);
        self.warn_of_unused_factors(run);
        if let Some(&(aircraft, consumed)) = ranked.first() {
            run.set("max_consumed", consumed);
            run.set("most_consumed", self.fleet.list[aircraft].as_str());
            if run.wants_detail() {
                results::work(&ledger, aircraft, &fleet[aircraft], run)?;
                figures::draw(&ledger, &fleet, &ranked, run)?;
            }
        }

        let mut missions = Vec::new();
        for (mission, loads) in self.missions.iter().zip(&ledger.missions) {
            let costs = missions::costs(loads, &ledger.sites)?;
            for (site, cost) in ledger.sites.iter().zip(&costs) {
                run.row(&MISSIONS, [mission.name.as_str().into(), site.name.as_str().into(), (*cost).into()]);
            }
            missions.push((mission.name.clone(), costs));
        }
        let tracked = |(name, status): (&String, &AircraftStatus)| Tracked {
            name: name.clone(),
            consumed: status.fitted.iter().map(|part| part.as_ref().map_or(0.0, |part| part.worst.value)).collect(),
            has_all_parts: status.fitted.iter().all(Option::is_some),
        };
        run.offer(Fleet {
            sites: ledger.sites,
            aircraft: self.fleet.list.iter().zip(&fleet).map(tracked).collect(),
            missions,
        });
        Ok(())
    }
}

impl Tracking {
    fn warn_of_unused_factors(&self, run: &mut Run<'_>) {
        let has_stated = self.missions.iter().any(|mission| matches!(mission.effect, Effect::Consumption(_)));
        for (name, location) in self.location_names.list.iter().zip(&self.locations) {
            let missed = match (self.reader.is_some() && !location.has_own_stress, has_stated) {
                _ if location.stress_factor == 1.0 => continue,
                (true, _) => "the recordings. Give the location its own `stress`",
                (false, true) => "a mission's stated `consumption`. Give the mission a `spectrum`",
                (false, false) => continue,
            };
            run.warn(&FACTOR_UNUSED, format!("The `stress_factor` of {name} is not applied to {missed}."));
        }
    }
}

fn enrol_column(rows: Option<&Rows>, column: &'static str, names: &mut Names) -> Result<()> {
    let Some(rows) = rows else { return Ok(()) };
    let mut cells = rows.texts(column).iter().enumerate();
    cells.try_for_each(|(row, name)| names.enrol(name, column, || rows.place(row)).map(drop))
}

fn read_locations(input: &Input<'_>, components: Option<&Rows>) -> Result<(Names, Vec<Location>)> {
    let lacking =
        || input.error(format!("`{}` has no S-N curve", input.key()), "give `curve = \"@name\"`, or `locations`");
    let given = input.one_of(&["curve", "locations"])?.ok_or_else(lacking)?;
    if given.key() == "curve" {
        let mut names = Names::default();
        enrol_column(components, "location", &mut names)?;
        if names.list.is_empty() {
            names.number(ONLY_LOCATION);
        }
        let location = |_| Ok(Location { curve: given.link()?, stress_factor: 1.0, has_own_stress: false });
        let locations = names.list.iter().map(location).collect::<Result<_>>()?;
        return Ok((names, locations));
    }
    let (mut names, mut locations) = (Names::default(), Vec::new());
    for item in given.items()? {
        names.number(&item.field("name")?.text()?);
        let (curve, stress_factor) = (item.field("curve")?.link()?, item.field("stress_factor")?.number()?);
        locations.push(Location { curve, stress_factor, has_own_stress: item.has("stress") });
    }
    if locations.is_empty() { Err(lacking()) } else { Ok((names, locations)) }
}

/// Each location has its own `stress`, or the analysis's.
fn read_stresses(input: &Input<'_>, locations: usize) -> Result<Reader> {
    let items = input.optional("locations", Input::items)?.unwrap_or_default();
    if !items.is_empty() && items.iter().all(|item| item.has("stress")) {
        input.refuse("stress", "when every location has its own")?;
    }
    let stress = |at: usize| items.get(at).filter(|item| item.has("stress")).unwrap_or(input).field("stress");
    Reader::read(input, &(0..locations).map(stress).collect::<Result<Vec<_>>>()?)
}

fn refuse_idle_keys(input: &Input<'_>, log: Option<&Log>, components: Option<&Rows>) -> Result<()> {
    if !log.is_some_and(Log::has_recordings) {
        let because = "without a `log` that has the column `recording`";
        ["stress", "gate", "valid_range", "recordings", "fill"]
            .iter()
            .try_for_each(|key| input.refuse(key, because))?;
        input
            .optional("locations", Input::items)?
            .iter()
            .flatten()
            .try_for_each(|item| item.refuse("stress", because))?;
    }
    if !input.has("fill") {
        input.refuse("fill_factor", "without `fill`")?;
    }
    let has_dates = log.map_or_else(|| components.is_some_and(|rows| rows.has("fitted")), |log| log.days.is_some());
    if !has_dates {
        input.refuse("as_of", "without a `log` that has the column `date`")?;
    }
    if !has_dates || log.is_none() {
        input.refuse("stale_after", "without a `log` that has the column `date`")?;
    }
    Ok(())
}
