//! Where each part and aircraft stands, once every flight is booked.

use super::accounts::{Account, Booked, Ledger};
use super::fittings::Day;
use crate::error::Result;
use crate::fatigue::damage::WHOLE_LIFE;
use crate::fatigue::slopes::Worst;

/// A part, judged on the curve of its last location.
#[derive(Debug)]
pub struct PartStatus {
    /// Its stints under that curve, which share one slope.
    pub stints: Vec<usize>,
    /// Its opening balance, and the worst of what it flew under other curves.
    pub carried: f64,
    pub worst: Worst,
}

/// How long a part lasts if some flying goes on.
#[derive(Debug, Clone, Copy)]
pub struct Outlook {
    pub location: usize,
    /// By the part so far, and by that flying: both at the slope that leaves the least.
    pub consumed: f64,
    pub by_flying: f64,
}

impl Outlook {
    /// How many times over that flying can be done again.
    pub fn repeats(&self) -> f64 {
        if self.consumed >= 1.0 { 0.0 } else { (1.0 - self.consumed) / self.by_flying }
    }
}

#[derive(Debug)]
pub struct AircraftStatus {
    /// For each location; None where no part is fitted.
    pub fitted: Vec<Option<PartStatus>>,
    pub governed_by: Option<usize>,
    /// For all that it has flown, and for the last year's flying.
    pub lifelong: Option<Outlook>,
    pub recent: Option<Outlook>,
}

impl AircraftStatus {
    pub fn governing(&self) -> Option<&PartStatus> {
        self.fitted[self.governed_by?].as_ref()
    }

    pub fn consumed(&self) -> Option<f64> {
        self.governing().map(|part| part.worst.value)
    }
}

impl Ledger<'_> {
    fn stint_consumed(&self, stint: usize, slope: f64) -> f64 {
        let at = self.fittings.stints[stint];
        self.consumed(&self.by_stint[stint], at.aircraft, at.location, slope)
    }

    fn part_consumed(&self, carried: f64, stints: &[usize], slope: f64) -> f64 {
        carried + stints.iter().map(|stint| self.stint_consumed(*stint, slope)).sum::<f64>()
    }

    /// The part whose last stint this is.
    pub fn part_status(&self, last: usize) -> Result<PartStatus> {
        let curve = |stint: usize| self.curves[self.fittings.stints[stint].location];
        let part = &self.fittings.parts[self.fittings.stints[last].part];
        let (stints, others): (Vec<usize>, Vec<usize>) =
            part.stints.iter().partition(|stint| std::ptr::eq(curve(**stint), curve(last)));
        let mut carried = part.consumed_before;
        for other in others {
            carried += curve(other).weighting.slopes.worst(|slope| self.stint_consumed(other, slope))?.value;
        }
        let worst = curve(last).weighting.slopes.worst(|slope| self.part_consumed(carried, &stints, slope))?;
        Ok(PartStatus { stints, carried, worst })
    }

    pub fn aircraft_status(&self, aircraft: usize) -> Result<AircraftStatus> {
        let status = |location| self.fittings.fitted(aircraft, location).map(|last| self.part_status(last));
        let fitted: Vec<_> =
            (0..self.curves.len()).map(|location| status(location).transpose()).collect::<Result<_>>()?;
        let consumed =
            fitted.iter().enumerate().filter_map(|(location, part)| Some((location, part.as_ref()?.worst.value)));
        let governed_by = consumed.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(location, _)| location);
        let lifelong = self.outlook(aircraft, &fitted, |account| &account.total)?;
        let recent = self.outlook(aircraft, &fitted, |account| &account.recent)?;
        Ok(AircraftStatus { fitted, governed_by, lifelong, recent })
    }

    /// That of the location which runs out first. None if the flying consumed nothing.
    fn outlook(
        &self,
        aircraft: usize,
        fitted: &[Option<PartStatus>],
        flying: fn(&Account) -> &Booked,
    ) -> Result<Option<Outlook>> {
        let mut outlooks = Vec::new();
        for (location, part) in fitted.iter().enumerate() {
            let Some(part) = part else { continue };
            let at = |slope: f64| Outlook {
                location,
                consumed: self.part_consumed(part.carried, &part.stints, slope),
                by_flying: self.consumed(flying(&self.accounts[aircraft][location]), aircraft, location, slope),
            };
            let slope = match part.worst.value {
                1.0.. => part.worst.slope,
                _ => {
                    self.curves[location]
                        .weighting
                        .slopes
                        .worst(|slope| 1.0 / at(slope).repeats().max(f64::MIN_POSITIVE))?
                        .slope
                }
            };
            outlooks.push(at(slope));
        }
        if outlooks.iter().all(|outlook| outlook.by_flying == 0.0) {
            return Ok(None);
        }
        Ok(outlooks.into_iter().min_by(|a, b| a.repeats().total_cmp(&b.repeats())))
    }

    pub fn days_left(&self, status: &AircraftStatus) -> Option<f64> {
        Some((status.recent?.repeats() * self.recent_days?.count() * WHOLE_LIFE).floor())
    }

    pub fn retirement(&self, status: &AircraftStatus) -> Option<Day> {
        Some(self.recent_days?.last.saturating_add(self.days_left(status)? as Day))
    }
}
