//! One guess at a cell's hidden state.

use rand::RngExt;

use super::{Random, Setting};
use crate::model::{Cell, Filter, Gradient, TurnQuantile};

/// The heading along x, the place in a channel, and the memories of the signal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Swimmer {
    ux: f64,
    x: f64,
    memories: [f64; MOST_MEMORIES],
}

/// A motor's and a kinase's.
const MOST_MEMORIES: usize = crate::model::Kernel::MOST_TERMS + 2;

/// What all swimmers of one filter share.
pub(super) struct Rules {
    pub cell: Cell,
    turn: TurnQuantile,
    gradient: Gradient,
    slope: f64,
    times: Vec<f64>,
    /// Cosines of evenly spaced azimuths.
    azimuths: [f64; 256],
}

/// What a stretch of time does to any swimmer.
pub(super) struct Stretch {
    time: f64,
    /// The share of the way to the signal that each memory covers.
    shares: [f64; MOST_MEMORIES],
    /// The cosine and sine of the kick that stands for rotational diffusion.
    kick: [f64; 2],
}

impl Rules {
    /// Swimmers remember the modes of `filters`, in order.
    pub fn new(setting: &Setting, filters: &[&Filter]) -> Self {
        let cell = setting.phenotype.cell;
        Self {
            turn: cell.turn.quantile(cell.persistence),
            gradient: setting.gradient,
            slope: setting.gradient.slope(),
            times: filters.iter().flat_map(|filter| &filter.modes).map(|mode| mode.time).collect(),
            azimuths: std::array::from_fn(|i| ((i as f64 + 0.5) * std::f64::consts::PI / 256.0).cos()),
            cell,
        }
    }

    pub fn stretch(&self, time: f64) -> Stretch {
        let mut shares = [0.0; MOST_MEMORIES];
        shares.iter_mut().zip(&self.times).for_each(|(share, memory)| *share = -(-time / memory).exp_m1());
        let cosine = (-2.0 * self.cell.rotational_diffusion * time).exp();
        Stretch { time, shares, kick: [cosine, (1.0 - cosine * cosine).sqrt()] }
    }
}

impl Swimmer {
    pub fn new(rules: &Rules, random: &mut Random) -> Self {
        let x = random.random::<f64>() * rules.gradient.width().unwrap_or(0.0);
        Self { ux: random.random_range(-1.0..1.0), x, memories: [0.0; MOST_MEMORIES] }
    }

    /// The signal is that of the heading midway between its old and new values.
    #[inline(always)]
    pub fn run(&mut self, stretch: &Stretch, rules: &Rules, random: &mut Random) {
        let before = self.ux;
        self.rotate(stretch.kick, rules, random);
        let velocity = 0.5 * (before + self.ux) * rules.cell.speed;
        let signal = velocity * rules.slope / (1.0 + rules.slope * self.x);
        if let Some(width) = rules.gradient.width() {
            self.x = (self.x + velocity * stretch.time).rem_euclid(width);
        }
        self.sense(signal, stretch);
    }

    pub fn rest(&mut self, stretch: &Stretch) {
        self.sense(0.0, stretch);
    }

    pub fn turn(&mut self, rules: &Rules, random: &mut Random) {
        let cosine = rules.turn.cosine(random.random());
        self.rotate([cosine, (1.0 - cosine * cosine).max(0.0).sqrt()], rules, random);
    }

    /// The output of a filter whose modes start at memory `first`.
    #[inline(always)]
    pub fn output(&self, filter: &Filter, first: usize) -> f64 {
        filter.modes.iter().zip(&self.memories[first..]).map(|(mode, memory)| mode.weight * memory).sum()
    }

    #[inline(always)]
    fn sense(&mut self, signal: f64, stretch: &Stretch) {
        self.memories.iter_mut().zip(stretch.shares).for_each(|(memory, share)| *memory += share * (signal - *memory));
    }

    #[inline(always)]
    fn rotate(&mut self, [cosine, sine]: [f64; 2], rules: &Rules, random: &mut Random) {
        let azimuth = rules.azimuths[usize::from(random.random::<u8>())];
        self.ux = (self.ux * cosine + sine * azimuth * (1.0 - self.ux * self.ux).sqrt()).clamp(-1.0, 1.0);
    }
}
