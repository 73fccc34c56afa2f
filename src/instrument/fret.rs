//! The kinase of an immobilised cell, read through measurement noise.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::data::{Trace, concentration};
use crate::model::Kinase;

/// The background concentration, in µM.
pub(super) const BACKGROUND: f64 = 100.0;

/// A concentration that changes in steps, and the times at which the cell is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stimulus {
    /// Time, the concentration from then on, and whether a sample is taken.
    rows: Vec<(f64, f64, bool)>,
}

impl Stimulus {
    /// Steps up and down by turns, as in Mattingly et al.: 7.5 s of samples, 30 s of samples with
    /// the step on, and 60 s in the dark. Each step falls midway between two samples.
    pub fn steps(size: f64, repeats: u32, interval: f64) -> Self {
        let [before, during, dark] = [7.5, 30.0, 60.0].map(|time: f64| (time / interval).ceil() as u32);
        let mut rows = Vec::new();
        for step in 0..2 * repeats {
            let level = BACKGROUND * if step % 2 == 0 { 1.0 + size } else { 1.0 - size };
            let time = |tick: f64| (f64::from(step) * f64::from(before + during + dark) + tick) * interval;
            rows.extend((0..before).map(|tick| (time(tick.into()), BACKGROUND, true)));
            rows.push((time(f64::from(before) - 0.5), level, false));
            rows.extend((before..before + during).map(|tick| (time(tick.into()), level, true)));
            rows.push((time(f64::from(before + during) - 0.5), BACKGROUND, false));
        }
        Self { rows }
    }

    /// A constant background. As in the paper, one sample in 101 gives way to an acceptor image.
    pub fn constant(samples: usize, interval: f64) -> Self {
        Self { rows: (0..samples).map(|tick| (tick as f64 * interval, BACKGROUND, tick % 101 != 100)).collect() }
    }

    /// The concentration that a recorded signal adds up to, changing once a frame, and read at
    /// every `stride`th frame.
    pub fn from_signal(time: &[f64], signal: &[f64], stride: usize) -> Self {
        let row = |(frame, level): (usize, f64)| (time[frame], BACKGROUND * level, frame % stride == 0);
        Self { rows: concentration(time, signal).into_iter().enumerate().map(row).collect() }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }
}

/// What the rig records, and the true activity at each row. The cell starts adapted.
pub(crate) fn read_kinase(
    kinase: &Kinase,
    stimulus: &Stimulus,
    measurement_noise: f64,
    random: &mut impl Rng,
) -> (Trace, Vec<f64>) {
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let modes = kinase.response().modes;
    let mut responses = vec![0.0; modes.len()];
    let mut noise = kinase.noise_sd() * normal();
    let (mut trace, mut truth) = (Trace::default(), Vec::new());
    let (mut then, mut level, _) = stimulus.rows[0];
    for &(time, concentration, sampled) in &stimulus.rows {
        // A step is an impulse of signal, Δ ln c.
        for (response, mode) in responses.iter_mut().zip(&modes) {
            *response =
                *response * ((then - time) / mode.time).exp() + (concentration / level).ln() * mode.weight / mode.time;
        }
        let kept = ((then - time) / kinase.noise_time).exp();
        noise = kept * noise + kinase.noise_sd() * (1.0 - kept * kept).sqrt() * normal();
        let activity = kinase.baseline - responses.iter().sum::<f64>() + noise;
        truth.push(activity);
        trace.time.push(time);
        trace.stimulus.push(concentration);
        trace.activity.push(sampled.then(|| activity + measurement_noise * normal()));
        (then, level) = (time, concentration);
    }
    (trace, truth)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn a_quiet_kinase_answers_a_step_with_eq_96() {
        for rise_time in [0.0, 0.4] {
            let kinase = Kinase { noise_diffusivity: 0.0, rise_time, ..Kinase::default() };
            let (trace, _) =
                read_kinase(&kinase, &Stimulus::steps(0.1, 1, 0.75), 0.0, &mut Xoshiro256PlusPlus::seed_from_u64(1));
            assert_eq!(trace.samples().count(), 100);
            for (time, activity) in trace.samples().take(50) {
                let since = time - 7.125;
                let kernel =
                    if since < 0.0 { 0.0 } else { 1.73 * (1.0 - (-since / rise_time).exp()) * (-since / 9.9).exp() };
                assert!((activity - (0.29 - 1.1_f64.ln() * kernel)).abs() < 1e-12, "at {time} s");
            }
        }
    }
}
