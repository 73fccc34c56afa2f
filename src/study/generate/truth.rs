//! The true rates of a dataset's model.

use crate::error::Result;
use crate::io::dataset::TrueRate;
use crate::model::{Population, Scenario};
use crate::stats::{Estimate, child_seed};
use crate::study::run::{Run, run};

/// Enough to know the rates to about 0.1%, however small the dataset.
const CELLS: u64 = 4096;
/// In units of the time in which a heading is lost.
const DURATION: f64 = 1000.0;

/// A run of the same model on other cells, large enough to stand for the truth.
pub(in crate::study) fn reference_run(scenario: &Scenario) -> Result<Run> {
    let duration = (DURATION / scenario.typical.cell.decorrelation_rate().max(0.5)).ceil();
    // Diversity adds a spread between cells that only more of them can average out.
    let more = if scenario.diversity.is_uniform() { 1 } else { 4 };
    let population = Population { cells: CELLS * more, duration, burn_in: scenario.ample_burn_in() };
    run(&Scenario { seed: child_seed(scenario.seed, &[]), population, ..scenario.clone() })
}

/// The rates of each condition, and where their formulas do not hold.
pub(super) fn rates(scenario: &Scenario) -> Result<(Vec<Vec<TrueRate>>, Vec<String>)> {
    let run = reference_run(scenario)?;
    let Population { cells, duration, .. } = run.population();
    let rate = |(name, estimate, units, formula): (&'static str, Option<Estimate>, &'static str, &str)| {
        let method = format!("{formula}, averaged over {cells} other cells of the same model for {duration} s each");
        estimate.map(|Estimate { value, se }| TrueRate { name, value, se, units, method })
    };
    let conditions = run.conditions.iter().map(|condition| {
        let rates = [
            (
                "drift",
                Some(condition.drift_low_variance),
                "um/s",
                "Mattingly et al., Eq. 19, which holds at any steepness",
            ),
            (
                "motor_information",
                condition.motor_information,
                "bits/s",
                "Mattingly et al., Eq. 56, the shallow-gradient rate",
            ),
            (
                "kinase_information",
                condition.kinase_information,
                "bits/s",
                "Mattingly et al., Eq. 86, the shallow-gradient rate",
            ),
        ];
        rates.into_iter().filter_map(rate).collect()
    });
    Ok((conditions.collect(), run.rate_warnings()))
}
