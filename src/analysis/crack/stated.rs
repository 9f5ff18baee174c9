//! Reads a whole crack: its law, geometry, load and end, and the units that they need.

use super::geometry::read_geometry_with;
use super::law::read_law;
use super::load::StatedLoad;
use super::one_curve::OneCurve;
use super::units::{intensity_scale, metres, rate_scale};
use super::variables::Variables;
use crate::analysis::Run;
use crate::error::{Error, Result};
use crate::fatigue::crack::{Crack, Ending, Geometry, Load, Scales, Value};
use crate::study::{Field, Input, Quantity, Range, Shape};

pub const fn final_size(shape: Shape) -> Field {
    Field::optional("final_size", shape, "the size that ends the life, in place of `toughness`").unit(Quantity::Length)
}

pub const fn toughness(shape: Shape) -> Field {
    Field::optional("toughness", shape, "the stress intensity at fracture").unit(Quantity::Intensity)
}

pub const fn yield_strength(shape: Shape) -> Field {
    Field::optional("yield_strength", shape, "the life also ends when the net section yields").unit(Quantity::Stress)
}

const PEAK: Shape = Shape::Choice(&["peak"]);
pub const LIMIT_STRESS: Field = Field::optional(
    "limit_stress",
    Shape::Either(&[Shape::Number(Range::POSITIVE), PEAK]),
    "the stress that the cracked part must bear, or \"peak\" for the load's own; needed with `toughness`",
)
.unit(Quantity::Stress);
pub const RANDOM_LIMIT_STRESS: Field =
    Field { shape: Shape::Either(&[Shape::Random(Range::POSITIVE), PEAK]), ..LIMIT_STRESS };

#[derive(Debug)]
pub struct StatedCrack {
    /// With no load yet.
    pub unloaded: Crack<Value>,
    pub load: Option<StatedLoad>,
    pub one_curve: Option<OneCurve>,
    /// The study's unit of length.
    pub metres: f64,
}

impl StatedCrack {
    pub fn read(input: &Input<'_>, variables: &mut Variables) -> Result<Self> {
        let metres = metres(input)?;
        let law = read_law(&input.field("law")?, "law.", variables)?;
        let ending = read_ending(input, variables)?;
        let needs_intensity = !law.is_power() || matches!(ending, Ending::Failure { .. });
        if !needs_intensity {
            input.refuse("geometry", "with a `power` law and a `final_size`")?;
            input.refuse("load", "with a `power` law and a `final_size`")?;
        }
        let scales = Scales {
            intensity: if needs_intensity { intensity_scale(input)? } else { 1.0 },
            rate: if law.is_power() { 1.0 } else { rate_scale(input)? },
        };
        let geometry = match needs_intensity {
            true => {
                let table = input.field("geometry")?;
                read_geometry_with(&table, |key| variables.read(&table, "geometry.", key))?
            }
            false => Geometry::WIDE_PLATE,
        };
        if matches!(geometry, Geometry::Table(_)) {
            input.refuse("yield_strength", "with a table of β, whose net section is not known")?;
        } else if geometry.map(&|_| 1.0).severed_at().is_none() && input.has("yield_strength") {
            input.field("yield_strength")?.doubt(Error::bad_input(
                "`yield_strength` is given for a geometry with no width: either the part is so wide that its net \
                 section never yields, or it is not, and the life may end much sooner",
                "add `width = …` to `geometry`, or take `yield_strength` out",
            ));
        }
        let needs_load = !law.is_power() || matches!(ending, Ending::Failure { limit_stress: None, .. });
        let load = if needs_load { Some(input.field("load")?) } else { input.get("load")? };
        if let Some(load) = load.filter(|load| law.is_power() && (!needs_load || load.has("ratio"))) {
            let (key, remedy) = match needs_load {
                true => ("ratio", "take `ratio` out"),
                false => ("load", "take `load` out, and give the highest stress as `limit_stress`"),
            };
            let cause = format!(
                "`{key}` has no effect on the rate of a `power` law: either `q` and `b` already allow for it, or the \
                 crack should grow with it"
            );
            load.doubt(Error::bad_input(cause, format!("{remedy}; or choose a law of ΔK, such as `walker`")));
        }
        let load = load.map(|load| StatedLoad::read(&load, variables)).transpose()?;
        let one_curve = OneCurve::of(&input.field("law")?)?;
        if let Some(doubt) = one_curve.as_ref().and_then(|curve| curve.doubt(&load.as_ref()?.known())) {
            input.doubt(doubt);
        }
        let unloaded = Crack { law, geometry, load: Load::spectrum([]), ending, scales };
        Ok(Self { unloaded, load, one_curve, metres })
    }

    pub fn resolve(&self, run: &Run<'_>) -> Result<Crack<Value>> {
        let mut crack = self.unloaded.clone();
        if let Some(load) = &self.load {
            crack.load = load.resolve(&crack.law, run)?;
        }
        if let Some(doubt) = self.one_curve.as_ref().and_then(|curve| curve.doubt([&crack.load])) {
            run.doubt(doubt);
        }
        Ok(crack)
    }
}

fn read_ending(input: &Input<'_>, variables: &mut Variables) -> Result<Ending<Value>> {
    let Some(given) = input.one_of(&["final_size", "toughness"])? else {
        let cause = format!("`{}` does not say where the crack's life ends", input.key());
        return Err(input.error(cause, "add `toughness` with `limit_stress`, or `final_size`"));
    };
    let value = variables.read(input, "", given.key())?;
    if given.key() == "final_size" {
        input.refuse("limit_stress", "with `final_size`")?;
        input.refuse("yield_strength", "with `final_size`")?;
        return Ok(Ending::Size(value));
    }
    let is_peak = matches!(input.field("limit_stress")?.shape(), Shape::Choice(_));
    Ok(Ending::Failure {
        toughness: value,
        limit_stress: (!is_peak).then(|| variables.read(input, "", "limit_stress")).transpose()?,
        yield_strength: variables.read_optional(input, "", "yield_strength")?,
    })
}
