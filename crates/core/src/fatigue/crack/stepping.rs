//! Retarded growth, through the cycles of a repeating sequence in their order.
//!
//! Two things make it quick. K is held over a run of cycles that uses little of the plastic zone. And since a block
//! starts with its highest peak, which sets the zone anew, two blocks flown on trial can stand for many.

use super::ending::{Cause, Ending};
use super::growth::{BATCH, Growth};
use super::retardation::{Retardation, Tip, Workspace};
use super::solution::Front;
use super::stage::{Point, Stage, Stop, Watch};

/// How coarse the steps may be.
#[derive(Debug, Clone, Copy)]
pub struct Coarseness {
    /// The share of the zone ahead of a tip, or of its size, that a run of cycles may use.
    pub run: f64,
    /// The share by which the growth of the middle block that is stepped over may miss the mean of the two ends'.
    pub bend: f64,
}

impl Coarseness {
    /// Tests hold the life within 0.05% of that from single cycles.
    pub const USUAL: Self = Self { run: 2e-3, bend: 0.003 };
}

/// The share by which a crack may grow over blocks that are stepped over. The least is taken across any jump in the rate.
const STRIDES: [f64; 2] = [1e-4, 0.12];
/// A crack that is nearer than this share of its size to an end is there.
const NEGLIGIBLE_STRIDE: f64 = 1e-9;
/// The share of growth between the points of a path, where every cycle is flown.
const SPACING: f64 = 0.002;
/// A crack that has grown so many times over has no end.
const ENDLESS: f64 = 1e9;

#[derive(Clone, Copy)]
struct Flown {
    front: Front,
    /// See [`Tip`].
    paces: [f64; 2],
    boundaries: [f64; 2],
}

/// Each tip's growth in a block, or why it was not finished.
type Block = Result<[f64; 2], Stop>;

struct Flight<'a> {
    growth: &'a Growth,
    ending: &'a Ending,
    retardation: &'a Retardation,
    coarseness: Coarseness,
    thickness: f64,
    workspace: Workspace,
}

fn advanced(front: Front, growth: [f64; 2], times: f64) -> Front {
    Front { size: front.size + times * growth[0], depth: front.depth.map(|depth| depth + times * growth[1]) }
}

/// The sum of each tip's amount over its size.
fn relative(front: Front, amounts: [f64; 2]) -> f64 {
    front.tips().zip(amounts).map(|(size, amount)| amount.abs() / size).sum()
}

impl Flight<'_> {
    /// By what share the crack has passed its nearest end, and the far face.
    fn passed(&self, front: Front, intensities: [f64; 2]) -> (f64, Cause, f64) {
        let (past_end, cause) = self.ending.nearest(self.growth, front, intensities);
        (past_end, cause, front.depth.map_or(-1.0, |depth| depth / self.thickness - 1.0))
    }

    fn is_short_of_all(&self, front: Front) -> bool {
        let (past_end, _, past_face) = self.passed(front, self.growth.tip_intensities(front));
        past_end < 0.0 && past_face < 0.0
    }

    /// How many cycles the next run may have, for a crack that is a share `room` short of anything that ends its steps.
    fn run_length(&self, crack: &Flown, room: f64) -> usize {
        /// Of that room, since K may rise many times faster than the size.
        const APPROACH: f64 = 0.05;
        /// Vectors take whole multiples of this.
        const CHUNK: usize = 16;
        let of_tip = |(tip, size): (usize, f64)| {
            let most = (self.coarseness.run * size.min(crack.boundaries[tip] - size)).min(APPROACH * room * size);
            if crack.paces[tip] > 0.0 { most / crack.paces[tip] } else { f64::INFINITY }
        };
        let length = crack.front.tips().enumerate().map(of_tip).fold(BATCH as f64, f64::min) as usize;
        if length > CHUNK { length - length % CHUNK } else { length.max(1) }
    }

    /// Flies one block, from `life` on. With no `stage` it is a trial, which also stops at the far face.
    fn block(&mut self, crack: &mut Flown, life: f64, mut stage: Option<&mut Stage>) -> Block {
        /// The cycles over which the pace is averaged.
        const MEMORY: f64 = 64.0;
        let (load, mut total) = (self.growth.load(), [0.0; 2]);
        let (cycles, mut at, mut length) = (load.ends(), 0, 1);
        let life_at = |cycle: usize| life + cycle as f64 / (cycles.len() as f64 * load.count(0));
        while at < cycles.len() {
            let (start, count) = (crack.front, length.min(cycles.len() - at));
            let middle = advanced(start, crack.paces, 0.5 * (count - 1) as f64);
            let intensities = self.growth.tip_intensities(middle);
            let (past_end, cause, past_face) = self.passed(middle, intensities);
            if past_end.max(past_face) >= 0.0 && count > 1 {
                length = 1;
                continue;
            }
            if let Some(stage) = stage.as_deref_mut() {
                let last = stage.last().front;
                if past_face >= 0.0 {
                    stage.pass_through(life_at(at), start.size, self.thickness);
                    crack.front.depth = None;
                    continue;
                }
                if past_end >= 0.0 || start.tips().zip(last.tips()).any(|(now, then)| now > then * (1.0 + SPACING)) {
                    stage.points.push(Point { life: life_at(at), front: start });
                }
                stage.meet(if past_end < 0.0 { intensities } else { [0.0; 2] });
            }
            if past_end.max(past_face) >= 0.0 {
                return Err(Stop::Ended(cause));
            }
            let (mut next, mut grown) = (*crack, [0.0; 2]);
            for (index, size) in start.tips().enumerate() {
                let (intensity, pace, boundary) = (intensities[index], crack.paces[index], crack.boundaries[index]);
                let mut tip = Tip { intensity, size, pace, boundary };
                // One cycle just short of instability can have any growth, but no path goes on from there.
                grown[index] = self
                    .retardation
                    .grow(self.growth, &cycles[at..at + count], &mut tip, &mut self.workspace)
                    .min(ENDLESS * size);
                next.paces[index] += (grown[index] - pace * count as f64) / (count as f64 + MEMORY);
                next.boundaries[index] = tip.boundary;
            }
            next.front = advanced(start, grown, 1.0);
            let room = -past_end.max(past_face);
            let fitting = self.run_length(&Flown { paces: grown.map(|grown| grown / count as f64), ..*crack }, room);
            if count > 3 * fitting {
                // The run grew the crack much more than was expected.
                length = fitting;
                continue;
            }
            (*crack, at, total) = (next, at + count, [total[0] + grown[0], total[1] + grown[1]]);
            length = self.run_length(crack, room);
        }
        if total == [0.0; 2] { Err(Stop::Arrested) } else { Ok(total) }
    }

    /// Steps over blocks, after one whose growth was `last`, and adapts `stride`. Returns how many, and by how much a
    /// block's growth rose over them.
    fn step_over(&mut self, crack: &mut Flown, last: [f64; 2], stride: &mut f64) -> Option<(f64, [f64; 2])> {
        /// Fewer cost less to fly than to try.
        const FEWEST: f64 = 4.0;
        let (start, per_block) = (crack.front, relative(crack.front, last));
        let blocks = (*stride / per_block).floor().min(f64::MAX.sqrt());
        if blocks < FEWEST || self.coarseness.bend == 0.0 {
            *stride = (1.5 * *stride).min(STRIDES[1]);
            return None;
        }
        let (mut next, mut rise) = (Flown { front: advanced(start, last, blocks), ..*crack }, [0.0; 2]);
        if self.is_short_of_all(advanced(start, last, 1.2 * blocks)) {
            // Kutta's third-order rule, for a sum of growths in place of an integral. `last` is that of block −1.
            let (mix, span) = (|f: &dyn Fn(usize) -> f64| [f(0), f(1)], blocks + 1.0);
            let mut trial = Flown { front: advanced(start, last, 0.5 * span - 1.0), ..*crack };
            let middle = self.block(&mut trial, 0.0, None).unwrap_or_default();
            let ahead = advanced(next.front, mix(&|tip| middle[tip] - last[tip]), 2.0 * span - 3.0);
            let is_ahead = ahead.tips().zip(start.tips()).all(|(ahead, start)| ahead >= start);
            let end = if is_ahead { self.block(&mut Flown { front: ahead, ..trial }, 0.0, None).ok() } else { None };
            let end = end.unwrap_or_default();
            let bend = relative(start, mix(&|tip| 0.5 * (last[tip] + end[tip]) - middle[tip])) / per_block;
            let fall = relative(start, mix(&|tip| last[tip] - middle[tip])) / per_block;
            let error = (bend / self.coarseness.bend).max(if fall > 0.5 { f64::INFINITY } else { 0.0 });
            let was_least = *stride <= STRIDES[0];
            *stride = (*stride * (0.85 / error.sqrt()).clamp(0.2, 2.0)).clamp(0.5 * STRIDES[0], STRIDES[1]);
            if error <= 1.0 {
                let sum =
                    |tip: usize| span * (last[tip] + 4.0 * middle[tip] + end[tip]) / 6.0 - 0.5 * (last[tip] + end[tip]);
                next = Flown { front: advanced(start, mix(&|tip| sum(tip).max(0.0)), 1.0), ..trial };
                rise = mix(&|tip| end[tip] - last[tip]);
            } else if !was_least {
                return None;
            }
        } else if *stride > NEGLIGIBLE_STRIDE {
            *stride *= 0.4;
            return None;
        }
        if *stride > NEGLIGIBLE_STRIDE && !self.is_short_of_all(next.front) {
            *stride *= 0.2;
            return None;
        }
        *crack = next;
        Some((blocks, rise))
    }
}

/// Grows a crack until it stops or meets its end. The load must be a sequence.
pub fn fly(
    growth: &Growth,
    ending: &Ending,
    retardation: &Retardation,
    start: Front,
    coarseness: Coarseness,
    watch: Watch<'_>,
) -> Stage {
    let thickness = growth.geometry().part_through().map_or(f64::INFINITY, |part| part.thickness());
    let mut flight = Flight { growth, ending, retardation, coarseness, thickness, workspace: [[0.0; BATCH]; 3] };
    let (mut crack, mut stage) =
        (Flown { front: start, paces: [0.0; 2], boundaries: [0.0; 2] }, Stage::starting(start));
    let (mut blocks, mut stride, per_life) = (0.0, 0.25 * STRIDES[1], growth.load().count(0));
    while crack.front.size < ENDLESS * start.size {
        let had_depth = crack.front.depth.is_some();
        let last = match flight.block(&mut crack, blocks / per_life, Some(&mut stage)) {
            Ok(last) => last,
            Err(Stop::Arrested) => break,
            Err(stop) => return stage.stopped(stop),
        };
        let is_one_kind = crack.front.depth.is_some() == had_depth;
        blocks += 1.0;
        watch();
        let from = crack.front;
        if is_one_kind && let Some((count, rise)) = flight.step_over(&mut crack, last, &mut stride) {
            let parts = (relative(from, last) * count / (2.0 * SPACING)).ceil();
            stage.points.extend((1..parts as u32).map(|part| f64::from(part) / parts).map(|share| {
                let front = advanced(from.towards(crack.front, share), rise, 0.5 * count * share * (share - 1.0));
                Point { life: (blocks + share * count) / per_life, front }
            }));
            blocks += count;
        }
    }
    stage.points.push(Point { life: blocks / per_life, front: crack.front });
    stage.stopped(Stop::Arrested)
}

/// The retarded growth on the face in a life unit, of a crack too small to use up any of its zone in a block.
pub fn first_rate(growth: &Growth, retardation: &Retardation, start: Front) -> f64 {
    let (intensity, mut workspace) = (growth.tip_intensities(start)[0], [[0.0; BATCH]; 3]);
    let mut tip = Tip { intensity, size: start.size, pace: 0.0, boundary: 0.0 };
    let runs =
        growth.load().ends().chunks(BATCH).map(|cycles| retardation.grow(growth, cycles, &mut tip, &mut workspace));
    runs.sum::<f64>() * growth.load().count(0)
}
