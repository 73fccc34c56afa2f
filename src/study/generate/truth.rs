//! The true rates of a dataset's model.

use crate::error::Result;
use crate::io::dataset::TrueRate;
use crate::model::{Population, Scenario};
use crate::stats::{Estimate, child_seed};
use crate::study::InformationSource;
use crate::study::run::{Rates, Run, run_with};

/// Enough to know the rates to about 0.1%, however small the dataset.
const CELLS: u64 = 4096;
/// In units of the time in which a heading is lost.
const DURATION: f64 = 1000.0;

/// A run of the same model on other cells, large enough to stand for the truth.
pub(in crate::study) fn reference_run(scenario: &Scenario, rates: Rates) -> Result<Run> {
    let duration = (DURATION / scenario.typical.cell.decorrelation_rate().max(0.5)).ceil();
    // Diversity adds a spread between cells that only more of them can average out.
    let more = if scenario.diversity.is_uniform() { 1 } else { 4 };
    let population = Population { cells: CELLS * more, duration, burn_in: scenario.ample_burn_in() };
    run_with(&Scenario { seed: child_seed(scenario.seed, &[]), population, ..scenario.clone() }, rates, &|_| {})
}

/// The rates of each condition, and where their formulas do not hold.
pub(super) fn rates(scenario: &Scenario, kind: Rates) -> Result<(Vec<Vec<TrueRate>>, Vec<String>)> {
    let run = reference_run(scenario, kind)?;
    let Population { cells, duration, .. } = run.population();
    let averaged = |formula: &str| {
        format!(
            "Mattingly et al., {formula}, averaged over {cells} other cells of the same model for {duration} s each"
        )
    };
    let rate = |name, estimate: Option<Estimate>, units, method| {
        estimate.map(|Estimate { value, se }| TrueRate { name, value, se, units, method })
    };
    let conditions = run.conditions.iter().map(|condition| {
        let information = |name, source, equation: &str| {
            let exact =
                condition.filter(source).map(|filter| format!("the exact transfer entropy rate, by {}", filter.method));
            rate(
                name,
                condition.information(source),
                "bits/s",
                exact.unwrap_or(averaged(&format!("{equation}, the shallow-gradient rate"))),
            )
        };
        let rates = [
            rate("drift", Some(condition.drift_low_variance), "um/s", averaged("Eq. 19, which holds at any steepness")),
            information("motor_information", InformationSource::Motor, "Eq. 56"),
            information("kinase_information", InformationSource::Kinase, "Eq. 86"),
        ];
        rates.into_iter().flatten().collect()
    });
    Ok((conditions.collect(), run.rate_warnings()))
}
