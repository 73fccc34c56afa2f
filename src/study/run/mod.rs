//! `run`: simulate a scenario and test the bound.

mod condition;
mod figures;
mod present;
mod summary;
mod verdict;
mod warnings;

use serde::Serialize;

pub use condition::Condition;
pub use summary::Summary;
pub use verdict::{Outcome, Verdict};

use super::Header;
use super::theory::{Theory, theory};
use crate::engine::{Averages, Cohort, check_cost, measure};
use crate::error::{Error, Result};
use crate::model::{Population, Scenario};

/// What a simulation measured.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Run {
    #[serde(flatten)]
    header: Header,
    seed: u64,
    /// The information rates are the shallow-gradient formulas, averaged over the simulated paths.
    information: &'static str,
    /// One for each steepness, in the scenario's order.
    pub conditions: Vec<Condition>,
    /// Fits across the conditions.
    pub summary: Summary,
    /// Whether the bound holds in the shallow limit.
    pub verdict: Verdict,
    /// Where the assumptions fail, and why a number is missing.
    pub warnings: Vec<String>,
    #[serde(skip)]
    theory: Theory,
}

/// Simulates every condition on rayon's current thread pool, whose size changes no result.
///
/// ```
/// let scenario = runtumble::Scenario::load("ecoli", &["population.cells=2000"])?;
/// let efficiency = runtumble::run(&scenario)?.summary.efficiency.unwrap();
/// assert!((efficiency.value - 0.66).abs() < 0.05);
/// # Ok::<(), runtumble::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`] for a job past the limits on size, or with a single cell.
pub fn run(scenario: &Scenario) -> Result<Run> {
    run_with_progress(scenario, &|_| {})
}

impl Run {
    pub(super) fn population(&self) -> Population {
        self.theory.scenario.population
    }

    /// The warnings that bear on the rates themselves, and not on the bound.
    pub(super) fn rate_warnings(&self) -> Vec<String> {
        warnings::about_rates(&self.conditions)
    }
}

pub(crate) fn check(scenario: &Scenario) -> Result<()> {
    if scenario.population.cells < 2 {
        let problem = "errors come from the spread between cells, so `population.cells` must be at least 2";
        return Err(Error::at(&scenario.source, problem));
    }
    check_cost(scenario, false)
}

/// `progress` hears of each batch of finished cells.
pub(crate) fn run_with_progress(scenario: &Scenario, progress: &(dyn Fn(u64) + Sync)) -> Result<Run> {
    check(scenario)?;
    let theory = theory(scenario);
    let simulate = |condition| measure(&Cohort::new(scenario, condition), progress);
    let averages: Vec<Averages> = (0..theory.conditions.len()).map(simulate).collect();
    let conditions = averages.iter().zip(&theory.conditions).map(|(averages, theory)| Condition::new(averages, theory));
    let conditions: Vec<Condition> = conditions.collect::<Option<_>>().ok_or_else(|| {
        Error::at(&scenario.source, "the response overflows single precision; lower the gain or the steepness")
    })?;
    Ok(Run {
        header: Header::new("run"),
        seed: scenario.seed,
        information: "shallow",
        summary: Summary::new(&averages, &conditions, &theory),
        verdict: Verdict::new(&averages, &conditions, scenario),
        warnings: warnings::warnings(scenario, &conditions),
        conditions,
        theory,
    })
}
