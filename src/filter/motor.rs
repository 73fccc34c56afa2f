//! The rate from signal to motor, ⟨λ ln(λ/λ̂) − λ + λ̂⟩R, from any posterior given the motor's past.

use rand::RngExt;
use rand_distr::Exp1;

use super::{AT_ONCE, Random, Rates, Resolution, Setting};
use crate::interrupt::checkpoint;
use crate::stats::elementary::ln_1p;

/// Posterior means, with μ = 1 − λ/λ0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prediction {
    /// Of μ, which gives λ̂.
    pub modulation: f64,
    /// Of the divergence of λ from λ̂, over λ0.
    pub divergence: f64,
    /// Of μ².
    pub square: f64,
}

pub(super) trait Posterior {
    /// Takes in `time` seconds of running without a tumble.
    fn run(&mut self, time: f64, random: &mut Random);
    /// Takes in a tumble that starts now and lasts `time` seconds.
    fn tumble(&mut self, time: f64, random: &mut Random);
    fn predict(&self) -> Prediction;
}

/// The divergence of a rate λ0 (1 − μ) from λ0, over λ0.
#[inline(always)]
pub(super) fn divergence(modulation: f64) -> f64 {
    let below = modulation.min(1f64.next_down());
    (1.0 - below) * ln_1p(-below) + below
}

/// The longest step, in s.
pub(super) fn time_step(setting: &Setting) -> f64 {
    let phenotype = setting.phenotype;
    let noise = phenotype.driving_kinase().map_or(0.0, |kinase| super::noise_grid::FASTEST_HOP / kinase.noise_time);
    let rates = [12.0 * phenotype.cell.tumble_rate, 100.0 * phenotype.cell.rotational_diffusion, 2.5 * noise, 1.0];
    1.0 / rates.into_iter().fold(0.0, f64::max)
}

pub(super) fn rates(
    mut posterior: impl Posterior,
    setting: &Setting,
    resolution: Resolution,
    random: &mut Random,
) -> Rates {
    /// Keeps a burst of tumbles at an absurd rate from stopping the clock.
    const MOST_STEPS: f64 = 100.0;
    let (cell, step) = (setting.phenotype.cell, time_step(setting) * resolution.step);
    let (mut time, mut sums) = (-setting.burn_in, Rates::default());
    posterior.run(AT_ONCE, random);
    let mut before = posterior.predict();
    for _ in 0..(MOST_STEPS * (setting.burn_in + setting.duration) / step) as u64 {
        checkpoint();
        let rate = cell.tumble_rate * (1.0 - before.modulation).max(0.0);
        let longest =
            step.min(0.15 * resolution.step / rate).min(if time < 0.0 { -time } else { setting.duration - time });
        let wait = random.sample::<f64, _>(Exp1) / rate;
        posterior.run(wait.min(longest), random);
        let after = posterior.predict();
        if time >= 0.0 {
            let weight = 0.5 * wait.min(longest) * cell.tumble_rate / setting.duration;
            sums.exact += weight * (before.divergence + after.divergence);
            sums.shallow += weight * 0.5 * (before.square + after.square);
        }
        (time, before) = (time + wait.min(longest), after);
        if wait < longest && after.modulation < 1.0 {
            let pause = cell.tumble_duration() * random.sample::<f64, _>(Exp1);
            posterior.tumble(pause, random);
            posterior.run(AT_ONCE, random);
            (time, before) = (time + pause, posterior.predict());
        }
        if time >= setting.duration {
            return sums;
        }
    }
    Rates { exact: f64::NAN, shallow: f64::NAN }
}
