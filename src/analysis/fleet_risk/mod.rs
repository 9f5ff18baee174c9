//! The `fleet-risk` kind: the losses of aircraft of different ages, each with many locations.

mod description;
mod figures;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use description::{AIRCRAFT, DESCRIPTION, EXPECTED, FLOWN_BY, INACCURATE, LOCATIONS, LOSS, YEARS};
use rayon::prelude::*;

use super::risk::AssessedRisk;
use super::{Analysis, Description, Run, tex};
use crate::error::Result;
use crate::fatigue::risk::{ACCURACY, HazardCurve, Losses, Usage};
use crate::record::{Rounding, show_exact};
use crate::study::{Input, Link, Quantity, Rows};

/// Of aircraft × locations × years: about a minute's work.
const MOST_TERMS: f64 = 3e8;
/// A worked step shows this many terms of a sum or product, and the rest as one.
const TERMS_SHOWN: usize = 4;

pub struct FleetRisk {
    locations: Vec<Detail>,
    rows: Arc<Rows>,
    fleet: Vec<Usage>,
    years: u32,
}

struct Detail {
    name: String,
    risk: Link<AssessedRisk>,
    count: f64,
}

impl Analysis for FleetRisk {
    const DESCRIPTION: &'static Description = &DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let detail = |item: &Input<'_>| {
            let (name, count) = (item.field("name")?.text()?.into(), item.field("count")?.number()?);
            Ok(Detail { name, risk: item.field("risk")?.link()?, count })
        };
        let locations = input.field("locations")?.items()?.iter().map(detail).collect::<Result<Vec<_>>>()?;
        if locations.is_empty() {
            return Err(input.field("locations")?.error("`locations` is empty", "give at least one"));
        }
        let (rows, years) = (input.field("aircraft")?.rows()?, input.field("years")?.count()? as u32);
        let mut seen = HashSet::new();
        if let Some(row) = rows.texts("aircraft").iter().position(|name| !seen.insert(name)) {
            let cause = format!("aircraft `{}` is listed twice", rows.texts("aircraft")[row]);
            return Err(rows.place(row).error(cause, "give each aircraft one row"));
        }
        if rows.len() as f64 * locations.len() as f64 * f64::from(years) > MOST_TERMS {
            let remedy = format!("keep aircraft × locations × years under {MOST_TERMS:e}");
            return Err(input.error("the fleet is too large to follow year by year", remedy));
        }
        let retire_at = input.optional("retire_at", Input::number)?.unwrap_or(f64::INFINITY);
        let usage = |(&flights, &flights_per_year)| Usage { flights, flights_per_year, retire_at };
        let fleet = rows.numbers("flights").iter().zip(rows.numbers("flights_per_year")).map(usage).collect();
        Ok(Self { locations, rows, fleet, years })
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let curves = self.hazard_curves(run)?;
        let at_accuracy = |which: usize| -> Vec<(&HazardCurve, f64)> {
            self.locations
                .iter()
                .filter_map(|detail| Some((&curves.get(&*detail.risk.analysis)?[which], detail.count)))
                .collect()
        };
        let (fine, coarse) = (at_accuracy(0), at_accuracy(1));
        let (losses, check) = rayon::join(
            || Losses::new(&self.fleet, &fine, self.years),
            || Losses::new(&self.fleet, &coarse, self.years),
        );
        let (names, chance) =
            (self.rows.texts("aircraft"), |aircraft: usize| losses.aircraft[aircraft].loss_probability);
        let mut ranked: Vec<usize> = (0..names.len()).collect();
        ranked.sort_by(|a, b| chance(*b).total_cmp(&chance(*a)));
        let worst = ranked.first().copied().filter(|worst| chance(*worst) > 0.0);

        run.set("expected_losses", losses.by_year.last().copied());
        run.set("loss_probability", losses.loss_probability());
        run.set("worst_aircraft", worst.map(|worst| &*names[worst]));
        let error = losses.error(&check);
        run.set("numerical_error", error);
        if error > ACCURACY {
            let message = format!(
                "The numerical error may be {:.1}%. Each `risk` refines itself for the flights that it reports, so give \
                 them `report_at` over the fleet's ages.",
                100.0 * error
            );
            run.warn(&INACCURATE, message);
        }
        self.fill_tables(run, &losses);
        if let Some(worst) = worst.filter(|_| run.wants_detail()) {
            self.show_steps(run, &losses, &fine, worst, &ranked);
            run.figure(figures::against_years(&losses));
            run.figure(figures::ranking(&losses, names, &ranked));
        }
        Ok(())
    }
}

impl FleetRisk {
    /// For each linked risk, over the flights that lie ahead of any aircraft. There are none if all are retired.
    fn hazard_curves(&self, run: &Run<'_>) -> Result<BTreeMap<&str, [HazardCurve; 2]>> {
        let ahead =
            || self.fleet.iter().enumerate().filter_map(|(row, usage)| Some((row, usage.flights_ahead(self.years)?)));
        let Some((oldest, [_, last])) = ahead().max_by(|a, b| a.1[1].total_cmp(&b.1[1])) else {
            return Ok(BTreeMap::new());
        };
        let first = ahead().map(|(_, [first, _])| first).fold(last, f64::min);
        let mut risks = BTreeMap::new();
        for Detail { risk: link, .. } in &self.locations {
            let (risk, name) = (run.product(link)?, &*link.analysis);
            if risk.model.horizon < last {
                let (horizon, last) = (show_exact(risk.model.horizon), show_exact(last));
                let aircraft = &self.rows.texts("aircraft")[oldest];
                let cause =
                    format!("the `horizon` of `{name}` is {horizon} flights, and `{aircraft}` reaches flight {last}");
                return Err(link
                    .place
                    .error(cause, format!("lengthen that horizon to {last} or more, or set `retire_at`")));
            }
            risks.insert(name, risk);
        }
        let (meter, share) = (run.meter(), 1.0 / risks.len() as f64);
        let curves = risks.into_par_iter().map(|(name, risk)| {
            let curves = risk.assessment.hazard_curves(&risk.model, [first, last])?;
            meter.advance(share);
            Ok((name, curves))
        });
        // Collected in order first, so that the error does not depend on the threads.
        curves.collect::<Vec<_>>().into_iter().collect()
    }

    fn fill_tables(&self, run: &mut Run<'_>, losses: &Losses) {
        for (year, expected) in (1_usize..).zip(&losses.by_year) {
            run.row(&YEARS, [year.into(), (*expected).into()]);
        }
        for ((name, outlook), usage) in self.rows.texts("aircraft").iter().zip(&losses.aircraft).zip(&self.fleet) {
            let flown = usage.flown(self.years);
            run.row(
                &AIRCRAFT,
                [name.as_str().into(), outlook.hazard.into(), outlook.loss_probability.into(), flown.into()],
            );
        }
        let total: f64 = losses.by_location.iter().sum();
        for (index, detail) in self.locations.iter().enumerate() {
            run.row(
                &LOCATIONS,
                [detail.name.as_str().into(), (total > 0.0).then(|| losses.by_location[index] / total).into()],
            );
        }
        if total == 0.0 {
            run.note(LOCATIONS.name, "the shares are empty, since no aircraft has a flight to make");
        }
    }

    /// Follows the aircraft at most risk.
    fn show_steps(
        &self,
        run: &mut Run<'_>,
        losses: &Losses,
        curves: &[(&HazardCurve, f64)],
        worst: usize,
        ranked: &[usize],
    ) {
        let usage = self.fleet[worst];
        let (now, then) = (usage.flown(0), usage.flown(self.years));
        let [flights, yearly, retire_at] = [usage.flights, usage.flights_per_year, usage.retire_at].map(tex);
        let worked =
            format!(r"t = \min\left(\lfloor {flights} + {} \times {yearly} \rfloor,\ {retire_at}\right)", self.years);
        run.step(&FLOWN_BY, worked, then, Quantity::Fixed("flights"), Rounding::Down);

        let shorten = |terms: Vec<f64>| {
            let (first, rest) = terms.split_at(terms.len().min(TERMS_SHOWN));
            let rest = (!rest.is_empty()).then(|| rest.iter().sum());
            first.iter().copied().chain(rest).map(tex).collect::<Vec<_>>().join(" + ")
        };
        // In logarithms, since a ratio of survivals is too near 1 to print.
        let rates = shorten(curves.iter().map(|(curve, count)| count * curve.between(now, then)).collect());
        let worked =
            format!(r"P = 1 - \exp\left(-\sum_j n_j \ln\frac{{S_j(t(0))}}{{S_j(t(y))}}\right) = 1 - \exp(-({rates}))");
        run.step(&LOSS, worked, losses.aircraft[worst].loss_probability, Quantity::Pure, Rounding::Up);
        let chances = shorten(ranked.iter().map(|aircraft| losses.aircraft[*aircraft].loss_probability).collect());
        run.step(&EXPECTED, format!("L = {chances}"), losses.by_year.last().copied(), Quantity::Pure, Rounding::Up);
    }
}
