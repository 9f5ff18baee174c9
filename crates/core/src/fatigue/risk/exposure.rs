//! Eq. 12 to 14: what becomes of a population of cracks when the toughness is known, for a set of toughnesses at once.
//!
//! A flight's exposure is h = −ln(1 − q), so a crack survives its flights with probability e^(−Σh).

use super::accuracy::NEGLIGIBLE;
use super::fleet::Tables;
use super::fracture::{CERTAIN, survival_and_failure};
use super::population::Population;
use crate::math::log_line::FINEST_GAP;
use crate::math::moments::{GAUSS_NODES, Group, group};
use crate::math::pack::Real;
use crate::math::vector::{exp, rough_exp, widened};
use crate::math::{Distribution, Random, breakpoints, exponential_quantile};

/// The 21 nodes of a Gauss–Kronrod rule, rounded up to whole vectors.
pub const LANES: usize = 24;
/// A value for each toughness.
pub type Lanes = [f64; LANES];

/// Above this exposure a flight is as good as sure to fail.
const FATAL: f64 = 15.0;
/// A jump in exposure is placed to this many flights.
const NARROWEST: f64 = 1e-5;
/// A smaller part of a probability needs only its order of magnitude: a hundredth of the smallest that is judged.
const FAINT: f64 = 1e-16;
/// Even a faint exposure may change by no greater factor within a cell.
const WIDEST_RATIO: f64 = 20.0;
/// The widest change of ln h within a cell, over √tolerance. A spread of sizes averages a parabola's error out.
const LN_CHANGE_AVERAGED: f64 = 13.0;
/// The same where nothing does: for a fixed size, or at the edge that a peak of intensity leaves among the survivors.
const LN_CHANGE_POINTWISE: f64 = 8.0;
/// Eq. 13 holds while h changes by a smaller share in one flight than this, times √tolerance.
const STEEPEST_CHANGE: f64 = 6.5;
/// What a crack was spared before it began may be ignored while that is under this share of its chance of failure.
const SPARED_SHARE: f64 = 2e-5;

/// `each!(lane => value)`: a plain loop, which the compiler widens where a closure might not be inlined.
macro_rules! each {
    ($lane:ident => $value:expr) => {{
        let mut lanes = [0.0; LANES];
        #[allow(clippy::needless_range_loop, reason = "the index serves several arrays")]
        for $lane in 0..LANES {
            lanes[$lane] = $value;
        }
        lanes
    }};
}

/// Eq. 14: shares of a population after some flights.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Fate {
    pub surviving: Lanes,
    pub failed: Lanes,
    /// The part of `failed` that fails in the last flight.
    pub failing: Lanes,
}

impl Fate {
    #[inline(always)]
    pub fn add(&mut self, shares: &Lanes, other: &Self) {
        self.surviving = each!(lane => self.surviving[lane] + shares[lane] * other.surviving[lane]);
        self.failed = each!(lane => self.failed[lane] + shares[lane] * other.failed[lane]);
        self.failing = each!(lane => self.failing[lane] + shares[lane] * other.failing[lane]);
    }
}

/// A stretch of ages over which exposure is a parabola.
#[repr(align(64))]
struct Cell {
    /// Exposure changes too much from one flight to the next for an integral to stand for the sum.
    is_steep: bool,
    /// The integral of exposure up to the cell.
    before: Lanes,
    /// In rising powers of the age within the cell.
    parabola: [Lanes; 3],
}

/// The fates at the two Gauss points between neighbouring cuts. They serve every cohort, so they are computed once.
struct Span {
    ages: [f64; 2],
    /// Of a crack that grew from nothing to each of those ages.
    fates: [Fate; 2],
    /// A crack that began younger than this has the same fate: it was spared no exposure to speak of.
    sheltered: f64,
}

#[derive(Default)]
pub struct Exposure {
    /// The age at which each cell starts. Exposure is negligible before the first; the last is past the curve's end.
    starts: Vec<f64>,
    cells: Vec<Cell>,
    /// The ages between which a crack's fate is smooth in its age after the last flight.
    cuts: Vec<f64>,
    /// Empty if exposure can fall.
    spans: Vec<Span>,
    can_fall: bool,
    tolerance: f64,
}

impl Exposure {
    /// `weights` are the toughnesses' probabilities, which say how small an exposure still matters.
    pub fn new(tables: &Tables<'_>, toughness: &Lanes, weights: &Lanes, horizon: f64) -> Self {
        let mut table = Self { can_fall: !tables.peaks.is_empty(), tolerance: tables.tolerance, ..Self::default() };
        widened(
            #[inline(always)]
            || table.fill(tables, toughness, weights, horizon),
        );
        // Eq. 14 takes h at this flight and at the one before, so a steep change needs a second cut a flight later.
        let later =
            table.starts.iter().zip(&table.cells).filter(|(_, cell)| cell.is_steep).map(|(start, _)| start + 1.0);
        table.cuts =
            breakpoints(table.starts[0], tables.model.curve.end + 1.0, table.starts.iter().copied().chain(later));
        if !table.can_fall {
            widened(
                #[inline(always)]
                || table.fill_spans(weights),
            );
        }
        table
    }

    /// Halves each stretch between seeds until a parabola fits h on it for every toughness that matters.
    #[inline(always)]
    fn fill(&mut self, tables: &Tables<'_>, toughness: &Lanes, weights: &Lanes, horizon: f64) {
        // Under these, all flights together add a hundredth of a negligible risk.
        let floors = each!(lane => (0.01 * NEGLIGIBLE / horizon / weights[lane]).min(1.0));
        let faint = each!(lane => FAINT / weights[lane]);
        let is_fixed =
            |cohort| matches!(tables.model.location.size_of_cohort(cohort), Some(Random::Fixed(size)) if *size > 0.0);
        let (root, is_pointwise) = (tables.tolerance.sqrt(), is_fixed(0) || is_fixed(1) || self.can_fall);
        let ln_change = root * if is_pointwise { LN_CHANGE_POINTWISE } else { LN_CHANGE_AVERAGED };
        // An exponential that changes so much has this ratio of its ends, and this second difference.
        let (ratio, bend, steepness) = (exp(ln_change), 0.25 * ln_change * ln_change, STEEPEST_CHANGE * root);
        let stress = &tables.model.location.stress;
        let mut before = [0.0; LANES];
        let (mut from, mut left) =
            (tables.seeds[0], exposures(stress, toughness, tables.model.intensity_at(tables.seeds[0])));
        let mut pending = Vec::new();
        for &seed in &tables.seeds[1..] {
            pending.push((seed, exposures(stress, toughness, tables.model.intensity_at(seed))));
            while let Some(&(to, ref right)) = pending.last() {
                let (width, centre) = (to - from, 0.5 * (from + to));
                let middle = exposures(stress, toughness, tables.model.intensity_at(centre));
                let (mut matters, mut is_coarse, mut is_steep) = (false, false, false);
                for lane in 0..LANES {
                    let (a, b, c) = (left[lane], middle[lane], right[lane]);
                    let (least, most) = (a.min(b).min(c), a.max(b).max(c));
                    let is_felt = most > floors[lane];
                    let is_uneven = (most > ratio * least) | ((a - 2.0 * b + c).abs() > bend * most);
                    let is_wild = most > WIDEST_RATIO * least.max(floors[lane]);
                    matters |= is_felt;
                    is_coarse |= is_felt
                        & (least < FATAL)
                        & (is_wild | (is_uneven & (most * width.clamp(1.0, horizon) > faint[lane])));
                    is_steep |= is_felt & (most - least > steepness * width * most) & (most > faint[lane]);
                }
                if is_coarse && width > NARROWEST.max(FINEST_GAP * centre.abs()) {
                    pending.push((centre, middle));
                    continue;
                }
                if matters || !self.cells.is_empty() {
                    let per_width = 1.0 / width;
                    let slope = each!(lane => (4.0 * middle[lane] - 3.0 * left[lane] - right[lane]) * per_width);
                    let curve =
                        each!(lane => 2.0 * (left[lane] - 2.0 * middle[lane] + right[lane]) * per_width * per_width);
                    self.starts.push(from);
                    self.cells.push(Cell { is_steep, before, parabola: [left, slope, curve] });
                    before =
                        each!(lane => before[lane] + width / 6.0 * (left[lane] + 4.0 * middle[lane] + right[lane]));
                }
                (from, left) = (to, *right);
                pending.pop();
            }
        }
        self.starts.push(from);
        self.cells.push(Cell { is_steep: false, before, parabola: [[CERTAIN; LANES], [0.0; LANES], [0.0; LANES]] });
    }

    /// The cell of an age, and the age within it. `near` counts the cells that start before the last age looked up,
    /// which is seldom far from this one.
    #[inline(always)]
    fn locate(&self, age: f64, near: &mut usize) -> Option<(&Cell, f64)> {
        let is_passed = |at: usize| self.starts.get(at).is_some_and(|start| *start < age);
        *near += usize::from(is_passed(*near));
        if is_passed(*near) || *near > 0 && !is_passed(*near - 1) {
            *near = self.starts.partition_point(|start| *start < age);
        }
        let index = near.checked_sub(1)?;
        Some((&self.cells[index], age - self.starts[index]))
    }

    /// The exposure of the flight that ends at this age.
    #[inline(always)]
    fn of_flight(&self, age: f64, near: &mut usize) -> Lanes {
        let Some((Cell { parabola: [a, b, c], .. }, x)) = self.locate(age, near) else { return [0.0; LANES] };
        each!(lane => (a[lane] + x * (b[lane] + x * c[lane])).at_least(0.0))
    }

    /// The sum of h over that flight and all before it: one by one while h is steep, then by Eq. 13.
    #[inline(always)]
    fn up_to(&self, mut age: f64, near: &mut usize) -> Lanes {
        let mut sum = [0.0; LANES];
        while let Some((Cell { is_steep, before, parabola: [a, b, c] }, x)) = self.locate(age, near) {
            if !is_steep {
                let (of_a, of_b, of_c) =
                    (x + 0.5, 0.5 * x * (x + 1.0) + 1.0 / 12.0, x * (x + 0.5) * (x + 1.0) * (1.0 / 3.0));
                return each!(lane => sum[lane] + before[lane] + of_a * a[lane] + of_b * b[lane] + of_c * c[lane]);
            }
            sum = each!(lane => sum[lane] + (a[lane] + x * (b[lane] + x * c[lane])).max(0.0));
            age = (age - 1.0).min(age.next_down());
        }
        sum
    }

    /// Eq. 14 at one age: adds the fate of a share of cracks that had been exposed by `since` when they began, and have reached `age`.
    #[inline(always)]
    fn add_cracks(&self, fate: &mut Fate, share: f64, since: &Lanes, [age_before, age]: [f64; 2], near: &mut usize) {
        let (until, last) = (self.up_to(age_before, near), self.of_flight(age, near));
        for lane in 0..LANES {
            let (reached, failed_before) = survival_and_failure((until[lane] - since[lane]).at_least(0.0));
            let (survives, fails) = survival_and_failure(last[lane]);
            fate.surviving[lane] += share * reached * survives;
            fate.failing[lane] += share * reached * fails;
            fate.failed[lane] += share * (failed_before + reached * fails);
        }
    }

    #[inline(always)]
    fn fill_spans(&mut self, weights: &Lanes) {
        let mut failed = Vec::with_capacity(self.cuts.len());
        let mut spans = Vec::with_capacity(self.cuts.len());
        let (mut sheltered, mut near) = (0, 0);
        for pair in self.cuts.windows(2) {
            let ages = GAUSS_NODES.map(|node| pair[0] + node * (pair[1] - pair[0]));
            let mut fates = [Fate::default(); 2];
            for (fate, age) in fates.iter_mut().zip(ages) {
                self.add_cracks(fate, 1.0, &[0.0; LANES], [age - 1.0, age], &mut near);
            }
            failed.push(weighted_sum(&fates[1].failed, weights));
            while failed[sheltered] < SPARED_SHARE * failed[spans.len()] {
                sheltered += 1;
            }
            spans.push(Span { ages, fates, sheltered: self.cuts[sheltered] });
        }
        self.spans = spans;
    }

    /// Eq. 14: what has become of a population after so many flights, at least one.
    pub fn fate(&self, cracks: &Population, flown: f64) -> Fate {
        // A crack that begins beyond a peak is spared it, so the first flight's age matters as well as the last's.
        let with_firsts = self.can_fall.then(|| {
            let firsts = self.starts.iter().map(|start| start + flown - 1.0);
            breakpoints(self.cuts[0], f64::MAX, self.cuts.iter().copied().chain(firsts))
        });
        let (untouched, groups) = group(&cracks.density.pieces, with_firsts.as_ref().unwrap_or(&self.cuts), flown);
        widened(
            #[inline(always)]
            || {
                let mut fate = Fate {
                    surviving: [cracks.sound + untouched; LANES],
                    failed: [cracks.past_end; LANES],
                    failing: [if flown == 1.0 { cracks.past_end } else { 0.0 }; LANES],
                };
                let mut nodes: Vec<[f64; 2]> = cracks.atom.map(|atom| [atom.age, atom.share]).into_iter().collect();
                for group in &groups {
                    match self.spans.get(group.span).and_then(|span| Some((span, self.shares_in(span, group, flown)?)))
                    {
                        Some((span, shares)) => {
                            fate.add(&[shares[0]; LANES], &span.fates[0]);
                            fate.add(&[shares[1]; LANES], &span.fates[1]);
                        }
                        None => nodes.extend(group.gauss_nodes()),
                    }
                }
                let (mut near_start, mut near_end) = (0, 0);
                for [age, share] in nodes {
                    let since = self.up_to(age, &mut near_start);
                    self.add_cracks(&mut fate, share, &since, [age + (flown - 1.0), age + flown], &mut near_end);
                }
                fate
            },
        )
    }

    /// How to share a group between the span's two known fates, if they can stand for it: it must have begun before
    /// any exposure to speak of, and be spread over the span nearly evenly.
    #[inline(always)]
    fn shares_in(&self, span: &Span, group: &Group, flown: f64) -> Option<[f64; 2]> {
        let [first, second] = span.ages.map(|age| age - flown - group.mean);
        let gap = second - first;
        // Two points with the group's mean have the variance −first·second, which must be near its own.
        let is_even = (group.variance + first * second).abs() < 3.0 * self.tolerance * gap * gap;
        (is_even && group.mean + gap <= span.sheltered)
            .then(|| [second / gap, -first / gap].map(|part| part * group.share))
    }
}

pub fn weighted_sum(values: &Lanes, weights: &Lanes) -> f64 {
    values.iter().zip(weights).fold(0.0, |sum, (value, weight)| sum + value * weight)
}

/// Eq. 12: the exposure of one flight, at this intensity of a unit stress.
#[inline(always)]
fn exposures(stress: &Random, toughness: &Lanes, intensity: f64) -> Lanes {
    let per_intensity = 1.0 / intensity;
    let strength = each!(lane => toughness[lane] * per_intensity);
    match *stress {
        _ if intensity == f64::INFINITY => [CERTAIN; LANES],
        Random::Fixed(stress) => each!(lane => if stress > strength[lane] { CERTAIN } else { 0.0 }),
        Random::Varied(Distribution::Gumbel { location, scale }) => {
            // Here h is a plain exponential. Its floor keeps products clear of subnormal numbers.
            let per_scale = 1.0 / scale;
            each!(lane => rough_exp(((location - strength[lane]) * per_scale).max(-200.0)).min(CERTAIN))
        }
        Random::Varied(ref stress) => {
            each!(lane => exponential_quantile(stress.tails(strength[lane]).swapped()).min(CERTAIN))
        }
    }
}
