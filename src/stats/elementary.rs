//! Functions without branches or calls, so that a loop over them vectorises. They round alike on
//! every instruction set.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Adding this leaves the nearest whole number in the low bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;
/// Partial sums that are kept apart.
const WIDTH: usize = 8;

/// eˣ to a part in 10¹², for x held within ±700.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let x = x.clamp(-700.0, 700.0);
    let rounded = x * LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2;
    let mut sum = 1.0;
    for power in [10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0] {
        sum = 1.0 + sum * (rest * (1.0 / power));
    }
    sum * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

/// ln(1 + x) to a part in 10¹², for x above −1.
#[inline(always)]
pub(crate) fn ln_1p(x: f64) -> f64 {
    let whole = 1.0 + x;
    let doublings = whole.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()).cast_signed() >> 52;
    let rest = f64::from_bits(whole.to_bits().wrapping_sub((doublings << 52).cast_unsigned()));
    let ratio = (rest - 1.0) / (rest + 1.0);
    let mut sum = 0.0;
    for power in [15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        sum = 2.0 / power + sum * (ratio * ratio);
    }
    // The last term gives back what adding 1 rounded away.
    f64::from(doublings as i32) * LN_2 + ratio * sum + (x - (whole - 1.0)) / whole
}

/// The sum of a term for each pair of values, in an order that vectorises.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<WIDTH>(), b.as_chunks::<WIDTH>(), [0.0; WIDTH]);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..WIDTH {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let mut total = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        total += term(a, b);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_match_the_standard_library() {
        for x in (0..4000).map(|step| (-f64::from(step) * 0.01).exp() * 0.999_999) {
            for (found, expected) in [
                (exp(700.0 * x), (700.0 * x).exp()),
                (exp(-700.0 * x), (-700.0 * x).exp()),
                (ln_1p(-x), (-x).ln_1p()),
                (ln_1p(1e9 * x), (1e9 * x).ln_1p()),
            ] {
                assert!((found / expected - 1.0).abs() < 1e-12, "{found} against {expected}");
            }
        }
        let counts: Vec<f64> = (1..=19).map(f64::from).collect();
        assert_eq!(sum_pairs(&counts, &counts, |a, b| a * b), 2470.0);
    }
}
