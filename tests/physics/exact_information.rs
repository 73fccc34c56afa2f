//! `run_exact` against independently computed values and against its limits.

use runtumble::{Condition, Scenario};

use crate::assert_near;

fn run_exact(text: &str) -> Vec<Condition> {
    let text = format!("population = {{ cells = 4000, duration = 1000 }}\n{text}");
    runtumble::run_exact(&Scenario::from_toml(&text).unwrap()).unwrap().conditions
}

#[test]
fn the_instant_kernel_has_its_independently_computed_rates() {
    let found = run_exact(
        "gradient.steepness_per_mm = [0.2, 0.6, 1, 1.4]\ncell.persistence = 0\nresponse = { kernel = 'instant', gain = 30 }",
    );
    for (found, expected) in found.iter().zip([0.003516785, 0.03168286, 0.08882255, 0.1835391]) {
        assert_near(found.motor_information, expected, 0.0025);
    }
    assert_near(found[3].motor_efficiency, 1.245944, 0.0025);
}

#[test]
fn both_rates_tend_to_the_shallow_formulas_as_the_square_of_the_steepness() {
    let found = run_exact("gradient.steepness_per_mm = [0.02, 0.15, 0.3]\n[kinase]");
    assert_near(found[0].motor_information, found[0].theory.motor_information.unwrap(), 0.002);
    assert_near(found[0].kinase_information, found[0].theory.kinase_information.unwrap(), 0.002);
    for filter in [|c: &Condition| c.motor_filter.clone(), |c: &Condition| c.kinase_filter.clone()] {
        let [middle, steep] = [1, 2].map(|index| filter(&found[index]).unwrap().exact_over_shallow.unwrap());
        // Halving the steepness quarters the shortfall, give or take the next order and the noise.
        let (quarter, noise) = ((1.0 - steep.value) / 4.0, 4.0 * middle.se.hypot(steep.se / 4.0));
        assert!(
            steep.value < 1.0 - 10.0 * steep.se && (1.0 - middle.value - quarter).abs() < noise + 0.1 * quarter,
            "{middle}, {steep}"
        );
    }
}

#[test]
fn in_the_closed_loop_the_motor_gets_less_than_the_kinase() {
    let text = "gradient.steepness_per_mm = 0.4\nengine.particles = 64\nresponse = { kernel = 'kinase', gain = 20, link = 'exponential' }";
    let found = &run_exact(text)[0];
    let (motor, kinase) = (found.motor_information.unwrap(), found.kinase_information.unwrap());
    assert!(
        motor.value > 10.0 * motor.se && motor.value + 4.0 * motor.se.hypot(kinase.se) < kinase.value,
        "{motor}, {kinase}"
    );
}
