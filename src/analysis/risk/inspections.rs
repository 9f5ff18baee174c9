//! The `inspections` input, and lists of flights.

use super::sizes::StatedSize;
use crate::analysis::crack::pod::StatedPod;
use crate::error::Result;
use crate::fatigue::risk::{Automatic, Inspection, MOST_INSPECTIONS};
use crate::record::show_exact;
use crate::study::{Input, Shape};

const MOST_METHODS: usize = 20;

pub struct StatedMethod {
    pub pod: StatedPod,
    pub poi: f64,
    pub repair_size: StatedSize,
}

#[derive(Default)]
pub struct StatedInspections {
    pub methods: Vec<StatedMethod>,
    /// In the order in which they happen.
    pub listed: Vec<Inspection>,
    pub automatic: Option<Automatic>,
}

impl StatedInspections {
    pub fn read(input: &Input<'_>, horizon: f64, has_limit: bool) -> Result<Self> {
        let items = if let Shape::List(_) = input.shape() { input.items()? } else { vec![*input] };
        if items.len() > MOST_METHODS {
            let remedy = format!("give at most {MOST_METHODS}: one item's `at` may list many flights");
            return Err(input.error(format!("`inspections` has {} items", items.len()), remedy));
        }
        let mut all = Self::default();
        for (method, item) in items.iter().enumerate() {
            all.methods.push(StatedMethod {
                pod: StatedPod::read(&item.field("pod")?)?,
                poi: item.field("poi")?.number()?,
                repair_size: StatedSize::read(&item.field("repair_size")?)?,
            });
            let at = item.field("at")?;
            if let Shape::Choice(_) = at.shape() {
                if !has_limit {
                    return Err(at.error(
                        "an automatic schedule needs a `limit`",
                        "add `limit`, such as 1e-7, or list the flights",
                    ));
                }
                let min_interval = item.optional("min_interval", Input::number)?.unwrap_or(1.0);
                if all.automatic.replace(Automatic { method, min_interval }).is_some() {
                    return Err(at.error("two of `inspections` are \"auto\"", "list the flights of all but one"));
                }
                continue;
            }
            item.refuse("min_interval", "when the inspections are listed")?;
            let flights = read_flights(&at, horizon, MOST_INSPECTIONS)?;
            if let Some(row) = (1..flights.len()).find(|row| flights[*row] <= flights[row - 1]) {
                let remedy = "list each flight once, in rising order";
                return Err(at.list()?.place(row).error("the inspections are out of order", remedy));
            }
            all.listed.extend(flights.into_iter().map(|flight| Inspection { flight, method }));
        }
        if all.listed.len() > MOST_INSPECTIONS {
            let cause = format!("`inspections` has {} flights in all", all.listed.len());
            return Err(input.error(cause, format!("give at most {MOST_INSPECTIONS}")));
        }
        // The sort is stable, so two at one flight stay in the order written.
        all.listed.sort_by(|a, b| a.flight.total_cmp(&b.flight));
        Ok(all)
    }
}

/// A list, or `{ first, every }` to the horizon.
pub fn read_flights(input: &Input<'_>, horizon: f64, most: usize) -> Result<Vec<f64>> {
    let check_count = |count: usize| match count > most {
        true => Err(input.error(format!("`{}` has {count} flights", input.key()), format!("give at most {most}"))),
        false => Ok(count),
    };
    let past_horizon = |flight: f64| {
        format!(
            "`{}` has flight {}, which is past the horizon of {}",
            input.key(),
            show_exact(flight),
            show_exact(horizon)
        )
    };
    if let Shape::Table(_) = input.shape() {
        let (first, every) = (input.field("first")?.number()?, input.field("every")?.number()?);
        if first > horizon {
            return Err(input.field("first")?.error(past_horizon(first), "start sooner, or lengthen `horizon`"));
        }
        let count = check_count(((horizon - first) / every) as usize + 1)?;
        return Ok((0..count).map(|repeat| first + every * repeat as f64).collect());
    }
    let rows = input.list()?;
    check_count(rows.len())?;
    match rows.values().iter().position(|flight| *flight > horizon) {
        Some(row) => Err(rows.place(row).error(past_horizon(rows.values()[row]), "take it out, or lengthen `horizon`")),
        None => Ok(rows.values().to_vec()),
    }
}
