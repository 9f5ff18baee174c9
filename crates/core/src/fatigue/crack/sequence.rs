//! Counts a repeating history into cycles that keep their order, in no more memory than its reversals take.

/// The peaks and valleys of a history, with its first and last samples.
#[derive(Debug, Default)]
pub struct Reversals(Vec<f64>);

/// Whether `sample` only carries on the swing at the end of `kept`, and so takes the place of its last value.
fn carries_on(kept: &[f64], sample: f64) -> bool {
    match *kept {
        [.., last] if last == sample => true,
        [.., before, last] => (sample > last) == (last > before),
        _ => false,
    }
}

impl Reversals {
    pub fn extend(&mut self, samples: &[f64]) {
        for &sample in samples {
            if carries_on(&self.0, sample) {
                self.0.pop();
            }
            self.0.push(sample);
        }
    }

    /// About how many cycles there are; 0 only if the history is flat.
    pub fn cycles(&self) -> usize {
        self.0.len() / 2
    }

    /// Each peak, from the first of the highest on, followed by the valley with which it closes a rainflow cycle.
    pub(super) fn into_cycles(self) -> Vec<f64> {
        let mut turns = self.0;
        let highest = crate::math::largest(turns.iter().copied());
        turns.rotate_left(highest);
        let Some(&top) = turns.first() else { return turns };
        // Where the history's two ends now meet, they may be no reversals.
        let mut kept = 0;
        for at in 0..turns.len() {
            kept += usize::from(!carries_on(&turns[..kept], turns[at]));
            turns[kept - 1] = turns[at];
        }
        // An odd one out is a peak on the way back to the top.
        turns.truncate(kept - kept % 2);

        // Peaks stand at even places. A peak's valley is known only once the place after it has been read.
        let mut open: Vec<(usize, f64)> = Vec::new();
        for at in 0..=turns.len() {
            let turn = turns.get(at).copied().unwrap_or(top);
            while let [.., first, second] = open[..]
                && if at % 2 == 0 { turn >= first.1 } else { turn <= first.1 }
            {
                let (peak, valley) = if at % 2 == 0 { (first, second) } else { (second, first) };
                turns[peak.0 + 1] = valley.1;
                open.truncate(open.len() - 2);
            }
            open.push((at, turn));
        }
        turns
    }
}
