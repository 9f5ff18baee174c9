//! The likelihood of an S-N line when some coupons did not fail.

use super::coupon::Coupon;
use crate::error::Result;
use crate::math::jet::Jet;
use crate::math::least_squares::Regression;
use crate::math::maximise::Search;
use crate::math::{ln, log10, normal};

/// [level, tilt, τ], with τ = 1/σ: the line lies (level, tilt)·[`Censored::basis`]/τ above that of the failures.
/// In these terms the log-likelihood is concave, and its curvature in level and tilt is at most 1.
pub type Point = [f64; 3];

#[derive(Debug)]
pub struct Censored {
    pub failures: Regression,
    /// The same for all coupons.
    pub design: Regression,
    /// For each distinct run-out, the gradient of its standard score, and how many there are.
    pub runouts: Vec<(Point, f64)>,
    /// The failures' squared scores sum to Σ(row·point)².
    squares: [Point; 3],
}

fn dot(a: &Point, b: &Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Censored {
    pub fn new(coupons: &[Coupon], failures: Regression) -> Self {
        let design = Regression::new(coupons.iter().map(Coupon::logarithms));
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

    /// The slope and lg C.
    pub fn line(&self, point: Point) -> (f64, f64) {
        let rise = self.failures.slope() + point[1] / (point[2] * self.design.xx.sqrt());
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

    /// The maximum-likelihood point.
    pub fn maximum(&self) -> Result<Point> {
        const TO_ROUNDING: Search = Search { reach: f64::INFINITY, least_gain: 1e-18 };
        let count = self.failures.count;
        let ln_likelihood = |variables: [Jet<3>; 3]| {
            let (point, tau) = (variables.map(|variable| variable.value), variables[2].value);
            let score = |row: &Point| Jet::linear(dot(row, &point), *row);
            let survival = |(row, count): &(Point, f64)| {
                let (score, z) = (score(row), dot(row, &point));
                let pull = -count * normal::hazard(z);
                score.chain(count * normal::ln_survival(z), pull, pull * (normal::hazard(z) - z))
            };
            let power = variables[2].chain(count * ln(tau), count / tau, -count / (tau * tau));
            let squares = self.squares.iter().map(|row| score(row).squared() * -0.5);
            squares.chain(self.runouts.iter().map(survival)).fold(power, |sum, term| sum + term)
        };
        let excess: f64 = self.runouts.iter().map(|(row, count)| count * row[2].max(0.0) * row[2]).sum();
        Ok(TO_ROUNDING.maximise(ln_likelihood, [0.0, 0.0, (count / (self.failures.residual + excess)).sqrt()])?.point)
    }
}
