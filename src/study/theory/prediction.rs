//! The closed forms at each steepness.

use serde::Serialize;

use crate::model::{Phenotype, Scenario};
use crate::study::finite;
use crate::theory::{Bounds, KinaseChannel, LinearResponse, Tumbles, average};

/// Predictions at one steepness. Drifts and bounds are in µm/s, and information rates in bits/s.
///
/// The kinase's fields are `None` without a kinase, the motor's information is `None` where the
/// kinase's noise drives the motor, and an efficiency is `None` where its bound is zero.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// In 1/mm.
    pub steepness_per_mm: f64,
    /// Exact in the duration of tumbles, as is every field that names no equation. In µm/s.
    pub drift: f64,
    /// The paper's form, which neglects that duration. In µm/s.
    pub drift_eq_17: f64,
    /// Eq. 56. In bits/s.
    pub motor_information: Option<f64>,
    /// Eq. 56, with ⟨ε²⟩ from the paper's velocity correlation. In bits/s.
    pub motor_information_eq_92: Option<f64>,
    /// Eq. 74: the part of the motor's information that is about the present signal. In bits/s.
    pub relevant_information: Option<f64>,
    /// Eq. 86. In bits/s.
    pub kinase_information: Option<f64>,
    /// The Gaussian channel, before its logarithm is linearised. In bits/s.
    pub kinase_information_eq_85: Option<f64>,
    /// Eq. 86 with the paper's velocity spectrum. In bits/s.
    pub kinase_information_eq_102: Option<f64>,
    /// Eq. 69 at the motor's information. In µm/s.
    pub motor_bound: Option<f64>,
    /// Eq. 69 at the kinase's information. In µm/s.
    pub kinase_bound: Option<f64>,
    /// Eq. 81, at the kinase's information if there is a kinase and otherwise at the motor's.
    /// `None` without rotational diffusion. In µm/s.
    pub best_rate_bound: Option<f64>,
    /// Eq. 82, likewise; √2 times that for a cell with negative persistence. In µm/s.
    pub best_cell_bound: Option<f64>,
    /// Up-gradient drift over `motor_bound`.
    pub motor_efficiency: Option<f64>,
    /// Up-gradient drift over `kinase_bound`.
    pub kinase_efficiency: Option<f64>,
    /// The root mean square of ε during runs, without the kinase's noise.
    pub modulation_depth: f64,
}

pub(super) fn conditions(
    scenario: &Scenario,
    cells: &[Phenotype],
    exact: &LinearResponse,
    bounds: &Bounds,
) -> Vec<Prediction> {
    let paper = LinearResponse::new(cells, Tumbles::Neglected);
    let over_kinases = |quantity: &dyn Fn(KinaseChannel) -> f64| {
        let of_cell =
            |cell: &Phenotype| cell.kinase.map_or(0.0, |kinase| quantity(KinaseChannel::new(&cell.cell, kinase)));
        scenario.typical.kinase.map(|_| average(cells, of_cell))
    };
    let beta_eq_102 = over_kinases(&|channel| channel.beta());
    let predict = |&g: &f64| {
        let rate = |beta: Option<f64>| beta.map(|beta| beta * g * g);
        let bound = |beta: Option<f64>| rate(beta).map(|rate| bounds.own * rate.sqrt());
        let efficiency = |beta: Option<f64>| finite(exact.drift * g.abs() / bound(beta)?);
        let root = exact.beta().sqrt() * g.abs();
        Prediction {
            steepness_per_mm: g,
            drift: exact.drift * g + 0.0,
            drift_eq_17: paper.drift * g + 0.0,
            motor_information: rate(exact.motor_information),
            motor_information_eq_92: rate(paper.motor_information),
            relevant_information: rate(exact.relevant_information),
            kinase_information: rate(exact.kinase_information),
            kinase_information_eq_85: over_kinases(&|channel| channel.gaussian_information(g)),
            kinase_information_eq_102: rate(beta_eq_102),
            motor_bound: bound(exact.motor_information),
            kinase_bound: bound(exact.kinase_information),
            best_rate_bound: bounds.best_rate.map(|bound| bound * root),
            best_cell_bound: bounds.best_cell.map(|bound| bound * root),
            motor_efficiency: efficiency(exact.motor_information),
            kinase_efficiency: efficiency(exact.kinase_information),
            modulation_depth: exact.depth * g.abs(),
        }
    };
    scenario.steepness_per_mm.iter().map(predict).collect()
}
