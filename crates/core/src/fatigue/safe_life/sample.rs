//! The lives of one test campaign.

use crate::math::{ln, vector};

/// Specimens that share a log life.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Group {
    pub at: f64,
    pub count: f64,
}

/// Log lives in rising order, so that no result depends on the order in which they were written.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub failures: Vec<Group>,
    pub runouts: Vec<Group>,
}

impl Sample {
    /// From positive, finite lives.
    pub fn new(failures: &[f64], runouts: &[f64]) -> Self {
        let logarithms = |lives: &[f64]| lives.iter().map(|&life| ln(life)).collect::<Vec<_>>();
        Self::from_logarithms(&mut logarithms(failures), &mut logarithms(runouts))
    }

    pub fn from_logarithms(failures: &mut [f64], runouts: &mut [f64]) -> Self {
        let grouped = |values: &mut [f64]| {
            values.sort_unstable_by(f64::total_cmp);
            values.chunk_by(|a, b| a == b).map(|run| Group { at: run[0], count: run.len() as f64 }).collect()
        };
        Self { failures: grouped(failures), runouts: grouped(runouts) }
    }

    pub fn failure_count(&self) -> u64 {
        total(&self.failures, |_| 1.0) as u64
    }

    pub fn runout_count(&self) -> u64 {
        total(&self.runouts, |_| 1.0) as u64
    }

    pub fn is_complete(&self) -> bool {
        self.runouts.is_empty()
    }

    /// Whether two failures differ.
    pub fn shows_scatter(&self) -> bool {
        self.failures.len() > 1
    }

    /// The least log life of the run-outs that are strictly longer than every failure.
    pub fn first_time_stop(&self) -> Option<f64> {
        let last_failure = self.failures.last().map_or(f64::NEG_INFINITY, |failure| failure.at);
        self.runouts.iter().map(|runout| runout.at).find(|at| *at > last_failure)
    }

    pub fn is_stopped_by_time(&self) -> bool {
        self.first_time_stop().is_some()
    }

    /// The same test, with its longest run-out as a failure if it was stopped by time.
    pub fn ended_by_failure(&self) -> Self {
        let mut ended = self.clone();
        if self.is_stopped_by_time()
            && let Some(Group { at, count }) = ended.runouts.pop()
        {
            ended.failures.push(Group { at, count: 1.0 });
            ended.runouts.extend((count > 1.0).then_some(Group { at, count: count - 1.0 }));
        }
        ended
    }

    /// The mean log life of the failures.
    pub fn mean(&self) -> f64 {
        mean(&self.failures)
    }

    /// The standard deviation of the failures' log lives, with n − 1.
    pub fn deviation(&self) -> f64 {
        let mean = self.mean();
        (total(&self.failures, |at| (at - mean) * (at - mean)) / (self.failure_count() as f64 - 1.0)).sqrt()
    }

    /// The mean log life of all specimens, with run-outs at their stopped life.
    pub fn mean_of_all(&self) -> f64 {
        mean(&[&self.failures[..], &self.runouts[..]].concat())
    }

    /// ln (Σ N^α / divisor)^(1/α) over all specimens, where α = 1/spread. It does not overflow.
    pub fn ln_power_mean(&self, spread: f64, divisor: u64) -> f64 {
        let longest = self.longest();
        longest + spread * ln(self.total_of_all(|at| vector::exp((at - longest) / spread)) / divisor as f64)
    }

    pub(super) fn longest(&self) -> f64 {
        let last = |groups: &[Group]| groups.last().map_or(f64::NEG_INFINITY, |group| group.at);
        last(&self.failures).max(last(&self.runouts))
    }

    pub(super) fn total_of_all(&self, term: impl Fn(f64) -> f64) -> f64 {
        total(&self.failures, &term) + total(&self.runouts, &term)
    }
}

/// Σ term(log life) over the specimens.
pub(super) fn total(groups: &[Group], term: impl Fn(f64) -> f64) -> f64 {
    groups.iter().fold(0.0, |sum, group| sum + group.count * term(group.at))
}

fn mean(groups: &[Group]) -> f64 {
    let origin = groups.first().map_or(0.0, |group| group.at);
    origin + total(groups, |at| at - origin) / total(groups, |_| 1.0)
}
