//! Which part was where, and when.

use super::names::{Day, Names, date_of, day_of};
use crate::error::{Error, Result, suggest};
use crate::study::Rows;

const START: Day = Day::MIN;

/// A row of `components`, or a part of the airframe that is there from the start.
#[derive(Debug, Clone, Copy)]
pub struct Stint {
    pub part: usize,
    pub aircraft: usize,
    pub location: usize,
    from: Day,
    /// The first day on which it was no longer there.
    pub until: Option<Day>,
}

#[derive(Debug, Default)]
pub struct Part {
    /// None for a part of the airframe.
    pub serial: Option<String>,
    pub consumed_before: f64,
    /// In order of time. Empty if it is first fitted after `as_of`.
    pub stints: Vec<usize>,
}

#[derive(Debug)]
pub struct Parts {
    pub parts: Vec<Part>,
    pub stints: Vec<Stint>,
    /// By aircraft, then location: the stints in order of time.
    pub places: Vec<Vec<Vec<usize>>>,
    pub serials: Names,
    /// For each serial, the day of its first row in `components`.
    first_fitted: Vec<Day>,
    /// The rows after `as_of`.
    pub left_out: usize,
}

impl Parts {
    /// A location that no row names is a part of the airframe.
    pub fn read(rows: Option<&Rows>, locations: &Names, as_of: Option<Day>, fleet: &mut Names) -> Result<Self> {
        let mut parts = Self {
            parts: Vec::new(),
            stints: Vec::new(),
            places: Vec::new(),
            serials: Names::default(),
            first_fitted: Vec::new(),
            left_out: 0,
        };
        let mut fittings = rows.map(|rows| parts.read_rows(rows, locations, fleet)).transpose()?.unwrap_or_default();
        parts.places = vec![vec![Vec::new(); locations.list.len()]; fleet.list.len()];
        for location in (0..locations.list.len()).filter(|at| fittings.iter().all(|(_, stint)| stint.location != *at)) {
            for aircraft in 0..fleet.list.len() {
                parts.parts.push(Part::default());
                parts.fit(Stint { part: parts.parts.len() - 1, aircraft, location, from: START, until: None });
            }
        }
        let Some(rows) = rows else { return Ok(parts) };
        fittings.sort_by_key(|(_, stint)| stint.from);
        for (row, stint) in fittings {
            if as_of.is_some_and(|as_of| stint.from > as_of) {
                parts.left_out += 1;
                continue;
            }
            parts.refuse_clash(&stint, &fleet.list, &locations.list).map_err(|error| error.at(rows.place(row)))?;
            let balance = rows.numbers("consumed_before").get(row).filter(|balance| !balance.is_nan());
            parts.parts[stint.part].consumed_before += balance.unwrap_or(&0.0);
            parts.fit(stint);
        }
        Ok(parts)
    }

    fn read_rows(&mut self, rows: &Rows, locations: &Names, fleet: &mut Names) -> Result<Vec<(usize, Stint)>> {
        let (mut serials, mut fittings) = (Names::default(), Vec::new());
        for (row, (serial, aircraft)) in rows.texts("serial").iter().zip(rows.texts("aircraft")).enumerate() {
            let location = match rows.texts("location").get(row) {
                Some(name) => locations.find(name).ok_or_else(|| {
                    let remedy = suggest(name, locations.list.iter().map(String::as_str));
                    rows.place(row).error(format!("the location `{name}` is not among `locations`"), remedy)
                })?,
                None if locations.list.len() == 1 => 0,
                None => return Err(rows.place(row).error("there are several locations", "add the column `location`")),
            };
            let from = rows.dates("fitted").get(row).copied().flatten().map_or(START, day_of);
            let part = serials.enrol(serial, "serial", || rows.place(row))?;
            let aircraft = fleet.enrol(aircraft, "aircraft", || rows.place(row))?;
            fittings.push((row, Stint { part, aircraft, location, from, until: None }));
        }
        self.parts =
            serials.list.iter().map(|serial| Part { serial: Some(serial.clone()), ..Part::default() }).collect();
        self.first_fitted = vec![Day::MAX; self.parts.len()];
        for (_, Stint { part, from, .. }) in &fittings {
            self.first_fitted[*part] = self.first_fitted[*part].min(*from);
        }
        self.serials = serials;
        Ok(fittings)
    }

    /// Whether two serials are first fitted on one day, as one part cannot be.
    pub fn start_together(&self, [one, other]: [usize; 2]) -> bool {
        self.first_fitted[one] == self.first_fitted[other]
    }

    /// Whether `components` gives an aircraft a part from the start.
    pub fn is_equipped_from_start(&self, aircraft: usize) -> bool {
        let mut stints = self.places[aircraft].iter().flatten().map(|at| self.stints[*at]);
        stints.any(|stint| stint.from == START && self.parts[stint.part].serial.is_some())
    }

    fn refuse_clash(&self, stint: &Stint, fleet: &[String], locations: &[String]) -> Result<()> {
        let on_that_day =
            |stints: &[usize]| stints.last().map(|at| self.stints[*at]).filter(|last| last.from == stint.from);
        let serial = |stint: &Stint| self.parts[stint.part].serial.as_deref().unwrap_or_default();
        let cause = if on_that_day(&self.parts[stint.part].stints).is_some() {
            format!("`{}` is fitted twice", serial(stint))
        } else if let Some(other) = on_that_day(&self.places[stint.aircraft][stint.location]) {
            let (location, aircraft) = (&locations[stint.location], &fleet[stint.aircraft]);
            format!("`{}` and `{}` are both fitted at `{location}` of `{aircraft}`", serial(&other), serial(stint))
        } else {
            return Ok(());
        };
        let when = date_of(stint.from).map_or_else(|| "from the start".into(), |date| format!("on {date}"));
        Err(Error::bad_input(format!("{cause} {when}"), "give each fitting its own `fitted` date, or take out a row"))
    }

    /// Ends the part's last stint and that of whatever was in its new place.
    fn fit(&mut self, stint: Stint) {
        for earlier in [&mut self.parts[stint.part].stints, &mut self.places[stint.aircraft][stint.location]] {
            if let Some(last) = earlier.last() {
                self.stints[*last].until.get_or_insert(stint.from);
            }
            earlier.push(self.stints.len());
        }
        self.stints.push(stint);
    }

    /// The stint that a flight counts for. One with no day has one only where nothing was ever changed.
    pub fn on(&self, aircraft: usize, location: usize, day: Option<Day>) -> Option<usize> {
        let place = &self.places[aircraft][location];
        let Some(day) = day else { return self.fitted(aircraft, location).filter(|_| place.len() == 1) };
        let latest = *place[..place.partition_point(|at| self.stints[*at].from <= day)].last()?;
        self.stints[latest].until.is_none_or(|until| day < until).then_some(latest)
    }

    /// The stint that still goes on.
    pub fn fitted(&self, aircraft: usize, location: usize) -> Option<usize> {
        self.places[aircraft][location].last().copied().filter(|at| self.stints[*at].until.is_none())
    }

    /// Refuses a flight that some location has no part for. The error has no place.
    pub fn require(&self, aircraft: usize, day: Option<Day>, fleet: &Names, locations: &Names) -> Result<()> {
        let Some(location) = (0..locations.list.len()).find(|at| self.on(aircraft, *at, day).is_none()) else {
            return Ok(());
        };
        let was_ever_fitted = !self.places[aircraft][location].is_empty();
        let (aircraft, location) = (&fleet.list[aircraft], &locations.list[location]);
        Err(match day.and_then(date_of) {
            None if was_ever_fitted => Error::bad_input(
                format!("the part at `{location}` of `{aircraft}` was changed, and this flying has no date"),
                "put the flights in a `log` with a `date` column",
            ),
            date => {
                let when = date.map(|date| format!(" on {date}")).unwrap_or_default();
                Error::bad_input(
                    format!("`{aircraft}` flew{when} with no part fitted at `{location}`"),
                    "add the part that it flew with to `components`, or correct a `fitted` date",
                )
            }
        })
    }
}
