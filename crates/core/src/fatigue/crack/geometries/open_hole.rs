//! Through cracks from the edge of an open hole in a wide plate: a fit to Bowie's solution.

use crate::fatigue::crack::geometry::Geometry;
use crate::fatigue::crack::solution::Solution;

/// One crack, or two with one on each side.
pub fn open_hole(radius: f64, cracks: f64) -> Geometry {
    Geometry::new(OpenHole {
        radius,
        fit: if cracks == 1.0 { [0.6762, 0.8734, 0.3246] } else { [0.9439, 0.6865, 0.2772] },
    })
}

#[derive(Debug, PartialEq)]
struct OpenHole {
    radius: f64,
    fit: [f64; 3],
}

impl Solution for OpenHole {
    fn beta(&self, size: f64) -> f64 {
        self.fit[0] + self.fit[1] / (self.fit[2] + size / self.radius)
    }

    fn least_beta(&self, _: f64, _: f64) -> f64 {
        0.6
    }
}
