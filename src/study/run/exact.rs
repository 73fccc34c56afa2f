//! Swapping the shallow information rates for the exact ones.

use serde::Serialize;

use crate::engine::{Averages, Sample};
use crate::error::{Error, Result};
use crate::filter::{Filtered, Filters};
use crate::model::Scenario;
use crate::stats::Estimate;

/// How an exact rate was found, and what it should be compared with. Rates are in bits/s.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Convergence {
    /// The filter, in words.
    pub method: String,
    /// The shallow-gradient rate on the simulated paths, where there is one. In bits/s.
    pub shallow: Option<Estimate>,
    /// The exact rate over that.
    pub exact_over_shallow: Option<Estimate>,
    /// The relative change of the exact rate with a quarter of the particles and twice the time
    /// step. The error left in the rate itself is about a third of it. `None` if the rate is zero.
    pub change_when_coarser: Option<Estimate>,
}

impl Convergence {
    pub(super) fn is_doubtful(&self) -> bool {
        self.change_when_coarser.is_some_and(|change| change.value.abs() > 0.03_f64.max(2.5 * change.se))
    }
}

pub(super) fn check_cost(scenario: &Scenario) -> Result<()> {
    const MOST_STEPS: f64 = 1e11;
    let steps: f64 =
        (0..scenario.steepness_per_mm.len()).map(|condition| Filters::new(scenario, condition).cost()).sum();
    let problem = format!(
        "exact rates need about {steps:.0e} particle-steps, and the limit is {MOST_STEPS:.0e}; lower engine.particles or the steepness"
    );
    if steps > MOST_STEPS { Err(Error::at(&scenario.source, problem)) } else { Ok(()) }
}

/// Makes one condition's averages hold exact rates. Gives the account of the motor's and the kinase's.
pub(super) fn apply(
    scenario: &Scenario,
    condition: usize,
    averages: &mut Averages,
) -> Result<[Option<Convergence>; 2]> {
    let filters = Filters::new(scenario, condition);
    let mut swap = |index: usize, filtered: Option<Filtered>| {
        let problem = format!(
            "the filter broke down at {} /mm, where rates are extreme; lower the gain",
            scenario.steepness_per_mm[condition]
        );
        let Filtered { fine, coarse, method } = filtered.ok_or_else(|| Error::at(&scenario.source, problem))?;
        let shallow = averages
            .estimate(|means| means[index])
            .filter(|_| index == Sample::KINASE || scenario.typical.motor_noise() == 0.0);
        averages.transform(index, fine.slope, fine.offset);
        let base = shallow.map_or(0.0, |shallow| shallow.value);
        let (fine, coarse) = (fine.at(base), coarse.at(base));
        Ok(Convergence {
            method,
            shallow,
            exact_over_shallow: Estimate::new(fine.value / base, fine.se / base),
            change_when_coarser: Estimate::new(coarse.value / fine.value - 1.0, coarse.se.hypot(fine.se) / fine.value),
        })
    };
    let motor = swap(Sample::MOTOR, filters.motor())?;
    Ok([Some(motor), scenario.typical.kinase.map(|_| swap(Sample::KINASE, filters.kinase())).transpose()?])
}
