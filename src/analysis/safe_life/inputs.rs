//! The checked inputs of `safe-life`.

use crate::analysis::life_method::floors::{DesignFactors, FatigueStage};
use crate::analysis::life_method::{Choice, Offered};
use crate::error::{Error, Result};
use crate::fatigue::safe_life::Sample;
use crate::math::{exp, ln};
use crate::study::{Input, words};

words!(
    pub enum FixedBasis {
        GeometricMean = "geometric-mean",
        Minimum = "minimum",
    }
);

pub struct TestedLife {
    pub choice: Choice,
    pub stage: FatigueStage,
    pub factors: DesignFactors,
    /// The failures, as written.
    pub lives: Vec<f64>,
    pub sample: Sample,
    pub runout_count: u64,
    pub planned_specimens: Option<u64>,
    pub fixed: Option<FixedRule>,
}

#[derive(Debug, Clone, Copy)]
pub struct FixedRule {
    /// The least life, or the geometric mean.
    pub basis: f64,
    pub factor: f64,
}

/// From the statistics to the life that governs.
#[derive(Debug, Clone, Copy)]
pub struct LifeChain {
    pub safe: f64,
    pub basic: f64,
    pub design: f64,
    pub fixed: Option<f64>,
    /// The point estimate over the safe life.
    pub factor: Option<f64>,
}

impl TestedLife {
    pub fn read(input: &Input<'_>) -> Result<Self> {
        let choice = Choice::read(input, input, Offered::All)?;
        let (lives, mut runouts) = read_lives(input)?;
        let runout_count = runouts.len() as u64;
        // A run-out at life 0 counts, and says nothing.
        runouts.retain(|life| *life > 0.0);
        let sample = Sample::new(&lives, &runouts);
        if !choice.method.applies_to(&sample) {
            let key = ["lives", "runouts"].into_iter().find(|key| input.has(key));
            return Err(why_no_bound(&choice, &sample).at(key.map_or(Ok(*input), |key| input.field(key))?.place()));
        }
        if !sample.is_complete() {
            input.refuse("planned_specimens", "with run-outs, since a larger test could stop anywhere")?;
        }
        let least = lives.iter().chain(&runouts).copied().fold(f64::INFINITY, f64::min);
        Ok(Self {
            choice,
            stage: FatigueStage::read(input, &choice)?,
            fixed: read_fixed_rule(input, least, &sample)?,
            planned_specimens: input.optional("planned_specimens", |planned| choice.specimens(planned))?,
            factors: DesignFactors::read(input)?,
            lives,
            sample,
            runout_count,
        })
    }

    /// The size of test that the bound is for.
    pub fn specimens(&self) -> u64 {
        self.planned_specimens.unwrap_or(self.sample.failure_count())
    }
}

fn why_no_bound(choice: &Choice, sample: &Sample) -> Error {
    let found = match (sample.failure_count(), sample.runout_count()) {
        (0, 0) => return Error::bad_input("there is no test life", "give at least one life in `lives` or `runouts`"),
        (_, 1..) if choice.confidence().is_none() => {
            return Error::bad_input("a prediction bound cannot use run-outs", "use bound = \"tolerance\"");
        }
        (0, _) => "no specimen failed".into(),
        (1, _) => "only one specimen failed".into(),
        (count, _) => format!("all {count} failures have the same life"),
    };
    Error::bad_input(
        format!("estimating the scatter needs two distinct failure lives, and {found}"),
        format!("test more specimens, or give a known `{}` in place of `scatter`", choice.scatter_key()),
    )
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
    let basis = match input.field("fixed_basis")?.word()? {
        FixedBasis::Minimum => least,
        // Scaled from a life as written, so that 60,000 over 4 is exactly 15,000.
        FixedBasis::GeometricMean => least * exp(sample.mean_of_all() - ln(least)),
    };
    Ok(Some(FixedRule { basis, factor: input.field("fixed_factor")?.number()? }))
}
