//! What a simulation shows about its own assumptions.

use super::verdict::threshold;
use super::{Condition, Convergence};
use crate::model::Scenario;
use crate::report::number;
use crate::study::InformationSource;
use crate::study::theory::model_warnings;
use crate::theory::SHALLOW_DEPTH;

/// Below this many cells, or runs in all, a standard error is itself rough.
const FEW: f64 = 30.0;
/// Settling times that a burn-in should last.
const ENOUGH_BURN_IN: f64 = 3.0;

/// A finding with the steepnesses at which `test` holds, if there are any.
fn at(conditions: &[Condition], test: impl Fn(&Condition) -> bool, finding: &str) -> Option<String> {
    let list: Vec<String> = conditions.iter().filter(|c| test(c)).map(|c| c.steepness_per_mm.to_string()).collect();
    (!list.is_empty()).then(|| format!("at {} /mm {finding}", list.join(", ")))
}

pub(super) fn about_rates(conditions: &[Condition]) -> Vec<String> {
    let most_clipped = number(100.0 * conditions.iter().map(Condition::clipped).fold(0.0, f64::max));
    let clips =
        format!("the response clips: the tumble rate is held at zero for up to {most_clipped}% of running time");
    let deep = format!(
        "the modulation depth is above {SHALLOW_DEPTH}, outside the assumptions of the bound and of the shallow information rates"
    );
    let saturates =
        "the kinase's shallow information rate is over 10% above the Gaussian channel's (Eq. 85), and so too high";
    let gaussian = |c: &Condition| c.theory.kinase_information_eq_85.zip(c.theory.kinase_information_eq_102);
    let doubtful =
        |c: &Condition| [&c.motor_filter, &c.kinase_filter].into_iter().flatten().any(Convergence::is_doubtful);
    let warnings = [
        at(conditions, doubtful, "an exact rate has not converged in the number of particles; raise engine.particles"),
        at(conditions, |c| c.clipped() > 0.0, &clips),
        at(conditions, |c| c.depth() > SHALLOW_DEPTH, &deep),
        at(
            conditions,
            |c| c.kinase_filter.is_none() && gaussian(c).is_some_and(|(full, linear)| linear > 1.1 * full),
            saturates,
        ),
    ];
    warnings.into_iter().flatten().collect()
}

pub(super) fn warnings(scenario: &Scenario, conditions: &[Condition]) -> Vec<String> {
    let mut warnings =
        [model_warnings(scenario, conditions[0].motor_information.is_some()), about_rates(conditions)].concat();
    let (threshold, steady) =
        (threshold(scenario, conditions.len()), scenario.typical.motor_noise().abs() <= SHALLOW_DEPTH);
    warnings.extend(at(
        conditions,
        |c| steady && c.efficiency(InformationSource::Motor).is_some_and(|e| e.value.abs() - 1.0 > threshold * e.se),
        "the drift is above the bound at the motor's information; the bound holds only to leading order in g",
    ));
    let unsampled = "no run was sampled, so there is no modulation depth; raise population.duration";
    warnings.extend(at(conditions, |c| c.modulation_depth.is_none(), unsampled));

    let population = scenario.population;
    if conditions.iter().all(|condition| condition.steepness_per_mm == 0.0) {
        warnings.push("χ, β and η need a steepness other than 0".to_owned());
    } else if population.burn_in < ENOUGH_BURN_IN * scenario.settling_time() {
        warnings.push(format!(
            "the burn-in of {} s is short beside the model's slowest time, {} s, so averages may not be stationary; \
             leave population.burn_in out to have it chosen",
            population.burn_in,
            number(scenario.settling_time())
        ));
    }
    let runs = population.duration * scenario.typical.cell.decorrelation_rate().max(1.0);
    if population.cells as f64 * runs.min(1.0) < FEW {
        warnings.push("with so few cells, or so short a duration, the standard errors are themselves rough".to_owned());
    }
    warnings
}
