//! The part-through stage of any initial flaw, by interpolation, for samples that share a law, geometry and load.
//!
//! The plane of ln c and ln(a/c) is cut into cells. The first sample in a cell has its stage integrated at Chebyshev
//! points. A cell is used only if its series has died away; a = c, where the fits jump, is always between cells.

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::ending::Ending;
use super::growth::Growth;
use super::solution::{Front, PartThrough};
use super::stage::Stop;
use super::two_tips;
use crate::math::{cos, exp, ln, vector};

/// A cell's side, and the cells along each axis. They reach a factor of e⁶ each way from the median flaw.
const SIDE: f64 = 0.2;
const CELLS: usize = 60;
/// The points along a cell's side.
const ORDER: usize = 6;
/// Of the last terms of a series: as a share of the life, and in ln c.
const TOLERANCE: f64 = 3e-6;
/// The points do not reach a cell's corners, so a sample's own end must be further than this share from the worst of them.
const CLEARANCE: f64 = 0.03;

/// The outcome of a part-through stage.
#[derive(Debug, Clone, Copy)]
pub struct Exit {
    pub life: f64,
    pub size: f64,
    pub stop: Stop,
    /// As in a stage, but over all the flaws of a cell.
    pub intensities: [f64; 2],
}

type Series = [[f64; ORDER]; ORDER];

struct Cell {
    life: Series,
    ln_size: Series,
    /// With the greatest size.
    worst: Exit,
}

pub struct FlawMap<'a> {
    growth: &'a Growth,
    part: &'a dyn PartThrough,
    /// None if it differs from sample to sample.
    ending: Option<Ending>,
    ln_median: f64,
    cells: Vec<OnceLock<Option<Box<Cell>>>>,
}

/// The Chebyshev polynomials at x.
fn polynomials(x: f64) -> [f64; ORDER] {
    let mut values = [1.0; ORDER];
    values[1] = x;
    (2..ORDER).for_each(|order| values[order] = 2.0 * x * values[order - 1] - values[order - 2]);
    values
}

fn node(at: usize) -> f64 {
    cos(PI * (at as f64 + 0.5) / ORDER as f64)
}

/// The series through these values at the nodes, unless its last terms are over `tolerance`.
fn fitted(values: Series, tolerance: f64) -> Option<Series> {
    let basis: Series = std::array::from_fn(|at| polynomials(node(at)));
    // It transposes too, so twice gives both axes.
    let along_rows = |values: Series| -> Series {
        std::array::from_fn(|order| {
            let weight = if order == 0 { 1.0 } else { 2.0 } / ORDER as f64;
            values.map(|row| weight * (0..ORDER).map(|at| row[at] * basis[at][order]).sum::<f64>())
        })
    };
    let series = along_rows(along_rows(values));
    let last_terms: f64 = (0..ORDER).map(|at| series[ORDER - 1][at].abs() + series[at][ORDER - 1].abs()).sum();
    (last_terms <= tolerance).then_some(series)
}

impl<'a> FlawMap<'a> {
    pub fn new(growth: &'a Growth, part: &'a dyn PartThrough, ending: Option<Ending>, median_size: f64) -> Self {
        Self {
            growth,
            part,
            ending,
            ln_median: ln(median_size),
            cells: (0..CELLS * CELLS).map(|_| OnceLock::new()).collect(),
        }
    }

    /// None where the stage must be integrated after all.
    pub fn exit(&self, size: f64, depth: f64, ending: &Ending) -> Option<Exit> {
        let place = [ln(size) - self.ln_median, ln(depth / size)].map(|at| at / SIDE + (CELLS / 2) as f64);
        // Rounded up, so that a = c is among the shallow cracks.
        let corner = place.map(|at| at.ceil() - 1.0);
        if !corner.iter().all(|at| (0.0..CELLS as f64).contains(at)) {
            return None;
        }
        let cell =
            self.cells[corner[0] as usize * CELLS + corner[1] as usize].get_or_init(|| self.cell(corner)).as_ref()?;
        let worst = Front { size: cell.worst.size, depth: Some(self.part.thickness()) };
        if self.ending.is_none() && ending.nearest(self.growth, worst, cell.worst.intensities).0 > -CLEARANCE {
            return None;
        }
        let [across, up] = [0, 1].map(|axis| polynomials(2.0 * (place[axis] - corner[axis]) - 1.0));
        let dot = |one: &[f64; ORDER], other: &[f64; ORDER]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        let value = |series: &Series| dot(&series.map(|row| dot(&row, &up)), &across);
        Some(Exit { life: value(&cell.life), size: exp(value(&cell.ln_size)), ..cell.worst })
    }

    fn cell(&self, corner: [f64; 2]) -> Option<Box<Cell>> {
        let ending = self.ending.unwrap_or(Ending::Size(f64::INFINITY));
        let offset = |axis: usize, at: usize| SIDE * (corner[axis] - (CELLS / 2) as f64 + 0.5 * (node(at) + 1.0));
        let ([mut lives, mut ln_sizes], mut stops, mut intensities) = ([Series::default(); 2], Vec::new(), Vec::new());
        for (row, column) in (0..ORDER * ORDER).map(|at| (at / ORDER, at % ORDER)) {
            let size = exp(self.ln_median + offset(0, row));
            let stage =
                two_tips::grow(self.growth, self.part, &ending, [size, size * exp(offset(1, column))], false).ok()?;
            stops.push(stage.stop);
            let is_usable = stage.stop == Stop::Through || stage.stop != Stop::Arrested && self.ending.is_some();
            if !is_usable || stage.stop != stops[0] || stage.last().life == 0.0 {
                return None;
            }
            (lives[row][column], ln_sizes[row][column]) = (stage.last().life, ln(stage.last().front.size));
            intensities.extend(stage.intensities);
        }
        let ([shortest, _], [_, ln_largest]) =
            (vector::extremes(lives.as_flattened()), vector::extremes(ln_sizes.as_flattened()));
        let worst =
            Exit { life: shortest, size: exp(ln_largest), stop: stops[0], intensities: vector::extremes(&intensities) };
        Some(Box::new(Cell {
            life: fitted(lives, TOLERANCE * shortest)?,
            ln_size: fitted(ln_sizes, TOLERANCE)?,
            worst,
        }))
    }
}
