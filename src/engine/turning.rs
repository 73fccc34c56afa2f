//! Turn angles, as versines 1 − cos γ, which keep their precision when the angle is small.

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes, complement, constant, ln_complement};
use crate::model::Turn;

/// [`crate::model::TurnQuantile`] in each lane.
pub(super) struct Turning<S: Simd> {
    turn: Turn,
    coefficients: [Lanes<S>; 3],
}

impl<S: Simd> Turning<S> {
    pub fn new(simd: S, turn: Turn, cells: [[f64; 3]; LANES]) -> Self {
        let coefficients = std::array::from_fn(|i| super::lanes::gather(simd, &cells, |cell| cell[i]));
        Self { turn, coefficients }
    }

    /// The versine of a tumble, from a uniform variate.
    #[inline(always)]
    pub fn versine(&self, uniform: Lanes<S>) -> Lanes<S> {
        let [a, b, c] = self.coefficients;
        match self.turn {
            Turn::Fixed => a,
            Turn::VonMisesFisher => b.mul_add(ln_complement(c * uniform), a),
            Turn::Linear => {
                let root = (complement(a) * complement(a) + a * uniform * 4.0).max(0.0).sqrt();
                complement((a - constant(a, 2.0) + uniform * 4.0) / (root + 1.0))
            }
        }
    }
}
