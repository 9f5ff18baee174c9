//! What the figures of several fits share.

/// More points than this only make a report heavy.
const MOST_POINTS: usize = 1500;

/// All of a few points, or an even selection of many.
pub fn thinned(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let stride = points.len().div_ceil(MOST_POINTS).max(1);
    points.into_iter().step_by(stride).collect()
}
