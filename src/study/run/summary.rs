//! The paper's fits across conditions.

use serde::Serialize;

use super::Condition;
use super::condition::information;
use crate::engine::{Averages, Sample};
use crate::model::PER_MM;
use crate::stats::{Estimate, propagate, slope_through_origin, weights};
use crate::study::InformationSource;
use crate::study::theory::Theory;

/// Weighted fits through the origin over all conditions, as in Mattingly et al., Fig. 3. They are
/// `None` if every steepness is zero, and their errors leave out any misfit of the straight line.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Drift = χ g, in µm²/s.
    pub chi: Option<Estimate>,
    /// Information rate = β g², in bits/s per mm⁻².
    pub beta: Option<Estimate>,
    /// η: χ over the bound that β sets. Also `None` if that bound is zero.
    pub efficiency: Option<Estimate>,
    /// Whose information `beta` and `efficiency` refer to.
    pub information_source: InformationSource,
    theory: LeadingOrder,
    /// χ and η again, from the low-variance drift.
    #[serde(skip)]
    pub(in crate::study) precise: [Option<Estimate>; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize)]
struct LeadingOrder {
    chi: f64,
    beta: f64,
    efficiency: Option<f64>,
}

impl Summary {
    pub(super) fn new(averages: &[Averages], conditions: &[Condition], theory: &Theory) -> Self {
        let source = theory.information_source;
        // A flat condition has no leverage, and its error of zero would upset the weights.
        let sloped = averages.iter().zip(conditions).filter(|(_, condition)| condition.steepness_per_mm != 0.0);
        let (averages, conditions): (Vec<Averages>, Vec<&Condition>) = sloped.map(|(a, c)| (a.clone(), c)).unzip();
        let drift_weights = weights(conditions.iter().map(|condition| condition.drift.se));
        let rate_weights = weights(conditions.iter().map(|c| c.information(source).map_or(0.0, |rate| rate.se)));
        let fit = |means: &[[f64; 8]], power: i32, weights: &[f64], quantity: &dyn Fn(&Sample) -> f64| {
            let point = |i: usize| {
                [conditions[i].steepness_per_mm.powi(power), quantity(&Sample::from_array(&means[i])), weights[i]]
            };
            slope_through_origin((0..means.len()).map(point))
        };
        let beta = |means: &[[f64; 8]]| fit(means, 2, &rate_weights, &|sample| information(source, sample));
        let squared_bound = |means: &[[f64; 8]]| fit(means, 0, &drift_weights, &|sample| sample.squared_drift_per_bit);
        let chi_and_efficiency = |drift: fn(&Sample) -> f64| {
            let slope = |means: &[[f64; 8]]| fit(means, 1, &drift_weights, &drift);
            let efficiency = |means: &[[f64; 8]]| slope(means) / (squared_bound(means) * beta(means)).sqrt();
            [propagate(&averages, |means| slope(means) / PER_MM), propagate(&averages, efficiency)]
        };
        let [chi, efficiency] = chi_and_efficiency(|sample| sample.drift);
        Self {
            chi,
            precise: chi_and_efficiency(|sample| sample.drift_low_variance),
            beta: propagate(&averages, beta),
            efficiency,
            information_source: source,
            theory: LeadingOrder { chi: theory.chi, beta: theory.beta, efficiency: theory.efficiency },
        }
    }
}
