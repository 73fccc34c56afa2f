//! Where a scenario leaves the theory's assumptions, as far as can be told without simulating.

use crate::model::{Link, Scenario};

use crate::theory::{Bounds, LinearResponse, SHALLOW_DEPTH, Tumbles};

/// What holds for predictions and simulations alike.
pub(in crate::study) fn model_warnings(scenario: &Scenario, has_motor_rate: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    let cells = scenario.pilot_cells();
    let response = LinearResponse::new(&cells, Tumbles::Timed);
    if !has_motor_rate {
        warnings.push(
            "the kinase's noise drives the motor, and Eq. 56 would count that noise as information, so the \
             motor's information, bound and efficiency are not given; `run --exact` gives them"
                .to_owned(),
        );
    }
    let noise = scenario.typical.motor_noise().abs();
    if noise > SHALLOW_DEPTH {
        warnings.push(format!(
            "noise alone moves the response ε by {noise:.2} (standard deviation), but the bound and the theory values \
             assume a steady tumble rate: they do not apply here at any steepness"
        ));
    }
    if let (Some(motor), Some(kinase)) = (response.motor_information, response.kinase_information)
        && motor > kinase
    {
        warnings.push(
            "the motor gets more information than the kinase, which no real pathway allows, so the kinase's \
             information does not bound this cell; lower response.gain, or judge by the motor's efficiency"
                .to_owned(),
        );
    }
    if response.motor_information == Some(0.0)
        || response.kinase_information == Some(0.0)
        || Bounds::new(cells.iter().map(|p| &p.cell)).own == 0.0
    {
        warnings
            .push("a cell that gets no information, or cannot steer, has a bound of zero and no efficiency".to_owned());
    }
    if scenario.steepness_per_mm.contains(&0.0) {
        warnings.push("at a steepness of 0 there is no information, and so no efficiency".to_owned());
    }
    warnings
}

pub(super) fn theory_warnings(scenario: &Scenario, response: &LinearResponse, bounds: &Bounds) -> Vec<String> {
    let mut warnings = Vec::new();
    let (typical, steepest) = (&scenario.typical, scenario.steepest_gradient());
    if response.depth * steepest.steepness_per_mm > SHALLOW_DEPTH {
        warnings.push(format!(
            "above {:.3} /mm the modulation depth passes {SHALLOW_DEPTH} and leading order is a poor guide; \
             `runtumble run` gives the drift there",
            SHALLOW_DEPTH / response.depth
        ));
        if typical.response.link == Link::Linear && typical.response_reach(&steepest, f64::INFINITY) > 1.0 {
            warnings.push("the tumble rate can clip at zero in the steepest gradient, which theory ignores".to_owned());
        }
    }
    if bounds.best_rate.is_none() {
        warnings
            .push("without rotational diffusion F is 0 and Eqs. 81 and 82 set no limit; Eq. 69 still holds".to_owned());
    } else if typical.cell.persistence < 0.0 {
        warnings.push("Eq. 82 assumes a persistence of at least 0; the best-cell bound here is √2 times it".to_owned());
    }
    if typical.cell.persistence == 1.0 {
        warnings.push("tumbles do not turn this cell, so no tumble rate is optimal".to_owned());
    }
    warnings
}
