//! `sn-fit`: the slope of an S-N line from coupon tests.

use rayon::prelude::*;

use super::{Analysis, Description, Equation, Output, Run, TableOutput, Warning, tex};
use crate::error::{Place, Result};
use crate::fatigue::sn_fit::{self, Coupon, Fit};
use crate::math::{ln, log10, normal, pow};
use crate::record::{Axis, Figure, Layer, Marker, Rounding, show_number};
use crate::study::{CONFIDENCE, Column, Content, Field, Input, Quantity, RELIABILITY, Range, Shape};

const CYCLES: Quantity = Quantity::Fixed("cycles");
const MOST_COUPONS: usize = 100_000;
/// With run-outs, the bound at each stress takes milliseconds.
const MOST_STRESSES: usize = 2_000;
const MOST_DRAWN: usize = 2_000;

const PSN: TableOutput = TableOutput {
    name: "psn",
    title: "Lives at the tested stresses",
    columns: &[
        Output::number("stress", "Stress", "a tested stress").unit(Quantity::Stress),
        Output::life("median_life", "Median life", "the life on the fitted line").unit(CYCLES),
        Output::life("safe_life", "Safe life", "the life that the share R outlasts, with confidence γ").unit(CYCLES),
    ],
};

const SLOPE: Equation = Equation {
    title: "Slope by least squares, with x = lg S and y = lg N",
    latex: r"m = -\frac{\sum (x - \bar x)(y - \bar y)}{\sum (x - \bar x)^2}",
    plain: "m = −Σ(x − x̄)(y − ȳ) / Σ(x − x̄)²",
    source: "",
};
const SCATTER: Equation = Equation {
    title: "Scatter about the line",
    latex: r"s = \sqrt{\frac{\sum (y - \hat y)^2}{n - 2}}",
    plain: "s = √(Σ(y − ŷ)² / (n − 2))",
    source: "",
};
const INTERVAL: Equation = Equation {
    title: "Half width of the slope's interval",
    latex: r"\Delta m = t_{(1 + \gamma)/2}(n - 2) \frac{s}{\sqrt{\sum (x - \bar x)^2}}",
    plain: "Δm = t_(1+γ)/2(n − 2) · s / √Σ(x − x̄)²",
    source: "",
};
const MEDIAN: Equation = Equation {
    title: "Median life at the lowest stress",
    latex: r"N_{50} = 10^{\lg C - m \lg S}",
    plain: "N50 = 10^(lg C − m·lg S)",
    source: "",
};
const SAFE: Equation = Equation {
    title: "Safe life there, with h the leverage",
    latex: r"N_R = N_{50} / 10^{k s}, \quad k = \sqrt{h}\, t'_\gamma(n - 2, u_R / \sqrt{h})",
    plain: "N_R = N50 / 10^(k·s), k = √h · t′_γ(n − 2, u_R/√h)",
    source: "",
};
const CONDITIONAL: Equation = Equation {
    title: "With run-outs, the weight under which bounds are quantiles; z = (lg N − lg C + m lg S)/σ",
    latex: r"w(\lg C, m, \sigma) = \frac{1}{\sigma} \prod_{\text{failed}} \frac{\varphi(z_i)}{\sigma} \prod_{\text{unfailed}} (1 - \Phi(z_j))",
    plain: "w(lg C, m, σ) = L(lg C, m, σ) / σ, with L the censored likelihood",
    source: "",
};

const UNCLEAR_SLOPE: Warning = Warning {
    name: "unclear-slope",
    about: "the slope's interval reaches 0, so the tests do not show that life falls",
};
const TIME_STOPPED: Warning = Warning {
    name: "time-stopped-coupons",
    about: "a run-out outlasts every failure at its stress, so the bounds can be optimistic",
};

/// What `"@name"` of an `sn-fit` analysis passes on.
#[derive(Debug, Clone, Copy)]
pub struct FittedSlope {
    pub estimate: f64,
    pub interval: [f64; 2],
}

pub struct SnFit {
    coupons: Vec<Coupon>,
    /// The distinct ones, rising.
    stresses: Vec<f64>,
    place: Place,
    reliability: f64,
    confidence: f64,
}

impl Analysis for SnFit {
    const DESCRIPTION: &'static Description = &Description {
        name: "sn-fit",
        title: "S-N line from coupon tests",
        summary: "How steeply does life fall with stress? A straight line is fitted to the logarithms of coupon lives \
                  and stresses, run-outs included. It gives the slope with its interval, and a safe life at each stress.",
        corrections: &[],
        inputs: &[
            Field::required(
                "tests",
                Shape::Rows(&[
                    Column::required("stress", Content::Number(Range::POSITIVE), "the coupon's stress")
                        .unit(Quantity::Stress),
                    Column::required(
                        "life",
                        Content::Life,
                        "its cycles to failure, or to its stop if `runout` marks it",
                    )
                    .unit(CYCLES),
                ]),
                "the coupons, all at one stress ratio",
            ),
            RELIABILITY,
            CONFIDENCE,
        ],
        outputs: &[
            Output::number("slope", "Slope", "m in N·S^m = C").key(),
            Output::number("slope_lower", "Slope, lower limit", "the low end of the two-sided interval at γ")
                .rounded_down()
                .key(),
            Output::number("slope_upper", "Slope, upper limit", "its high end").rounded_up().key(),
            Output::number("log10_constant", "lg C", "the base-10 logarithm of the median line's constant"),
            Output::number("sigma_log10", "Scatter of lg N", "the standard deviation of lg N about the line"),
        ],
        tables: &[PSN],
        demands: &[],
        equations: &[SLOPE, SCATTER, INTERVAL, MEDIAN, SAFE, CONDITIONAL],
        assumptions: &[
            "Life is lognormal at each stress, with one scatter for all stresses.",
            "The line is straight on log axes, with no endurance limit, and holds only across the tested stresses.",
            "All coupons share one stress ratio, and a run-out was stopped for a reason unrelated to its damage.",
            "Each safe life is a bound at its own stress; they are not one band for the whole line.",
        ],
        references: &[],
        warnings: &[UNCLEAR_SLOPE, TIME_STOPPED],
        starter: include_str!("starters/sn-fit.toml"),
    };

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let tests = input.field("tests")?;
        let rows = tests.rows()?;
        let coupon = |(row, (&stress, &life)): (usize, (&f64, &f64))| Coupon {
            stress,
            life,
            is_runout: rows.runouts().is_some_and(|marks| marks[row]),
        };
        let coupons: Vec<Coupon> =
            rows.numbers("stress").iter().zip(rows.numbers("life")).enumerate().map(coupon).collect();
        let mut stresses = rows.numbers("stress").to_vec();
        stresses.sort_by(f64::total_cmp);
        stresses.dedup();
        if coupons.len() > MOST_COUPONS || stresses.len() > MOST_STRESSES && coupons.iter().any(|c| c.is_runout) {
            let cause = format!("the limit is {MOST_COUPONS} coupons and, with run-outs, {MOST_STRESSES} stresses");
            return Err(tests.error(cause, "select fewer rows, or round the stresses"));
        }
        sn_fit::check(&coupons).map_err(|error| error.at(tests.place()))?;
        let (reliability, confidence) = (input.field("reliability")?.number()?, input.field("confidence")?.number()?);
        Ok(Self { coupons, stresses, place: tests.place(), reliability, confidence })
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let fit = Fit::new(&self.coupons, self.reliability, self.confidence).map_err(|e| e.at(self.place.clone()))?;
        let [lower, upper] = fit.slope_interval;
        run.set("slope", fit.slope);
        run.set("slope_lower", lower);
        run.set("slope_upper", upper);
        run.set("log10_constant", fit.log10_constant);
        run.set("sigma_log10", fit.sigma_log10);
        let safe_lives = safe_lives(&fit, &self.stresses)?;
        for (&stress, &safe_life) in self.stresses.iter().zip(&safe_lives) {
            run.row(&PSN, [stress.into(), fit.median_life(stress).into(), safe_life.into()]);
        }
        self.warn(&fit, run);
        if run.wants_detail() {
            self.work_weight(&fit, run);
            work(&fit, self.stresses[0], safe_lives[0], self.confidence, run)?;
            run.figure(self.figure(&fit, run)?);
        }
        run.offer(FittedSlope { estimate: fit.slope, interval: fit.slope_interval });
        Ok(())
    }
}

fn safe_lives(fit: &Fit, stresses: &[f64]) -> Result<Vec<f64>> {
    stresses.par_iter().map(|stress| fit.safe_life(*stress)).collect::<Vec<_>>().into_iter().collect()
}

impl SnFit {
    fn warn(&self, fit: &Fit, run: &mut Run<'_>) {
        if fit.slope_interval[0] <= 0.0 {
            let [lower, upper] = fit.slope_interval.map(|end| show_number(end, Rounding::Nearest));
            let message =
                format!("The slope lies between {lower} and {upper}. Test more coupons, at stresses further apart.");
            run.warn(&UNCLEAR_SLOPE, message);
        }
        if !fit.has_runouts() {
            return;
        }
        run.note(
            "slope",
            "With run-outs, the estimates are by maximum likelihood and the bounds by the conditional method.",
        );
        let mut longest_failure = vec![0.0_f64; self.stresses.len()];
        let level = |coupon: &Coupon| self.stresses.partition_point(|stress| *stress < coupon.stress);
        for coupon in self.coupons.iter().filter(|coupon| !coupon.is_runout) {
            longest_failure[level(coupon)] = longest_failure[level(coupon)].max(coupon.life);
        }
        let stopped = self.coupons.iter().filter(|c| c.is_runout && c.life > longest_failure[level(c)]).count();
        if stopped > 0 {
            let message = format!(
                "Run-outs that outlast every failure at their stress: {stopped} of {} coupons. The bounds are then \
                 approximate, and can be optimistic when failures are few.",
                self.coupons.len()
            );
            run.warn(&TIME_STOPPED, message);
        }
    }

    /// The weight at the estimates, in logarithms since it can underflow.
    fn work_weight(&self, fit: &Fit, run: &mut Run<'_>) {
        if !fit.has_runouts() {
            return;
        }
        let (sigma, failures) = (fit.sigma_log10, fit.regression.count);
        let sum = |is_runout: bool, term: fn(f64) -> f64| -> f64 {
            let score = |c: &Coupon| (log10(c.life) - fit.log10_constant + fit.slope * log10(c.stress)) / sigma;
            self.coupons.iter().filter(|coupon| coupon.is_runout == is_runout).map(score).map(term).sum()
        };
        let (failed, unfailed) = (sum(false, normal::ln_pdf), sum(true, normal::ln_survival));
        let point = [fit.log10_constant, fit.slope, sigma].map(tex).join(r",\ ");
        let worked =
            format!(r"\ln w({point}) = {} + {} - ({failures} + 1) \ln {}", tex(failed), tex(unfailed), tex(sigma));
        let ln_weight = failed + unfailed - (failures + 1.0) * ln(sigma);
        run.step(&CONDITIONAL, worked, ln_weight, Quantity::Pure, Rounding::Nearest);
    }

    fn figure(&self, fit: &Fit, run: &Run<'_>) -> Result<Figure> {
        let (lowest, highest) = (self.stresses[0], self.stresses[self.stresses.len() - 1]);
        let stresses: Vec<f64> = (0..=8).map(|step| lowest * pow(highest / lowest, f64::from(step) / 8.0)).collect();
        let safe =
            safe_lives(fit, &stresses)?.into_iter().zip(&stresses).map(|(life, stress)| [life, *stress]).collect();
        let stride = self.coupons.len().div_ceil(MOST_DRAWN);
        let points = |is_runout: bool| {
            let chosen = self.coupons.iter().filter(|coupon| coupon.is_runout == is_runout).step_by(stride);
            chosen.map(|coupon| [coupon.life, coupon.stress]).collect()
        };
        let thinned = if stride > 1 { format!(" One coupon in {stride} is drawn.") } else { String::new() };
        Ok(Figure {
            title: "P-S-N curve over the tests".into(),
            caption: format!("The safe life lies further from the median line where the tests say less.{thinned}"),
            x: Axis::log(run.label("Life", CYCLES)),
            y: Axis::log(run.label("Stress", Quantity::Stress)),
            layers: vec![
                Layer::line("Safe life", safe),
                Layer::line("Median", [lowest, highest].map(|stress| [fit.median_life(stress), stress]).into()),
                Layer::points("Failures", points(false)),
                Layer::Points { label: "Run-outs".into(), points: points(true), marker: Marker::Runout },
            ],
        })
    }
}

fn work(fit: &Fit, stress: f64, safe_life: f64, confidence: f64, run: &mut Run<'_>) -> Result<()> {
    let (sums, sigma, median) = (fit.regression, fit.sigma_log10, fit.median_life(stress));
    if !fit.has_runouts() {
        let mut step =
            |equation, worked, result: f64| run.step(equation, worked, result, Quantity::Pure, Rounding::Nearest);
        step(&SLOPE, format!(r"m = -\frac{{{}}}{{{}}}", tex(sums.xy), tex(sums.xx)), fit.slope);
        step(&SCATTER, format!(r"s = \sqrt{{\frac{{{}}}{{{} - 2}}}}", tex(sums.residual), sums.count), sigma);
        let student = tex(sums.student(confidence)?);
        let worked = format!(r"\Delta m = {student} \times \frac{{{}}}{{\sqrt{{{}}}}}", tex(sigma), tex(sums.xx));
        step(&INTERVAL, worked, fit.slope_interval[1] - fit.slope);
    }
    let worked = format!(r"N_{{50}} = 10^{{{} - {} \lg {}}}", tex(fit.log10_constant), tex(fit.slope), tex(stress));
    run.step(&MEDIAN, worked, median, CYCLES, Rounding::Down);
    if !fit.has_runouts() {
        let factor = log10(median / safe_life) / sigma;
        let worked = format!(r"N_R = {} / 10^{{{} \times {}}}", tex(median), tex(factor), tex(sigma));
        run.step(&SAFE, worked, safe_life, CYCLES, Rounding::Down);
    }
    Ok(())
}
