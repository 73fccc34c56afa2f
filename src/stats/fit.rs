//! Weighted straight lines. Points are `[x, y, weight]`.

/// Inverse-variance weights, or equal ones if some error is zero.
pub(crate) fn weights(errors: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let weights: Vec<f64> = errors.into_iter().map(|se| se.powi(-2)).collect();
    if weights.iter().all(|weight| weight.is_finite()) { weights } else { vec![1.0; weights.len()] }
}

/// The b of y = b x.
pub(crate) fn slope_through_origin(points: impl IntoIterator<Item = [f64; 3]>) -> f64 {
    let (xy, xx) = points.into_iter().fold((0.0, 0.0), |(xy, xx), [x, y, w]| (xy + w * x * y, xx + w * x * x));
    xy / xx
}

/// The a of y = a + b x.
pub(crate) fn intercept(points: &[[f64; 3]]) -> f64 {
    let mean = |axis: usize| slope_through_origin(points.iter().map(|point| [1.0, point[axis], point[2]]));
    let (x0, y0) = (mean(0), mean(1));
    y0 - x0 * slope_through_origin(points.iter().map(|&[x, y, w]| [x - x0, y - y0, w]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_weight_counts_as_a_repeated_point() {
        let points = [[1.0, 1.0, 2.0], [2.0, 3.0, 1.0], [4.0, 4.0, 1.0]];
        assert!((slope_through_origin(points) - 24.0 / 22.0).abs() < 1e-12);
        assert!((intercept(&points) - 0.25).abs() < 1e-12);
        assert_eq!(weights([0.5, 2.0]), [4.0, 0.25]);
        assert_eq!(weights([0.5, 0.0]), [1.0, 1.0]);
    }
}
