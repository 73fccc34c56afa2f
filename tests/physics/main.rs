//! The library's numbers against answers found without it.

mod closed_forms;
mod errors;
#[path = "../support/exact.rs"]
mod exact;
mod exact_information;
mod extremes;
mod finite_steepness;
mod study;

use runtumble::{Estimate, Run, Scenario};

fn run(text: &str) -> Run {
    runtumble::run(&Scenario::from_toml(text).unwrap()).unwrap()
}

/// Asserts agreement within four standard errors, and that the error is at most `precision` times
/// the expected value, so that agreeing means something.
#[track_caller]
fn assert_near(found: impl Into<Option<Estimate>>, expected: f64, precision: f64) {
    let found = found.into().unwrap();
    assert!((found.value - expected).abs() <= 4.0 * found.se, "{found} against {expected}");
    assert!(found.se <= precision * expected.abs(), "{found} is too rough to test {expected}");
}

#[track_caller]
fn assert_close(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into().unwrap();
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} against {expected}");
}
