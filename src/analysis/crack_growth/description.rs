//! What `crack-growth` says about itself.

use crate::analysis::crack::{
    ALREADY_CRITICAL, CORRELATIONS, GEOMETRIES, IMPLAUSIBLE_RATE, LAW, LAWS, LEAVES_GEOMETRY, LEAVES_LAW_TABLE,
    LIMIT_UNDER_PEAK, NO_GROWTH, RANDOM_GEOMETRY, RANDOM_LIMIT_STRESS, RANDOM_LOAD, UNSTABLE, equation, final_size,
    list_equations, toughness, yield_strength,
};
use crate::analysis::references::COPPE_AND_OTHERS;
use crate::analysis::{BasisPart, Description, Equation, Output, TableOutput, Warning};
use crate::study::{CONFIDENCE, Field, Need, Quantity, RELIABILITY, Range, SAMPLES, Shape};

const POSITIVE: Shape = Shape::Random(Range::POSITIVE);
const FACTOR: Shape = Shape::Number(Range::at_least(1.0));
const NEEDS_RANDOM: &str = "no input is a distribution";

pub const DESCRIPTION: Description = Description {
    name: "crack-growth",
    title: "Crack growth and inspections",
    summary: "How long does a crack take to become critical, and how often must it be looked for? A growth law is \
              integrated from the initial size to fracture or net-section yield. Where inputs are random, Monte Carlo \
              sampling gives the life that all but a few structures reach.",
    corrections: &[],
    inputs: &[
        LAW,
        Field { need: Need::Optional, ..RANDOM_GEOMETRY },
        RANDOM_LOAD,
        Field::required("initial_size", POSITIVE, "the crack's size at life 0").unit(Quantity::Length),
        final_size(POSITIVE),
        toughness(POSITIVE),
        RANDOM_LIMIT_STRESS,
        yield_strength(POSITIVE),
        Field::optional("threshold_factor", FACTOR, "the life over the time of the first inspection"),
        Field::optional("detectable_size", Shape::Number(Range::POSITIVE), "the least size that an inspection finds")
            .unit(Quantity::Length),
        Field::optional(
            "interval_factor",
            FACTOR,
            "how many inspections see the crack between detectable and critical",
        ),
        CORRELATIONS,
        Field::optional("at", Shape::Number(Range::NON_NEGATIVE), "a life at which to give the probability of failure")
            .unit(Quantity::Life),
        RELIABILITY,
        CONFIDENCE,
        SAMPLES,
    ],
    outputs: &[
        Output::life("life", "Life", "from the initial size to the end, with any random input at its median").key(),
        Output::number("critical_size", "Critical size", "the size at which the part fails at its limit stress")
            .unit(Quantity::Length)
            .rounded_down()
            .absent_because("the life ends at `final_size`"),
        Output::text(
            "ended_by",
            "Ended by",
            "`fracture`, `net-section`, `final-size`, `unstable`, `geometry-range`, `already-critical` or `no-growth`",
        ),
        Output::life("first_inspection", "First inspection", "the life over `threshold_factor`")
            .absent_because("it needs `threshold_factor`"),
        Output::life(
            "repeat_interval",
            "Repeat interval",
            "the life from `detectable_size` on, over `interval_factor`",
        )
        .key()
        .absent_because("it needs `detectable_size` and `interval_factor`"),
        Output::life("median_life", "Median life", "the life that half the structures reach")
            .sampled()
            .absent_because(NEEDS_RANDOM),
        Output::life("safe_life", "Safe life", "the life that a share R of structures reach, at confidence γ")
            .at(&[BasisPart::RELIABILITY, BasisPart::CONFIDENCE])
            .sampled()
            .key()
            .absent_because(NEEDS_RANDOM),
        Output::number("failure_probability", "Probability of failure", "the share of lives that end by `at`")
            .sampled()
            .rounded_up()
            .absent_because("it needs `at` and an input that is a distribution"),
    ],
    tables: &[CURVE],
    demands: &[],
    equations: &EQUATIONS,
    assumptions: &[
        "Linear elastic fracture mechanics holds, for a through crack under uniform tension.",
        "A spectrum's rates add, with no retardation after high loads and no effect of the order of cycles.",
        "A cycle with a negative stress ratio counts as its tensile part, from zero.",
        "A cycle whose ΔK is under the threshold adds nothing; above it, the law is unchanged.",
        "A random input is drawn once for a whole structure, not anew each cycle.",
        "The safe life's confidence covers sampling error alone: the distributions themselves are taken as known.",
    ],
    references: &[COPPE_AND_OTHERS],
    warnings: &[
        IMPLAUSIBLE_RATE,
        NO_GROWTH,
        ALREADY_CRITICAL,
        LEAVES_GEOMETRY,
        LEAVES_LAW_TABLE,
        LIMIT_UNDER_PEAK,
        UNSTABLE,
        UNDETECTABLE,
        LATE_INSPECTION,
    ],
    starter: include_str!("../starters/crack-growth.toml"),
};

pub const CURVE: TableOutput = TableOutput {
    name: "curve",
    title: "Growth curve",
    columns: &[
        Output::life("life", "Life", "the life at which the crack has this size"),
        Output::number("size", "Size", "the crack's size").unit(Quantity::Length),
    ],
};

pub const UNDETECTABLE: Warning =
    Warning { name: "undetectable", about: "the crack's life ends before it reaches `detectable_size`" };
pub const LATE_INSPECTION: Warning = Warning {
    name: "late-first-inspection",
    about: "the first inspection, which is that of the median crack, comes after the safe life",
};

const OWN_EQUATIONS: &[Equation] =
    &[HOOP_STRESS, INTENSITY, FRACTURE, NET_SECTION, LIFE, CLOSED_LIFE, FIRST_INSPECTION, REPEAT_INTERVAL, SAFE_LIFE];
const EQUATIONS: [Equation; GEOMETRIES.len() + LAWS.len() + OWN_EQUATIONS.len()] = {
    let mut all = [LIFE; _];
    list_equations(GEOMETRIES, &mut all, 0);
    list_equations(LAWS, &mut all, GEOMETRIES.len());
    all.split_at_mut(GEOMETRIES.len() + LAWS.len()).1.copy_from_slice(OWN_EQUATIONS);
    all
};

pub const HOOP_STRESS: Equation =
    Equation { source: "Coppe et al., Eq. 3", ..equation("Hoop stress", r"\sigma = \frac{p\,R}{t}", "σ = p·R/t") };
pub const INTENSITY: Equation = equation(
    "Stress intensity range of the largest cycle, at the initial size",
    r"\Delta K = u\,\beta\,\Delta\sigma\sqrt{\pi a}",
    "ΔK = u·β·Δσ·√(πa), where u converts to the unit of stress intensity",
);
pub const FRACTURE: Equation = equation(
    "Critical size at fracture",
    r"a_c = \frac{1}{\pi}\left(\frac{K_c}{u\,\beta(a_c)\,\sigma}\right)^2",
    "a_c = (K_c/(u·β(a_c)·σ))²/π, with σ the greater of the limit stress and the load's peak",
);
pub const NET_SECTION: Equation = equation(
    "Critical size at net-section yield",
    r"a_c = a_W\left(1 - \frac{\sigma}{\sigma_y}\right)",
    "a_c = a_W·(1 − σ/σ_y), with a_W = W for an edge crack and W/2 for a centre crack",
);
pub const LIFE: Equation = equation(
    "Life, by quadrature",
    r"t = \int_{a_0}^{a_c} \frac{da}{\sum_i n_i\,(da/dN)_i}",
    "t = ∫ da / Σ n_i·(da/dN)_i, from a_0 to a_c",
);
pub const CLOSED_LIFE: Equation = equation(
    "Life, where the growth in a life unit is q·a^b",
    r"t = \frac{a_c^{1-b} - a_0^{1-b}}{q\,(1 - b)},\ \text{or}\ \frac{\ln(a_c / a_0)}{q}\ \text{if}\ b = 1",
    "t = (a_c^(1−b) − a_0^(1−b))/(q·(1 − b)), or ln(a_c/a_0)/q if b = 1",
);
pub const FIRST_INSPECTION: Equation = equation("First inspection", r"t_1 = \frac{t}{f_t}", "t_1 = t/threshold_factor");
pub const REPEAT_INTERVAL: Equation =
    equation("Repeat interval", r"\Delta t = \frac{t(a_d \to a_c)}{f_i}", "Δt = t(a_d → a_c)/interval_factor");
pub const SAFE_LIFE: Equation = equation(
    "Safe life: the k-th shortest of n sampled lives",
    r"t_s = t_{(k)},\quad k = \max\{k : P(\mathrm{Bin}(n, 1 - R) \ge k) \ge \gamma\}",
    "t_s = t_(k), the greatest k with P(Binomial(n, 1 − R) ≥ k) ≥ γ",
);
