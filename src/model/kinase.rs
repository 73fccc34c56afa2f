//! The receptor-associated kinase CheA.

use super::Filter;

/// Activity a = a0 − Ka ∗ s + n, with Ka from Eq. 96 and Ornstein–Uhlenbeck noise n (Eq. 170).
/// The defaults are from Mattingly et al., Table S1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Kinase {
    /// G, dimensionless.
    pub gain: f64,
    /// τ1, in s.
    pub rise_time: f64,
    /// τ2, in s.
    pub adaptation_time: f64,
    /// Dn, in 1/s.
    pub noise_diffusivity: f64,
    /// τn, in s.
    pub noise_time: f64,
    /// a0.
    pub baseline: f64,
}

impl Default for Kinase {
    fn default() -> Self {
        Self {
            gain: 1.73,
            rise_time: 0.05,
            adaptation_time: 9.9,
            noise_diffusivity: 7.2e-4,
            noise_time: 11.75,
            baseline: 0.29,
        }
    }
}

impl Kinase {
    /// x = Ka ∗ s, the drop in activity that the signal causes.
    pub fn response(&self) -> Filter {
        Filter::rise_decay(self.rise_time, self.adaptation_time).scaled(self.gain)
    }

    /// h = dx/dt + x / τn, the push on the activity that competes with the noise's white force.
    /// The shallow information rate is ⟨h²⟩ / (4 Dn).
    pub fn drive(&self) -> Filter {
        // dx/dt = G (fast memory − slow memory): its terms in s cancel, since Ka(0) = 0.
        let mut filter = self.response();
        for (mode, slope) in filter.modes.iter_mut().zip([-self.gain, self.gain]) {
            mode.weight = slope + mode.weight / self.noise_time;
        }
        filter
    }

    /// The standard deviation of the noise, √(Dn τn).
    pub fn noise_sd(&self) -> f64 {
        (self.noise_diffusivity * self.noise_time).sqrt()
    }
}
