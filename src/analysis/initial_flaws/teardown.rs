//! The findings of a teardown, grown back to life 0 and fitted.

use std::sync::Arc;

use super::description::{BELOW_CURVE, FEW_CRACKS, GROW_BACK, GROWN_BACK, LISTED, SIZES, UPPER};
use super::reach::warn_beyond_curve;
use crate::analysis::crack::master_curve::ResolvedGrowth;
use crate::analysis::crack::shown;
use crate::analysis::drawing::thinned;
use crate::analysis::{Run, tex};
use crate::error::{Place, Result};
use crate::fatigue::initial_flaws::{OffCurve, VANISHED, grow_back};
use crate::fatigue::risk::MasterCurve;
use crate::fatigue::safe_life::{Bound, Family, LifeModel, Method, Sample};
use crate::math::{Distribution, Tails, evenly_spaced, exp, largest, ln, vector};
use crate::record::{Axis, Figure, Layer, Rounding, Scale};
use crate::study::{Input, Quantity, Rows};

const MOST_FINDINGS: usize = 100_000;
/// With fewer cracks, the fitted spread is uncertain by more than about 30%.
const ENOUGH_CRACKS: usize = 10;
/// The share of the cracks that may start below a growth table without a warning.
const MOST_BELOW: f64 = 0.1;
const TICKS: [f64; 10] = [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999, 0.9999, 0.999999];

pub struct Teardown {
    rows: Arc<Rows>,
    cracked: Vec<bool>,
    family: Family,
    confidence: f64,
    place: Place,
}

/// ln initial size = location + spread·Z.
struct FittedSizes {
    family: Family,
    location: f64,
    spread: f64,
    bound: LifeModel,
}

impl FittedSizes {
    fn size(&self, share: f64) -> f64 {
        exp(self.location + self.spread * self.family.score(Tails::from_lower(share)))
    }

    fn upper_size(&self, share: f64, run: &Run<'_>) -> Result<f64> {
        /// The table and the figure take some thousands of steps.
        const HALFWAY: f64 = 2000.0;
        self.bound.ln_safe_life_watched(Tails::from_lower(share), &|| run.meter().step(HALFWAY)).map(exp)
    }
}

impl Teardown {
    /// `input` is the analysis.
    pub fn read(input: &Input<'_>, findings: &Input<'_>) -> Result<Self> {
        let rows = findings.rows()?;
        if rows.len() > MOST_FINDINGS {
            return Err(findings.error(format!("the limit is {MOST_FINDINGS} findings"), "select fewer rows"));
        }
        let cracked = rows.flags("cracked", ["cracked", "uncracked"])?;
        let count = cracked.iter().filter(|is_cracked| **is_cracked).count();
        if count < 2 {
            let cause = format!("a fit needs two cracks or more, and the teardown found {count}");
            return Err(
                findings.error(cause, "give the counts as `inspected` instead, with a `prior` for them to update")
            );
        }
        let (family, confidence) = (input.field("distribution")?.word()?, input.field("confidence")?.number()?);
        Ok(Self { rows, cracked, family, confidence, place: findings.place() })
    }

    pub fn fit(&self, growth: &ResolvedGrowth, reliability: f64, run: &mut Run<'_>) -> Result<Distribution> {
        let (lives, sizes) = (self.rows.numbers("life"), self.rows.numbers("size"));
        let [least, greatest] = vector::extremes(sizes);
        let curve = growth.curve([0.1 * VANISHED * least, 1.01 * greatest], vector::extremes(lives)[1].max(1.0))?;
        let first_size = if let ResolvedGrowth::Table(table) = growth { Some(table.numbers("size")[0]) } else { None };
        let initial = (0..self.rows.len())
            .map(|row| self.grow_back(&curve, first_size == Some(0.0), row))
            .collect::<Result<Vec<f64>>>()?;
        let cracks: Vec<f64> = initial.iter().zip(&self.cracked).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        let fitted = self.fit_sizes(&initial, &cracks)?;
        let FittedSizes { location, spread, .. } = fitted;
        let upper_size = fitted.upper_size(reliability, run)?;
        run.set("upper_size", upper_size);
        run.set("median", fitted.size(0.5));
        run.set("crack_count", cracks.len());
        for share in LISTED {
            run.row(&SIZES, [share.into(), fitted.size(share).into(), fitted.upper_size(share, run)?.into()]);
        }
        for (row, initial) in initial.iter().enumerate() {
            let cracked = if self.cracked[row] { "yes" } else { "no" };
            run.row(&GROWN_BACK, [lives[row].into(), sizes[row].into(), cracked.into(), (*initial).into()]);
        }
        warn_beyond_curve(growth, upper_size, run);
        self.warn(first_size, &cracks, run);
        if run.wants_detail() {
            let row =
                largest(initial.iter().zip(&self.cracked).map(|(size, is_cracked)| size * f64::from(*is_cracked)));
            let worked = format!(r"a_0 = a\left(t({}) - {}\right)", tex(sizes[row]), tex(lives[row]));
            run.step(&GROW_BACK, worked, initial[row], Quantity::Length, Rounding::Nearest);
            let [location, factor, spread] = [location, (ln(upper_size) - location) / spread, spread].map(tex);
            let worked = format!(r"a_\text{{upper}} = \exp({location} + {factor} \times {spread})");
            run.step(&UPPER, worked, upper_size, Quantity::Length, Rounding::Up);
            draw(&fitted, &plotting_positions(&initial, &self.cracked), reliability, run)?;
        }
        Ok(match self.family {
            Family::Lognormal => {
                run.set("sigma_ln", spread);
                Distribution::Lognormal { ln_median: location, sigma_ln: spread }
            }
            Family::Weibull => {
                run.set("shape", 1.0 / spread);
                run.set("scale", exp(location));
                Distribution::Weibull { shape: 1.0 / spread, scale: exp(location) }
            }
        })
    }

    fn grow_back(&self, curve: &MasterCurve, starts_at_origin: bool, row: usize) -> Result<f64> {
        let (life, size) = (self.rows.numbers("life")[row], self.rows.numbers("size")[row]);
        // Under a threshold a crack stands still, so none that starts there is ever seen above it.
        let age = curve.age(size);
        if self.cracked[row] && curve.creeping_ages.iter().any(|&[_, starts]| age - life < starts && starts < age) {
            let cause = format!(
                "a crack of {} grows back to the law's threshold in under its {} flights",
                shown(size),
                shown(life)
            );
            return Err(self
                .rows
                .place(row)
                .error(cause, "use a law with no threshold: small cracks grow below that of long ones"));
        }
        grow_back(curve, starts_at_origin, size, life).map_err(|fault| {
            let (cause, remedy) = match fault {
                OffCurve::Beyond => {
                    ("is beyond the end of the growth curve", "extend `growth`, or check the size and its unit")
                }
                OffCurve::Vanishes => (
                    "grows back to size 0 before life 0: no initial flaw on this curve grows so slowly",
                    "check that `life` is in the curve's flights, or give a curve that is slower for small cracks",
                ),
            };
            self.rows
                .place(row)
                .error(format!("a size of {} after {} flights {cause}", shown(size), shown(life)), remedy)
        })
    }

    /// An uncracked location is a size that is known only to lie under its limit.
    fn fit_sizes(&self, initial: &[f64], cracks: &[f64]) -> Result<FittedSizes> {
        let [least, greatest] = vector::extremes(cracks);
        if greatest <= least * (1.0 + 1e-9) {
            let cause = "all the cracks grow back to one size, so they show no scatter";
            return Err(self.place.error(cause, "give each crack's measured size"));
        }
        let rows = initial
            .iter()
            .zip(&self.cracked)
            .map(|(&size, &is_cracked)| [if is_cracked { size } else { 0.0 }, size, 1.0]);
        // A lower bound at confidence 1 − γ is an upper one at γ.
        let method = Method {
            family: self.family,
            known_spread: None,
            bound: Bound::Tolerance { confidence: 1.0 - self.confidence },
        };
        let fit = method.fit(&Sample::from_intervals(rows), None)?;
        let location =
            fit.location.ok_or_else(|| self.place.error("the teardown found no crack", "give `inspected` instead"))?;
        Ok(FittedSizes { family: self.family, location, spread: fit.spread, bound: fit.model })
    }

    /// `first_size` is that of a growth table.
    fn warn(&self, first_size: Option<f64>, cracks: &[f64], run: &mut Run<'_>) {
        if cracks.len() < ENOUGH_CRACKS {
            let message = format!(
                "Only {} cracks were found, at {} locations. `upper_size` allows for that, but the fitted distribution, which \
                 a risk takes, does not. Examine more locations, or look for smaller cracks.",
                cracks.len(),
                self.cracked.len()
            );
            run.warn(&FEW_CRACKS, message);
        }
        let Some(first) = first_size else { return };
        let below = cracks.iter().filter(|size| **size < first).count();
        if below as f64 > MOST_BELOW * cracks.len() as f64 {
            let message = format!(
                "{below} of the {} cracks grow back to under {} {}, where `growth` begins. Its first step is continued \
                 exponentially there, so these sizes suit no other curve. Extend it to smaller sizes.",
                cracks.len(),
                shown(first),
                run.unit(Quantity::Length)
            );
            run.warn(&BELOW_CURVE, message);
        }
    }
}

/// Each crack's initial size with the share that start under it: the middle of its step in Kaplan and Meier's estimate,
/// which runs downwards here since sizes are censored from above.
fn plotting_positions(initial: &[f64], cracked: &[bool]) -> Vec<[f64; 2]> {
    let mut order: Vec<usize> = (0..initial.len()).collect();
    order.sort_by(|a, b| initial[*a].total_cmp(&initial[*b]).then(cracked[*a].cmp(&cracked[*b])));
    let mut share = 1.0;
    let position = |(smaller, &row): (usize, &usize)| {
        let step = cracked[row].then(|| share / (smaller + 1) as f64)?;
        share -= step;
        Some([initial[row], share + 0.5 * step])
    };
    order.iter().enumerate().rev().filter_map(position).collect()
}

fn draw(fitted: &FittedSizes, positions: &[[f64; 2]], reliability: f64, run: &mut Run<'_>) -> Result<()> {
    let score = |share: f64| fitted.family.score(Tails::from_lower(share));
    let ends = [positions[positions.len() - 1][1].min(0.5), positions[0][1].max(reliability)].map(score);
    let shares = evenly_spaced([ends[0] - 0.1, ends[1] + 0.1], 12).map(|at| fitted.family.tails(at).lower);
    let bound =
        shares.clone().map(|share| Ok([fitted.upper_size(share, run)?, score(share)])).collect::<Result<_>>()?;
    let size = Axis::log(run.label("Initial size", Quantity::Length));
    let ticks = TICKS.iter().map(|share| (score(*share), format!("{}%", shown(100.0 * share)))).collect();
    run.figure(Figure {
        title: "Initial sizes on probability paper".into(),
        caption:
            "The points should follow the fitted line. The uncracked locations are not drawn, but lift the points by \
                  their number."
                .into(),
        x: size.clone(),
        y: Axis::new("Share that start smaller", Scale::Ticks(ticks)),
        layers: vec![
            Layer::line("Fitted", shares.map(|share| [fitted.size(share), score(share)]).collect()),
            Layer::line("Upper bound", bound),
            Layer::points(
                "Cracks, grown back",
                thinned(positions.iter().map(|&[size, share]| [size, score(share)]).collect()),
            ),
            Layer::horizontal_rule("R", score(reliability)),
        ],
    });
    let residuals = positions.iter().map(|&[size, share]| [size, ln(size / fitted.size(share))]).collect();
    run.figure(Figure {
        title: "Residuals".into(),
        caption: "Each crack against the fitted size at its rank. A rise among the largest means that the fit's tail is too light.".into(),
        x: size,
        y: Axis::linear("ln(size / fitted size)"),
        layers: vec![Layer::points("", thinned(residuals)), Layer::horizontal_rule("", 0.0)],
    });
    Ok(())
}
