//! Two costly smooth functions of a plane, as Chebyshev series on square cells.
//!
//! A cell is fitted when it is first asked for, and cut into four if its series have not died away. So a value never
//! depends on the order of asking.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::OnceLock;

use super::cos;

/// The terms in each direction.
const ORDER: usize = 8;
/// What a cell costs.
pub const POINTS: usize = ORDER * ORDER;

type Square = [[f64; ORDER]; ORDER];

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

/// The series through the values at the nodes. None if its last terms add up to more than `tolerance`.
fn series(values: Square, tolerance: f64) -> Option<Square> {
    let basis: Square = from_fn(|at| polynomials(node(at)));
    // It transposes too, so twice gives both directions.
    let along_rows = |values: Square| -> Square {
        from_fn(|order| {
            let weight = if order == 0 { 1.0 } else { 2.0 } / ORDER as f64;
            values.map(|row| weight * (0..ORDER).map(|at| row[at] * basis[at][order]).sum::<f64>())
        })
    };
    let series = along_rows(along_rows(values));
    let last_terms: f64 = (0..ORDER).map(|at| series[ORDER - 1][at].abs() + series[at][ORDER - 1].abs()).sum();
    (last_terms <= tolerance).then_some(series)
}

fn sum(series: &Square, [across, up]: &[[f64; ORDER]; 2]) -> f64 {
    let mut columns = [0.0; ORDER];
    for (row, weight) in series.iter().zip(across) {
        columns.iter_mut().zip(row).for_each(|(sum, term)| *sum += weight * term);
    }
    columns.iter().zip(up).map(|(sum, weight)| sum * weight).sum()
}

/// The functions' values at some places, and what else holds for them all. None if the places cannot be served.
pub type Sampled<T> = Option<(Vec<[f64; 2]>, T)>;

type Fit<T> = ([Square; 2], T);

struct Cell<T> {
    fit: OnceLock<Option<Box<Fit<T>>>>,
    quarters: OnceLock<Box<[Self; 4]>>,
}

impl<T> Default for Cell<T> {
    fn default() -> Self {
        Self { fit: OnceLock::new(), quarters: OnceLock::new() }
    }
}

/// Its first cells have sides of 1, and start at the origin.
pub struct Patchwork<T> {
    counts: [usize; 2],
    /// How often a cell may be cut.
    cuts: u32,
    tolerance: f64,
    cells: Vec<Cell<T>>,
}

impl<T> Patchwork<T> {
    pub fn new(counts: [usize; 2], cuts: u32, tolerance: f64) -> Self {
        Self { counts, cuts, tolerance, cells: (0..counts[0] * counts[1]).map(|_| Cell::default()).collect() }
    }

    /// None outside the cells, or where no series fits. A place on an edge belongs to the lower cell.
    pub fn at(&self, place: [f64; 2], sample: impl Fn(&[[f64; 2]]) -> Sampled<T>) -> Option<([f64; 2], &T)> {
        if !(0..2).all(|axis| 0.0 < place[axis] && place[axis] < self.counts[axis] as f64) {
            return None;
        }
        let index = place.map(|at| at.next_down() as usize);
        let (mut cell, mut corner) = (&self.cells[index[0] * self.counts[1] + index[1]], index.map(|at| at as f64));
        let mut side = 1.0;
        for _ in 0..=self.cuts {
            let fit = cell.fit.get_or_init(|| {
                let place = |at: usize| [corner[0] + side * node(at / ORDER), corner[1] + side * node(at % ORDER)];
                let (values, shared) = sample(&from_fn::<_, POINTS, _>(place))?;
                let of = |which: usize| from_fn(|row| from_fn(|column| values[row * ORDER + column][which]));
                Some(Box::new(([series(of(0), self.tolerance)?, series(of(1), self.tolerance)?], shared)))
            });
            if let Some(([one, other], shared)) = fit.as_deref() {
                let basis = [0, 1].map(|axis| polynomials((place[axis] - corner[axis]) / side));
                return Some(([sum(one, &basis), sum(other, &basis)], shared));
            }
            side *= 0.5;
            let halves = [0, 1].map(|axis| usize::from(place[axis] > corner[axis] + side));
            corner = [0, 1].map(|axis| corner[axis] + side * halves[axis] as f64);
            cell = &cell.quarters.get_or_init(Box::default)[2 * halves[0] + halves[1]];
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::exp;

    #[test]
    fn smooth_functions_are_matched_and_only_the_cells_at_a_kink_are_refused() {
        let patchwork = Patchwork::new([2, 1], 2, 1e-6);
        let functions = |&[x, y]: &[f64; 2]| [exp(x - x * y), (x - 1.4).abs()];
        let at = |place| patchwork.at(place, |places| Some((places.iter().map(functions).collect(), ())));
        for place in [[0.3, 0.9], [1.0, 0.5], [1.2, 0.1], [1.9, 0.7]] {
            let (found, exact) = (at(place).unwrap().0, functions(&place));
            assert!((found[0] - exact[0]).abs() + (found[1] - exact[1]).abs() < 1e-6);
        }
        assert!(at([1.3, 0.5]).is_none() && at([2.1, 0.5]).is_none());
    }
}
