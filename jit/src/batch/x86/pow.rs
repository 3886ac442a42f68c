//! A correctly rounded `pow` for many lanes at once.
//!
//! `x^y = exp(t)` with `t = y log x`, in double-double arithmetic and without tables, so that the
//! compiler can vectorise it. The relative error of the result is below
//!
//! ```text
//! 2^-62 + |t| 2^-64
//! ```
//!
//! A lane is accepted only if both ends of that interval round to the same f64, which is then the
//! correctly rounded one. The others, well under 1% of ordinary inputs, go to the scalar function.
//! The comments account for each error above 2^-75.

#![allow(unsafe_code)]

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use qomn_interp::math::{self, Operation};

use crate::Tier;

/// ln 2 in two parts. The first has 42 bits, so its product with any exponent is exact.
const LN2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fefa_3800);
const LN2_LOW: f64 = 5.497923018708371e-14;
/// What the nearest f64 to 1/3 lacks.
const THIRD_LOW: f64 = 1.850371707708594e-17;
/// Adding it rounds to a whole number, which then stands in the low bits.
const SHIFTER: f64 = (3_u64 << 51) as f64;
/// Within it, the result is a normal number.
const MAX_EXPONENT: f64 = 700.0;

const EXP_ERROR: f64 = 1.0 / (1_u128 << 62) as f64;
const LOG_ERROR: f64 = 1.0 / (1_u128 << 64) as f64;

/// The lanes of one pass. A CPU overlaps the vectors of a pass only if each has a short chain of
/// dependent steps, which is why the work is cut into so many.
const BLOCK: usize = 64;

/// Sets `result` to `x ^ y`. Where that fails, or either is not finite, the result is not finite.
///
/// # Panics
/// If this CPU lacks the tier, or it is the portable one.
pub(crate) fn pow(tier: Tier, x: &[f64], y: &[f64], result: &mut [f64]) {
    #[target_feature(enable = "avx2,fma")]
    fn avx2(x: &[f64], y: &[f64], result: &mut [f64]) {
        blocks(x, y, result);
    }
    #[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl")]
    fn avx512(x: &[f64], y: &[f64], result: &mut [f64]) {
        blocks(x, y, result);
    }
    assert!(tier != Tier::Portable && tier.is_supported());
    // SAFETY: the assert has checked that the CPU has the features.
    unsafe { if tier == Tier::Avx512 { avx512(x, y, result) } else { avx2(x, y, result) } }
}

#[inline(always)]
fn blocks(x: &[f64], y: &[f64], result: &mut [f64]) {
    let [mut k, mut high, mut low, mut tail] = [[0.0; BLOCK]; 4];
    for ((x, y), result) in x.chunks(BLOCK).zip(y.chunks(BLOCK)).zip(result.chunks_mut(BLOCK)) {
        let lanes = result.len();
        let (x, y) = (&x[..lanes], &y[..lanes]);
        let (k, high) = (&mut k[..lanes], &mut high[..lanes]);
        let (low, tail) = (&mut low[..lanes], &mut tail[..lanes]);
        // A positive normal base and a finite exponent need nothing of `with_sign_and_domain`.
        let mut all_ordinary = true;
        for i in 0..lanes {
            (k[i], high[i], low[i]) = log_argument(x[i].abs());
            all_ordinary &= (x[i] >= f64::MIN_POSITIVE) & (x[i] + y[i].abs() <= f64::MAX);
        }
        for i in 0..lanes {
            tail[i] = polynomial(high[i] * high[i], const { inverse_odds::<11>() });
        }
        for i in 0..lanes {
            (high[i], low[i]) = y_log_x(y[i], k[i], (high[i], low[i]), tail[i]);
        }
        for i in 0..lanes {
            tail[i] = polynomial(exp_argument(high[i]).1, const { inverse_factorials::<12>() });
        }
        let mut all_settled = true;
        for i in 0..lanes {
            result[i] = exp_if_sure((high[i], low[i]), tail[i]);
            all_settled &= !result[i].is_nan();
        }
        if !all_ordinary {
            all_settled = true;
            for i in 0..lanes {
                result[i] = with_sign_and_domain(x[i], y[i], result[i]);
                all_settled &= !result[i].is_nan();
            }
        }
        if !all_settled {
            for ((&x, &y), result) in
                x.iter().zip(y).zip(result).filter(|(_, result)| result.is_nan())
            {
                *result = math::unchecked(Operation::Pow, &[x, y]);
            }
        }
    }
}

/// `k`, `s` and `s_low` for which `log x = k ln 2 + 2 atanh(s + s_low)`, for a positive normal `x`.
#[inline(always)]
fn log_argument(x: f64) -> (f64, f64, f64) {
    // x = 2^k m, with m between 1/√2 and √2.
    let biased = (x.to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let k = f64::from_bits(SHIFTER.to_bits() + biased) - (SHIFTER + 1023.0);
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(1023) << 52));

    // s + s_low = (m - 1) / (m + 1) and |s| < 0.1716.
    let (above, below) = (m - 1.0, m + 1.0);
    let below_low = m - (below - 1.0);
    let inverse = 1.0 / below;
    let s = above * inverse;
    (k, s, (-s).mul_add(below_low, (-s).mul_add(below, above)) * inverse)
}

/// `y log x` within a relative 2^-64.9, from [`log_argument`] and `r = 1/5 + s²/7 + s⁴/9 + …`.
#[inline(always)]
fn y_log_x(y: f64, k: f64, (s, s_low): (f64, f64), r: f64) -> (f64, f64) {
    // atanh(s) = s + s³ (1/3 + z r), with z = s² < 2^-5.08. The series is cut at 2^-70.9. `r` is a
    // plain f64, off by at most 2^-55 with its coefficients and the low part of z, and it weighs
    // z² < 2^-10.17: 2^-65.1 in all.
    let z = s * s;
    let z_low = s.mul_add(s, -z);
    let (q, q_low) = product_plus(z, r, 1.0 / 3.0);
    let q_low = z_low.mul_add(r, q_low + THIRD_LOW);
    let cube = z * s;
    let cube_low = z_low.mul_add(s, z.mul_add(s, -cube));
    let (atanh, atanh_low) = product_plus(cube, q, s);
    // `s_low` enters through the derivative 1 / (1 - z), cut after z³: 2^-71.7.
    let slope = z.mul_add(z, 1.0) * (1.0 + z);
    let atanh_low = s_low.mul_add(slope, cube_low.mul_add(q, cube.mul_add(q_low, atanh_low)));

    // Unless k is 0, |log x| ≥ |log m|, so adding k ln 2 does not raise the relative error.
    let log = k.mul_add(LN2_HIGH, 2.0 * atanh);
    let log_low =
        k.mul_add(LN2_LOW, atanh_low.mul_add(2.0, atanh.mul_add(2.0, k.mul_add(LN2_HIGH, -log))));
    let t = y * log;
    (t, y.mul_add(log_low, y.mul_add(log, -t)))
}

/// `n` and `r` for which `t = n LN2_HIGH + r` exactly, with `n` whole and `|r| < 0.3466`.
#[inline(always)]
fn exp_argument(t: f64) -> (f64, f64) {
    let n = t.mul_add(LOG2_E, SHIFTER) - SHIFTER;
    (n, (-n).mul_add(LN2_HIGH, t))
}

/// `exp(t + t_low)` correctly rounded, or NaN if the error bound leaves that in doubt. `tail` is
/// `1/4! + r/5! + r²/6! + …` for the `r` of [`exp_argument`].
#[inline(always)]
fn exp_if_sure((t, t_low): (f64, f64), tail: f64) -> f64 {
    // t + t_low = n ln 2 + r + r_low, with |r_low| < 2^-40 |t|.
    let (n, r) = exp_argument(t);
    let r_low = (-n).mul_add(LN2_LOW, t_low);

    // The series of exp(r), cut at 2^-68.2 of the result. From r⁴ on it is a plain f64, off by at
    // most 2^-57.1, and r⁴ / exp(r) < 2^-5.6: 2^-62.7 in all.
    let (mut high, mut low) = product_plus(r, tail, 1.0 / 6.0);
    low += THIRD_LOW / 2.0;
    for coefficient in [0.5, 1.0, 1.0] {
        let (sum, error) = product_plus(r, high, coefficient);
        (high, low) = (sum, r.mul_add(low, error));
    }
    // exp(r_low) is 1 + r_low, to within 2^-71.5 |t|.
    let low = high.mul_add(r_low, low);

    let bound = high * t.abs().mul_add(LOG_ERROR, EXP_ERROR);
    let (below, above) = (high + (low - bound), high + (low + bound));
    let scaled = f64::from_bits(above.to_bits().wrapping_add((n + SHIFTER).to_bits() << 52));
    if (below == above) & (t.abs() < MAX_EXPONENT) { scaled } else { f64::NAN }
}

/// `x ^ y` from `|x| ^ y`. NaN asks for the scalar function, and infinity fails the row, so that
/// failing rows cost no more than others.
#[inline(always)]
fn with_sign_and_domain(x: f64, y: f64, magnitude: f64) -> f64 {
    let is_whole = y.trunc() == y;
    let is_odd = is_whole & ((0.5 * y).trunc() != 0.5 * y);
    let of_small = if (x == 0.0) & (y > 0.0) { 0.0 } else { f64::NAN };
    let magnitude = if x.abs() >= f64::MIN_POSITIVE { magnitude } else { of_small };
    let signed = magnitude.copysign(if is_odd { x } else { 1.0 });
    let fails = ((x < 0.0) & !is_whole) | ((x == 0.0) & (y < 0.0)) | (0.0 * x * y).is_nan();
    if fails { f64::INFINITY } else { signed }
}

/// `a b + c` and its rounding error, where the sum is within a factor of two of `c`.
#[inline(always)]
fn product_plus(a: f64, b: f64, c: f64) -> (f64, f64) {
    let sum = a.mul_add(b, c);
    (sum, a.mul_add(b, c - sum))
}

/// The polynomial with these coefficients, lowest first.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut sum = coefficients[N - 1];
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(x, coefficients[index]);
    }
    sum
}

/// 1/5, 1/7, 1/9, …
const fn inverse_odds<const N: usize>() -> [f64; N] {
    let (mut terms, mut index) = ([0.0; N], 0);
    while index < N {
        terms[index] = 1.0 / (2 * index + 5) as f64;
        index += 1;
    }
    terms
}

/// 1/4!, 1/5!, 1/6!, …
const fn inverse_factorials<const N: usize>() -> [f64; N] {
    let (mut terms, mut index, mut factorial) = ([0.0; N], 0, 6.0);
    while index < N {
        factorial *= (index + 4) as f64;
        terms[index] = 1.0 / factorial;
        index += 1;
    }
    terms
}
