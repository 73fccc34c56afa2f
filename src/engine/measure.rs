//! Time averages along each cell's path, pooled over a population as it is simulated.

use std::f64::consts::LN_2;

use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;

use super::Cohort;
use super::lanes::{LANES, Sums, only};
use super::swarm::{Observer, Step, Swarm};
use crate::model::{Link, Phenotype};
use crate::stats::Moments;
use crate::theory::squared_drift_per_bit;

/// One cell's time averages, or their means over cells. ⟨·⟩R counts tumbling time as zero, and
/// μ = 1 − λ/λ0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    /// Displacement over time, in µm/s.
    pub drift: f64,
    /// The right side of Eq. 19, v0 (1 − α) λ0 / λtot · ⟨μ ux⟩R, in µm/s.
    pub drift_low_variance: f64,
    /// Eq. 56, λ0 ⟨μ²⟩R / 2, in bits/s.
    pub motor_information: f64,
    /// ⟨h²⟩ / (4 Dn), in bits/s.
    pub kinase_information: f64,
    /// ⟨μ²⟩R.
    pub squared_modulation: f64,
    /// The share of time running with a tumble rate clipped to zero.
    pub clipped: f64,
    /// ⟨1⟩R, sampled as the others are, so that its noise cancels in ratios.
    pub running: f64,
    /// The cell's squared bound at 1 bit/s, in (µm/s)².
    pub squared_drift_per_bit: f64,
}

/// The means and covariances of [`Sample`]s over cells.
pub(crate) type Averages = Moments<8>;

/// The integrals over time that a [`Sample`] is made of.
#[derive(Default)]
pub(super) struct Integrals {
    /// Of ux, μ ux, μ², 1 where clipped, and 1, during runs.
    pub heading: f64,
    pub alignment: f64,
    pub squared_modulation: f64,
    pub clipped: f64,
    pub running: f64,
    /// Of h², at all times.
    pub squared_drive: f64,
}

impl Sample {
    /// The places of the two information rates in [`Averages`].
    pub const MOTOR: usize = 2;
    pub const KINASE: usize = 3;

    pub(super) fn new(phenotype: &Phenotype, integrals: &Integrals, duration: f64) -> Self {
        let Phenotype { cell, response, kinase } = phenotype;
        let kinase_nats = kinase.map_or(0.0, |kinase| integrals.squared_drive / (4.0 * kinase.noise_diffusivity));
        Self {
            drift: cell.speed * integrals.heading / duration,
            drift_low_variance: cell.speed * cell.steering() * integrals.alignment / duration,
            motor_information: 0.5 * cell.tumble_rate * integrals.squared_modulation / (duration * LN_2),
            kinase_information: kinase_nats / (duration * LN_2),
            squared_modulation: integrals.squared_modulation / duration,
            clipped: if response.link == Link::Linear { integrals.clipped / duration } else { 0.0 },
            running: integrals.running / duration,
            squared_drift_per_bit: squared_drift_per_bit(cell),
        }
    }

    pub(super) fn to_array(self) -> [f64; 8] {
        [
            self.drift,
            self.drift_low_variance,
            self.motor_information,
            self.kinase_information,
            self.squared_modulation,
            self.clipped,
            self.running,
            self.squared_drift_per_bit,
        ]
    }

    /// Names the means that [`Averages`] holds.
    pub fn from_array(means: &[f64; 8]) -> Self {
        Self {
            drift: means[0],
            drift_low_variance: means[1],
            motor_information: means[Self::MOTOR],
            kinase_information: means[Self::KINASE],
            squared_modulation: means[4],
            clipped: means[5],
            running: means[6],
            squared_drift_per_bit: means[7],
        }
    }
}

/// Simulates a condition on rayon's current pool. `progress` hears of each batch of finished cells.
pub(crate) fn measure(cohort: &Cohort, progress: &(dyn Fn(u64) + Sync)) -> Averages {
    measure_with(Level::new(), cohort, progress)
}

pub(super) fn measure_with(level: Level, cohort: &Cohort, progress: &(dyn Fn(u64) + Sync)) -> Averages {
    // Blocks are set by the cell count alone and pooled in order, so threads cannot change a bit.
    const MOST_BLOCKS: u64 = 2048;
    let cells = cohort.scenario.population.cells;
    let groups = cells.div_ceil(LANES as u64);
    let blocks = groups.min(MOST_BLOCKS);
    let block = |index: usize| {
        let mut averages = Averages::default();
        for group in index as u64 * groups / blocks..(index as u64 + 1) * groups / blocks {
            let wanted = (cells - group * LANES as u64).min(LANES as u64);
            let samples = dispatch!(level, simd => measure_group(simd, cohort, group));
            samples.iter().take(wanted as usize).for_each(|sample| averages.push(sample.to_array()));
            progress(wanted);
        }
        averages
    };
    let parts: Vec<Averages> = (0..blocks as usize).into_par_iter().with_max_len(1).map(block).collect();
    let mut averages = Averages::default();
    parts.iter().for_each(|part| averages.merge(part));
    averages
}

#[inline(always)]
fn measure_group<S: Simd>(simd: S, cohort: &Cohort, group: u64) -> [Sample; LANES] {
    let population = cohort.scenario.population;
    let cells = cohort.group(group, false);
    let mut swarm = Swarm::new(simd, &cells, &cohort.gradient, false);
    let mut integrator = Integrator(Sums::new(simd));
    swarm.advance(population.burn_in, &mut ());
    swarm.advance(population.duration, &mut integrator);
    std::array::from_fn(|lane| {
        let [heading, alignment, squared_modulation, clipped, running, squared_drive] = integrator.0.totals(lane);
        let integrals = Integrals { heading, alignment, squared_modulation, clipped, running, squared_drive };
        Sample::new(&cells[lane].plan.phenotype, &integrals, population.duration)
    })
}

/// The fields of [`Integrals`], in order, as they grow.
struct Integrator<S: Simd>(Sums<S, 6>);

impl<S: Simd> Observer<S> for Integrator<S> {
    #[inline(always)]
    fn observe(&mut self, step: &Step<S>) {
        let [heading, alignment, squared_modulation, clipped, running, squared_drive] = &mut self.0.partial;
        let (weight, modulation) = (only(step.running, step.weight), step.output.modulation);
        *heading += only(step.running, step.time * step.ux);
        *alignment += weight * modulation * step.ux;
        *squared_modulation += weight * modulation * modulation;
        *clipped += only(modulation.simd_ge(1.0), weight);
        *running += weight;
        *squared_drive += step.weight * step.output.drive * step.output.drive;
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.0.flush();
    }
}
