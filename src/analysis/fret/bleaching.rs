//! A smooth curve through the acceptor's samples.
//!
//! The index is a small difference that includes I_AA, so a sample's shot noise must not pass into
//! it, and nor may a wrong shape. The simplest curve that the samples allow is taken.

use nalgebra::{DMatrix, DVector, Matrix2, Vector2};

use crate::stats::maximise;

/// The place in the recording, from 0 to 1, and the logarithm of the light.
pub(super) type Sample = [f64; 2];

pub(super) enum Curve {
    /// The terms of a polynomial for the logarithm.
    Polynomial(DVector<f64>),
    /// Two amplitudes, and their rates.
    Exponentials(Vector2<f64>, Vector2<f64>),
}

impl Curve {
    /// A curve is not carried far beyond its samples, so one that must `extrapolate` is a plain exponential.
    pub fn fit(samples: &[Sample], extrapolate: bool) -> Option<Self> {
        let (count, highest) = (samples.len() as f64, if extrapolate { 1 } else { (samples.len() / 3).clamp(1, 6) });
        let polynomials = (1..=highest).filter_map(|degree| Some((degree + 1, Self::polynomial(samples, degree)?)));
        let pairs = [3.0, 30.0]
            .into_iter()
            .filter(|_| samples.len() > 4 && !extrapolate)
            .map(|fast| (4, Self::exponentials(samples, fast)));
        // Schwarz's criterion, made stricter for the dozen points of a sparse channel.
        let scored = polynomials
            .chain(pairs)
            .map(|(terms, curve)| (count * curve.misfit(samples).ln() + terms as f64 * (count.ln() + 4.0), curve));
        scored.filter(|fit| !fit.0.is_nan()).min_by(|a, b| a.0.total_cmp(&b.0)).map(|fit| fit.1)
    }

    pub fn at(&self, place: f64) -> f64 {
        match self {
            Self::Polynomial(terms) => terms.iter().rev().fold(0.0, |sum, term| sum * (2.0 * place - 1.0) + term).exp(),
            Self::Exponentials(amplitudes, rates) => amplitudes.dot(&(-rates * place).map(f64::exp)),
        }
    }

    fn misfit(&self, samples: &[Sample]) -> f64 {
        samples.iter().map(|&[place, log]| (self.at(place).ln() - log).powi(2)).sum()
    }

    fn polynomial(samples: &[Sample], degree: usize) -> Option<Self> {
        let design =
            DMatrix::from_fn(samples.len(), degree + 1, |row, power| (2.0 * samples[row][0] - 1.0).powi(power as i32));
        let logs = DVector::from_fn(samples.len(), |row, _| samples[row][1]);
        Some(Self::Polynomial(design.tr_mul(&design).cholesky()?.solve(&design.tr_mul(&logs))))
    }

    /// Climbs from a `fast` rate. At any two rates the amplitudes are a linear fit, to relative errors.
    fn exponentials(samples: &[Sample], fast: f64) -> Self {
        // Means of neighbours keep the cost of a dense channel down.
        let mean = |some: &[Sample]| {
            some.iter().map(|&sample| Vector2::from(sample)).sum::<Vector2<f64>>() / some.len() as f64
        };
        let samples: Vec<Sample> = samples.chunks(samples.len().div_ceil(200)).map(|some| mean(some).into()).collect();
        let with_rates = |[slow, faster]: [f64; 2]| {
            let rates = Vector2::new(slow, slow + faster.exp());
            let terms = samples.iter().map(|&[place, log]| (-rates * place).map(|exponent| (exponent - log).exp()));
            let (products, sums) = terms.fold((Matrix2::zeros(), Vector2::zeros()), |(products, sums), term| {
                (products + term * term.transpose(), sums + term)
            });
            Self::Exponentials(
                products.lu().solve(&sums).unwrap_or_default().map(|amplitude: f64| amplitude.max(0.0)),
                rates,
            )
        };
        let (first, last) = (samples[0], samples[samples.len() - 1]);
        let start = [0.8 * (first[1] - last[1]) / (last[0] - first[0]), fast.ln()];
        with_rates(maximise(|rates| -with_rates(rates).misfit(&samples).ln(), start, [[-1.0, 10.0], [0.0, 5.0]], 1e-4))
    }
}

/// Drops samples that lie over a fifth away from what their neighbours allow, as when a shutter
/// failed, and gives their number.
pub(super) fn drop_spikes(samples: &mut Vec<Sample>) -> usize {
    const MARGIN: f64 = 0.22;
    let (logs, count): (Vec<f64>, _) = (samples.iter().map(|sample| sample[1]).collect(), samples.len());
    let mut spikes = (0..count).map(|index| {
        let [a, b] = match index {
            _ if count < 4 => return false,
            // Light only fades, and ever more slowly.
            0 => return logs[0] < logs[1].min(logs[2]) - MARGIN,
            _ if index + 1 == count => [logs[index - 1], 2.0 * logs[index - 1] - logs[index - 2]],
            _ => [logs[index - 1], logs[index + 1]],
        };
        !(a.min(b) - MARGIN..=a.max(b) + MARGIN).contains(&logs[index])
    });
    samples.retain(|_| spikes.next() == Some(false));
    count - samples.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fast_and_a_slow_decay_are_followed_between_sparse_samples_and_past_a_dark_one() {
        let light = |place: f64| 900.0 * (-0.6 * place).exp() + 100.0 * (-15.0 * place).exp();
        let mut samples: Vec<Sample> =
            (0..=12).map(|step| f64::from(step) / 12.0).map(|place| [place, light(place).ln()]).collect();
        samples[7][1] -= 0.7;
        assert_eq!(drop_spikes(&mut samples), 1);
        let curve = Curve::fit(&samples, false).unwrap();
        assert!(
            (0..100)
                .map(|step| f64::from(step) / 100.0)
                .all(|place| (curve.at(place) / light(place) - 1.0).abs() < 1e-4)
        );
    }
}
