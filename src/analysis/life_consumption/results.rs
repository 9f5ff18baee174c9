//! The tables, notes, warnings and worked steps of a fleet.

use super::Tracking;
use super::description::{
    ABOVE_TEST, AIRCRAFT, BY_DURATION, COMPONENTS, CONSUMED, DAYS_LEFT, DUPLICATE_FLIGHT, EMPTY_LOCATION, FILLED,
    FILLED_FLIGHTS, LIFE_LEFT, LOCATIONS, PAST_LIFE, SEVERITY, SILENT_AIRCRAFT, STALE_LOG,
};
use super::ledger::Ledger;
use super::log::Log;
use super::names::{date_of, few};
use super::status::{AircraftStatus, Outlook};
use crate::analysis::psn_curve::worked_sum;
use crate::analysis::{Run, tex};
use crate::error::Result;
use crate::fatigue::damage::WHOLE_LIFE;
use crate::record::{Cell, Rounding, show_number};
use crate::study::Quantity;

pub fn tabulate(ledger: &Ledger<'_>, fleet: &[AircraftStatus], run: &mut Run<'_>) -> Result<()> {
    let (names, parts) = (&ledger.tracking.fleet.list, &ledger.tracking.parts);
    let location_name = |location: usize| Cell::from(&*ledger.sites[location].name);
    for (aircraft, (name, status)) in names.iter().zip(fleet).enumerate() {
        let duration = ledger.duration(aircraft);
        let filled_share = ledger.flown[aircraft].filled.map_or(Some(0.0), |filled| Some(filled / duration?));
        run.row(
            &AIRCRAFT,
            [
                name.as_str().into(),
                duration.into(),
                status.consumed().into(),
                status.consumed().map(|consumed| 1.0 - consumed).into(),
                status.lifelong.zip(duration).map(|(outlook, duration)| outlook.repeats() * duration).into(),
                ledger.consumed_by_duration(aircraft).into(),
                ledger.consumed_median(status).into(),
                status.governed_by.map(location_name).into(),
                filled_share.into(),
                ledger.retirement(status).and_then(date_of).into(),
            ],
        );
        for (location, part) in status.fitted.iter().enumerate() {
            if let Some(worst) = part.as_ref().map(|part| part.worst) {
                run.row(
                    &LOCATIONS,
                    [name.as_str().into(), location_name(location), worst.value.into(), worst.slope.into()],
                );
            }
        }
    }
    for part in &parts.parts {
        let (Some(serial), Some(&last)) = (&part.serial, part.stints.last()) else { continue };
        let (stint, consumed) = (parts.stints[last], ledger.part_status(last)?.worst.value);
        let status = if stint.until.is_none() { "fitted" } else { "removed" };
        let aircraft = names[stint.aircraft].as_str().into();
        run.row(
            &COMPONENTS,
            [serial.as_str().into(), aircraft, location_name(stint.location), consumed.into(), status.into()],
        );
    }
    if parts.left_out > 0 {
        run.note("components", format!("Fittings after `as_of` are left out: {} of the rows.", parts.left_out));
    }
    if let Some(log) = &ledger.tracking.log {
        account_for_log(ledger, log, run);
    }
    Ok(())
}

fn account_for_log(ledger: &Ledger<'_>, log: &Log, run: &mut Run<'_>) {
    let tracking = ledger.tracking;
    let (mut filled, mut first) = (0_u64, None);
    for flight in &log.flights {
        let Some(fault) = ledger.fault(log, flight) else { continue };
        let (aircraft, row) = (tracking.fleet.list[flight.aircraft as usize].as_str(), u64::from(flight.row) + 1);
        run.row(&FILLED, [aircraft.into(), row.into(), u64::from(flight.count).into(), format!("It {fault}").into()]);
        filled += u64::from(flight.count);
        first.get_or_insert((row, fault));
    }
    if let Some((row, fault)) = first {
        let flights: u64 = log.flights.iter().map(|flight| u64::from(flight.count)).sum();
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
    let duplicates = few(log.duplicates().iter().map(|[first, again]| format!("{} repeats {}", again + 1, first + 1)));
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
        let (since, says) = match log.last_flight(aircraft) {
            Some(flight) => (flight.day?, "last flight on"),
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

/// `ranked` are the aircraft that have a part, the most consumed first.
pub fn warn(ledger: &Ledger<'_>, fleet: &[AircraftStatus], ranked: &[(usize, f64)], run: &mut Run<'_>) {
    let names = &ledger.tracking.fleet.list;
    let spent = ranked.iter().take_while(|(_, consumed)| consumed * WHOLE_LIFE >= 1.0);
    let spent = few(spent.map(|(at, consumed)| format!("{} ({})", names[*at], show_number(*consumed, Rounding::Up))));
    if !spent.is_empty() {
        let message =
            format!("The whole reliable life is used up on {spent}. Replace the part, or retire the aircraft.");
        run.warn(&PAST_LIFE, message);
    }
    for (location, site) in ledger.sites.iter().enumerate() {
        let bare =
            few(names.iter().zip(fleet).filter(|(_, status)| status.fitted[location].is_none()).map(|pair| pair.0));
        if !bare.is_empty() {
            run.warn(&EMPTY_LOCATION, format!("No part is fitted at {} on {bare}.", site.name));
        }
        let Some(test) = site.reliable.test else { continue };
        let peaks = ledger.accounts.iter().map(|accounts| accounts[location].total.load.peak);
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
}

/// The steps for one aircraft.
pub fn work(ledger: &Ledger<'_>, aircraft: usize, status: &AircraftStatus, run: &mut Run<'_>) -> Result<()> {
    let (Some(location), Some(part)) = (status.governed_by, status.governing()) else { return Ok(()) };
    let (site, slope) = (&ledger.sites[location], part.worst.slope);
    let constant = site.curve().constant(slope);
    let stated = part.carried + part.stints.iter().map(|stint| ledger.tallies[*stint].load.stated).sum::<f64>();
    let sum = (part.worst.value - stated).max(0.0) * constant;
    if let (Some(usage), None) =
        (ledger.tracking.usage.iter().find(|usage| usage.aircraft == aircraft), &ledger.tracking.log)
    {
        let felt: Vec<_> =
            usage.spectrum.table().unwrap_or_default().iter().map(|cycle| site.felt(cycle, 1.0)).collect();
        if let Some(terms) = worked_sum(&felt, site.curve().weighting.rule, slope)? {
            let worked = format!(r"W = {} \times \left( {terms} \right)", tex(usage.duration));
            run.step(&SEVERITY, worked, sum, Quantity::Pure, Rounding::Nearest);
        }
    }
    let worked = format!(r"m = {}: \quad D = {} + \frac{{{}}}{{{}}}", tex(slope), tex(stated), tex(sum), tex(constant));
    run.step(&CONSUMED, worked, part.worst.value, Quantity::Pure, Rounding::Up);

    let quotient = |outlook: Outlook, span: f64| {
        format!(r"\frac{{(1 - {}) \times {}}}{{{}}}", tex(outlook.consumed), tex(span), tex(outlook.by_flying))
    };
    let has_life = |outlook: &Outlook| outlook.repeats() > 0.0;
    if let (Some(outlook), Some(duration)) = (status.lifelong.filter(has_life), ledger.duration(aircraft)) {
        let worked = format!(r"T_{{\text{{left}}}} = {}", quotient(outlook, duration));
        run.step(&LIFE_LEFT, worked, outlook.repeats() * duration, Quantity::Life, Rounding::Down);
    }
    if let (Some(duration), Some(life)) = (ledger.duration(aircraft), ledger.governing_life()) {
        let worked = format!(r"D_{{\text{{duration}}}} = {} / {}", tex(duration), tex(life));
        run.step(&BY_DURATION, worked, duration / life, Quantity::Pure, Rounding::Up);
    }
    if let (Some(outlook), Some(window)) = (status.recent.filter(has_life), ledger.window) {
        let worked = format!(r"d_{{\text{{left}}}} = \left\lfloor {} \right\rfloor", quotient(outlook, window.days()));
        run.step(&DAYS_LEFT, worked, ledger.days_left(status), Quantity::Fixed("days"), Rounding::Down);
    }
    Ok(())
}
