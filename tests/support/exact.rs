//! Exact stationary averages at any steepness, with no simulation and no code from the library.
//!
//! For the linear link without clipping and an instant or exponential kernel, the moments
//! ⟨εⁿ Pₗ(ux)⟩R of running cells obey linear equations, which converge fast when cut off in n and l.

use nalgebra::{DMatrix, DVector};

const POWERS: usize = 26;
const MODES: usize = 22;

/// A cell with von Mises–Fisher turns. Units are those of scenario files.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub speed: f64,
    pub tumble_rate: f64,
    pub run_fraction: f64,
    pub persistence: f64,
    pub rotational_diffusion: f64,
    /// `None` is the instant kernel.
    pub decay_time: Option<f64>,
    pub gain: f64,
    pub steepness_per_mm: f64,
}

/// The median cell of Mattingly et al., Table S1.
pub const MEDIAN: Case = Case {
    speed: 22.61,
    tumble_rate: 0.893,
    run_fraction: 0.89,
    persistence: 0.06,
    rotational_diffusion: 0.0441,
    decay_time: Some(1.0),
    gain: 60.6,
    steepness_per_mm: 0.2,
};

/// The cases of the accuracy benchmark and its quick test: rising steepness with each kernel.
pub fn steep_cases() -> Vec<Case> {
    let instant = Case { persistence: 0.0, decay_time: None, gain: 30.0, ..MEDIAN };
    let ladder = |case, steepness: [f64; 4]| steepness.map(|steepness_per_mm| Case { steepness_per_mm, ..case });
    [ladder(instant, [0.2, 0.6, 1.0, 1.4]), ladder(MEDIAN, [0.1, 0.2, 0.4, 0.6])].concat()
}

/// Cells that would defeat a fixed time step, with their names and a duration in s.
pub fn hard_cases() -> [(&'static str, Case, f64); 7] {
    let steep = Case { steepness_per_mm: 0.6, ..MEDIAN };
    [
        ("Dr = 2 rad²/s", Case { rotational_diffusion: 2.0, ..steep }, 100.0),
        ("10 tumbles/s", Case { tumble_rate: 10.0, ..steep }, 300.0),
        ("0.02 s kernel", Case { decay_time: Some(0.02), ..steep }, 1000.0),
        ("10 s kernel", Case { decay_time: Some(10.0), gain: 70.0, ..steep }, 1000.0),
        ("Dr = 2 rad²/s, few kicks", Case { rotational_diffusion: 2.0, steepness_per_mm: 0.25, ..MEDIAN }, 100.0),
        ("duration 1e5 s", steep, 1e5),
        ("runs of 1e5 s", Case { tumble_rate: 1e-5, run_fraction: 1.0, ..steep }, 1000.0),
    ]
}

impl Case {
    /// The tables of a scenario.
    pub fn to_toml(self) -> String {
        let Self { speed, tumble_rate, run_fraction, persistence, rotational_diffusion, gain, .. } = self;
        let kernel = self.decay_time.map_or("kernel = 'instant'".to_owned(), |time| format!("decay_time = {time}"));
        format!(
            "[cell]\nspeed = {speed}\ntumble_rate = {tumble_rate}\nrun_fraction = {run_fraction}\n\
             persistence = {persistence}\nrotational_diffusion = {rotational_diffusion}\n\
             [gradient]\nsteepness_per_mm = {}\n[response]\ngain = {gain}\n{kernel}\n",
            self.steepness_per_mm
        )
    }

    /// The drift in µm/s, and λ0 ⟨ε²⟩R / 2 in bits/s.
    pub fn solve(self) -> (f64, f64) {
        let peak = self.gain * self.speed * self.steepness_per_mm / 1000.0;
        assert!(peak.abs() < 1.0, "the equations ignore clipping");
        let rate = self.tumble_rate;
        let pause = (1.0 - self.run_fraction) / (self.run_fraction * rate);
        let forgetting = 1.0 / self.decay_time.unwrap_or(1e-9);
        let turn = turn_moments(self.persistence);
        let at = |n: usize, l: usize| n * MODES + l;
        let mut equations = DMatrix::zeros(POWERS * MODES, POWERS * MODES);
        for (n, l) in (0..POWERS).flat_map(|n| (0..MODES).map(move |l| (n, l))) {
            let (row, decay, order) = (at(n, l), n as f64 * forgetting, l as f64);
            // A tumble removes the moment and gives back what survives the turn and the pause.
            let loss = rate * (1.0 - turn[l] / (1.0 + decay * pause));
            let scale = 1.0 / (1.0 + decay);
            equations[(row, row)] = -scale * (decay + self.rotational_diffusion * order * (order + 1.0) + loss);
            if n + 1 < POWERS {
                equations[(row, at(n + 1, l))] = scale * loss;
            }
            // The signal feeds ε through ux Pₗ = ((l + 1) Pₗ₊₁ + l Pₗ₋₁) / (2l + 1).
            for (neighbour, share) in [(l + 1, order + 1.0), (l.wrapping_sub(1), order)] {
                if n > 0 && neighbour < MODES {
                    equations[(row, at(n - 1, neighbour))] = scale * decay * peak * share / (2.0 * order + 1.0);
                }
            }
        }
        // The first equation is empty; in its place, time running and tumbling sums to 1.
        equations[(0, 0)] = 1.0 + rate * pause;
        equations[(0, at(1, 0))] = -rate * pause;
        let moments = equations.lu().solve(&DVector::from_fn(POWERS * MODES, |i, _| f64::from(i == 0))).unwrap();
        (self.speed * moments[at(0, 1)], 0.5 * rate * moments[at(2, 0)] / std::f64::consts::LN_2)
    }
}

/// ⟨Pₗ(cos γ)⟩ by quadrature, with the concentration found by bisection.
fn turn_moments(persistence: f64) -> Vec<f64> {
    let moments = |kappa: f64| {
        let mut sums = vec![0.0; MODES];
        for i in 0..=2000 {
            let cosine = f64::from(i) / 1000.0 - 1.0;
            let simpson = if i % 2000 == 0 { 1.0 } else { f64::from(2 + 2 * (i % 2)) };
            let (weight, mut previous, mut legendre) = (simpson * (kappa * cosine).exp(), 0.0, 1.0);
            for (l, sum) in (0..).map(f64::from).zip(&mut sums) {
                *sum += weight * legendre;
                (previous, legendre) = (legendre, ((2.0 * l + 1.0) * cosine * legendre - l * previous) / (l + 1.0));
            }
        }
        sums.iter().map(|sum| sum / sums[0]).collect::<Vec<f64>>()
    };
    let (mut low, mut high) = (-20.0, 20.0);
    for _ in 0..50 {
        let middle = 0.5 * (low + high);
        if moments(middle)[1] < persistence { low = middle } else { high = middle }
    }
    moments(low)
}
