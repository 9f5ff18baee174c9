//! What the `risk` kind takes, gives and assumes.

use crate::analysis::crack::GEOMETRY;
use crate::analysis::{BasisPart, Description, Equation, Output, TableOutput, Warning};
use crate::study::{Column, Content, Field, Quantity, Range, Shape};

pub const FLIGHTS: Quantity = Quantity::Fixed("flights");
const FLIGHT: Range = Range::count(1, 1_000_000_000);
/// Wide enough for any unit, and narrow enough that no ratio or power of two of them overflows.
const MAGNITUDE: Range = Range::closed(1e-30, 1e30);

const CURVE: &[Column] = &[
    Column::required("life", Content::Number(Range::closed(0.0, 1e15)), "rising flights").unit(FLIGHTS),
    Column::required("size", Content::Number(Range::closed(0.0, 1e30)), "the rising crack size, above 0")
        .unit(Quantity::Length),
];

const POD: &[Field] = &[
    Field::required("median", Shape::Number(MAGNITUDE), "the size that is found half the time").unit(Quantity::Length),
    Field::required("sigma_ln", Shape::Number(Range::closed(1e-6, 10.0)), "the spread of the curve, in ln size"),
];

const INSPECTION: &[Field] = &[
    Field::required(
        "at",
        Shape::Either(&[Shape::Numbers(FLIGHT), Shape::Choice(&["auto"])]),
        "the rising flights after which the location is inspected; \"auto\" inspects whenever the risk reaches `limit`",
    )
    .unit(FLIGHTS),
    Field::required("pod", Shape::Table(POD), "the lognormal curve of the probability of detection"),
    Field::optional("poi", Shape::Number(Range::FRACTION), "the probability that the location is not missed out")
        .or_number(1.0),
    Field::required(
        "repair_size",
        Shape::Random(Range::closed(0.0, 1e30)),
        "the crack size that a repair leaves; 0 for no crack",
    )
    .unit(Quantity::Length),
    Field::optional("min_interval", Shape::Number(FLIGHT), "the shortest repeat interval that \"auto\" may choose")
        .unit(FLIGHTS),
];

const INPUTS: &[Field] = &[
    Field::required("initial_size", Shape::Random(MAGNITUDE), "the crack size before the first flight")
        .unit(Quantity::Length),
    Field::required("toughness", Shape::Random(MAGNITUDE), "the fracture toughness, drawn once for each structure")
        .unit(Quantity::Intensity),
    Field::required("max_stress", Shape::Random(MAGNITUDE), "the largest stress in a flight, drawn anew each flight")
        .unit(Quantity::Stress),
    GEOMETRY,
    Field::required(
        "growth",
        Shape::Either(&[Shape::Rows(CURVE), Shape::Link("crack-growth")]),
        "the master curve of crack size against flights, or the analysis whose law gives it",
    ),
    Field::optional("life_per_flight", Shape::Number(MAGNITUDE), "the life of a linked law that one flight uses")
        .unit(Quantity::Life),
    Field::required("horizon", Shape::Number(FLIGHT), "the last flight that is assessed").unit(FLIGHTS),
    Field::optional(
        "report_at",
        Shape::Numbers(FLIGHT),
        "the flights in the table of risks; each inspection and the horizon if left out",
    )
    .unit(FLIGHTS),
    Field::optional("limit", Shape::Number(Range::open(1e-16, 1.0)), "the highest acceptable risk in one flight"),
    Field::optional(
        "inspections",
        Shape::Table(INSPECTION),
        "when the location is inspected, how well, and the repair",
    ),
];

const fn flights(name: &'static str, label: &'static str, about: &'static str) -> Output {
    Output::number(name, label, about).unit(FLIGHTS).rounded_down()
}

const fn risk(name: &'static str, label: &'static str, about: &'static str) -> Output {
    Output::number(name, label, about).rounded_up()
}

const OUTPUTS: &[Output] = &[
    Output::text(
        "limit_held",
        "Risk held under its limit",
        "`yes` if no flight up to the horizon passes `limit`, else `no`",
    )
    .at(&[BasisPart::Value("limit")])
    .key()
    .absent_because("it needs `limit`"),
    risk(
        "max_sfpof",
        "Largest single-flight risk",
        "the largest single-flight probability of failure up to the horizon",
    )
    .key(),
    flights("life_at_max", "Flight of the largest risk", "the flight in which that risk is run")
        .absent_because("the risk is negligible throughout"),
    flights("life_at_limit", "Life at the limit", "the last flight before the single-flight risk first passes `limit`")
        .at(&[BasisPart::Value("limit")])
        .key()
        .absent_because("it needs `limit`"),
    Output::number("inspection_count", "Inspections", "the number of inspections up to the horizon").key(),
    flights("first_inspection", "First inspection", "the flight after which the first inspection is made")
        .key()
        .absent_because("there is no inspection"),
    flights("shortest_interval", "Shortest interval", "the fewest flights from one inspection to the next")
        .absent_because("there are fewer than two inspections"),
    risk(
        "share_past_curve",
        "Share past the curve",
        "the part of the largest risk from cracks past the growth table's end",
    ),
    risk("numerical_error", "Numerical error", "the estimated relative error of the least accurate probability"),
];

pub const RISKS: TableOutput = TableOutput {
    name: "risk",
    title: "Risk in each reported flight, before any inspection that follows it",
    columns: &[
        flights("life", "Flight", "the flight"),
        risk("sfpof", "Single-flight risk", "the probability of failure in this flight, in Lincoln's form"),
        risk("hazard", "Hazard", "the probability of failure in this flight, given survival until it"),
        risk("cumulative", "Cumulative", "the probability of failure in this flight or before"),
        risk("numerical_error", "Numerical error", "the largest estimated relative error of the three"),
    ],
};

pub const INSPECTIONS: TableOutput = TableOutput {
    name: "inspections",
    title: "Inspections",
    columns: &[
        Output::number("inspection", "Inspection", "its number, from 1"),
        flights("life", "After flight", "the flight that it follows"),
        Output::number("found", "Share found", "the share of the fleet in which it finds a crack"),
        flights("interval", "Interval", "the flights since the inspection before, or since new"),
    ],
};

pub const GROWTH: Equation = Equation {
    title: "Growth of a large initial crack along the master curve A",
    latex: r"a(t) = A\left(A^{-1}(a_0) + t\right)",
    plain: "size after t flights = curve(life at which the curve has the initial size + t)",
    source: "",
};
pub const CRITICAL: Equation = Equation {
    title: "Stress that breaks the crack",
    latex: r"\sigma_c = \frac{K_c}{\beta \sqrt{\pi a}}",
    plain: "critical stress = toughness / (beta * sqrt(pi * size))",
    source: "",
};
pub const FRACTURE: Equation = Equation {
    title: "Chance of fracture in one flight",
    latex: r"q(t) = 1 - F_\sigma\left(\sigma_c(t)\right)",
    plain: "q(t) = 1 - F_stress(critical stress at the end of flight t)",
    source: "",
};
pub const SFPOF: Equation = Equation {
    title: "Single-flight probability of failure (Lincoln's form)",
    latex: r"P(t) = \mathrm{E}[q(t)] = \sum_j w_j \, \mathrm{E}_j[q(t)]",
    plain: "sfpof = E[q(t)] = sum over the original cracks and each inspection's repairs of share * risk",
    source: "",
};
pub const HAZARD: Equation = Equation {
    title: "Hazard and cumulative probability (Freudenthal's form)",
    latex: r"h(t) = \frac{\mathrm{E}[q(t) S(t-1)]}{\mathrm{E}[S(t-1)]}, \quad F(t) = 1 - \mathrm{E}[S(t)], \quad S(t) = \prod_{i \le t} (1 - q(i))",
    plain: "hazard = E[q(t) S(t-1)] / E[S(t-1)]; cumulative = 1 - E[S(t)]; S(t) = product of (1 - q) up to t",
    source: "",
};
pub const DETECTION: Equation = Equation {
    title: "Chance that an inspection finds a crack",
    latex: r"p(a) = \mathrm{POI} \cdot \Phi\left(\frac{\ln(a / a_{50})}{\sigma_{\ln}}\right)",
    plain: "p = poi * Phi(ln(size / median) / sigma_ln)",
    source: "",
};

pub const LIMIT_PASSED: Warning =
    Warning { name: "limit-passed", about: "the single-flight risk passes `limit` within the horizon" };
pub const NO_SCHEDULE: Warning =
    Warning { name: "no-schedule", about: "no automatic schedule holds the risk under `limit` to the horizon" };
pub const CURVE_END: Warning = Warning {
    name: "curve-end-decides",
    about: "over a tenth of the largest risk comes from the growth table's end, and not from fracture",
};
pub const BELOW_CURVE: Warning = Warning {
    name: "below-curve",
    about: "there are inspections, and over a tenth of the initial cracks start below the growth table",
};
pub const GEOMETRY_ENDS: Warning =
    Warning { name: "geometry-ends-early", about: "the table of β ends before the growth curve does" };
pub const BELOW_ZERO: Warning = Warning {
    name: "tail-below-zero",
    about: "a distribution of size or toughness reaches below zero often enough to matter",
};
pub const INACCURATE: Warning =
    Warning { name: "risk-inaccurate", about: "the numerical error is over 1% even after refinement" };

pub const DESCRIPTION: Description = Description {
    name: "risk",
    title: "Fracture risk with inspections",
    summary: "How likely is this location to break in one flight, and when must it be inspected to keep that under a \
        limit? Cracks of random initial size follow one growth curve, and meet a random toughness and each flight's \
        largest stress. Inspections find some and repair them. The probabilities come from quadrature, not sampling.",
    corrections: &[],
    inputs: INPUTS,
    outputs: OUTPUTS,
    tables: &[RISKS, INSPECTIONS],
    demands: &[],
    equations: &[GROWTH, CRITICAL, FRACTURE, DETECTION, SFPOF, HAZARD],
    assumptions: &[
        "Every life here is in flights, whatever the study's unit of life.",
        "The risk is that of one location in one structure. All its cracks follow one growth curve, with no scatter in rate.",
        "Initial size, toughness and each flight's largest stress are independent. A large stress does not retard growth.",
        "The single-flight risk keeps cracks that would already have failed, so it can be far above the hazard.",
        "Each inspection misses a crack independently of earlier misses. A crack that is hard to find every time makes the true risk higher.",
        "A repaired crack follows the same curve, and keeps its toughness.",
        "A crack past the end of a growth table fails for certain. A table of β is level beyond its ends.",
        "Risks of 1e-7 and less rest on the far tails of the input distributions, which data seldom reach. The numerical error does not cover that.",
        "A risk under 1e-18 is rounded up to 1e-18. A risk is 0 only where no input can bring failure.",
    ],
    references: &[],
    warnings: &[LIMIT_PASSED, NO_SCHEDULE, CURVE_END, BELOW_CURVE, GEOMETRY_ENDS, BELOW_ZERO, INACCURATE],
    starter: include_str!("../starters/risk.toml"),
};
