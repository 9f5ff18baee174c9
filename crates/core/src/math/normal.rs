//! The standard normal distribution, to full relative precision in both tails.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{Tails, exp, ln, ln_1p, polynomial};

/// ln √(2π).
pub const LN_SQRT_TAU: f64 = 0.9189385332046728;
/// 1/√(2π).
pub const PEAK_DENSITY: f64 = 0.3989422804014327;
/// Beyond this the tail is about to underflow, and its asymptotic series is exact to rounding.
const FAR: f64 = 36.0;

pub fn pdf(z: f64) -> f64 {
    PEAK_DENSITY * exp(-0.5 * z * z)
}

pub fn ln_pdf(z: f64) -> f64 {
    -0.5 * z * z - LN_SQRT_TAU
}

/// Φ(z).
pub fn cdf(z: f64) -> f64 {
    survival(-z)
}

/// 1 − Φ(z).
pub fn survival(z: f64) -> f64 {
    let x = z * FRAC_1_SQRT_2;
    let tail = 0.5 * libm::erfc(x);
    if !(3.0..40.0).contains(&z) {
        return tail;
    }
    // The tail magnifies the rounding of z/√2 by z², so put it back. Products of 24-bit heads are exact.
    const HEAD: f64 = FRAC_1_SQRT_2 as f32 as f64;
    const REST: f64 = (FRAC_1_SQRT_2 - HEAD) - 4.833646656726457e-17;
    let head = f64::from(z as f32);
    let lost = (head * HEAD - x) + (z - head) * HEAD + z * REST;
    tail * (1.0 - 2.0 * x * lost)
}

/// Φ(z) and 1 − Φ(z), for the price of one.
pub fn tails(z: f64) -> Tails {
    if z > 0.0 { Tails::from_upper(survival(z)) } else { Tails::from_lower(cdf(z)) }
}

/// ln Φ(z), which does not underflow.
pub fn ln_cdf(z: f64) -> f64 {
    ln_survival(-z)
}

/// ln(1 − Φ(z)), which does not underflow.
pub fn ln_survival(z: f64) -> f64 {
    if z < 0.0 {
        ln_1p(-cdf(z))
    } else if z < FAR {
        ln(survival(z))
    } else {
        ln_pdf(z) - ln(hazard(z))
    }
}

/// φ(z)/(1 − Φ(z)), the inverse Mills ratio.
pub fn hazard(z: f64) -> f64 {
    if z < FAR {
        pdf(z) / survival(z)
    } else {
        z / polynomial(&[1.0, -1.0, 3.0, -15.0, 105.0, -945.0, 10395.0, -135135.0], 1.0 / (z * z))
    }
}

/// The z with Φ(z) = p; infinite at 0 and 1. These are the rational functions of Wichura's algorithm AS 241.
pub fn quantile(p: f64) -> f64 {
    let centred = p - 0.5;
    if centred.abs() <= 0.425 {
        let r = 0.180625 - centred * centred;
        return centred * polynomial(&CENTRE[0], r) / polynomial(&CENTRE[1], r);
    }
    let tail = if centred < 0.0 { p } else { 1.0 - p };
    if tail <= 0.0 {
        return f64::INFINITY.copysign(centred);
    }
    let r = (-ln(tail)).sqrt();
    let (ratio, r) = if r <= 5.0 { (&NEAR_TAIL, r - 1.6) } else { (&FAR_TAIL, r - 5.0) };
    (polynomial(&ratio[0], r) / polynomial(&ratio[1], r)).copysign(centred)
}

/// The z with 1 − Φ(z) = q.
pub fn upper_quantile(q: f64) -> f64 {
    0.0 - quantile(q)
}

/// The z with these tails, read from the smaller.
pub fn score(tails: Tails) -> f64 {
    if tails.lower <= tails.upper { quantile(tails.lower) } else { upper_quantile(tails.upper) }
}

#[rustfmt::skip]
const CENTRE: [[f64; 8]; 2] = [
    [3.3871328727963665, 133.14166789178438, 1971.5909503065513, 13731.69376550946,
     45921.95393154987, 67265.7709270087, 33430.57558358813, 2509.0809287301227],
    [1.0, 42.31333070160091, 687.1870074920579, 5394.196021424751,
     21213.794301586597, 39307.89580009271, 28729.085735721943, 5226.495278852854],
];
#[rustfmt::skip]
const NEAR_TAIL: [[f64; 8]; 2] = [
    [1.4234371107496835, 4.630337846156546, 5.769497221460691, 3.6478483247632045,
     1.2704582524523684, 0.2417807251774506, 0.022723844989269184, 0.0007745450142783414],
    [1.0, 2.053191626637759, 1.6763848301838038, 0.6897673349851,
     0.14810397642748008, 0.015198666563616457, 0.0005475938084995345, 1.0507500716444169e-9],
];
#[rustfmt::skip]
const FAR_TAIL: [[f64; 8]; 2] = [
    [6.657904643501103, 5.463784911164114, 1.7848265399172913, 0.29656057182850487,
     0.026532189526576124, 0.0012426609473880784, 2.7115555687434876e-5, 2.0103343992922881e-7],
    [1.0, 0.599832206555888, 0.1369298809227358, 0.014875361290850615,
     0.0007868691311456133, 1.8463183175100548e-5, 1.421511758316446e-7, 2.0442631033899397e-15],
];
