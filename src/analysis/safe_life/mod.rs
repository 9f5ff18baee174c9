//! The `safe-life` kind: from test lives to a life that may be flown.

mod description;
mod figures;
mod steps;
mod warnings;

use super::life_method::floors::{self, DesignFactors, Stage};
use super::life_method::{Choice, Offered};
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::fatigue::safe_life::{Family, Fit, LifeModel, Sample};
use crate::math::{Tails, exp, ln};
use crate::study::Input;

/// What `"@name"` of a `safe-life` analysis passes on.
#[derive(Debug, Clone)]
pub struct SafeLife {
    /// After the specimen factor, the FRF and any fixed factor.
    pub governing_life: f64,
    /// The fitted median, of a Weibull life too. None if no specimen failed.
    pub median_life: Option<f64>,
    /// Safe life against reliability, before those factors.
    pub model: LifeModel,
    pub family: Family,
    pub reliability: f64,
}

pub struct TestedLife {
    choice: Choice,
    stage: Stage,
    factors: DesignFactors,
    /// The failures, as written.
    lives: Vec<f64>,
    sample: Sample,
    runout_count: u64,
    planned_specimens: Option<u64>,
    fixed: Option<FixedRule>,
}

#[derive(Debug, Clone, Copy)]
struct FixedRule {
    /// The least life, or the geometric mean.
    basis: f64,
    factor: f64,
}

/// From the statistics to the life that governs.
#[derive(Debug, Clone, Copy)]
struct Lives {
    safe: f64,
    basic: f64,
    design: f64,
    fixed: Option<f64>,
    /// The point estimate over the safe life.
    factor: Option<f64>,
}

impl Analysis for TestedLife {
    const DESCRIPTION: &'static Description = &description::DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        let choice = Choice::read(input, input, Offered::All)?;
        let (lives, mut runouts) = read_lives(input)?;
        let runout_count = runouts.len() as u64;
        // A run-out at life 0 counts, and says nothing.
        runouts.retain(|life| *life > 0.0);
        let sample = Sample::new(&lives, &runouts);
        if let Err(error) = choice.method.check(&sample) {
            let key = ["lives", "runouts"].into_iter().find(|key| input.has(key));
            return Err(error.at(key.map_or(Ok(*input), |key| input.field(key))?.place()));
        }
        if !sample.is_complete() {
            input.refuse("planned_specimens", "with run-outs, since a larger test could stop anywhere")?;
        }
        let least = lives.iter().chain(&runouts).copied().fold(f64::INFINITY, f64::min);
        Ok(Self {
            choice,
            stage: Stage::read(input, &choice)?,
            fixed: read_fixed_rule(input, least, &sample)?,
            planned_specimens: input.optional("planned_specimens", |planned| choice.specimens(planned))?,
            factors: DesignFactors::read(input)?,
            lives,
            sample,
            runout_count,
        })
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let Self { choice, factors, ref sample, .. } = self;
        let fit = choice.method.fit(sample, self.planned_specimens)?;
        let ln_safe = fit.model.ln_safe_life(choice.failure)?;
        let safe = exp(ln_safe);
        let basic = safe / factors.specimen_factor;
        let lives = Lives {
            safe,
            basic,
            design: basic / factors.frf,
            fixed: self.fixed.map(|rule| rule.basis / rule.factor),
            factor: fit.location.map(|location| exp(location - ln_safe)),
        };
        let governing_life = lives.fixed.map_or(lives.design, |fixed| fixed.min(lives.design));
        run.set("safe_life", lives.safe);
        run.set("basic_life", lives.basic);
        run.set("design_life", lives.design);
        run.set("factor", lives.factor);
        run.set("fixed_life", lives.fixed);
        run.set("governing_life", governing_life);
        run.set("governed_by", if governing_life < lives.design { "fixed-factor" } else { "statistics" });
        self.report_estimates(run, &fit);

        floors::check(run, &choice, self.stage, fit.spread);
        factors.check(run);
        if let Some(rule) = self.fixed {
            floors::check_factor(run, "fixed_factor", rule.factor, "");
        }
        warnings::check(run, &self, &fit, ln_safe)?;
        if run.wants_detail() {
            steps::work(run, &self, &fit, &lives)?;
            run.figure(figures::probability_plot(run, &self, &fit, safe));
            if sample.is_complete() {
                run.figure(figures::projection(run, &self, safe));
            }
        }

        let family = choice.method.family;
        let median_life =
            fit.location.map(|location| exp(location + fit.spread * family.score(Tails::from_lower(0.5))));
        let reliability = choice.reliability();
        run.offer(SafeLife { governing_life, median_life, model: fit.model, family, reliability });
        Ok(())
    }
}

impl TestedLife {
    /// The size of test that the bound is for.
    fn specimens(&self) -> u64 {
        self.planned_specimens.unwrap_or(self.sample.failure_count())
    }

    fn report_estimates(&self, run: &mut Run<'_>, fit: &Fit) {
        let (centre, scatter) = match self.choice.method.family {
            Family::Lognormal => ("median_life", "sigma_log10"),
            Family::Weibull => ("characteristic_life", "shape"),
        };
        let tested = self.sample.failure_count();
        run.set(centre, fit.location.map(exp));
        run.set(scatter, self.choice.scatter_of(fit.spread));
        run.set("failure_count", tested);
        run.set("runout_count", self.runout_count);
        if fit.location.is_none() {
            run.note(centre, "no specimen failed, so there is no point estimate");
        } else if self.choice.method.known_spread.is_some() && self.sample.is_stopped_by_time() {
            run.note("safe_life", "the test was stopped by time, so the bound counts its longest run-out as a failure");
        }
        if self.specimens() < tested {
            run.note("planned_specimens", "the lives are those of a smaller test with the same estimates");
        }
    }
}

/// The failures and the run-outs.
fn read_lives(input: &Input<'_>) -> Result<(Vec<f64>, Vec<f64>)> {
    let (mut failures, mut runouts) = (Vec::new(), Vec::new());
    if let Some(rows) = input.optional("lives", Input::list)? {
        for (row, &life) in rows.values().iter().enumerate() {
            if rows.runouts().is_some_and(|marks| marks[row]) { runouts.push(life) } else { failures.push(life) }
        }
    }
    if let Some(given) = input.get("runouts")? {
        let rows = given.list()?;
        if let Some(row) = rows.runouts().and_then(|marks| marks.iter().position(|is_runout| !is_runout)) {
            let remedy = "give the whole file as `lives`, or select the run-outs with `where`";
            return Err(rows.place(row).error("`runouts` holds a life that is marked as a failure", remedy));
        }
        if !runouts.is_empty() && !rows.is_empty() {
            let cause = "`lives` already marks run-outs, so these could be counted twice";
            return Err(given.error(cause, "take `runouts` out, and mark every run-out in `lives`"));
        }
        runouts.extend(rows.values());
    }
    Ok((failures, runouts))
}

fn read_fixed_rule(input: &Input<'_>, least: f64, sample: &Sample) -> Result<Option<FixedRule>> {
    if !input.has("fixed_factor") {
        return input.refuse("fixed_basis", "without `fixed_factor`").map(|()| None);
    }
    let basis = match input.field("fixed_basis")?.choice()? {
        "minimum" => least,
        // Scaled from a life as written, so that 60,000 over 4 is exactly 15,000.
        _ => least * exp(sample.mean_of_all() - ln(least)),
    };
    Ok(Some(FixedRule { basis, factor: input.field("fixed_factor")?.number()? }))
}
