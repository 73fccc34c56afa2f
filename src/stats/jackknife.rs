//! The error of any statistic of independent items.

use super::Estimate;

/// Leaves out each of up to 50 groups in turn. `None` with one item, or where the statistic fails.
pub(crate) fn jackknife<T>(items: &[T], statistic: impl Fn(&[&T]) -> f64) -> Option<Estimate> {
    let groups = items.len().min(50);
    let without = |group: usize| {
        let kept = items.iter().enumerate().filter(|(index, _)| index % groups != group);
        statistic(&kept.map(|(_, item)| item).collect::<Vec<_>>())
    };
    let (values, count): (Vec<f64>, _) = ((0..groups).map(without).collect(), groups as f64);
    let mean = values.iter().sum::<f64>() / count;
    let scatter: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    Estimate::new(without(groups), (scatter * (count - 1.0) / count).sqrt()).filter(|_| groups > 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_of_a_mean_is_the_textbook_one() {
        let mean = |items: &[&f64]| items.iter().copied().sum::<f64>() / items.len() as f64;
        let found = jackknife(&[1.0, 2.0, 4.0, 9.0], mean).unwrap();
        assert!(found.value == 4.0 && (found.se - (38.0_f64 / 12.0).sqrt()).abs() < 1e-12);
        assert_eq!(jackknife(&[1.0], |_| 1.0), None);
    }
}
