//! Finds the samples of a load history that are more likely a recorder's fault than a load.

use crate::math::vector::count_where;

/// A spike stands further than this many times the range of all other values from them.
const SPIKE_DISTANCE: f64 = 10.0;
/// Samples are tested so many at a time, and looked at one by one only if the test finds something.
const RUN: usize = 256;

/// A value that stands far from all the others.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spike {
    /// Of its first sample, from 0.
    pub index: u64,
    pub value: f64,
    /// The least and greatest of the other values.
    pub others: [f64; 2],
}

/// The two greatest distinct values so far, and where the greatest first stood.
#[derive(Debug, Clone, Copy)]
struct Leaders {
    first: f64,
    second: f64,
    index: u64,
}

impl Leaders {
    const NONE: Self = Self { first: f64::NEG_INFINITY, second: f64::NEG_INFINITY, index: 0 };

    #[inline(always)]
    fn are_changed_by(self, value: f64) -> bool {
        (value > self.second) & (value != self.first)
    }

    fn meet(&mut self, value: f64, index: u64) {
        if value > self.first {
            *self = Self { first: value, second: self.first, index };
        } else if self.are_changed_by(value) {
            self.second = value;
        }
    }
}

/// Watches a history that arrives in pieces. A value counts once however often it occurs, as a code for a lost
/// sample does.
#[derive(Debug, Clone)]
pub struct SpikeFinder {
    highest: Leaders,
    /// Of the negated samples.
    lowest: Leaders,
    seen: u64,
}

impl Default for SpikeFinder {
    fn default() -> Self {
        Self { highest: Leaders::NONE, lowest: Leaders::NONE, seen: 0 }
    }
}

impl SpikeFinder {
    pub fn push(&mut self, samples: &[f64]) {
        for run in samples.chunks(RUN) {
            let Self { highest, lowest, seen } = *self;
            if count_where(run, move |value| highest.are_changed_by(value) | lowest.are_changed_by(-value)) > 0 {
                for (index, &value) in (seen..).zip(run) {
                    self.highest.meet(value, index);
                    self.lowest.meet(-value, index);
                }
            }
            self.seen += run.len() as u64;
        }
    }

    /// None unless there are three other values or more: two show no range to judge by.
    pub fn spike(&self) -> Option<Spike> {
        let Self { highest, lowest, .. } = self;
        let above = Spike { index: highest.index, value: highest.first, others: [-lowest.first, highest.second] };
        let below = Spike { index: lowest.index, value: -lowest.first, others: [-lowest.second, highest.first] };
        let stands_apart = |&Spike { value, others: [least, greatest], .. }: &Spike| {
            (least - value).max(value - greatest) > SPIKE_DISTANCE * (greatest - least)
        };
        [above, below].into_iter().find(stands_apart).filter(|_| -lowest.second < highest.second)
    }
}

/// The place of the first sample that is outside a range by more than rounding: 3 × 0.1 is within [0, 0.3].
pub fn first_invalid(samples: &[f64], [low, high]: [f64; 2]) -> Option<usize> {
    const ROUNDING: f64 = 1e-12;
    let (low, high) = (low - ROUNDING * low.abs(), high + ROUNDING * high.abs());
    let is_outside = move |sample: f64| (sample < low) | (sample > high);
    (count_where(samples, is_outside) > 0).then(|| samples.iter().copied().position(is_outside))?
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::Streams;

    fn spike(history: &[f64], piece: usize) -> Option<Spike> {
        let mut finder = SpikeFinder::default();
        history.chunks(piece).for_each(|samples| finder.push(samples));
        finder.spike()
    }

    #[test]
    fn a_spike_is_over_ten_ranges_from_three_other_values() {
        assert_eq!(spike(&[0.0, 1.0, 22.1, 2.0], 9), Some(Spike { index: 2, value: 22.1, others: [0.0, 2.0] }));
        assert_eq!(spike(&[0.0, 1.0, 2.0, -20.1], 9).unwrap().index, 3);
        for history in [&[0.0, 1.0, 22.0, 2.0][..], &[0.0, 1.0, 0.0, 1.0, 999.0], &[5.0, 5.0, 5.0, 9.0], &[]] {
            assert_eq!(spike(history, 9), None);
        }
    }

    #[test]
    fn a_repeated_code_is_found_at_its_first_sample() {
        let mut stream = Streams::new(1, "screening").stream("history", 0);
        let mut history: Vec<f64> = (0..5000).map(|_| (100.0 * stream.uniform()).round()).collect();
        assert_eq!(spike(&history, 700), None);
        (history[3210], history[4000]) = (-9999.0, -9999.0);
        for piece in [1, 700, 5000] {
            assert_eq!(spike(&history, piece), Some(Spike { index: 3210, value: -9999.0, others: [0.0, 100.0] }));
        }
    }

    #[test]
    fn a_range_includes_its_ends() {
        assert_eq!(first_invalid(&[0.0, 3.0 * 0.1], [0.0, 0.3]), None);
        assert_eq!(first_invalid(&[0.0, 0.31, -1.0], [0.0, 0.3]), Some(1));
        assert_eq!(first_invalid(&[1e300, -1.0], [0.0, f64::INFINITY]), Some(1));
    }
}
