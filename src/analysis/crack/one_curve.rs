//! The doubt of a growth table that has one curve, and must serve cycles of other stress ratios.

use crate::error::{Error, Place, Result};
use crate::fatigue::crack::{Load, Value};
use crate::record::{Rounding, show_number};
use crate::study::Input;

/// Ratios that differ by less are one ratio, rounded in a table. Their rates differ by about 1%.
const SAME_RATIO: f64 = 0.005;

/// A `table` law that has no way to allow for the stress ratio.
#[derive(Debug)]
pub struct OneCurve {
    /// Where the study says at which ratio it was measured.
    ratio: Option<f64>,
    place: Place,
}

impl OneCurve {
    pub fn of(law: &Input<'_>) -> Result<Option<Self>> {
        if law.variant()? != "table" || law.has("exponent") {
            return Ok(None);
        }
        Ok(Some(Self { ratio: law.rows()?.numbers("ratio").first().copied(), place: law.place() }))
    }

    /// The doubt, unless the curve and the tensile parts of all these loads' cycles have one ratio.
    pub fn doubt<'a>(&self, loads: impl IntoIterator<Item = &'a Load<Value>>) -> Option<Error> {
        let ratios = loads.into_iter().flat_map(tensile_ratios).chain(self.ratio.map(|ratio| ratio.max(0.0)));
        let (low, high) = ratios.fold((1.0_f64, 0.0_f64), |(low, high), ratio| (low.min(ratio), high.max(ratio)));
        (high - low > SAME_RATIO).then(|| {
            let [low, high] = [low, high].map(|ratio| show_number(ratio, Rounding::Nearest));
            let cause = format!(
                "the law's table has one curve, for stress ratios from {low} to {high}: either the ratio has no effect \
                 on this material, or the cycles of higher ratios grow the crack faster than the curve says"
            );
            let ratio = if self.ratio.is_some() { "" } else { "`ratio = …`, the curve's own stress ratio, and " };
            let remedy = format!(
                "in `law`, add {ratio}`exponent = …`, Walker's exponent; `exponent = 1` says that the ratio has no effect"
            );
            self.place.error(cause, remedy)
        })
    }
}

/// A random ratio may be any.
fn tensile_ratios(load: &Load<Value>) -> Vec<f64> {
    match load {
        Load::Cycle { ratio: Value::Fixed(ratio), .. } => vec![ratio.max(0.0)],
        Load::Cycle { ratio: Value::Drawn(_), .. } => vec![0.0, 1.0],
        Load::Pressure { .. } => vec![0.0],
        Load::Spectrum(levels) => {
            levels.iter().filter(|level| level.range > 0.0).map(|level| 1.0 - level.range_share()).collect()
        }
    }
}
