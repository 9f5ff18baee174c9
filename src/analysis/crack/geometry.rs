//! The `geometry` input: an entry for each solution.

use super::catalogue::{Chosen, Entry, built, equation, read_points, variants};
use super::variables::Variables;
use crate::error::Result;
use crate::fatigue::crack::Geometry;
use crate::fatigue::crack::geometries::{open_hole, plates, table};
use crate::study::{Column, Content, Field, Input, Quantity, Range, Shape, Variant};

pub const GEOMETRY: Field = Geometries::<false>::FIELD;
/// Its dimensions may be random.
pub const RANDOM_GEOMETRY: Field = Geometries::<true>::FIELD;
pub const GEOMETRIES: &[Entry<Geometry>] = Geometries::<true>::ALL;

struct Geometries<const IS_RANDOM: bool>;

impl<const IS_RANDOM: bool> Geometries<IS_RANDOM> {
    const FIELD: Field = Field::required(
        "geometry",
        Shape::Tagged("name", &variants::<_, { GEOMETRIES.len() }>(Self::ALL)),
        "the cracked part, which sets the factor β in K = β·σ·√(πa)",
    );
    const LENGTH: Shape = if IS_RANDOM { Shape::Random(Range::POSITIVE) } else { Shape::Number(Range::POSITIVE) };
    const RADIUS: Field = Field::required("radius", Self::LENGTH, "the hole's radius").unit(Quantity::Length);

    /// In a worked step, `<size>` is the initial size.
    const ALL: &[Entry<Geometry>] = &[
        Entry {
            variant: Variant::new(
                "centre-crack",
                "a through crack in the middle of a plate; its size is the half length",
                &[Field::optional("width", Self::LENGTH, "the plate's full width; infinite if left out")
                    .unit(Quantity::Length)],
            ),
            equation: equation(
                "Geometry factor of a centre crack",
                r"\beta = \sqrt{\sec(\pi a / W)}",
                "β = √sec(πa/W)",
            ),
            worked: r"\beta = \sqrt{\sec(\pi \times <size> / <width>)}",
            read: |_| built(|given| plates::centre_crack(given.optional("width"))),
        },
        Entry {
            variant: Variant::new(
                "edge-crack",
                "a through crack from one edge of a plate",
                &[Field::required("width", Self::LENGTH, "the plate's width").unit(Quantity::Length)],
            ),
            equation: equation(
                "Geometry factor of an edge crack (Tada)",
                r"\beta = \sqrt{\frac{\tan\theta}{\theta}}\;\frac{0.752 + 2.02\,a/W + 0.37(1 - \sin\theta)^3}{\cos\theta},\quad \theta = \frac{\pi a}{2W}",
                "β = √(tan θ/θ)·(0.752 + 2.02·a/W + 0.37·(1 − sin θ)³)/cos θ, θ = πa/2W",
            ),
            worked: r"\beta(a/W = <size> / <width>)",
            read: |_| built(|given| plates::edge_crack(given.get("width"))),
        },
        Entry {
            variant: Variant::new(
                "hole",
                "through cracks at an open hole in a wide plate; the size is from the hole's edge",
                &[Self::RADIUS, CRACKS],
            ),
            equation: equation(
                "Geometry factor of cracks at a hole (a fit to Bowie's solution)",
                r"\beta_1 = 0.6762 + \frac{0.8734}{0.3246 + a/R},\quad \beta_2 = 0.9439 + \frac{0.6865}{0.2772 + a/R}",
                "one crack: β = 0.6762 + 0.8734/(0.3246 + a/R); two: β = 0.9439 + 0.6865/(0.2772 + a/R)",
            ),
            worked: r"\beta_<cracks>(a/R = <size> / <radius>)",
            read: |_| built(|given| open_hole::open_hole(given.get("radius"), given.get("cracks"))),
        },
        Entry {
            variant: Variant::new("table", "β against size, linear between points", &[]).with_rows(BETAS),
            equation: equation("Geometry factor from a table", r"\beta = \beta(a)", "β is linear in a between points"),
            worked: "",
            read: |input| {
                let points = read_points(input, "size", "beta")?;
                built(move |_| table::beta_table(&points))
            },
        },
    ];
}

const CRACKS: Field = Field::required("cracks", Shape::Number(Range::count(1, 2)), "1, or 2 for one on each side");
const BETAS: &[Column] = &[
    Column::required("size", Content::Number(Range::NON_NEGATIVE), "rising crack sizes").unit(Quantity::Length),
    Column::required("beta", Content::Number(Range::POSITIVE), "the geometry factor at each size"),
];

/// Reads the value of [`GEOMETRY`].
pub fn read_geometry(input: &Input<'_>) -> Result<Geometry> {
    Ok(Chosen::read(GEOMETRIES, input, "", &mut Variables::default())?.built.given(&|_| f64::NAN))
}
