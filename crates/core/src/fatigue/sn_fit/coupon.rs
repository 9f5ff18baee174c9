//! One constant-amplitude test.

use crate::math::log10;

#[derive(Debug, Clone, Copy)]
pub struct Coupon {
    pub stress: f64,
    pub life: f64,
    pub is_runout: bool,
}

impl Coupon {
    /// lg S and lg N.
    pub fn logarithms(&self) -> [f64; 2] {
        [log10(self.stress), log10(self.life)]
    }
}
