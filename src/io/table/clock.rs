//! From a table's times to frames and their interval.

use std::collections::BTreeMap;

use crate::stats::{median, significant};

/// Times without frame numbers are held as whole numbers of this many to the second.
pub(super) const TICKS: f64 = 1e6;
/// The share of a frame by which a time may be off the even grid.
const JITTER: f64 = 0.3;

/// Drops the rounding noise that dividing times by frames leaves.
pub(super) fn tidy(interval: f64) -> f64 {
    significant(interval, 11)
}

/// The interval shown by the time of each frame, if there are two frames.
pub(super) fn interval(times: &BTreeMap<i64, f64>) -> Result<Option<f64>, String> {
    let ends = times.first_key_value().zip(times.last_key_value()).filter(|(first, last)| first.0 < last.0);
    let Some(((&first, &start), (&last, &end))) = ends else { return Ok(None) };
    let interval = (end - start) / (last - first) as f64;
    match times
        .iter()
        .find(|&(&frame, &time)| (time - start - (frame - first) as f64 * interval).abs() >= JITTER * interval)
    {
        Some((frame, time)) => {
            Err(format!("frames are not evenly spaced in time (frame {frame} is at {time} s); give --frame-interval"))
        }
        None => Ok(Some(tidy(interval))),
    }
}

/// The frame of each of the sorted, distinct `ticks`, and the interval.
pub(super) fn frames(ticks: &[i64]) -> Result<(Vec<i64>, Option<f64>), String> {
    let gaps: Vec<f64> = ticks.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
    let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let Some(step) = median(gaps.iter().copied().filter(|&gap| gap < 1.5 * least)) else {
        return Ok((vec![0; ticks.len()], None));
    };
    // One stray time would otherwise make a much finer grid fit all the rest.
    let typical = median(gaps.iter().copied()).unwrap_or(step);
    let mut frames = vec![0];
    for (gap, tick) in gaps.iter().zip(&ticks[1..]) {
        if (gap / step - (gap / step).round()).abs() > JITTER || (gap < &(1.5 * least) && typical > 3.0 * step) {
            return Err(format!(
                "the time {} s is off an even grid of frames; add a `frame` column",
                *tick as f64 / TICKS
            ));
        }
        frames.push(frames[frames.len() - 1] + (gap / step).round() as i64);
    }
    let interval = (ticks[ticks.len() - 1] - ticks[0]) as f64 / TICKS / frames[frames.len() - 1] as f64;
    Ok((frames, Some(tidy(interval))))
}
