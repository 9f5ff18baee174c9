//! What an engineer would object to in a fleet and its log.

use super::books::Books;
use super::description::{
    ABOVE_TEST, DUPLICATE_FLIGHT, EMPTY_LOCATION, FACTOR_UNUSED, FILLED, FILLED_FLIGHTS, PAST_LIFE, SILENT_AIRCRAFT,
    STALE_LOG,
};
use super::inputs::Tracking;
use super::log::Log;
use super::missions::Effect;
use super::names::{date_of, few};
use crate::analysis::Run;
use crate::fatigue::damage::WHOLE_LIFE;
use crate::fatigue::ledger::AircraftStatus;
use crate::record::{Rounding, show_number};
use crate::study::Quantity;

/// `ranked` are the aircraft that have a part, the most consumed first.
pub fn raise(books: &Books<'_>, fleet: &[AircraftStatus], ranked: &[(usize, f64)], run: &mut Run<'_>) {
    books.tracking.log.iter().for_each(|log| account_for_log(books, log, run));
    let names = &books.tracking.fleet.list;
    let spent = ranked.iter().take_while(|(_, consumed)| consumed * WHOLE_LIFE >= 1.0);
    let spent = few(spent.map(|(at, consumed)| format!("{} ({})", names[*at], show_number(*consumed, Rounding::Up))));
    if !spent.is_empty() {
        let message =
            format!("The whole reliable life is used up on {spent}. Replace the part, or retire the aircraft.");
        run.warn(&PAST_LIFE, message);
    }
    for (location, site) in books.sites.iter().enumerate() {
        let bare =
            few(names.iter().zip(fleet).filter(|(_, status)| status.fitted[location].is_none()).map(|pair| pair.0));
        if !bare.is_empty() {
            run.warn(&EMPTY_LOCATION, format!("No part is fitted at {} on {bare}.", site.name));
        }
        let Some(test) = site.reliable.test else { continue };
        let peaks = books.ledger.accounts.iter().map(|accounts| accounts[location].total.loading.peak);
        let above = few(names
            .iter()
            .zip(peaks.clone())
            .filter(|(_, peak)| *peak > test.peak + 1e-9 * test.peak.abs())
            .map(|pair| pair.0));
        if !above.is_empty() {
            let [highest, tested] =
                [peaks.fold(f64::MIN, f64::max), test.peak].map(|peak| show_number(peak, Rounding::Nearest));
            let message = format!(
                "At {}, {above} met stresses up to {highest} {}, and the test only {tested}: the curve is extrapolated.",
                site.name,
                run.unit(Quantity::Stress)
            );
            run.warn(&ABOVE_TEST, message);
        }
    }
    warn_of_unused_factors(books.tracking, run);
}

fn account_for_log(books: &Books<'_>, log: &Log, run: &mut Run<'_>) {
    let tracking = books.tracking;
    let (mut filled, mut first) = (0_u64, None);
    for flight in log.has_recordings().then(|| log.flights()).into_iter().flatten() {
        let Some(fault) = books.loadings.fault(log, &flight) else { continue };
        let (aircraft, row) = (tracking.fleet.list[flight.aircraft as usize].as_str(), u64::from(flight.row) + 1);
        run.row(&FILLED, [aircraft.into(), row.into(), u64::from(flight.count).into(), format!("It {fault}").into()]);
        filled += u64::from(flight.count);
        first.get_or_insert((row, fault));
    }
    if let Some((row, fault)) = first {
        let flights: u64 = log.flights().map(|flight| u64::from(flight.count)).sum();
        let message = format!(
            "Flights filled for want of a usable recording: {filled} of {flights}. Row {row} of the log {fault}; the \
             table `filled` lists them all."
        );
        run.warn(&FILLED_FLIGHTS, message);
    }
    if log.left_out > 0 {
        run.note(
            "log",
            format!("Flights after `as_of` are left out: {} of the {} rows.", log.left_out, log.rows.len()),
        );
    }
    if let (Some(as_of), Some([_, last])) = (tracking.as_of, log.days)
        && as_of - last > tracking.stale_after
    {
        let message = format!(
            "The log ends on {}, {} days before `as_of`. Any flights since are not counted, and the retirement dates \
             take those days as idle. Bring the log up to date.",
            date_of(last).unwrap_or_default(),
            as_of - last
        );
        run.warn(&STALE_LOG, message);
    }
    warn_of_silence(tracking, log, run);
    let duplicates = few(log.duplicates().map(|[first, again]| format!("{} repeats {}", again + 1, first + 1)));
    if !duplicates.is_empty() {
        let message = format!(
            "Rows of the log have one aircraft, date and recording, and each is counted: row {duplicates}. Take out a \
             flight that was logged twice, or give like flights one row with a `count`."
        );
        run.warn(&DUPLICATE_FLIGHT, message);
    }
}

fn warn_of_silence(tracking: &Tracking, log: &Log, run: &mut Run<'_>) {
    let Some([first, last]) = log.days else { return };
    let assessed = tracking.as_of.unwrap_or(last);
    let silence = |(aircraft, name): (usize, &String)| {
        let (since, says) = match log.last_flights.get(&aircraft) {
            Some(day) => ((*day)?, "last flight on"),
            None if tracking.usage.binary_search_by_key(&aircraft, |usage| usage.aircraft).is_ok() => return None,
            None => (first, "no flight since the log began on"),
        };
        (assessed - since > tracking.stale_after)
            .then(|| format!("{name} ({says} {})", date_of(since).unwrap_or_default()))
    };
    let silent = few(tracking.fleet.list.iter().enumerate().filter_map(silence));
    if !silent.is_empty() {
        let message = format!(
            "Nothing is logged in the {} days before {} for {silent}. Flights that the log lacks are not counted. \
             Add them or, if such pauses are usual, raise `stale_after`.",
            tracking.stale_after,
            date_of(assessed).unwrap_or_default()
        );
        run.warn(&SILENT_AIRCRAFT, message);
    }
}

fn warn_of_unused_factors(tracking: &Tracking, run: &mut Run<'_>) {
    let has_stated = tracking.missions.iter().any(|mission| matches!(mission.effect, Effect::Consumption(_)));
    for (name, location) in tracking.location_names.list.iter().zip(&tracking.locations) {
        let missed = match (tracking.reader.is_some() && !location.has_own_stress, has_stated) {
            _ if location.stress_factor == 1.0 => continue,
            (true, _) => "the recordings. Give the location its own `stress`",
            (false, true) => "a mission's stated `consumption`. Give the mission a `spectrum`",
            (false, false) => continue,
        };
        run.warn(&FACTOR_UNUSED, format!("The `stress_factor` of {name} is not applied to {missed}."));
    }
}
