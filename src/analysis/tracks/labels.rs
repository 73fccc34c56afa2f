//! What a tumble detector says about a piece of track.

use std::ops::Range;

/// Step `k` leads from frame `k` to frame `k + 1`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    /// The probability that the cell is running, at each frame.
    pub running: Vec<f64>,
    /// The probability that it is running as a step begins and tumbles within it, at each step.
    pub starts: Vec<f64>,
    /// Whether each step is taken to lie wholly within a run.
    pub clean: Vec<bool>,
}

impl Labels {
    /// The steps of each run. Its frames are `start..=end`.
    pub fn runs(&self) -> Vec<Range<usize>> {
        let mut start = 0;
        let stretch = |steps: &[bool]| {
            start += steps.len();
            steps[0].then_some(start - steps.len()..start)
        };
        self.clean.chunk_by(|a, b| a == b).filter_map(stretch).collect()
    }

    /// The number of tumbles, counting those that the ends of the piece cut.
    pub fn tumbles(&self) -> usize {
        self.clean.chunk_by(|a, b| a == b).filter(|steps| !steps[0]).count()
    }

    pub fn run_fraction(&self) -> f64 {
        self.running.iter().sum::<f64>() / self.running.len() as f64
    }
}
