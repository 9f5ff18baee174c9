//! Which part was where, and when.

/// Counted from 1970-01-01.
pub type Day = i32;

/// The time that one part spends at one location of one aircraft.
#[derive(Debug, Clone, Copy)]
pub struct Stint {
    pub part: usize,
    pub aircraft: usize,
    pub location: usize,
    /// None if it was there from the start.
    pub from: Option<Day>,
    /// The first day on which it was no longer there.
    pub until: Option<Day>,
}

#[derive(Debug, Clone, Default)]
pub struct PartHistory {
    pub consumed_before: f64,
    /// In order of time. Empty if it is not yet fitted.
    pub stints: Vec<usize>,
}

#[derive(Debug)]
pub struct Fittings {
    /// Those with a serial, and then those of the airframes.
    pub parts: Vec<PartHistory>,
    pub stints: Vec<Stint>,
    /// By aircraft, then location: the stints in order of time.
    pub places: Vec<Vec<Vec<usize>>>,
}

impl Fittings {
    /// None of the parts with a serial is fitted yet. A location that `is_airframe` has a part of its own for good.
    pub fn new(serials: usize, aircraft: usize, is_airframe: &[bool]) -> Self {
        let places = vec![vec![Vec::new(); is_airframe.len()]; aircraft];
        let mut fittings = Self { parts: vec![PartHistory::default(); serials], stints: Vec::new(), places };
        for location in (0..is_airframe.len()).filter(|location| is_airframe[*location]) {
            for aircraft in 0..aircraft {
                fittings.parts.push(PartHistory::default());
                fittings.fit(Stint { part: fittings.parts.len() - 1, aircraft, location, from: None, until: None });
            }
        }
        fittings
    }

    /// A stint of the same part, or at the same place, that begins on the same day.
    pub fn clash(&self, stint: &Stint) -> Option<Stint> {
        let latest = [self.parts[stint.part].stints.last(), self.places[stint.aircraft][stint.location].last()];
        latest.into_iter().flatten().map(|at| self.stints[*at]).find(|last| last.from == stint.from)
    }

    /// Ends the part's last stint and that of whatever was in its new place. Stints come in order of time.
    pub fn fit(&mut self, stint: Stint) {
        for earlier in [&mut self.parts[stint.part].stints, &mut self.places[stint.aircraft][stint.location]] {
            if let Some(last) = earlier.last().map(|at| &mut self.stints[*at]) {
                last.until = last.until.or(stint.from);
            }
            earlier.push(self.stints.len());
        }
        self.stints.push(stint);
    }

    /// The stint that a flight counts for. One with no day has one only where nothing was ever changed.
    pub fn on(&self, aircraft: usize, location: usize, day: Option<Day>) -> Option<usize> {
        let place = &self.places[aircraft][location];
        let Some(day) = day else { return self.fitted(aircraft, location).filter(|_| place.len() == 1) };
        let latest = *place[..place.partition_point(|at| self.stints[*at].from <= Some(day))].last()?;
        self.stints[latest].until.is_none_or(|until| day < until).then_some(latest)
    }

    /// The stint that still goes on.
    pub fn fitted(&self, aircraft: usize, location: usize) -> Option<usize> {
        self.places[aircraft][location].last().copied().filter(|at| self.stints[*at].until.is_none())
    }
}
