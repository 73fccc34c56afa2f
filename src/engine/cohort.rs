//! The cells of one condition: who they are and how they start.

use rand::RngExt;
use rand::distr::Open01;
use rand_distr::StandardNormal;

use super::lanes::LANES;
use super::plan::Plan;
use crate::model::{Gradient, Phenotype, Scenario};
use crate::stats::{Purpose, stream};

/// One condition of a scenario. A cell's life depends on the seed, the condition's place in the
/// list and the cell's index, and not on how many cells or threads there are.
pub(crate) struct Cohort<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) gradient: Gradient,
    condition: u64,
}

/// A cell drawn from the steady state without a gradient.
pub(super) struct Newborn {
    pub plan: Plan,
    pub running: bool,
    /// The heading's component along x.
    pub ux: f64,
    /// The heading's angle about x.
    pub azimuth: f64,
    /// In µm; 0 unless there is a channel.
    pub x: f64,
    /// The kinase's noise, in standard deviations.
    pub noise: f64,
    pub random_state: [u32; 4],
}

impl<'a> Cohort<'a> {
    pub fn new(scenario: &'a Scenario, condition: usize) -> Self {
        Self { scenario, gradient: scenario.gradients()[condition], condition: condition as u64 }
    }

    pub fn phenotype(&self, cell: u64) -> Phenotype {
        let mut random = stream(self.scenario.seed, Purpose::Phenotype, &[self.condition, cell]);
        self.scenario.diversity.cell(&self.scenario.typical, || random.sample(Open01))
    }

    /// The cells that share a vector. The last group is filled up past the population's size.
    pub(super) fn group(&self, group: u64, recorded: bool) -> [Newborn; LANES] {
        let plan = |cell| Plan::new(self.phenotype(cell), &self.gradient, self.scenario.accuracy, recorded);
        let shared = self.scenario.diversity.is_uniform().then(|| plan(0));
        std::array::from_fn(|lane| {
            let cell = group * LANES as u64 + lane as u64;
            let plan = shared.clone().unwrap_or_else(|| plan(cell));
            let mut random = stream(self.scenario.seed, Purpose::Swimming, &[self.condition, cell]);
            Newborn {
                running: random.random_bool(plan.phenotype.cell.time_running()),
                ux: random.random_range(-1.0..1.0),
                azimuth: random.random_range(0.0..std::f64::consts::TAU),
                x: random.random::<f64>() * self.gradient.width().unwrap_or(0.0),
                noise: random.sample(StandardNormal),
                random_state: random.random(),
                plan,
            }
        })
    }
}
