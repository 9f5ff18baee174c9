//! A costly smooth function, replaced by Chebyshev series on pieces of its range.

use std::f64::consts::PI;

use super::{Evaluation, breakdown, cos, vector};
use crate::Result;

const TERMS: usize = 14;
const MOST_PIECES: usize = 1000;

#[derive(Debug, Clone)]
pub struct Interpolant {
    /// In rising order, with no gap.
    pieces: Vec<Piece>,
}

#[derive(Debug, Clone)]
struct Piece {
    low: f64,
    high: f64,
    coefficients: [f64; TERMS],
}

impl Piece {
    fn new(f: &mut dyn FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<Self> {
        let mut coefficients = [0.0; TERMS];
        for node in 0..TERMS {
            let angle = PI * (node as f64 + 0.5) / TERMS as f64;
            let value = f(0.5 * (low + high) + 0.5 * (high - low) * cos(angle))?;
            for (degree, coefficient) in coefficients.iter_mut().enumerate() {
                *coefficient += 2.0 / TERMS as f64 * value * cos(degree as f64 * angle);
            }
        }
        coefficients[0] /= 2.0;
        Ok(Self { low, high, coefficients })
    }

    fn error(&self) -> f64 {
        self.coefficients[TERMS - 1].abs() + self.coefficients[TERMS - 2].abs()
    }
}

impl Interpolant {
    /// Fits `f` from the first of `knots` to the last, to about `tolerance` (absolute). Knots must not fall.
    ///
    /// Where halving a piece no longer helps, `f`'s own rounding is accepted up to 100 times the tolerance.
    pub fn new<E: Evaluation>(mut f: impl FnMut(f64) -> E, knots: &[f64], tolerance: f64) -> Result<Self> {
        let mut f = |x| f(x).checked();
        let spans = knots.windows(2).rev().filter(|pair| pair[0] < pair[1]);
        let mut waiting: Vec<_> = spans.map(|pair| (pair[0], pair[1], f64::INFINITY)).collect();
        let mut pieces = Vec::new();
        while let Some((low, high, error_before)) = waiting.pop() {
            let piece = Piece::new(&mut f, low, high)?;
            let (error, middle) = (piece.error(), 0.5 * (low + high));
            if error <= tolerance || (error <= 100.0 * tolerance && error > 0.25 * error_before) {
                pieces.push(piece);
            } else if pieces.len() + waiting.len() < MOST_PIECES {
                waiting.extend([(middle, high, error), (low, middle, error)]);
            } else {
                return Err(breakdown("a curve is too rough to interpolate"));
            }
        }
        if pieces.is_empty() { Err(breakdown("a curve has no range to interpolate")) } else { Ok(Self { pieces }) }
    }

    /// The value and the slope at `x`. The curve is level beyond its ends.
    pub fn at(&self, x: f64) -> (f64, f64) {
        let index = self.pieces.partition_point(|piece| piece.high < x).min(self.pieces.len() - 1);
        let Piece { low, high, coefficients } = &self.pieces[index];
        let half = 0.5 * (high - low);
        let u = (x.clamp(*low, *high) - 0.5 * (low + high)) / half;
        // Clenshaw's recurrence, and its derivative.
        let (mut sums, mut slopes) = ([0.0; 2], [0.0; 2]);
        for coefficient in coefficients[1..].iter().rev() {
            slopes = [2.0 * (sums[0] + u * slopes[0]) - slopes[1], slopes[0]];
            sums = [coefficient + 2.0 * u * sums[0] - sums[1], sums[0]];
        }
        let slope = if (*low..=*high).contains(&x) { (sums[0] + u * slopes[0] - slopes[1]) / half } else { 0.0 };
        (coefficients[0] + u * sums[0] - sums[1], slope)
    }
}

/// Fills an evenly spaced table of a smooth function from its values at a few Chebyshev points.
#[derive(Debug, Clone)]
pub struct Sketch {
    /// Rising from 0 to 1.
    places: Vec<f64>,
    /// For each point, its weight in every entry of the table.
    weights: Vec<Vec<f64>>,
    /// Each point's weight in the last two coefficients of the series.
    last_terms: [Vec<f64>; 2],
}

impl Sketch {
    /// Both the points and the table include the two ends.
    pub fn new(points: usize, entries: usize) -> Self {
        let degree = points - 1;
        let cosines: Vec<f64> = (0..points).map(|point| cos(PI * point as f64 / degree as f64)).collect();
        let places: Vec<f64> = cosines.iter().map(|cosine| 0.5 - 0.5 * cosine).collect();
        let sign = |point: usize| [1.0, -1.0][point % 2] * if point == 0 || point == degree { 0.5 } else { 1.0 };
        let mut weights = vec![vec![0.0; entries]; points];
        for entry in 0..entries {
            // The barycentric formula. The nudge makes it give a point's own value there.
            let pull = |point: usize| sign(point) / (entry as f64 / (entries - 1) as f64 - places[point] + 1e-100);
            let total: f64 = (0..points).map(pull).sum();
            weights.iter_mut().enumerate().for_each(|(point, weights)| weights[entry] = pull(point) / total);
        }
        let last: Vec<f64> = (0..points).map(|point| sign(point) / degree as f64).collect();
        let before_last = last.iter().zip(cosines).map(|(weight, cosine)| 2.0 * weight * cosine).collect();
        Self { places, weights, last_terms: [last, before_last] }
    }

    pub fn points(&self, [low, high]: [f64; 2]) -> Vec<f64> {
        self.places.iter().map(|&place| if place == 1.0 { high } else { low + (high - low) * place }).collect()
    }

    /// From the values at [`Self::points`]. None unless their series has fallen under `tolerance` by its end.
    pub fn table(&self, values: &[f64], tolerance: f64) -> Option<Vec<f64>> {
        let size =
            |weights: &Vec<f64>| weights.iter().zip(values).map(|(weight, value)| weight * value).sum::<f64>().abs();
        (self.last_terms.iter().map(size).sum::<f64>() < tolerance).then_some(())?;
        let mut table = vec![0.0; self.weights[0].len()];
        vector::widened(
            #[inline(always)]
            || {
                for (weights, &value) in self.weights.iter().zip(values) {
                    table.iter_mut().zip(weights).for_each(|(entry, weight)| *entry += weight * value);
                }
            },
        );
        Some(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{assert_close, ln};

    #[test]
    fn follows_a_logarithm_and_its_slope_and_is_level_outside() {
        let curve = Interpolant::new(ln, &[1e-3, 1.0, 1.0, 50.0], 1e-11).unwrap();
        for x in [1e-3, 0.0123, 0.7, 2.0, 50.0] {
            assert_close(curve.at(x).0, ln(x), 1e-10);
            assert_close(curve.at(x).1, 1.0 / x, 1e-8);
        }
        assert_eq!(curve.at(60.0), (curve.at(50.0).0, 0.0));
    }

    #[test]
    fn refuses_a_jump() {
        assert!(Interpolant::new(|x: f64| (7.3 * x).floor(), &[0.0, 100.0], 1e-9).is_err());
    }

    #[test]
    fn a_sketch_fills_in_a_smooth_curve_and_refuses_any_other() {
        let sketch = Sketch::new(16, 41);
        let table =
            |f: fn(f64) -> f64| sketch.table(&sketch.points([1.0, 3.0]).into_iter().map(f).collect::<Vec<_>>(), 1e-6);
        for (entry, value) in table(cos).unwrap().into_iter().enumerate() {
            assert!((value - cos(1.0 + 0.05 * entry as f64)).abs() < 1e-13);
        }
        assert!(table(|x| (x - 2.0).abs()).is_none() && table(|x| (x - 1.7).abs()).is_none());
        assert!(table(|x| if x < 3.0 { 0.0 } else { f64::NEG_INFINITY }).is_none());
    }
}
