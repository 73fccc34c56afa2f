//! Linear regression, which is exact for Gaussian series, and the choice of history by it.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::question::{Answer, Column, Question, blocks, lagged};
use crate::interrupt::checkpoint;

/// The products of 1, C, B and A with one another, summed over some rows.
fn products(columns: &[Column; 2], question: &Question, rows: Range<usize>) -> DMatrix<f64> {
    const CHUNK: usize = 512;
    let size = question.dimensions() + 1;
    let mut sum = DMatrix::zeros(size, size);
    for start in rows.clone().step_by(CHUNK) {
        checkpoint();
        let chunk = start..rows.end.min(start + CHUNK);
        let mut values = Vec::with_capacity(size * chunk.len());
        for row in chunk.clone() {
            values.push(1.0);
            question.places(row).for_each(|(column, at)| values.push(columns[column].values[at]));
        }
        let design = DMatrix::from_vec(size, chunk.len(), values);
        sum.gemm(1.0, &design, &design.transpose(), 1.0);
    }
    sum
}

/// The residual variance of A given the constant, then given each further variable too.
fn residuals(products: &DMatrix<f64>) -> Option<Vec<f64>> {
    let (size, rows) = (products.nrows(), products[(0, 0)]);
    // A trace of ridge lets repeated variables through.
    let factor = (products + DMatrix::identity(size, size) * (1e-13 * rows)).cholesky()?.unpack();
    let left = |used: usize| {
        factor.row(size - 1).iter().skip(used).map(|part| part * part).sum::<f64>() / (rows - used as f64)
    };
    Some((1..size).map(left).collect())
}

pub(super) fn estimate(columns: &[Column; 2], question: &Question) -> Result<Answer, String> {
    let parts: Vec<DMatrix<f64>> =
        blocks(question.rows.len(), 20).into_par_iter().map(|block| products(columns, question, block)).collect();
    let information = |products: &DMatrix<f64>| {
        let residuals = residuals(products)?;
        let (without, with) = (residuals[question.c.len()], residuals[residuals.len() - 1]);
        // A target that its own past fixes leaves nothing to transfer.
        if without < 1e-11 { Some(0.0) } else { (with > 1e-11).then(|| 0.5 * (without / with).ln()) }
    };
    let total: DMatrix<f64> = parts.iter().sum();
    let others: Option<Vec<f64>> = parts.iter().map(|part| information(&(&total - part))).collect();
    let both = information(&total).zip(others).map(|(value, others)| {
        Answer::from_jackknife(value, &others).with_null_scatter(question.b.len() as f64, question.rows.len())
    });
    both.ok_or_else(|| "one series is an exact linear function of the other, so the information is infinite; use plug-in for discrete data".to_owned())
}

/// The target's and the source's history, up to `longest`, by the Bayesian information criterion.
pub(super) fn choose_history(
    columns: &[Column; 2],
    stretches: &[Range<usize>],
    delay: usize,
    longest: usize,
) -> [usize; 2] {
    const ENOUGH_ROWS: usize = 200_000;
    let (samples, widest) =
        stretches.iter().fold((0, 0), |(sum, most), stretch| (sum + stretch.len(), stretch.len().max(most)));
    let longest = longest.min(samples / 20).min(widest / 4).max(1);
    let best = |question: &Question, fixed: usize| {
        let rows = question.rows.len().min(ENOUGH_ROWS);
        let residuals =
            residuals(&products(columns, question, 0..rows)).filter(|_| rows > question.dimensions() + 2)?;
        let cost = |&lags: &usize| rows as f64 * residuals[fixed + lags].ln() + lags as f64 * (rows as f64).ln();
        (1..=longest).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    };
    let target = best(&Question::new(1, Vec::new(), lagged(1, 1..longest + 1), stretches), 0).unwrap_or(1);
    let with_source = Question::new(1, lagged(0, delay..delay + longest), lagged(1, 1..target + 1), stretches);
    [target, best(&with_source, target).unwrap_or(1)]
}
