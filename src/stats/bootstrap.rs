//! Errors by resampling independent blocks of sums.

use std::ops::AddAssign;

use rand::{Rng, RngExt};

use super::Estimate;

const RESAMPLES: usize = 200;

/// The sum of some blocks, and the sums of resamples of them.
#[derive(Clone, Debug)]
pub(crate) struct Bootstrap<T> {
    pub total: T,
    resamples: Vec<T>,
    blocks: f64,
}

impl<T: Default + for<'a> AddAssign<&'a T>> Bootstrap<T> {
    pub fn new(blocks: &[&T], random: &mut impl Rng) -> Self {
        let sum = |pick: &mut dyn FnMut(usize) -> usize| {
            let mut sum = T::default();
            (0..blocks.len()).for_each(|index| sum += blocks[pick(index)]);
            sum
        };
        Self {
            total: sum(&mut |index| index),
            resamples: (0..RESAMPLES).map(|_| sum(&mut |_| random.random_range(0..blocks.len()))).collect(),
            blocks: blocks.len() as f64,
        }
    }

    /// `None` if there is only one block, or the statistic fails on the data or on a tenth of resamples.
    pub fn estimate(&self, statistic: impl Fn(&T) -> f64) -> Option<Estimate> {
        let values: Vec<f64> = self.resamples.iter().map(&statistic).filter(|value| value.is_finite()).collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let se = (variance * self.blocks / (self.blocks - 1.0)).sqrt();
        Estimate::new(statistic(&self.total), se).filter(|_| 10 * values.len() >= 9 * RESAMPLES)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_error_of_a_sum_is_the_textbook_one() {
        let values: Vec<f64> = (1..=100).map(f64::from).collect();
        let blocks: Vec<&f64> = values.iter().collect();
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let sum = Bootstrap::new(&blocks, &mut random).estimate(|&sum| sum).unwrap();
        let expected = (100.0_f64 * 100.0 * 101.0 / 12.0).sqrt();
        assert_eq!(sum.value, 5050.0);
        Estimate { value: sum.se, se: expected / (2.0 * RESAMPLES as f64).sqrt() }.assert_near(expected, 0.06);
        assert_eq!(Bootstrap::new(&blocks[..1], &mut random).estimate(|&sum| sum), None);
    }
}
