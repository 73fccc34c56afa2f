//! One cell's FRET index, corrected for bleaching (Mattingly et al., Eqs. 106–107).

use nalgebra::{DMatrix, DVector};

use crate::data::Channels;

/// a_E, d_E and G_E, in that order.
pub(super) type Coefficients = [f64; 3];

/// One donor excitation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// Of the recording.
    pub row: usize,
    /// In s.
    pub time: f64,
    pub donor: f64,
    pub fret: f64,
    /// From a smooth curve through the acceptor's samples.
    pub acceptor: f64,
    /// That, over its value at the first frame.
    pub acceptor_left: f64,
}

impl Frame {
    /// F_c.
    pub fn sensitised(&self, [a, d, _]: Coefficients) -> f64 {
        self.fret - d * self.donor - a * self.acceptor
    }

    /// What the donor would give without FRET.
    pub fn unquenched(&self, coefficients: Coefficients) -> f64 {
        self.donor + self.sensitised(coefficients) / coefficients[2]
    }

    /// E_corr.
    pub fn index(&self, coefficients: Coefficients) -> f64 {
        (1.0 - self.donor / self.unquenched(coefficients)) / self.acceptor_left
    }
}

/// `None` unless the cell has two frames, and light in its acceptor channel at two of them or more.
pub(super) fn frames(cell: &Channels) -> Option<Vec<Frame>> {
    let (mut frames, mut samples) = (Vec::new(), Vec::new());
    for (row, exposure) in cell.rows.iter().enumerate() {
        // Light does the bleaching, so it goes by the count of frames and not by the clock.
        samples.extend(exposure.acceptor.filter(|&light| light > 0.0).map(|light| [frames.len() as f64, light.ln()]));
        if let Some((donor, fret)) = exposure.donor.zip(exposure.fret) {
            frames.push(Frame { row, time: exposure.time, donor, fret, acceptor: 0.0, acceptor_left: 0.0 });
        }
    }
    let count = frames.len() as f64;
    let span = (samples.last()?[0] - samples[0][0]) / count;
    if count < 2.0 || span == 0.0 {
        return None;
    }
    let place = |frame: f64| 2.0 * frame / count - 1.0;
    samples.iter_mut().for_each(|sample| sample[0] = place(sample[0]));
    // A curve is not carried far beyond its samples.
    let curve = polynomial(&samples, if span > 0.75 { 4 } else { 1 })?;
    let light = |frame: usize| curve.iter().rev().fold(0.0, |sum, term| sum * place(frame as f64) + term).exp();
    let start = light(0);
    for (index, frame) in frames.iter_mut().enumerate() {
        frame.acceptor = light(index);
        frame.acceptor_left = frame.acceptor / start;
    }
    Some(frames)
}

/// The terms of the least-squares polynomial, of degree 1 unless the points insist on more.
fn polynomial(points: &[[f64; 2]], highest: usize) -> Option<DVector<f64>> {
    let (count, values) =
        (points.len() as f64, DVector::from_iterator(points.len(), points.iter().map(|point| point[1])));
    let fit = |degree: usize| {
        let design = DMatrix::from_fn(points.len(), degree + 1, |row, power| points[row][0].powi(power as i32));
        let terms = design.tr_mul(&design).cholesky()?.solve(&design.tr_mul(&values));
        // Schwarz's criterion, made stricter for the dozen points of a sparse channel.
        Some((count * (design * &terms - &values).norm_squared().ln() + degree as f64 * (count.ln() + 4.0), terms))
    };
    let fits = (1..=highest.min(points.len() / 3).max(1)).filter_map(fit);
    fits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|fit| fit.1)
}
