//! The posterior over the kinase's noise on a grid, for a motor that reads it.
//!
//! The noise moves the tumble rate far more than the signal does. Sampling it would bury the
//! signal's information in sampling error, so each particle integrates it out.

use crate::model::{Link, Phenotype};
use crate::stats::elementary::sum_pairs;

const POINTS: usize = 48;
/// In standard deviations.
const SPACING: f64 = 0.2;
/// A limit on the rate of leaving a point, times τn.
pub(super) const FASTEST_HOP: f64 = 2.3 / (SPACING * SPACING);

pub(super) type Shares = [f64; POINTS];

pub(super) struct Grid {
    link: Link,
    /// The noise's part of ε at each point; for the exponential link, its factor on the rate.
    effect: Shares,
    /// The rates of hopping to each point from either neighbour, and away from it, in 1/s.
    from_below: Shares,
    from_above: Shares,
    leaving: Shares,
}

fn level(point: usize) -> f64 {
    (point as f64 - 0.5 * (POINTS - 1) as f64) * SPACING
}

#[inline(always)]
fn normalise(shares: &mut Shares) -> f64 {
    let total = sum_pairs(shares, shares, |share, _| share);
    let inverse = if total > 0.0 { 1.0 / total } else { 0.0 };
    shares.iter_mut().for_each(|share| *share *= inverse);
    total
}

impl Grid {
    /// `None` unless noise reaches the motor.
    pub fn new(phenotype: &Phenotype) -> Option<Self> {
        let (noise, link) = (phenotype.motor_noise(), phenotype.response.link);
        let time = phenotype.driving_kinase().filter(|_| noise != 0.0)?.noise_time;
        // These rates balance exactly at the Gaussian.
        let hop = |from: usize, to: usize| match from.max(to) {
            0..POINTS => (0.25 * (level(from).powi(2) - level(to).powi(2))).exp() / (time * SPACING * SPACING),
            _ => 0.0,
        };
        Some(Self {
            link,
            effect: std::array::from_fn(|i| {
                if link == Link::Linear { noise * level(i) } else { link.factor(noise * level(i)) }
            }),
            from_below: std::array::from_fn(|i| hop(i.wrapping_sub(1), i)),
            from_above: std::array::from_fn(|i| hop(i + 1, i)),
            leaving: std::array::from_fn(|i| hop(i, i + 1) + hop(i, i.wrapping_sub(1))),
        })
    }

    pub fn prior(&self) -> Box<Shares> {
        let mut shares = std::array::from_fn(|i| (-0.5 * level(i).powi(2)).exp());
        normalise(&mut shares);
        Box::new(shares)
    }

    /// λ/λ0 at each point, when the signal's part of ε is `response`.
    #[inline(always)]
    fn factors(&self, response: f64) -> Shares {
        let (offset, slope) = match self.link {
            Link::Linear => (1.0 - response, -1.0),
            Link::Exponential => (0.0, self.link.factor(response)),
        };
        let mut factors = self.effect;
        for factor in &mut factors {
            *factor = (offset + slope * *factor).max(0.0);
        }
        factors
    }

    #[inline(always)]
    pub fn mean_factor(&self, shares: &Shares, response: f64) -> f64 {
        sum_pairs(shares, &self.factors(response), |share, factor| share * factor)
    }

    /// Takes in `time` seconds without a tumble, where `exposure` is λ0 times that. Gives their probability.
    #[inline(always)]
    pub fn survive(&self, shares: &mut Shares, response: f64, exposure: f64, time: f64) -> f64 {
        self.diffuse(shares, 0.5 * time);
        for (share, factor) in shares.iter_mut().zip(self.factors(response)) {
            let hazard = exposure * factor;
            // exp(−hazard), closely where that matters, in a form that vectorises.
            *share /= 1.0 + hazard * (1.0 + hazard * (0.5 + hazard * (1.0 / 6.0 + hazard * (1.0 / 24.0))));
        }
        self.diffuse(shares, 0.5 * time);
        normalise(shares)
    }

    /// The number and length of the stable steps that make up a tumble. After ten of its times the
    /// noise has forgotten everything.
    pub fn pause(&self, time: f64) -> (u32, f64) {
        let fastest = self.leaving.into_iter().fold(0.0, f64::max);
        let hops = (time * fastest).min(10.0 * FASTEST_HOP);
        let steps = (2.0 * hops).ceil().max(1.0);
        (steps as u32, hops / fastest / steps)
    }

    #[inline(always)]
    pub fn tumble(&self, shares: &mut Shares, response: f64, (steps, time): (u32, f64)) {
        shares.iter_mut().zip(self.factors(response)).for_each(|(share, factor)| *share *= factor);
        normalise(shares);
        for _ in 0..steps {
            self.diffuse(shares, time);
        }
    }

    #[inline(always)]
    fn diffuse(&self, shares: &mut Shares, time: f64) {
        // Each point is written once and whole, which the next read needs to be quick.
        let mut around = [0.0; POINTS + 2];
        around[1..=POINTS].copy_from_slice(shares);
        for (i, share) in shares.iter_mut().enumerate() {
            *share +=
                time * (self.from_below[i] * around[i] + self.from_above[i] * around[i + 2] - self.leaving[i] * *share);
        }
    }
}
