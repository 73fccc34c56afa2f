//! Rounding in decimal.

/// The nearest number of that many significant digits, which prints without a trail of noise.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
