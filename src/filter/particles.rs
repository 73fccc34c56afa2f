//! The posterior over the signal's past, given the motor's, as particles.

use super::motor::{Posterior, Prediction, divergence};
use super::noise_grid::{Grid, Shares};
use super::swimmer::{Cloud, Rules, Swimmer};
use super::{Random, Resolution, Setting};
use crate::model::{Filter, Link};

#[derive(Clone)]
struct Particle {
    swimmer: Swimmer,
    /// Where the kinase drives the motor: the posterior over its noise, given this signal too.
    noise: Option<Box<Shares>>,
    /// 1 − λ/λ0, averaged over that noise.
    modulation: f64,
}

pub(super) struct Belief {
    cloud: Cloud<Particle>,
    rules: Rules,
    filter: Filter,
    link: Link,
    grid: Option<Grid>,
}

impl Belief {
    pub fn new(setting: &Setting, resolution: Resolution, random: &mut Random) -> Self {
        let (filter, grid) = (setting.phenotype.motor_filter(), Grid::new(setting.phenotype));
        let rules = Rules::new(setting, &[&filter]);
        let particle = |_| Particle {
            swimmer: Swimmer::new(&rules, random),
            noise: grid.as_ref().map(Grid::prior),
            modulation: 0.0,
        };
        Self {
            cloud: Cloud::new((0..resolution.particles).map(particle).collect()),
            rules,
            filter,
            link: setting.phenotype.response.link,
            grid,
        }
    }
}

impl Posterior for Belief {
    fn run(&mut self, time: f64, random: &mut Random) {
        let Self { cloud, rules, filter, link, grid } = self;
        let (stretch, exposure) = (rules.stretch(time), time * rules.cell.tumble_rate);
        cloud.update(random, |particle, random| {
            let before = particle.swimmer.output(filter, 0);
            particle.swimmer.run(&stretch, rules, random);
            let after = particle.swimmer.output(filter, 0);
            if let (Some(grid), Some(shares)) = (&grid, &mut particle.noise) {
                let survival = grid.survive(shares, 0.5 * (before + after), exposure, time);
                particle.modulation = 1.0 - grid.mean_factor(shares, after);
                survival
            } else {
                particle.modulation = link.modulation(after);
                (-exposure * (1.0 - 0.5 * (link.modulation(before) + particle.modulation))).exp()
            }
        });
    }

    fn tumble(&mut self, time: f64, random: &mut Random) {
        let Self { cloud, rules, filter, grid, .. } = self;
        let (stretch, pause) = (rules.stretch(time), grid.as_ref().map(|grid| grid.pause(time)));
        // Weights first, so that the copies of a likely particle each get their own turn.
        cloud.update(random, |particle, _| {
            if let (Some(grid), Some(pause), Some(shares)) = (&grid, pause, &mut particle.noise) {
                grid.tumble(shares, particle.swimmer.output(filter, 0), pause);
            }
            1.0 - particle.modulation
        });
        for Particle { swimmer, .. } in &mut cloud.particles {
            swimmer.rest(&stretch);
            swimmer.turn(rules, random);
        }
    }

    fn predict(&self) -> Prediction {
        let modulation = self.cloud.mean(|particle| particle.modulation);
        let spread = self.cloud.mean(|particle| divergence(particle.modulation)) - divergence(modulation);
        Prediction {
            modulation,
            divergence: spread.max(0.0) * self.cloud.bessel(),
            square: self.cloud.mean(|particle| particle.modulation.powi(2)),
        }
    }
}
