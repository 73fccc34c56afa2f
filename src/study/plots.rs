//! Parts of figures that several results share.

use crate::report::{Colour, Figure};
use crate::theory::Bounds;

/// Evenly spaced values that span `values` and zero, with a margin.
pub(super) fn span(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> + Clone {
    let (low, high) =
        values.into_iter().fold((0.0_f64, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    let steps = if low < high { 0..=100 } else { 0..=0 };
    steps.map(move |step| 1.05 * (low + (high - low) * f64::from(step) / 100.0))
}

/// The three bounds of Eq. 83 on axes of drift against information, up to `most` bits/s.
pub(super) fn bounds_figure(bounds: &Bounds, most: f64) -> Figure {
    let mut figure = Figure::new("information rate (bits/s)", "up-gradient drift (µm/s)");
    for (label, colour, bound) in [
        ("bound (Eq. 69)", Colour::GREEN, Some(bounds.own)),
        ("best rate (Eq. 81)", Colour::RED, bounds.best_rate),
        ("best cell (Eq. 82)", Colour::BLACK, bounds.best_cell),
    ] {
        let curve = |bound: f64| span([most.sqrt()]).map(move |root| [root * root, bound * root]);
        figure.line(label, colour, bound.into_iter().flat_map(curve));
    }
    figure
}

/// The outline of a histogram whose heights are shares of the values.
pub(super) fn histogram(values: &[f64]) -> Vec<[f64; 2]> {
    let bins = (values.len() as f64).sqrt().clamp(3.0, 40.0) as usize;
    let (low, high) =
        values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &v| (low.min(v), high.max(v)));
    let width = (high - low) / bins as f64;
    let mut shares = vec![0.0; bins];
    values
        .iter()
        .for_each(|value| shares[(((value - low) / width) as usize).min(bins - 1)] += 1.0 / values.len() as f64);
    let tops =
        (0..).zip(shares).flat_map(|(bin, share)| [bin, bin + 1].map(|edge| [low + f64::from(edge) * width, share]));
    [[low, 0.0]].into_iter().chain(tops).chain([[high, 0.0]]).filter(|_| width > 0.0).collect()
}
