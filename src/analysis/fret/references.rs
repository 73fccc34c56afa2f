//! The stretches of a recording in which the kinase is driven to its least and its greatest activity.

use std::ops::Range;

use super::index::Frame;
use crate::data::Channels;
use crate::stats::median;

/// A stimulus this many times the background is taken to saturate.
const SATURATING: f64 = 5.0;
/// For the solution to arrive and the kinase to follow, in s.
const DELAY: f64 = 1.0;

/// From and to, in s.
pub(crate) type Window = [f64; 2];

/// Each list is in order of time, and has at least one stretch of two frames or more.
pub(super) struct References {
    pub minimum: Vec<Range<usize>>,
    pub maximum: Vec<Range<usize>>,
    /// Of every reference, whole.
    pub windows: Vec<Window>,
}

impl References {
    /// From the user's windows if there are any, and otherwise from the stimulus.
    pub fn find(cell: &Channels, frames: &[Frame], given: &[Vec<Window>; 2]) -> Option<Self> {
        let (windows, delay) = if given[0].is_empty() { (by_stimulus(cell)?, DELAY) } else { (given.clone(), 0.0) };
        let [minimum, maximum] = windows.each_ref().map(|windows| {
            let stretch = |[from, to]: &Window| {
                frames.partition_point(|frame| frame.time < from + delay)
                    ..frames.partition_point(|frame| frame.time <= *to)
            };
            let mut stretches: Vec<_> = windows.iter().map(stretch).filter(|stretch| stretch.len() > 1).collect();
            stretches.sort_by_key(|stretch| stretch.start);
            stretches
        });
        (!minimum.is_empty() && !maximum.is_empty()).then(|| Self { minimum, maximum, windows: windows.concat() })
    }
}

/// Saturating attractant switches the kinase off, and none at all switches it on.
fn by_stimulus(cell: &Channels) -> Option<[Vec<Window>; 2]> {
    let background = median(cell.rows.iter().filter_map(|row| row.stimulus)).filter(|&level| level > 0.0)?;
    let runs = |holds: &dyn Fn(f64) -> bool| {
        let runs = cell.rows.chunk_by(|a, b| a.stimulus.is_some_and(holds) == b.stimulus.is_some_and(holds));
        runs.filter(|run| run[0].stimulus.is_some_and(holds))
            .map(|run| [run[0].time, run[run.len() - 1].time])
            .collect()
    };
    Some([runs(&|level| level >= SATURATING * background), runs(&|level| level == 0.0)])
}
