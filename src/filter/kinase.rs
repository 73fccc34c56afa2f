//! The rate from signal to kinase, ⟨(h − ĥ)²⟩ / (4 Dn), by a particle filter.
//!
//! With x = a − a0, the increments dy = dx + x dt / τn are −h dt plus white noise, and are all that
//! the kinase's past reveals.

use fearless_simd::{Level, dispatch};
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::cloud::Cloud;
use super::swimmer::{Rules, Stretch, Swimmer};
use super::{AT_ONCE, Random, Rates, Resolution, Setting};
use crate::model::{Filter, Kinase, Phenotype};
use crate::stats::elementary::exp;

/// The longest step, in s: short beside a run, and beside the time in which the kinase learns h.
pub(super) fn time_step(setting: &Setting) -> f64 {
    let (cell, kinase) = (setting.phenotype.cell, setting.phenotype.kinase.expect("there is a kinase to filter"));
    let learning = (kinase.gain * cell.speed * setting.gradient.steepest()).powi(2) / (6.0 * kinase.noise_diffusivity);
    let noise = setting.phenotype.motor_noise().powi(2) / kinase.noise_time;
    1.0 / [10.0 * cell.tumble_rate, 100.0 * cell.rotational_diffusion, 10.0 * learning, 30.0 * noise, 1.0]
        .into_iter()
        .fold(0.0, f64::max)
}

/// `advance` moves a particle on by one `step`, given the activity a − a0, and gives its h.
pub(super) fn rates<P: Clone>(
    particles: Vec<P>,
    kinase: &Kinase,
    [burn_in, duration, step]: [f64; 3],
    random: &mut Random,
    advance: impl Fn(&mut P, f64, &mut Random) -> f64,
) -> Rates {
    let mut cloud = Cloud::new(particles);
    let (first, steps) = ((burn_in / step).ceil() as u64, (duration / step).ceil() as u64);
    let (scale, variance) =
        (1.0 / (4.0 * kinase.noise_diffusivity * steps as f64), 2.0 * kinase.noise_diffusivity * step);
    let (mut activity, mut sums) = (kinase.noise_sd() * random.sample::<f64, _>(StandardNormal), Rates::default());
    // Over a step the activity keeps this share of itself, and gains this many times dy.
    let kept = (-step / kinase.noise_time).exp();
    let uptake = ((1.0 - kept * kept) * kinase.noise_time / (2.0 * step)).sqrt();
    let level = Level::new();
    for index in 0..first + steps {
        cloud
            .particles
            .iter_mut()
            .zip(&mut cloud.values)
            .for_each(|(particle, drive)| *drive = advance(particle, activity, random));
        let [mean, square, before, surprise] = dispatch!(level, _simd => {
            let (mean, square) = (cloud.mean(|drive| drive), cloud.mean(|drive| drive * drive));
            let before = (square - mean * mean) * cloud.bessel();
            let surprise = (variance + before * step * step).sqrt() * random.sample::<f64, _>(StandardNormal);
            for (weight, drive) in cloud.weights.iter_mut().zip(&cloud.values) {
                let offset = (drive - mean) * step;
                *weight *= exp(offset * (surprise - 0.5 * offset) * (1.0 / variance));
            }
            cloud.settle(random);
            [mean, square, before, surprise]
        });
        activity = kept * activity - uptake * (mean * step + surprise);
        if index >= first {
            // What a Gaussian of this spread would reveal in one step, which is right to second order.
            let gain = before * step * step / variance;
            sums.exact += scale * if gain > 0.0 { before * gain.ln_1p() / gain } else { 0.0 };
            sums.shallow += scale * square;
        }
    }
    sums
}

/// A whole cell, whose tumbles the kinase does not show.
#[derive(Clone, Copy)]
struct Particle {
    swimmer: Swimmer,
    running: bool,
    /// The hazard left before it next switches.
    patience: f64,
}

struct Life<'a> {
    phenotype: &'a Phenotype,
    rules: Rules,
    drive: Filter,
    motor: Filter,
    step: f64,
    whole_step: Stretch,
    instant: Stretch,
}

impl Life<'_> {
    fn advance(&self, particle: &mut Particle, activity: f64, random: &mut Random) -> f64 {
        /// More switches in a step than this add nothing: the cell is as good as still.
        const MOST_SWITCHES: usize = 50;
        let (Phenotype { cell, response, .. }, mut left) = (self.phenotype, self.step);
        for _ in 0..MOST_SWITCHES {
            let rate = match (particle.running, self.phenotype.driving_kinase()) {
                (false, _) => 1.0 / cell.tumble_duration().max(AT_ONCE),
                (true, Some(_)) => cell.tumble_rate * response.link.factor(-response.gain * activity),
                (true, None) => {
                    cell.tumble_rate
                        * response.link.factor(particle.swimmer.output(&self.motor, self.drive.modes.len()))
                }
            };
            let switches = particle.patience < rate * left;
            let time = if switches { particle.patience / rate } else { left };
            let stretch = if time < self.step { &self.rules.stretch(time) } else { &self.whole_step };
            if particle.running {
                particle.swimmer.run(stretch, &self.rules, random)
            } else {
                particle.swimmer.rest(stretch)
            }
            if !switches {
                particle.patience -= rate * time;
                break;
            }
            (particle.running, particle.patience, left) = (!particle.running, random.sample(Exp1), left - time);
            if particle.running {
                particle.swimmer.turn(&self.rules, random);
                particle.swimmer.run(&self.instant, &self.rules, random);
            }
        }
        particle.swimmer.output(&self.drive, 0)
    }
}

pub(super) fn swimming_rates(setting: &Setting, resolution: Resolution, random: &mut Random) -> Rates {
    let (phenotype, step) = (setting.phenotype, time_step(setting) * resolution.step);
    let kinase = phenotype.kinase.expect("there is a kinase to filter");
    let (drive, motor) = (kinase.drive(), phenotype.motor_filter());
    let rules = Rules::new(setting, &[&drive, &motor]);
    let particle = |_| Particle {
        swimmer: Swimmer::new(&rules, random),
        running: random.random_bool(phenotype.cell.time_running()),
        patience: random.sample(Exp1),
    };
    let particles = (0..resolution.particles).map(particle).collect();
    let life =
        Life { phenotype, whole_step: rules.stretch(step), instant: rules.stretch(AT_ONCE), rules, drive, motor, step };
    rates(particles, &kinase, [setting.burn_in, setting.duration, step], random, |particle, activity, random| {
        life.advance(particle, activity, random)
    })
}
