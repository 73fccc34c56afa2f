//! One value from many cells or replicates.

use super::Estimate;

/// Interpolated quantiles, unless there are no values.
pub(crate) fn quantiles(
    values: impl IntoIterator<Item = f64>,
    shares: impl IntoIterator<Item = f64>,
) -> Option<Vec<f64>> {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let last = sorted.len().checked_sub(1)? as f64;
    let quantile = |share: f64| {
        let (low, high) = (sorted[(share * last).floor() as usize], sorted[(share * last).ceil() as usize]);
        low + (high - low) * (share * last).fract()
    };
    Some(shares.into_iter().map(quantile).collect())
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantiles(values, [0.5]).map(|found| found[0])
}

/// The median of at least three values. Its error is Mattingly et al., Eq. 169, which is that of a
/// mean, times the √(π/2) by which a median is noisier.
pub(crate) fn median_with_error(values: &[f64]) -> Option<Estimate> {
    let middle = median(values.iter().copied()).filter(|_| values.len() >= 3)?;
    let spread = 1.4826 * median(values.iter().map(|value| (value - middle).abs()))?;
    Estimate::new(middle, spread * (std::f64::consts::FRAC_PI_2 / values.len() as f64).sqrt())
}

/// The mean of replicates whose true values may scatter, and that scatter's standard deviation
/// (DerSimonian and Laird, 1986).
pub(crate) fn random_effect(replicates: &[Estimate]) -> Option<(Estimate, f64)> {
    let pool = |extra: f64| {
        let weights = super::weights(replicates.iter().map(|replicate| replicate.se.hypot(extra)));
        let total: f64 = weights.iter().sum();
        let mean =
            replicates.iter().zip(&weights).map(|(replicate, weight)| weight * replicate.value).sum::<f64>() / total;
        (mean, weights, total)
    };
    let (mean, weights, total) = pool(0.0);
    let misfit: f64 = replicates.iter().zip(&weights).map(|(r, weight)| weight * (r.value - mean).powi(2)).sum();
    let leverage = total - weights.iter().map(|weight| weight * weight).sum::<f64>() / total;
    let freedom = replicates.len() as f64 - 1.0;
    let scatter = if freedom > 0.0 { ((misfit - freedom) / leverage).max(0.0).sqrt() } else { 0.0 };
    let (mean, weights, total) = pool(scatter);
    let variance: f64 = replicates.iter().zip(weights).map(|(r, weight)| (weight * r.se.hypot(scatter)).powi(2)).sum();
    Some((Estimate::new(mean, variance.sqrt() / total)?, scatter))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::stats::Moments;

    #[test]
    fn the_error_of_a_median_matches_its_scatter() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut trial = |_| {
            let values: Vec<f64> = (0..401).map(|_| random.sample(rand_distr::StandardNormal)).collect();
            let found = median_with_error(&values).unwrap();
            [found.value.powi(2), found.se.powi(2)]
        };
        let squares: Moments<2> = (0..3000).map(&mut trial).collect();
        squares.estimate(|[scatter, error]| scatter / error).unwrap().assert_near(1.0, 0.03);
    }

    #[test]
    fn replicates_that_disagree_get_the_error_of_their_scatter() {
        let pool = |values: [f64; 3]| random_effect(&values.map(|value| Estimate { value, se: 1.0 })).unwrap();
        let ((agreeing, none), (apart, scatter)) = (pool([4.9, 5.0, 5.1]), pool([2.0, 5.0, 8.0]));
        assert!(none == 0.0 && (agreeing.se.powi(2) - 1.0 / 3.0).abs() < 1e-12);
        assert!((scatter.powi(2) - 8.0).abs() < 1e-12 && (apart.se.powi(2) - 3.0).abs() < 1e-12);
    }
}
