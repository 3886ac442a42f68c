//! `fn.round-decimal` without making the decimal.
//!
//! Let `d` be the shortest decimal of `|x|`, and count in units of the last place that is kept.
//! The scaled `|x|` is within a relative 2^-52 of `d`. So below 10^14, the half `k + 1/2` nearest
//! to it is within 0.6 of `d`, and the result is `k + 1` if `d` reaches that half, and `k` if not.
//!
//! Let `h` be the f64 nearest to the half. Rounding keeps order, so `|x| > h` puts `d` above the
//! half and `|x| < h` puts it below. The half has at most 15 digits, and no two such decimals
//! share an f64, so if `|x| = h` then `d` is the half itself. That makes the test `|x| ≥ h`.
//!
//! Powers of ten are exact up to 10^22. Scaling `k + 1/2` or the result back is therefore one
//! operation on exact operands, and gives the nearest f64, as reading the decimal would.

use super::SHIFTER;

const MOST_UNITS: f64 = 1e14;
/// From 10^16 units on, none of the 17 digits of a shortest decimal is dropped.
const NOTHING_DROPPED: f64 = 1.1e16;

const SCALES: [f64; 24] = [
    1e0,
    1e1,
    1e2,
    1e3,
    1e4,
    1e5,
    1e6,
    1e7,
    1e8,
    1e9,
    1e10,
    1e11,
    1e12,
    1e13,
    1e14,
    1e15,
    1e16,
    1e17,
    1e18,
    1e19,
    1e20,
    1e21,
    1e22,
    f64::NAN,
];

/// `10^|places|`, or NaN where that is not exact.
#[inline(always)]
pub(super) fn scale(places: f64) -> f64 {
    SCALES[places.abs().min(23.0) as usize]
}

/// `round(x, places)` or NaN, given the [`scale`] of `places`.
#[inline(always)]
pub(super) fn attempt(x: f64, places: f64, scale: f64) -> f64 {
    let (up, down) = if places < 0.0 { (1.0, scale) } else { (scale, 1.0) };
    let units = x.abs() * up / down;
    let k = (units - 0.5 + SHIFTER) - SHIFTER;
    let reaches_half = x.abs() >= (k + 0.5) * down / up;
    let rounded = (k + f64::from(reaches_half)) * down / up;
    let of_large = if units >= NOTHING_DROPPED { x } else { f64::NAN };
    if units < MOST_UNITS { rounded.copysign(x) } else { of_large }
}
