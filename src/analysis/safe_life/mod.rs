//! The `safe-life` kind: from test lives to a life that may be flown.

mod description;
mod figures;
mod inputs;
mod steps;
mod warnings;

use inputs::LifeChain;
pub use inputs::TestedLife;

use super::life_method::floors;
use super::{Analysis, Description, Run};
use crate::error::Result;
use crate::fatigue::safe_life::{Family, Fit, LifeModel};
use crate::math::{Tails, exp};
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

impl Analysis for TestedLife {
    const DESCRIPTION: &'static Description = &description::DESCRIPTION;

    fn prepare(input: &Input<'_>) -> Result<Self> {
        Self::read(input)
    }

    fn run(self, run: &mut Run<'_>) -> Result<()> {
        let Self { choice, factors, ref sample, .. } = self;
        let fit = choice.method.fit(sample, self.planned_specimens)?;
        let ln_safe = fit.model.ln_safe_life(choice.failure)?;
        let safe = exp(ln_safe);
        let basic = safe / factors.specimen_factor;
        let lives = LifeChain {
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
    fn report_estimates(&self, run: &mut Run<'_>, fit: &Fit) {
        let centre = if self.choice.method.family == Family::Weibull { "characteristic_life" } else { "median_life" };
        let tested = self.sample.failure_count();
        run.set(centre, fit.location.map(exp));
        run.set(self.choice.scatter_key(), self.choice.scatter_of(fit.spread));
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
