//! `theory`: what the closed forms predict for a scenario.

mod prediction;
mod present;
mod spectra;
mod warnings;

use serde::Serialize;

pub use prediction::Prediction;
pub(super) use spectra::Spectra;
pub(super) use warnings::model_warnings;

use super::{Header, InformationSource, finite};
use crate::model::{PER_MM, Phenotype, Scenario};
use crate::theory::{Bounds, KinaseChannel, LinearResponse, Tumbles, f_theta, optimal_tumble_rate, standard_error};

/// Predictions to leading order in the steepness, exact in the duration of tumbles. With
/// diversity they are means over the population, except where noted.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Theory {
    #[serde(flatten)]
    header: Header,
    /// F(θ) of Eq. 70, for the cell in the scenario's tables.
    pub f_theta: f64,
    /// That cell's best tumble rate (Eq. 80), in 1/s. `None` if tumbles do not turn it.
    pub optimal_tumble_rate: Option<f64>,
    /// Drift per steepness, in µm²/s.
    pub chi: f64,
    /// Information rate per squared steepness, in bits/s per mm⁻².
    pub beta: f64,
    /// Drift over the bound that `beta` sets. `None` where the bound is zero.
    pub efficiency: Option<f64>,
    /// Whose information `beta` and `efficiency` refer to.
    pub information_source: InformationSource,
    /// From the scenario's `[uncertainty]` table, if it has one.
    pub standard_errors: Option<StandardErrors>,
    /// One for each steepness, in the scenario's order.
    pub conditions: Vec<Prediction>,
    spectra: Spectra,
    /// Where the assumptions fail, and why a number is missing.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) bounds: Bounds,
    #[serde(skip)]
    pub(super) scenario: Scenario,
}

/// Errors propagated by Eq. 101 for the cell in the scenario's tables, in the units of the
/// matching fields of [`Theory`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StandardErrors {
    /// Of F(θ).
    pub f_theta: f64,
    /// Of χ. In µm²/s.
    pub chi: f64,
    /// Of β. In bits/s per mm⁻².
    pub beta: f64,
    /// Of the efficiency, where there is one.
    pub efficiency: Option<f64>,
}

/// Evaluates the closed forms. Nothing is simulated.
///
/// ```
/// let ideal = runtumble::theory(&runtumble::Scenario::load("ideal", &[])?);
/// assert!((ideal.efficiency.unwrap() - 1.0).abs() < 1e-9);
/// # Ok::<(), runtumble::Error>(())
/// ```
pub fn theory(scenario: &Scenario) -> Theory {
    let (cell, cells) = (&scenario.typical.cell, scenario.representatives());
    let (exact, bounds) = (LinearResponse::new(&cells, Tumbles::Timed), Bounds::new(cells.iter().map(|p| &p.cell)));
    let conditions = prediction::conditions(scenario, &cells, &exact, &bounds);
    let mut warnings = model_warnings(scenario, exact.motor_information.is_some());
    warnings.extend(warnings::theory_warnings(scenario, &exact, &bounds));
    Theory {
        header: Header::new("theory"),
        f_theta: f_theta(cell),
        optimal_tumble_rate: optimal_tumble_rate(cell),
        chi: exact.drift / PER_MM + 0.0,
        beta: exact.beta(),
        efficiency: finite(efficiency(&exact, &bounds)),
        information_source: InformationSource::of(&scenario.typical),
        standard_errors: (!scenario.uncertainty.is_empty()).then(|| standard_errors(scenario)),
        conditions,
        spectra: Spectra::new(cell, scenario.typical.kinase.map(|kinase| KinaseChannel::new(cell, kinase))),
        warnings,
        bounds,
        scenario: scenario.clone(),
    }
}

fn efficiency(response: &LinearResponse, bounds: &Bounds) -> f64 {
    response.drift / (bounds.own * response.beta().sqrt())
}

fn standard_errors(scenario: &Scenario) -> StandardErrors {
    let error = |prediction: fn(&Phenotype, &LinearResponse, &Bounds) -> f64| {
        standard_error(&scenario.typical, &scenario.uncertainty, |phenotype| {
            let cells = std::slice::from_ref(phenotype);
            prediction(phenotype, &LinearResponse::new(cells, Tumbles::Timed), &Bounds::new([&phenotype.cell]))
        })
    };
    StandardErrors {
        f_theta: error(|phenotype, _, _| f_theta(&phenotype.cell)),
        chi: error(|_, response, _| response.drift / PER_MM),
        beta: error(|_, response, _| response.beta()),
        efficiency: finite(error(|_, response, bounds| efficiency(response, bounds))),
    }
}
