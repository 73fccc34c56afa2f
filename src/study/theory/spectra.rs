//! The spectra of Mattingly et al., Fig. S7, on a grid of frequencies.

use serde::Serialize;

use crate::model::Cell;
use crate::report::{Colour, Figure};
use crate::study::Figures;
use crate::theory::{KinaseChannel, Tumbles, velocity_spectrum};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(in crate::study) struct Spectra {
    /// ω, in rad/s.
    omega: Vec<f64>,
    /// V(ω), in µm²/s.
    velocity: Vec<f64>,
    velocity_eq_94: Vec<f64>,
    /// |K(ω)|², in s².
    kinase_response: Option<Vec<f64>>,
    /// N(ω), in s.
    kinase_noise: Option<Vec<f64>>,
    /// The integrand of Eq. 86 at 1/mm.
    signal_to_noise: Option<Vec<f64>>,
}

impl Spectra {
    pub fn new(cell: &Cell, channel: Option<KinaseChannel>) -> Self {
        let omega: Vec<f64> = (-30..=30).map(|tenth| 10f64.powf(f64::from(tenth) / 10.0)).collect();
        let velocity = |tumbles| omega.iter().map(|&omega| velocity_spectrum(cell, tumbles, omega)).collect();
        let kinase = |spectrum: fn(&KinaseChannel, f64) -> f64| {
            channel.map(|channel| omega.iter().map(|&omega| spectrum(&channel, omega)).collect())
        };
        Self {
            velocity: velocity(Tumbles::Timed),
            velocity_eq_94: velocity(Tumbles::Neglected),
            kinase_response: kinase(KinaseChannel::response),
            kinase_noise: kinase(KinaseChannel::noise),
            signal_to_noise: kinase(KinaseChannel::signal_to_noise),
            omega,
        }
    }

    pub fn figures(&self) -> Figures {
        const FREQUENCY: &str = "frequency ω (rad/s)";
        let curve = |values: Option<&Vec<f64>>| -> Vec<[f64; 2]> {
            self.omega.iter().zip(values.into_iter().flatten()).map(|(&omega, &value)| [omega, value]).collect()
        };
        let mut spectra = Figure::new(FREQUENCY, "spectrum").logarithmic(true, true);
        spectra.line("velocity V (µm²/s)", Colour::RED, curve(Some(&self.velocity)));
        spectra.dashed("V by Eq. 94", Colour::BLACK, curve(Some(&self.velocity_eq_94)));
        spectra.line("response |K|² (s²)", Colour::GREEN, curve(self.kinase_response.as_ref()));
        spectra.line("noise N (s)", Colour::BLUE, curve(self.kinase_noise.as_ref()));
        let mut density = Figure::new(FREQUENCY, "β per e-fold of ω (bits/s per mm⁻²)").logarithmic(true, false);
        let per_e_fold =
            |[omega, ratio]: [f64; 2]| [omega, omega * ratio / (std::f64::consts::TAU * std::f64::consts::LN_2)];
        density.line("", Colour::BLUE, curve(self.signal_to_noise.as_ref()).into_iter().map(per_e_fold));
        vec![
            (spectra, "Spectra of the typical cell, as in Fig. S7A.".into()),
            (
                density,
                "The frequencies that carry the kinase's information, as in Fig. S7C. The area is β of Eq. 102.".into(),
            ),
        ]
    }
}
