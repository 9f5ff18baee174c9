//! The `law` input.

use super::geometry::read_points;
use super::load::RATIOS;
use super::variables::Variables;
use crate::error::Result;
use crate::fatigue::crack::{Form, Law, Value};
use crate::study::{Column, Content, Field, Input, Quantity, Range, Shape, Variant};

const POSITIVE: Shape = Shape::Random(Range::POSITIVE);
const C: Field = Field::required("c", POSITIVE, "the coefficient, for the study's `growth_rate` and `intensity` units");
const M: Field = Field::required("m", Shape::Random(Range::up_to(0.0, 30.0)), "the exponent of ΔK");
const THRESHOLD: Field =
    Field::optional("delta_k_threshold", Shape::Random(Range::NON_NEGATIVE), "a cycle with a smaller ΔK adds nothing")
        .unit(Quantity::Intensity);

const SHIFT: Field = Field::optional(
    "exponent",
    Shape::Random(Range::FRACTION),
    "Walker's exponent, which moves one curve from its `ratio` to others; at 1 the ratio has no effect",
);

pub const LAW: Field = Field::required(
    "law",
    Shape::Tagged(
        "name",
        &[
            Variant::new("paris", "c·ΔK^m a cycle", &[C, M, THRESHOLD]),
            Variant::new(
                "walker",
                "c·(ΔK/(1 − r)^(1 − exponent))^m a cycle",
                &[
                    C,
                    M,
                    Field::required("exponent", Shape::Random(Range::FRACTION), "at 1 the stress ratio has no effect"),
                    THRESHOLD,
                ],
            ),
            Variant::new(
                "forman",
                "c·ΔK^m/((1 − r)·kc − ΔK) a cycle",
                &[
                    C,
                    M,
                    Field::required("kc", POSITIVE, "the stress intensity at which the rate becomes infinite")
                        .unit(Quantity::Intensity),
                    THRESHOLD,
                ],
            ),
            Variant::new("table", "straight lines on log axes, which go on beyond the ends", &[SHIFT, THRESHOLD])
                .with_rows(&[
                    Column::required("delta_k", Content::Number(Range::POSITIVE), "rising values of ΔK")
                        .unit(Quantity::Intensity),
                    Column::required("rate", Content::Number(Range::POSITIVE), "the growth in one cycle at each")
                        .unit(Quantity::GrowthRate),
                    Column::optional("ratio", Content::Number(RATIOS), "the stress ratio of the curve"),
                ]),
            Variant::new(
                "power",
                "q·a^b a life unit, whatever the geometry and load",
                &[
                    Field::required("q", POSITIVE, "the coefficient, for the study's `length` and `life` units"),
                    Field::required("b", Shape::Random(Range::closed(-15.0, 15.0)), "the exponent of the size"),
                ],
            ),
        ],
    ),
    "how fast the crack grows",
);

/// Reads the value of [`LAW`], whose dotted key and a dot are `prefix`.
pub fn read_law(input: &Input<'_>, prefix: &str, variables: &mut Variables) -> Result<Law<Value>> {
    let mut constant = |key| variables.read(input, prefix, key);
    let form = match input.variant()? {
        "paris" => Form::Paris { c: constant("c")?, m: constant("m")? },
        "walker" => Form::Walker { c: constant("c")?, m: constant("m")?, exponent: constant("exponent")? },
        "forman" => Form::Forman { c: constant("c")?, m: constant("m")?, kc: constant("kc")? },
        "power" => Form::Power { q: constant("q")?, b: constant("b")? },
        _ => {
            let points = read_points(input, "delta_k", "rate")?;
            if let Some(row) = (1..points.len()).find(|&row| points[row][1] < points[row - 1][1]) {
                let cause = format!("`rate` falls at row {}, though ΔK rises", row + 1);
                return Err(input
                    .rows()?
                    .place(row)
                    .error(cause, "give a fitted curve, not the scattered test points"));
            }
            match (input.rows()?.numbers("ratio").first(), input.has("exponent")) {
                (Some(&ratio), true) => {
                    Form::ShiftedTable { points: points.into(), ratio, exponent: constant("exponent")? }
                }
                (None, true) => {
                    let remedy = "add `ratio`: the stress ratio at which the curve was measured";
                    return Err(input.field("exponent")?.error("`exponent` needs the curve's own `ratio`", remedy));
                }
                (_, false) => Form::Table(points.into()),
            }
        }
    };
    Ok(Law { form, threshold: variables.read_optional(input, prefix, THRESHOLD.name)? })
}
