//! Marsaglia and Tsang's ziggurat, for normal and exponential variates.
//!
//! One 64-bit word gives the layer (its low 10 bits) and the position (its high 52), so the two share no bit.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x2, f64x8, u64x8};

use super::chacha::BUFFER;
use super::{exp, ln, normal, vector};

/// With this many, over 99% of words are accepted at once and the table still fits the first-level cache.
const LAYERS: usize = 1024;

/// A word's high bits make a number from `start` to twice that. Less `centre` and plus `half_step` it is never 0.
#[derive(Clone, Copy)]
struct Positions {
    start: f64,
    centre: f64,
    half_step: f64,
}

const EITHER_SIGN: Positions = Positions { start: 2.0, centre: 3.0, half_step: f64::EPSILON };
const POSITIVE: Positions = Positions { start: 1.0, centre: 1.0, half_step: 0.5 * f64::EPSILON };

/// Layers of equal area under a falling density.
pub(super) struct Ziggurat {
    /// Layer i is `widths[i]` wide, and lies wholly under the curve out to `widths[i + 1]`. Layer 0 includes the tail.
    widths: [f64; LAYERS + 1],
    heights: [f64; LAYERS + 1],
    positions: Positions,
    /// The density is e^−fall.
    fall: fn(f64) -> f64,
    /// A variate beyond this edge, from a source of uniforms.
    tail: fn(f64, &mut dyn FnMut() -> f64) -> f64,
}

pub(super) static NORMAL: LazyLock<Ziggurat> = LazyLock::new(|| {
    const EDGE: f64 = 4.038849846109504;
    let tail = |edge: f64, uniform: &mut dyn FnMut() -> f64| loop {
        let excess = -ln(uniform()) / edge;
        if -2.0 * ln(uniform()) > excess * excess {
            return edge + excess;
        }
    };
    let tail_area = TAU.sqrt() * normal::survival(EDGE);
    Ziggurat::new(EITHER_SIGN, EDGE, tail_area, |x| 0.5 * x * x, |height| (-2.0 * ln(height)).sqrt(), tail)
});

pub(super) static EXPONENTIAL: LazyLock<Ziggurat> = LazyLock::new(|| {
    const EDGE: f64 = 9.256164544265543;
    Ziggurat::new(POSITIVE, EDGE, exp(-EDGE), |x| x, |height| -ln(height), |edge, uniform| edge - ln(uniform()))
});

/// A uniform variate strictly between 0 and 1, from a word's high 52 bits.
#[inline(always)]
pub(super) fn unit(word: u64) -> f64 {
    f64::from_bits(1.0_f64.to_bits() | (word >> 12)) - (1.0 - 0.5 * f64::EPSILON)
}

impl Ziggurat {
    /// `edge` is where the tail starts: the one value at which the top layer closes at the density's peak.
    fn new(
        positions: Positions,
        edge: f64,
        tail_area: f64,
        fall: fn(f64) -> f64,
        inverse: fn(f64) -> f64,
        tail: fn(f64, &mut dyn FnMut() -> f64) -> f64,
    ) -> Self {
        let (mut widths, mut heights) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
        (widths[1], heights[1]) = (edge, exp(-fall(edge)));
        let area = edge * heights[1] + tail_area;
        (widths[0], heights[0]) = (area / heights[1], 0.0);
        for layer in 2..LAYERS {
            heights[layer] = heights[layer - 1] + area / widths[layer - 1];
            widths[layer] = inverse(heights[layer]);
        }
        Self { widths, heights, positions, fall, tail }
    }

    /// Fills `values` with `offset` + `scale` × the variate of each word. `spare` gives further words for the few that
    /// need them.
    pub fn fill(&self, words: &[u64], values: &mut [f64], [offset, scale]: [f64; 2], spare: &mut dyn FnMut() -> u64) {
        // A bit for each word that is left to the scalar form.
        let mut left = [0; BUFFER / 8];
        let (eights, rest) = words.as_chunks::<8>();
        dispatch!(vector::level(), simd => {
            let (positions, widths) = (self.positions, &self.widths);
            for ((words, values), left) in eights.iter().zip(values.as_chunks_mut::<8>().0).zip(&mut left) {
                let (x, is_outside) = try_eight(simd, positions, widths, words);
                (x * scale + offset).store_slice(values);
                *left = is_outside;
            }
        });
        if !rest.is_empty() {
            left[eights.len()] = (1 << rest.len()) - 1;
        }
        for (part, left) in left.as_chunks().0.iter().enumerate() {
            let mut left = u64::from_le_bytes(*left);
            while left != 0 {
                let at = 64 * part + left.trailing_zeros() as usize;
                values[at] = self.variate(words[at], spare) * scale + offset;
                left &= left - 1;
            }
        }
    }

    fn variate(&self, word: u64, spare: &mut dyn FnMut() -> u64) -> f64 {
        let (layer, Positions { start, centre, half_step }) = (word as usize % LAYERS, self.positions);
        let x = (f64::from_bits(start.to_bits() | (word >> 12)) - centre + half_step) * self.widths[layer];
        self.settle(layer, x.abs(), spare).copysign(x)
    }

    fn settle(&self, mut layer: usize, mut x: f64, spare: &mut dyn FnMut() -> u64) -> f64 {
        while x >= self.widths[layer + 1] {
            if layer == 0 {
                return (self.tail)(self.widths[1], &mut || unit(spare()));
            }
            let height = self.heights[layer] + unit(spare()) * (self.heights[layer + 1] - self.heights[layer]);
            if self.is_under_curve(layer, x, height) {
                break;
            }
            let word = spare();
            layer = word as usize % LAYERS;
            x = unit(word) * self.widths[layer];
        }
        x
    }

    /// For a point in the layer's wedge. From the layer's top the density falls by e^−d, which is between 1 − d and
    /// 1 − d + d²/2, so the exponential itself is seldom needed.
    fn is_under_curve(&self, layer: usize, x: f64, height: f64) -> bool {
        const ROUNDING: f64 = 1e-12;
        let (fall, top) = ((self.fall)(x), self.heights[layer + 1]);
        let d = fall - (self.fall)(self.widths[layer + 1]);
        let is_under = height < top * (1.0 - ROUNDING - d);
        if is_under | (height > top * (1.0 + ROUNDING - d + 0.5 * d * d)) { is_under } else { height < exp(-fall) }
    }
}

/// The first try of [`Ziggurat::variate`] for each word, and a bit for each that is not surely under the curve.
#[inline(always)]
fn try_eight<S: Simd>(simd: S, positions: Positions, widths: &[f64; LAYERS + 1], words: &[u64; 8]) -> (f64x8<S>, u8) {
    // A layer's two widths are neighbours, so one load fetches both. That is faster than two gathers.
    let mut pairs = [f64x2::splat(simd, 0.0); 8];
    for (pair, word) in pairs.iter_mut().zip(words) {
        *pair = f64x2::from_slice(simd, &widths[*word as usize % LAYERS..][..2]);
    }
    let [a, b, c, d, e, f, g, h] = pairs;
    let (outer, inner) = a.combine(b).combine(c.combine(d)).deinterleave(e.combine(f).combine(g.combine(h)));
    let bits = (u64x8::from_slice(simd, words) >> 12) | positions.start.to_bits();
    let x = (bits.bitcast::<f64x8<S>>() - positions.centre + positions.half_step) * outer;
    (x, x.abs().simd_ge(inner).to_bitmask() as u8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::assert_close;
    use crate::math::random::{FARTHEST_NORMAL, Streams};

    #[test]
    fn the_top_layer_has_the_area_of_the_rest() {
        for ziggurat in [&*NORMAL, &*EXPONENTIAL] {
            let top = ziggurat.widths[LAYERS - 1] * (1.0 - ziggurat.heights[LAYERS - 1]);
            assert_close(top, ziggurat.widths[0] * ziggurat.heights[1], 1e-9);
        }
    }

    #[test]
    fn every_level_gives_the_variates_of_the_scalar_form() {
        let stream = |label| Streams::new(1, "levels").stream(label, 0);
        vector::at_every_level(|| {
            for ziggurat in [&*NORMAL, &*EXPONENTIAL] {
                let (mut source, mut spare, mut same_spare) = (stream("words"), stream("spare"), stream("spare"));
                for count in 0..=BUFFER {
                    let (words, mut values): (Vec<u64>, _) =
                        ((0..count).map(|_| source.word()).collect(), vec![0.0; count]);
                    ziggurat.fill(&words, &mut values, [3.0, 0.7], &mut || spare.word());
                    let scalar =
                        words.iter().map(|&word| 3.0 + 0.7 * ziggurat.variate(word, &mut || same_spare.word()));
                    assert_eq!(values, scalar.collect::<Vec<_>>());
                }
            }
        });
    }

    /// The tail's method takes an excess x if −2·ln u > x², and u is least for a word of 0.
    #[test]
    fn no_normal_variate_is_beyond_the_stated_bound() {
        assert!(NORMAL.widths[1] + (-2.0 * ln(unit(0))).sqrt() < FARTHEST_NORMAL);
    }

    /// Draws from the tail alone, so it reaches probabilities of 1e-8.
    #[test]
    fn the_far_tails_follow_their_distributions() {
        const DRAWS: usize = 200_000;
        let mut stream = Streams::new(1, "tails").stream("x", 0);
        let survivals: [fn(f64) -> f64; 2] = [normal::survival, |x| exp(-x)];
        for (ziggurat, survival) in [&*NORMAL, &*EXPONENTIAL].into_iter().zip(survivals) {
            let edge = ziggurat.widths[1];
            let draws: Vec<f64> = (0..DRAWS).map(|_| (ziggurat.tail)(edge, &mut || stream.uniform())).collect();
            for share in [0.5, 0.1, 1e-2, 1e-3, 1e-4] {
                let beyond = draws.iter().filter(|&&x| survival(x) < share * survival(edge)).count() as f64;
                let expected = share * DRAWS as f64;
                assert!((beyond - expected).abs() < 4.0 * expected.sqrt(), "{beyond} for {expected}");
            }
        }
    }
}
