//! How a cell swims where there is no gradient.

use super::Turn;

/// Swimming parameters. The defaults are the median cell of Mattingly et al., Table S1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    /// v0, in µm/s.
    pub speed: f64,
    /// λ0, in 1/s.
    pub tumble_rate: f64,
    /// P_run as given; see [`Self::time_running`].
    pub run_fraction: f64,
    /// α, the mean cosine of a turn.
    pub persistence: f64,
    /// Dr, in rad²/s.
    pub rotational_diffusion: f64,
    pub turn: Turn,
}

impl Default for Cell {
    fn default() -> Self {
        Self {
            speed: 22.61,
            tumble_rate: 0.893,
            run_fraction: 0.89,
            persistence: 0.06,
            rotational_diffusion: 0.0441,
            turn: Turn::VonMisesFisher,
        }
    }
}

impl Cell {
    /// The fraction of time spent running: a cell that never tumbles always runs.
    pub fn time_running(&self) -> f64 {
        if self.tumble_rate > 0.0 { self.run_fraction } else { 1.0 }
    }

    /// The mean duration of a tumble, 1/λT, in s.
    pub fn tumble_duration(&self) -> f64 {
        if self.tumble_rate > 0.0 { (1.0 - self.run_fraction) / (self.run_fraction * self.tumble_rate) } else { 0.0 }
    }

    /// (1 − α) λ0, the rate at which tumbles erase the heading, in 1/s.
    pub fn reorientation_rate(&self) -> f64 {
        (1.0 - self.persistence) * self.tumble_rate
    }

    /// λtot = (1 − α) λ0 + 2 Dr, in 1/s.
    pub fn decorrelation_rate(&self) -> f64 {
        self.reorientation_rate() + 2.0 * self.rotational_diffusion
    }

    /// (1 − α) λ0 / λtot, the share of the loss of heading that the cell controls.
    pub fn steering(&self) -> f64 {
        match self.reorientation_rate() {
            0.0 => 0.0,
            rate => rate / self.decorrelation_rate(),
        }
    }
}
