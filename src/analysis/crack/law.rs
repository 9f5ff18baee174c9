//! The `law` input: an entry for each formula.

use std::sync::Arc;

use super::catalogue::{Build, Chosen, Entry, built, equation, read_points, variants};
use super::load::RATIOS;
use super::one_curve::OneCurve;
use super::variables::Variables;
use crate::analysis::Equation;
use crate::error::Result;
use crate::fatigue::crack::laws::{forman, power, table, walker};
use crate::fatigue::crack::{Formula, RandomLaw, Value};
use crate::study::{Column, Content, Field, Input, Quantity, Range, Shape, Variant};

pub const LAW: Field =
    Field::required("law", Shape::Tagged("name", &variants::<_, { LAWS.len() }>(LAWS)), "how fast the crack grows");

const POSITIVE: Shape = Shape::Random(Range::POSITIVE);
const FRACTION: Shape = Shape::Random(Range::FRACTION);
const C: Field = Field::required("c", POSITIVE, "the coefficient, for the study's `growth_rate` and `intensity` units");
const M: Field = Field::required("m", Shape::Random(Range::up_to(0.0, 30.0)), "the exponent of ΔK");
const KC: Field = Field::required("kc", POSITIVE, "the stress intensity at which the rate becomes infinite")
    .unit(Quantity::Intensity);
const THRESHOLD: Field =
    Field::optional("delta_k_threshold", Shape::Random(Range::NON_NEGATIVE), "a cycle with a smaller ΔK adds nothing")
        .unit(Quantity::Intensity);

/// A rate is proportional to `c` or `q`. In a worked step, `<delta_k>` and `<share>` are ΔK and 1 − r of the largest
/// cycle's tensile part, and `<size>` is the initial size.
pub const LAWS: &[Entry<Arc<dyn Formula>>] = &[
    Entry {
        variant: Variant::new("paris", "c·ΔK^m a cycle", &[C, M, THRESHOLD]),
        equation: Equation {
            source: "Coppe et al., Eq. 1",
            ..equation("Growth in one cycle (Paris)", r"\frac{da}{dN} = c\,\Delta K^m", "da/dN = c·ΔK^m")
        },
        worked: r"\frac{da}{dN} = <c> \times <delta_k>^{<m>}",
        read: |_| built(|given| walker::walker(given.get("c"), given.get("m"), 1.0)),
    },
    Entry {
        variant: Variant::new(
            "walker",
            "c·(ΔK/(1 − r)^(1 − exponent))^m a cycle",
            &[C, M, Field::required("exponent", FRACTION, "at 1 the stress ratio has no effect"), THRESHOLD],
        ),
        equation: equation(
            "Growth in one cycle (Walker)",
            r"\frac{da}{dN} = c\left(\frac{\Delta K}{(1 - r)^{1 - g}}\right)^m",
            "da/dN = c·(ΔK/(1 − r)^(1 − g))^m",
        ),
        worked: r"\frac{da}{dN} = <c> \left(\frac{<delta_k>}{<share>^{1 - <exponent>}}\right)^{<m>}",
        read: |_| built(|given| walker::walker(given.get("c"), given.get("m"), given.get("exponent"))),
    },
    Entry {
        variant: Variant::new("forman", "c·ΔK^m/((1 − r)·kc − ΔK) a cycle", &[C, M, KC, THRESHOLD]),
        equation: equation(
            "Growth in one cycle (Forman)",
            r"\frac{da}{dN} = \frac{c\,\Delta K^m}{(1 - r)\,k_c - \Delta K}",
            "da/dN = c·ΔK^m/((1 − r)·kc − ΔK)",
        ),
        worked: r"\frac{da}{dN} = \frac{<c> \times <delta_k>^{<m>}}{<share> \times <kc> - <delta_k>}",
        read: |_| built(|given| forman::forman(given.get("c"), given.get("m"), given.get("kc"))),
    },
    Entry {
        variant: Variant::new("table", "straight lines on log axes, which go on beyond the ends", &[SHIFT, THRESHOLD])
            .with_rows(RATES),
        equation: equation(
            "Growth in one cycle (table)",
            r"\frac{da}{dN} = f\left(\Delta K \left(\frac{1 - r_0}{1 - r}\right)^{1 - g}\right)",
            "da/dN = f(ΔK·((1 − r0)/(1 − r))^(1 − g)), with f straight between points on log axes",
        ),
        worked: "",
        read: read_table,
    },
    Entry {
        variant: Variant::new(
            "power",
            "q·a^b a life unit, whatever the geometry and load",
            &[
                Field::required("q", POSITIVE, "the coefficient, for the study's `length` and `life` units"),
                Field::required("b", Shape::Random(Range::closed(-15.0, 15.0)), "the exponent of the size"),
            ],
        ),
        equation: equation("Growth in one life unit (power law)", r"\frac{da}{dt} = q\,a^b", "da/dt = q·a^b"),
        worked: r"\frac{da}{dt} = <q> \times <size>^{<b>}",
        read: |_| built(|given| power::power(given.get("q"), given.get("b"))),
    },
];

const SHIFT: Field = Field::optional(
    "exponent",
    FRACTION,
    "Walker's exponent, which moves one curve from its `ratio` to others; at 1 the ratio has no effect",
);
const RATES: &[Column] = &[
    Column::required("delta_k", Content::Number(Range::POSITIVE), "rising values of ΔK").unit(Quantity::Intensity),
    Column::required("rate", Content::Number(Range::POSITIVE), "the growth in one cycle at each")
        .unit(Quantity::GrowthRate),
    Column::optional("ratio", Content::Number(RATIOS), "the stress ratio of the curve"),
];

fn read_table(input: &Input<'_>) -> Result<Build<Arc<dyn Formula>>> {
    let (rows, points) = (input.rows()?, read_points(input, "delta_k", "rate")?);
    if let Some(row) = (1..points.len()).find(|&row| points[row][1] < points[row - 1][1]) {
        let cause = format!("`rate` falls at row {}, though ΔK rises", row + 1);
        return Err(rows.place(row).error(cause, "give a fitted curve, not the scattered test points"));
    }
    if input.has("exponent") && !rows.has("ratio") {
        let remedy = "add `ratio`: the stress ratio at which the curve was measured";
        return Err(input.field("exponent")?.error("`exponent` needs the curve's own `ratio`", remedy));
    }
    let ratio = rows.numbers("ratio").first().copied().unwrap_or(0.0);
    built(move |given| table::rate_table(&points, ratio, given.optional("exponent").unwrap_or(1.0)))
}

pub struct StatedLaw {
    pub chosen: Chosen<Arc<dyn Formula>>,
    pub law: RandomLaw,
    pub one_curve: Option<OneCurve>,
    /// Of a spectrum.
    pub most_cycles: usize,
}

impl StatedLaw {
    /// Reads the value of [`LAW`], whose dotted key and a dot are `prefix`.
    pub fn read(input: &Input<'_>, prefix: &str, variables: &mut Variables) -> Result<Self> {
        /// The work of a life grows as the square of the levels when each has its own kinks and its own term in the rate.
        const MOST_KINKED_TERMS: usize = 20_000;
        /// Of a spectrum's levels times a tabulated law's rows.
        const MOST_KINKS: usize = 5_000_000;
        let chosen = Chosen::read(LAWS, input, prefix, variables)?;
        let constant = |key| chosen.constants.get(key);
        let law = RandomLaw {
            formula: chosen.built.clone(),
            threshold: constant(THRESHOLD.name).unwrap_or(Value::Fixed(0.0)),
            coefficient: constant("c").or(constant("q")),
            exponent: constant("m").or(constant("b")),
            is_power: constant("q").is_some(),
        };
        let is_table = !chosen.entry.variant.columns.is_empty();
        let is_termwise = input.has(KC.name) || is_table && input.has(SHIFT.name);
        let most_cycles = match is_termwise && input.has(THRESHOLD.name) {
            true => MOST_KINKED_TERMS,
            false => MOST_KINKS / if is_table { input.rows()?.len() } else { 1 },
        };
        let one_curve = (is_table && !input.has(SHIFT.name)).then(|| OneCurve::new(input)).transpose()?;
        Ok(Self { chosen, law, one_curve, most_cycles })
    }
}
