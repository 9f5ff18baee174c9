//! A smooth function on the unit square, as a Chebyshev series in each direction.

use std::array::from_fn;
use std::f64::consts::PI;

use super::cos;

/// The terms in each direction.
const ORDER: usize = 10;
pub const POINTS: usize = ORDER * ORDER;

type Square = [[f64; ORDER]; ORDER];

#[derive(Debug, Clone)]
pub struct Surface(Square);

/// The Chebyshev polynomials at a place from 0 to 1.
fn polynomials(place: f64) -> [f64; ORDER] {
    let (x, mut values) = (2.0 * place - 1.0, [1.0; ORDER]);
    values[1] = x;
    (2..ORDER).for_each(|order| values[order] = 2.0 * x * values[order - 1] - values[order - 2]);
    values
}

fn node(at: usize) -> f64 {
    0.5 + 0.5 * cos(PI * (at as f64 + 0.5) / ORDER as f64)
}

/// Where a function must be known.
pub fn points() -> impl Iterator<Item = [f64; 2]> {
    (0..POINTS).map(|at| [node(at / ORDER), node(at % ORDER)])
}

impl Surface {
    /// From the values at [`points`]. None if the last terms add up to more than `tolerance`.
    pub fn through(values: &[f64], tolerance: f64) -> Option<Self> {
        let basis: Square = from_fn(|at| polynomials(node(at)));
        // It transposes too, so twice gives both directions.
        let along_rows = |values: Square| -> Square {
            from_fn(|order| {
                let weight = if order == 0 { 1.0 } else { 2.0 } / ORDER as f64;
                values.map(|row| weight * (0..ORDER).map(|at| row[at] * basis[at][order]).sum::<f64>())
            })
        };
        let series = along_rows(along_rows(from_fn(|row| from_fn(|column| values[row * ORDER + column]))));
        let last_terms: f64 = (0..ORDER).map(|at| series[ORDER - 1][at].abs() + series[at][ORDER - 1].abs()).sum();
        (last_terms <= tolerance).then_some(Self(series))
    }
}

/// Of each surface, at one point.
pub fn values<const N: usize>(surfaces: &[Surface; N], point: [f64; 2]) -> [f64; N] {
    let [across, up] = point.map(polynomials);
    surfaces.each_ref().map(|surface| {
        let mut columns = [0.0; ORDER];
        for (row, weight) in surface.0.iter().zip(across) {
            columns.iter_mut().zip(row).for_each(|(sum, term)| *sum += weight * term);
        }
        columns.iter().zip(up).map(|(sum, weight)| sum * weight).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::exp;

    #[test]
    fn a_smooth_function_is_matched_and_a_kink_is_refused() {
        let fitted = |f: fn([f64; 2]) -> f64| Surface::through(&points().map(f).collect::<Vec<_>>(), 1e-6);
        let smooth = [fitted(|[x, y]| exp(x - 2.0 * x * y)).unwrap()];
        assert!((values(&smooth, [0.3, 0.9])[0] - exp(-0.24)).abs() < 1e-8);
        assert!(fitted(|[x, y]| (x - 0.4).abs() + y).is_none());
    }
}
