//! A growth curve that is quick to follow forwards and backwards, for work that follows it very many times.

use super::growth::Growth;
use super::shortcut::PowerRate;
use crate::Result;
use crate::math::pack::{Real, WIDEST, each_pack};
use crate::math::vector::{exp, ln};

/// The rate as a power of the size: one for all sizes where that is exact, and otherwise one for each short piece.
#[derive(Debug, Clone)]
pub enum GrowthCurve {
    Power(PowerRate),
    /// The first and last go on beyond their ends.
    Pieces(Vec<Piece>),
}

#[derive(Debug, Clone, Copy)]
pub struct Piece {
    ln_ends: [f64; 2],
    /// The same two ends as sizes.
    ends: [f64; 2],
    /// The rate over the size, at the upper end.
    relative_rate: f64,
    /// None where the crack does not grow.
    rate: Option<PowerRate>,
    /// The life from this piece's upper end to the curve's, with no time counted where the crack does not grow.
    life_left: f64,
    /// The first and last of the neighbouring pieces on all of which the crack grows.
    run: [usize; 2],
}

/// Stands for a rate that is infinite: quick enough to take no time, yet finite in every formula.
const RUNAWAY: PowerRate = PowerRate { ln_q: 200.0, b: 2.0 };

impl GrowthCurve {
    /// Follows `growth` between two sizes, in pieces no longer than `step` in the logarithm of the size. Of a spectrum,
    /// only the `kinked_levels` largest levels get a piece's end at their kinks.
    pub fn new(growth: &Growth, [from, to]: [f64; 2], step: f64, kinked_levels: usize) -> Result<Self> {
        if let Some(rate) = growth.power_rate(0.0) {
            return Ok(Self::Power(rate));
        }
        let sizes = growth.pieces_with(kinked_levels, from, to)?;
        let mut pieces = Vec::new();
        for pair in sizes.windows(2) {
            let (low, high) = (ln(pair[0]), ln(pair[1]));
            // A sliver between two kinks that differ by rounding has no slope to measure.
            let count = if high - low > 1e-12 { ((high - low) / step).ceil() } else { 0.0 };
            let edge = |index: usize| low + (high - low) * (index as f64 / count);
            pieces.extend((0..count as usize).map(|index| Piece::new(growth, [edge(index), edge(index + 1)])));
        }
        if pieces.is_empty() {
            pieces.push(Piece::new(growth, [ln(from), ln(from) + step]));
        }
        let mut first = 0;
        for run in pieces.chunk_by_mut(|a, b| a.rate.is_some() && b.rate.is_some()) {
            let ends = [first, first + run.len() - 1];
            run.iter_mut().for_each(|piece| piece.run = ends);
            first += run.len();
        }
        let mut life_left = 0.0;
        for piece in pieces.iter_mut().rev() {
            piece.life_left = life_left;
            life_left = piece.life_left_at(piece.ln_ends[0]);
        }
        Ok(Self::Pieces(pieces))
    }

    /// The life from one size to another: negative if they fall, and infinite if the crack does not grow all the way.
    pub fn life(&self, from: f64, to: f64) -> f64 {
        let (ln_from, ln_to) = (ln(from), ln(to));
        match self {
            Self::Power(rate) => rate.life(ln_from, ln_to),
            Self::Pieces(pieces) => {
                let (start, end) = (piece_at(pieces, ln_from), piece_at(pieces, ln_to));
                match start.rate {
                    Some(_) if start.run == end.run => start.life_left_at(ln_from) - end.life_left_at(ln_to),
                    _ if from < to => f64::INFINITY,
                    _ => 0.0,
                }
            }
        }
    }

    /// The size `life` later, or earlier if that is negative. It is infinite once the crack has run away.
    pub fn size_after(&self, size: f64, life: f64) -> f64 {
        match self {
            Self::Power(rate) => grown(1.0 - rate.b, size, life * relative_rate(*rate, size)),
            Self::Pieces(pieces) => Start::on(pieces, size).step(pieces, life).reached(),
        }
    }

    /// Replaces each size by its [`Self::size_after`] the life beside it.
    pub fn advance(&self, sizes: &mut [f64], lives: &[f64]) {
        match *self {
            Self::Power(rate) => each_pack!(rows in sizes.len() => {
                let (size, life) = (rows.read(sizes), rows.read(lives));
                rows.write(sizes, grown(rows.splat(1.0 - rate.b), size, life * relative_rate(rate, size)));
            }),
            Self::Pieces(ref pieces) => {
                let steps = sizes.iter().zip(lives).map(|(&size, &life)| Start::on(pieces, size).step(pieces, life));
                take_steps(&steps.collect::<Vec<_>>(), sizes);
            }
        }
    }

    /// Fills `sizes` with the first start's [`Self::size_after`] each life, then the second's, and so on.
    pub fn follow(&self, starts: &[f64], lives: &[f64], sizes: &mut Vec<f64>) {
        let count = starts.len() * lives.len();
        sizes.clear();
        match *self {
            Self::Power(rate) => {
                // Whole packs are quicker. The sizes are followed by each one's growth at its first rate.
                let padded = count.next_multiple_of(WIDEST);
                sizes.resize(2 * padded, 0.0);
                let (ends, shares) = sizes.split_at_mut(padded);
                let mut runs = ends.chunks_exact_mut(lives.len()).zip(shares.chunks_exact_mut(lives.len()));
                for starts in starts.chunks(WIDEST) {
                    let mut rates = [1.0; WIDEST];
                    rates[..starts.len()].copy_from_slice(starts);
                    let column = &mut rates[..];
                    each_pack!(rows in WIDEST => { rows.write(column, relative_rate(rate, rows.read(column))) });
                    for ((&start, relative), (ends, shares)) in starts.iter().zip(rates).zip(&mut runs) {
                        ends.fill(start);
                        shares.iter_mut().zip(lives).for_each(|(share, life)| *share = life * relative);
                    }
                }
                each_pack!(rows in padded => {
                    rows.write(ends, grown(rows.splat(1.0 - rate.b), rows.read(ends), rows.read(shares)));
                });
                sizes.truncate(count);
            }
            Self::Pieces(ref pieces) => {
                let mut steps = Vec::with_capacity(count);
                for start in starts.iter().map(|&size| Start::on(pieces, size)) {
                    steps.extend(lives.iter().map(|&life| start.step(pieces, life)));
                }
                sizes.resize(count, 0.0);
                take_steps(&steps, sizes);
            }
        }
    }
}

impl Piece {
    /// Takes the slope from the two Gauss points, and the level that gives the life of their rule.
    fn new(growth: &Growth, ln_ends: [f64; 2]) -> Self {
        let [low, high] = ln_ends;
        let (middle, offset) = (0.5 * (low + high), (high - low) / 12.0_f64.sqrt());
        let sizes = [exp(middle - offset), exp(middle + offset)];
        let slowness = sizes.map(|size| size / growth.rate(size));
        let rate = if slowness.iter().any(|slowness| slowness.is_infinite()) {
            None
        } else if slowness.contains(&0.0) {
            Some(RUNAWAY)
        } else {
            let b = 1.0 - (ln(slowness[1] / slowness[0]) / (2.0 * offset)).clamp(-50.0, 50.0);
            let life = 0.5 * (slowness[0] + slowness[1]) * (high - low);
            let at_unit_rate = PowerRate { ln_q: 0.0, b }.life(low - middle, high - middle);
            Some(PowerRate { ln_q: ln(at_unit_rate / life) + (1.0 - b) * middle, b })
        };
        let ends = ln_ends.map(exp);
        let relative_rate = rate.map_or(0.0, |rate| exp(rate.ln_q - (1.0 - rate.b) * high));
        Self { ln_ends, ends, relative_rate, rate, life_left: 0.0, run: [0; 2] }
    }

    fn life_left_at(&self, ln_size: f64) -> f64 {
        self.life_left + self.rate.map_or(0.0, |rate| rate.life(ln_size, self.ln_ends[1]))
    }
}

fn piece_at(pieces: &[Piece], ln_size: f64) -> &Piece {
    &pieces[pieces[..pieces.len() - 1].partition_point(|piece| piece.ln_ends[1] < ln_size)]
}

/// A size, and its place among the pieces.
struct Start {
    size: f64,
    /// Its run of pieces and the life left from it; None if it does not grow.
    place: Option<([usize; 2], f64)>,
}

impl Start {
    fn on(pieces: &[Piece], size: f64) -> Self {
        let ln_size = ln(size);
        let piece = piece_at(pieces, ln_size);
        Self {
            size,
            place: (piece.rate.is_some() && ln_size.is_finite()).then(|| (piece.run, piece.life_left_at(ln_size))),
        }
    }

    fn step(&self, pieces: &[Piece], life: f64) -> Step {
        let Some(([first, last], life_left)) = self.place.filter(|_| life != 0.0) else {
            return Step { power: 1.0, from: self.size, share: 0.0, limits: [self.size; 2] };
        };
        let life_left = life_left - life;
        let end = &pieces[first + pieces[first..last].partition_point(|piece| piece.life_left > life_left)];
        Step {
            power: end.rate.map_or(1.0, |rate| 1.0 - rate.b),
            from: end.ends[1],
            share: (end.life_left - life_left) * end.relative_rate,
            limits: [
                if first > 0 { pieces[first].ends[0] } else { 0.0 },
                if last + 1 < pieces.len() { pieces[last].ends[1] } else { f64::INFINITY },
            ],
        }
    }
}

/// The arguments of [`grown`] on the piece where a crack ends up, and the sizes that it cannot pass.
struct Step {
    power: f64,
    from: f64,
    share: f64,
    limits: [f64; 2],
}

impl Step {
    fn reached(&self) -> f64 {
        self.limit(grown(self.power, self.from, self.share))
    }

    fn limit(&self, size: f64) -> f64 {
        size.at_least(self.limits[0]).at_most(self.limits[1])
    }
}

/// [`Step::reached`] for each.
fn take_steps(steps: &[Step], sizes: &mut [f64]) {
    for (steps, sizes) in steps.chunks(WIDEST).zip(sizes.chunks_mut(WIDEST)) {
        let [mut powers, mut froms, mut shares] = [[1.0; WIDEST]; 3];
        for (at, step) in steps.iter().enumerate() {
            (powers[at], froms[at], shares[at]) = (step.power, step.from, step.share);
        }
        each_pack!(rows in WIDEST => {
            let reached = grown(rows.read(&powers), rows.read(&froms), rows.read(&shares));
            rows.write(&mut shares, reached);
        });
        sizes.iter_mut().zip(steps).zip(shares).for_each(|((size, step), reached)| *size = step.limit(reached));
    }
}

/// The rate over the size.
#[inline(always)]
fn relative_rate<R: Real>(rate: PowerRate, size: R) -> R {
    exp(ln(size) * (rate.b - 1.0) + rate.ln_q)
}

/// The size reached by a crack that would grow by this `share` at its first rate. `power` is 1 − b.
#[inline(always)]
fn grown<R: Real>(power: R, size: R, share: R) -> R {
    let x = power * share;
    let series = share * (x * (x * (x * -0.25 + 1.0 / 3.0) - 0.5) + 1.0);
    let general = ln((x + 1.0).at_least(0.0)) / power;
    let end = size * exp(series.only_if(x.abs().is_below(1e-3), general));
    // No life at an infinite rate gives a share of NaN.
    end.only_if(size.is_above(0.0) & size.is_below(f64::INFINITY) & share.abs().is_above(0.0), size)
}
