//! The likelihood of an S-N line when some coupons did not fail.

use super::{Coupon, Regression};
use crate::error::Result;
use crate::math::{breakdown, ln, log10, normal};

/// [level, tilt, τ], with τ = 1/σ: the line lies (level, tilt)·[`Censored::basis`]/τ above that of the failures.
/// In these terms the log-likelihood is concave, and its curvature in level and tilt is at most 1.
pub type Point = [f64; 3];

#[derive(Debug)]
pub struct Censored {
    pub failures: Regression,
    /// The same for all coupons.
    pub design: Regression,
    /// For each distinct run-out, the gradient of its standard score, and how many there are.
    runouts: Vec<(Point, f64)>,
    /// The failures' squared scores sum to Σ(row·point)².
    squares: [Point; 3],
}

fn dot(a: &Point, b: &Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Censored {
    pub fn new(coupons: &[Coupon], failures: Regression) -> Self {
        let design = Regression::of(coupons.iter());
        let mut censored = Self { failures, design, runouts: Vec::new(), squares: [[0.0; 3]; 3] };
        censored.squares = [
            censored.basis(failures.mean_x).map(|part| part * failures.count.sqrt()),
            [0.0, (failures.xx / design.xx).sqrt(), 0.0],
            [0.0, 0.0, failures.residual.sqrt()],
        ];
        let mut stops: Vec<_> = coupons.iter().filter(|coupon| coupon.is_runout).map(|c| (c.stress, c.life)).collect();
        stops.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for alike in stops.chunk_by(|a, b| a == b) {
            let (x, y) = (log10(alike[0].0), log10(alike[0].1));
            let [level, tilt, _] = censored.basis(x);
            censored.runouts.push(([-level, -tilt, y - failures.at(x)], alike.len() as f64));
        }
        censored
    }

    /// A constant and a straight line, orthonormal over the coupons, at lg S = x.
    pub fn basis(&self, x: f64) -> Point {
        [1.0 / self.design.count.sqrt(), (x - self.design.mean_x) / self.design.xx.sqrt(), 0.0]
    }

    pub fn distinct_runouts(&self) -> usize {
        self.runouts.len()
    }

    /// The slope and lg C.
    pub fn line(&self, point: Point) -> (f64, f64) {
        let rise = self.failures.xy / self.failures.xx + point[1] / (point[2] * self.design.xx.sqrt());
        (-rise, self.failures.at(0.0) + dot(&self.basis(0.0), &point) / point[2])
    }

    /// The log-likelihood, but for a constant and the term (failures)·ln τ.
    pub fn ln_kernel(&self, point: &Point) -> f64 {
        let squares: f64 = self.squares.iter().map(|row| dot(row, point) * dot(row, point)).sum();
        let survival = |(gradient, count): &(Point, f64)| match dot(gradient, point) {
            ..-9.0 => 0.0,
            score => count * normal::ln_survival(score),
        };
        self.runouts.iter().map(survival).sum::<f64>() - 0.5 * squares
    }

    /// The maximum-likelihood point, by Newton's method with step halving.
    pub fn maximum(&self) -> Result<Point> {
        let ln_likelihood = |point: &Point| self.ln_kernel(point) + self.failures.count * ln(point[2]);
        let excess: f64 = self.runouts.iter().map(|(row, count)| count * row[2].max(0.0) * row[2]).sum();
        let mut point = [0.0, 0.0, (self.failures.count / (self.failures.residual + excess)).sqrt()];
        for _ in 0..200 {
            let (step, gain) = self.newton_step(&point);
            let moved = |share: f64| [0, 1, 2].map(|axis| point[axis] + share * step[axis]);
            if gain < 1e-18 {
                return Ok(moved(1.0));
            }
            // Near the top the whole step is right, and rounding would hide its gain.
            let (mut share, start) = (1.0, ln_likelihood(&point));
            let is_better = |point: Point| point[2] > 0.0 && ln_likelihood(&point) > start;
            while gain > 1e-6 && share > 1e-12 && !is_better(moved(share)) {
                share *= 0.5;
            }
            point = moved(share);
        }
        Err(breakdown("the S-N line's likelihood has no clear maximum"))
    }

    /// The step, and its product with the gradient.
    fn newton_step(&self, point: &Point) -> (Point, f64) {
        let (mut gradient, mut curvature) = ([0.0; 3], [[0.0; 3]; 3]);
        let mut add = |row: &Point, first: f64, second: f64| {
            for axis in 0..3 {
                gradient[axis] += first * row[axis];
                curvature[axis].iter_mut().zip(row).for_each(|(cell, other)| *cell += second * row[axis] * other);
            }
        };
        let count = self.failures.count;
        add(&[0.0, 0.0, 1.0], count / point[2], count / (point[2] * point[2]));
        self.squares.iter().for_each(|row| add(row, -dot(row, point), 1.0));
        for (row, count) in &self.runouts {
            let score = dot(row, point);
            let hazard = normal::hazard(score);
            add(row, -count * hazard, count * hazard * (hazard - score));
        }
        // The curvature is positive definite, so elimination needs no pivoting.
        let mut step = gradient;
        for pivot in 0..3 {
            let lead = curvature[pivot];
            for row in (0..3).filter(|row| *row != pivot) {
                let factor = curvature[row][pivot] / lead[pivot];
                curvature[row].iter_mut().zip(lead).for_each(|(cell, lead)| *cell -= factor * lead);
                step[row] -= factor * step[pivot];
            }
        }
        let step = [0, 1, 2].map(|axis| step[axis] / curvature[axis][axis]);
        (step, dot(&step, &gradient))
    }
}
