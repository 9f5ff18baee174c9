//! The inputs of a fleet that can be read two ways.

use super::Tracking;
use super::description::STALE_LOG;
use super::missions::Effect;
use super::names::Names;
use crate::error::{Result, suggest};
use crate::study::Input;

/// `input` is the analysis.
pub fn raise(tracking: &Tracking, input: &Input<'_>) -> Result<()> {
    doubt_aircraft(tracking, input)?;
    doubt_serials(tracking, input)?;
    doubt_stress_factors(tracking, input)?;
    let is_dated = tracking.log.as_ref().is_some_and(|log| log.days.is_some());
    if is_dated && tracking.as_of.is_none() && input.denies(STALE_LOG.name) {
        input.doubt(input.field("log")?.error(
            "`--deny stale-log` cannot be judged: with no `as_of`, the log may be up to date or long out of date",
            format!(
                "add the day of the assessment, as in `as_of = \"2025-12-31\"`; a nightly job can give it by `--set analysis.{}.as_of=DATE`",
                input.key()
            ),
        ));
    }
    Ok(())
}

fn doubt_aircraft(tracking: &Tracking, input: &Input<'_>) -> Result<()> {
    let Tracking { fleet, parts, log, .. } = tracking;
    let named = input.optional("aircraft", Input::items)?.map_or(0, |items| items.len());
    // An aircraft that appears only where a part arrives, and never flies, may itself be the slip.
    let has_flown = |aircraft: usize| log.as_ref().is_some_and(|log| log.last_flight(aircraft).is_some());
    let is_listed = |aircraft: usize| {
        aircraft < named
            || parts.is_equipped_from_start(aircraft)
            || !parts.serials.list.is_empty() && has_flown(aircraft)
    };
    for pair in fleet.lookalikes().into_iter().filter(|pair| !pair.iter().copied().all(is_listed)) {
        let [one, other] = pair.map(|aircraft| &fleet.list[aircraft]);
        input.doubt(fleet.doubt(
            "aircraft",
            pair,
            &format!("aircraft = [{{ name = {one:?} }}, {{ name = {other:?} }}]"),
        ));
    }
    Ok(())
}

fn doubt_serials(tracking: &Tracking, input: &Input<'_>) -> Result<()> {
    let (serials, mut listed) = (&tracking.parts.serials, Names::default());
    for item in input.optional("serials", Input::items)?.iter().flatten() {
        let serial = item.text()?;
        if serials.find(&serial).is_none() {
            let remedy = suggest(&serial, serials.list.iter().map(String::as_str));
            return Err(item.error(format!("`components` has no serial `{serial}`"), remedy));
        }
        listed.number(&serial);
    }
    for pair in serials.lookalikes().into_iter().filter(|pair| !tracking.parts.start_together(*pair)) {
        let [one, other] = pair.map(|part| &serials.list[part]);
        if listed.find(one).and(listed.find(other)).is_none() {
            input.doubt(serials.doubt("parts", pair, &format!("serials = [{one:?}, {other:?}]")));
        }
    }
    Ok(())
}

/// A factor multiplies only spectra. Beside a location's own `stress`, with no spectrum, it does nothing at all.
fn doubt_stress_factors(tracking: &Tracking, input: &Input<'_>) -> Result<()> {
    let has_cycles = tracking.missions.iter().any(|mission| matches!(mission.effect, Effect::Cycles { .. }));
    if has_cycles || !tracking.usage.is_empty() {
        return Ok(());
    }
    for location in input.optional("locations", Input::items)?.iter().flatten().filter(|item| item.has("stress")) {
        let factor = location.field("stress_factor")?;
        if factor.number()? != 1.0 {
            input.doubt(factor.error(
                "this `stress_factor` has no effect: the location's `stress` may hold it already, or be meant to be multiplied by it",
                "take it out, and multiply the `terms` and `offset` of `stress` by it if they lack it",
            ));
        }
    }
    Ok(())
}
