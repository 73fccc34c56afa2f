//! The engine's bias against exact answers, as `engine.accuracy` rises.

#[path = "../tests/support/exact.rs"]
mod exact;

use exact::{Case, hard_cases, steep_cases};
use runtumble::{Condition, Estimate, Scenario};

const ACCURACIES: [f64; 4] = [0.04, 0.2, 1.0, 5.0];

fn simulate(model: &str, accuracy: f64, cell_seconds: f64, duration: f64) -> Condition {
    let cells = (cell_seconds / duration).ceil();
    let text =
        format!("engine.accuracy = {accuracy}\npopulation = {{ cells = {cells}, duration = {duration} }}\n{model}");
    let scenario = Scenario::from_toml(&text).expect("the case is valid");
    runtumble::run(&scenario).expect("the case is within the limits").conditions.remove(0)
}

fn bias(found: Estimate, truth: f64, truth_se: f64) -> String {
    format!("{:+.3} ± {:.3}", 100.0 * (found.value / truth - 1.0), 100.0 * found.se.hypot(truth_se) / truth.abs())
}

fn against_exact(name: &str, case: Case, accuracy: f64, cell_seconds: f64, duration: f64) {
    let (found, (drift, information)) = (simulate(&case.to_toml(), accuracy, cell_seconds, duration), case.solve());
    let motor = found.motor_information.expect("the loop is open");
    let biases =
        [bias(found.drift, drift, 0.0), bias(found.drift_low_variance, drift, 0.0), bias(motor, information, 0.0)];
    println!("| {name} | {accuracy} | {} |", biases.join(" | "));
}

fn main() {
    println!("Bias in %, against the moment equations\n");
    println!("| case | accuracy | displacement | low-variance drift | motor information |\n|---|---|---|---|---|");
    for case in steep_cases() {
        let kernel = if case.decay_time.is_some() { "1 s kernel" } else { "instant" };
        for accuracy in ACCURACIES {
            let size = if accuracy == 1.0 { 1e9 } else { 1e8 };
            against_exact(&format!("{kernel}, {} /mm", case.steepness_per_mm), case, accuracy, size, 1000.0);
        }
    }
    for (name, case, duration) in hard_cases() {
        against_exact(name, case, 1.0, 1e8, duration);
    }

    println!("\nBias in % at accuracy 1, against accuracy 10, where no exact answer is known\n");
    println!("| case | displacement | kinase information |\n|---|---|---|");
    for (name, model) in [
        ("clipping", "gradient.steepness_per_mm = 2\n[kinase]"),
        ("reversals", "gradient.steepness_per_mm = 1\ncell = { turn = 'fixed', persistence = -1 }\n[kinase]"),
        ("closed loop", "gradient.steepness_per_mm = 1.5\nresponse = { kernel = 'kinase', link = 'exponential' }"),
        ("channel", "gradient = { steepness_per_mm = 1, profile = 'linear' }\n[kinase]"),
    ] {
        let [found, fine] = [1.0, 10.0].map(|accuracy| simulate(model, accuracy, 5e7, 2000.0));
        let [rate, fine_rate] =
            [&found, &fine].map(|condition| condition.kinase_information.expect("there is a kinase"));
        let drift = bias(found.drift, fine.drift.value, fine.drift.se);
        println!("| {name} | {drift} | {} |", bias(rate, fine_rate.value, fine_rate.se));
    }
}
