//! The part-through stage of any initial flaw, by interpolation, for samples that share a law, geometry and load.
//!
//! The plane of depth and shape is cut into cells. The first sample in a cell has its stage integrated at Chebyshev
//! points. A cell whose series has not died away is cut into four. The far face, and a = c, where the fits jump, are
//! always between cells.

use std::sync::OnceLock;

use super::ending::Ending;
use super::growth::Growth;
use super::solution::{Front, PartThrough};
use super::stage::Stop;
use super::two_tips;
use crate::math::surface::{self, Surface};
use crate::math::vector::{exp, extremes, ln};

/// The first cells along ln(t/a) and along the shape, which have sides of 1. They reach a = 1e-5·t, and a/c from 1/1500 to 1500.
const CELLS: [usize; 2] = [12, 10];
/// The shape is ±ln(1 + |ln(a/c)|/this), since the time that a crack takes to become round changes fastest near a = c.
const NEARLY_ROUND: f64 = 0.05;
/// How often a cell may be cut.
const MOST_CUTS: u32 = 2;
/// Of the last terms of a series, in the logarithms of the life and the size.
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

struct Fit {
    /// The logarithm of the life over ln(t/a), which stays smooth up to the far face; and ln c.
    surfaces: [Surface; 2],
    /// With the greatest size.
    worst: Exit,
}

#[derive(Default)]
struct Cell {
    fit: OnceLock<Option<Box<Fit>>>,
    quarters: OnceLock<Box<[Cell; 4]>>,
}

pub struct FlawMap<'a> {
    growth: &'a Growth,
    part: &'a dyn PartThrough,
    /// None if it differs from sample to sample.
    ending: Option<Ending>,
    /// How often a cell may be cut.
    cuts: u32,
    cells: Vec<Cell>,
}

impl<'a> FlawMap<'a> {
    /// None for too few samples to repay the cells.
    pub fn new(growth: &'a Growth, part: &'a dyn PartThrough, ending: Option<Ending>, samples: u64) -> Option<Self> {
        /// The cells that a usual scatter of flaws meets.
        const USUAL_CELLS: u64 = 30;
        let cuts = (samples / (USUAL_CELLS * surface::POINTS as u64)).checked_ilog(8)?.min(MOST_CUTS);
        let cells = (0..CELLS[0] * CELLS[1]).map(|_| Cell::default()).collect();
        Some(Self { growth, part, ending, cuts, cells })
    }

    /// None where the stage must be integrated after all.
    pub fn exit(&self, size: f64, depth: f64, ending: &Ending) -> Option<Exit> {
        let (to_face, ln_shape) = (ln(self.part.thickness() / depth), ln(depth / size));
        let place = [to_face, ln(1.0 + ln_shape.abs() / NEARLY_ROUND).copysign(ln_shape) + 0.5 * CELLS[1] as f64];
        if !(0..2).all(|axis| 0.0 < place[axis] && place[axis] < CELLS[axis] as f64) {
            return None;
        }
        // Rounded down from above, so that a = c is among the shallow cracks.
        let index = place.map(|at| at.next_down() as usize);
        let (mut cell, mut corner) = (&self.cells[index[0] * CELLS[1] + index[1]], index.map(|index| index as f64));
        let mut side = 1.0;
        for cut in 0..=self.cuts {
            if cut > 0 {
                side *= 0.5;
                let halves = [0, 1].map(|axis| usize::from(place[axis] > corner[axis] + side));
                corner = [0, 1].map(|axis| corner[axis] + side * halves[axis] as f64);
                cell = &cell.quarters.get_or_init(Box::default)[2 * halves[0] + halves[1]];
            }
            let Some(Fit { surfaces, worst }) = cell.fit.get_or_init(|| self.fit(corner, side)).as_deref() else {
                continue;
            };
            let front = Front { size: worst.size, depth: Some(self.part.thickness()) };
            if self.ending.is_some() || ending.nearest(self.growth, front, worst.intensities).0 <= -CLEARANCE {
                let within = [0, 1].map(|axis| (place[axis] - corner[axis]) / side);
                let [life, size] = surface::values(surfaces, within).map(exp);
                return Some(Exit { life: to_face * life, size, ..*worst });
            }
        }
        None
    }

    fn fit(&self, corner: [f64; 2], side: f64) -> Option<Box<Fit>> {
        let ending = self.ending.unwrap_or(Ending::Size(f64::INFINITY));
        let (mut lives, mut sizes, mut intensities, mut stop) = (Vec::new(), Vec::new(), Vec::new(), None);
        for point in surface::points() {
            let [to_face, place] = [0, 1].map(|axis| corner[axis] + side * point[axis]);
            let (depth, shape) = (self.part.thickness() * exp(-to_face), place - 0.5 * CELLS[1] as f64);
            let size = depth * exp(-(NEARLY_ROUND * (exp(shape.abs()) - 1.0)).copysign(shape));
            let stage = two_tips::grow(self.growth, self.part, &ending, [size, depth], None).ok()?;
            let is_usable = stage.stop == Stop::Through || stage.stop != Stop::Arrested && self.ending.is_some();
            if !is_usable || stage.stop != *stop.get_or_insert(stage.stop) || stage.last().life == 0.0 {
                return None;
            }
            lives.push(ln(stage.last().life / to_face));
            sizes.push(ln(stage.last().front.size));
            intensities.extend(stage.intensities);
        }
        let worst =
            Exit { life: 0.0, size: exp(extremes(&sizes)[1]), stop: stop?, intensities: extremes(&intensities) };
        let surfaces = [Surface::through(&lives, TOLERANCE)?, Surface::through(&sizes, TOLERANCE)?];
        Some(Box::new(Fit { surfaces, worst }))
    }
}
