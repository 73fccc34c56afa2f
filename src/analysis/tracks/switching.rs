//! A hidden Markov model of runs and tumbles over a Kalman filter of position and velocity.
//!
//! The hidden state at a frame is "tumbling" or the age of the run, so that each guess at where
//! the run began keeps its own filter until the data have settled it. Guesses that reach the same
//! state are merged. Switches fall anywhere within a frame, and a whole tumble or run may fit in
//! one, so events too brief or shallow to see still count with their probability.
//! Time is in frames here.

use super::labels::Labels;
use super::piece::{Frames, Point};
use crate::interrupt::checkpoint;

/// States `0..AGES` are runs of that many whole frames, the last of them or more.
const AGES: usize = 5;
const TUMBLING: usize = AGES;
const STATES: usize = AGES + 1;
/// The ways out of a state.
const WAYS: usize = 4;
/// The share of a run's frames that bring a jolt.
const JOLTS: f64 = 0.15;

/// The parameters. Variances are for one coordinate, in µm² and frames.
#[derive(Clone, Copy, Debug)]
pub(super) struct Model {
    pub dimensions: f64,
    /// Of the localisation error.
    pub noise: f64,
    /// Of the change in a run's velocity over a frame.
    pub wander: f64,
    /// Of the further change in velocity and position at a jolt. Real runs wobble and stumble, which
    /// would otherwise pass for many shallow tumbles.
    pub jolt: f64,
    /// Likewise in the first frames of a run, while a real cell gathers speed.
    pub settling: f64,
    /// Of a tumbling cell's displacement over a frame.
    pub jitter: f64,
    /// Of the velocity of runs.
    pub velocity: f64,
    pub persistence: f64,
    /// Per frame.
    pub tumble_rate: f64,
    pub run_fraction: f64,
}

/// A Gaussian over position and velocity, with the same covariance on every axis.
#[derive(Clone, Copy, Debug, Default)]
struct Belief {
    x: Point,
    v: Point,
    xx: f64,
    xv: f64,
    vv: f64,
}

/// One way to spend a frame: v′ = `keep` v + η and x′ = x + `old` v + `new` η + an error.
#[derive(Clone, Copy, Debug)]
struct Move {
    probability: f64,
    keep: f64,
    /// The variance of η.
    fresh: f64,
    old: f64,
    new: f64,
    /// The error's variance is `blur` + `timing` v², for not knowing when the switch came.
    blur: f64,
    timing: f64,
}

/// From, to, and how. The second and third ways out of a run are those that start a tumble.
fn edges(model: &Model) -> [[(usize, Move); WAYS]; STATES] {
    let Model { wander, jolt, settling, jitter, persistence: keep, tumble_rate: start, run_fraction, .. } = *model;
    let end = start * run_fraction / (1.0 - run_fraction);
    let mixed = -(-start - end).exp_m1();
    let (stop, resume) = ((1.0 - run_fraction) * mixed, run_fraction * mixed);
    let fresh = (1.0 - keep * keep) * model.velocity;
    // The mean share of a frame taken by a tumble that fits inside it, and by the runs either side.
    let pause = 1.0 / (3.0 + end);
    let side = 0.5 * (1.0 - pause);

    let still =
        Move { probability: (-end).exp(), keep: 1.0, fresh: 0.0, old: 0.0, new: 0.0, blur: jitter, timing: 0.0 };
    let carry_on =
        Move { probability: (-start).exp(), fresh: wander, old: 1.0, new: 0.5, blur: wander / 12.0, ..still };
    let halt = Move { probability: stop, old: 0.5, blur: 0.5 * jitter, timing: 1.0 / 12.0, ..still };
    let turn = |probability: f64, old: f64, new: f64, spread: f64, timing: f64| Move {
        probability: probability.max(0.0),
        keep,
        fresh,
        old: old + new * keep,
        new,
        blur: fresh * spread + (1.0 - old - new) * jitter,
        timing,
    };
    let spread = (1.0 - pause) / 12.0;
    let flick =
        turn(1.0 - stop - carry_on.probability, side, side, spread, (1.0 - keep).powi(2) * spread + pause * pause);
    let set_off = turn(resume, 0.0, 0.5, 1.0 / 12.0, keep * keep / 12.0);
    let hop = turn(1.0 - resume - still.probability, 0.0, 1.0 / 3.0, 1.0 / 18.0, keep * keep / 18.0);
    let jolted = Move {
        probability: JOLTS * carry_on.probability,
        fresh: wander + jolt,
        blur: carry_on.blur + jolt,
        ..carry_on
    };
    let carry_on = Move { probability: carry_on.probability - jolted.probability, ..carry_on };
    let settle = |by: Move| Move { fresh: by.fresh + settling, blur: by.blur + settling, ..by };
    std::array::from_fn(|state| match state {
        TUMBLING => [(TUMBLING, still), (TUMBLING, hop), (0, set_off), (0, Move { probability: 0.0, ..still })],
        age if age < AGES - 1 => [(age + 1, settle(carry_on)), (TUMBLING, halt), (0, flick), (age + 1, settle(jolted))],
        age => [(age, carry_on), (TUMBLING, halt), (0, flick), (age, jolted)],
    })
}

impl Belief {
    fn moved(&self, by: &Move, dimensions: f64) -> Self {
        let blur = by.blur + by.timing * (self.v.norm_squared() / dimensions + self.vv);
        Self {
            x: self.x + self.v * by.old,
            v: self.v * by.keep,
            xx: self.xx + by.old * (2.0 * self.xv + by.old * self.vv) + by.new * by.new * by.fresh + blur,
            xv: by.keep * (self.xv + by.old * self.vv) + by.new * by.fresh,
            vv: by.keep * by.keep * self.vv + by.fresh,
        }
    }

    /// Takes in a sighting. Gives its likelihood as a factor and an exponent.
    fn see(&mut self, seen: &Point, model: &Model) -> (f64, f64) {
        let (miss, precision) = (seen - self.x, 1.0 / (self.xx + model.noise));
        let (x_gain, v_gain) = (self.xx * precision, self.xv * precision);
        *self = Self {
            x: self.x + miss * x_gain,
            v: self.v + miss * v_gain,
            xx: model.noise * x_gain,
            xv: model.noise * v_gain,
            vv: self.vv - v_gain * self.xv,
        };
        let factor = if model.dimensions > 2.0 { precision * precision.sqrt() } else { precision };
        (factor, -0.5 * miss.norm_squared() * precision)
    }

    /// Becomes the mixture with `other`, which has the given share of it.
    fn absorb(&mut self, other: &Self, share: f64, dimensions: f64) {
        let (dx, dv, spread) = (other.x - self.x, other.v - self.v, share * (1.0 - share) / dimensions);
        self.xx += share * (other.xx - self.xx) + spread * dx.dot(&dx);
        self.xv += share * (other.xv - self.xv) + spread * dx.dot(&dv);
        self.vv += share * (other.vv - self.vv) + spread * dv.dot(&dv);
        self.x += dx * share;
        self.v += dv * share;
    }
}

type Shares = [[f64; WAYS]; STATES];

impl Model {
    /// Filters forwards. Gives the log-likelihood, up to a constant, and the last frame's state
    /// probabilities; `note` hears of each edge's share in the state that it leads to.
    fn filter(&self, frames: &Frames, mut note: impl FnMut(&Shares)) -> (f64, [f64; STATES]) {
        // Edges rarer than this beside the best are dropped.
        const LEAST_EXPONENT: f64 = -40.0;
        checkpoint();
        let edges = edges(self);
        let x = frames.0[0].expect("a piece starts with a sighting");
        let mut beliefs = [Belief { x, xx: self.noise, vv: self.velocity, ..Belief::default() }; STATES];
        let mut weights = [0.0; STATES];
        (weights[0], weights[TUMBLING]) = (self.run_fraction, 1.0 - self.run_fraction);
        let mut log_likelihood = 0.0;
        for seen in &frames.0[1..] {
            let mut outcomes = [[(Belief::default(), 0.0, f64::NEG_INFINITY); WAYS]; STATES];
            let mut best = f64::NEG_INFINITY;
            for state in (0..STATES).filter(|&state| weights[state] > 1e-12) {
                for (outcome, (_, by)) in
                    outcomes[state].iter_mut().zip(&edges[state]).filter(|pair| pair.1.1.probability > 0.0)
                {
                    let mut belief = beliefs[state].moved(by, self.dimensions);
                    let (factor, exponent) = seen.as_ref().map_or((1.0, 0.0), |seen| belief.see(seen, self));
                    *outcome = (belief, weights[state] * by.probability * factor, exponent);
                    best = best.max(exponent);
                }
            }
            let mut shares: Shares = Default::default();
            weights = [0.0; STATES];
            for (state, way) in (0..STATES).flat_map(|state| (0..WAYS).map(move |way| (state, way))) {
                let ((belief, factor, exponent), to) = (&outcomes[state][way], edges[state][way].0);
                if exponent - best > LEAST_EXPONENT {
                    shares[state][way] = factor * (exponent - best).exp();
                    weights[to] += shares[state][way];
                    beliefs[to].absorb(belief, shares[state][way] / weights[to], self.dimensions);
                }
            }
            let inverse = weights.map(|weight| if weight > 0.0 { 1.0 / weight } else { 0.0 });
            for (shares, edges) in shares.iter_mut().zip(&edges) {
                shares.iter_mut().zip(edges).for_each(|(share, (to, _))| *share *= inverse[*to]);
            }
            note(&shares);
            let total: f64 = weights.iter().sum();
            weights = weights.map(|weight| weight / total);
            log_likelihood += best + total.ln();
        }
        (log_likelihood, weights)
    }

    pub fn log_likelihood(&self, frames: &Frames) -> f64 {
        self.filter(frames, |_| {}).0
    }

    /// Filters forwards, then passes the probabilities back along the edges (Kim, 1994).
    pub fn label(&self, frames: &Frames) -> Labels {
        let mut history = Vec::with_capacity(frames.len());
        let (_, mut later) =
            self.filter(frames, |shares| history.push(shares.map(|ways| ways.map(|share| share as f32))));
        let edges = edges(self);
        let (mut running, mut starts) = (vec![1.0 - later[TUMBLING]; frames.len()], vec![0.0; history.len()]);
        for (step, shares) in history.iter().enumerate().rev() {
            let taken = |state: usize, way: usize| f64::from(shares[state][way]) * later[edges[state][way].0];
            starts[step] = (0..AGES).map(|age| taken(age, 1) + taken(age, 2)).sum();
            let now: [f64; STATES] = std::array::from_fn(|state| (0..WAYS).map(|way| taken(state, way)).sum());
            let total: f64 = now.iter().sum();
            later = now.map(|probability| probability / total);
            running[step] = 1.0 - later[TUMBLING];
        }
        // A brief tumble's probability may be spread over neighbouring steps; the likeliest gets it.
        let doubt = |step: usize| starts.get(step).map_or(0.0, |start| 1.0 - running[step] + start);
        let clean = |step: usize| {
            let (before, here, after) = (doubt(step.wrapping_sub(1)), doubt(step), doubt(step + 1));
            here < 0.5 && (here <= before || here < after || before + here + after < 0.5)
        };
        Labels { clean: (0..starts.len()).map(clean).collect(), running, starts }
    }
}
