//! Velocity autocorrelation and mean squared displacement, which need no labels.

use std::ops::AddAssign;

use super::piece::{Frames, Point};
use crate::stats::fit_exponential;

/// In frames.
pub(super) const LAGS: [usize; 28] =
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 19, 22, 26, 30, 36, 44, 54, 66, 80, 100, 130, 170, 220, 300, 400];
/// Localisation error reaches the correlation of steps at lags 0 and 1 only.
const FIRST_CLEAN: usize = 2;

/// A sum and its count at each lag.
type Sums = [[f64; 2]; LAGS.len()];

#[derive(Clone, Debug, Default)]
pub(super) struct Correlations {
    velocity: Sums,
    displacement: Sums,
}

impl AddAssign<&Self> for Correlations {
    fn add_assign(&mut self, other: &Self) {
        for (mine, theirs) in [(&mut self.velocity, &other.velocity), (&mut self.displacement, &other.displacement)] {
            mine.as_flattened_mut().iter_mut().zip(theirs.as_flattened()).for_each(|(sum, more)| *sum += more);
        }
    }
}

fn over_pairs(series: &[Option<Point>], term: impl Fn(&Point, &Point) -> f64) -> Sums {
    LAGS.map(|lag| {
        let pairs = series.iter().zip(series.get(lag..).unwrap_or_default());
        let terms = pairs.filter_map(|(a, b)| Some(term(a.as_ref()?, b.as_ref()?)));
        terms.fold([0.0; 2], |[sum, count], term| [sum + term, count + 1.0])
    })
}

impl Correlations {
    pub fn new(frames: &Frames) -> Self {
        Self {
            velocity: over_pairs(&frames.steps().collect::<Vec<_>>(), Point::dot),
            displacement: over_pairs(&frames.0, |a, b| (b - a).norm_squared()),
        }
    }

    /// The mean product of steps at `LAGS[index]`, summed over axes, in µm². NaN without pairs.
    pub fn velocity(&self, index: usize) -> f64 {
        self.velocity[index][0] / self.velocity[index][1]
    }

    /// In µm². NaN without pairs.
    pub fn squared_displacement(&self, index: usize) -> f64 {
        self.displacement[index][0] / self.displacement[index][1]
    }

    /// The end of the lags to fit: until the correlation has fallen by e², or pairs grow scarce.
    pub fn fit_end(&self) -> usize {
        let first = self.velocity[FIRST_CLEAN];
        let usable = |&index: &usize| {
            self.velocity[index][1] >= 0.05 * first[1] && self.velocity(index) > 0.135 * first[0] / first[1]
        };
        FIRST_CLEAN + (FIRST_CLEAN..LAGS.len()).take_while(usable).count()
    }

    /// The amplitude and the rate per frame of a falling exponential, each lag weighted by its pairs.
    pub fn fit(&self, end: usize) -> Option<(f64, f64)> {
        let point = |index: usize| [LAGS[index] as f64, self.velocity(index), self.velocity[index][1]];
        let (amplitude, rate) = fit_exponential(&(FIRST_CLEAN..end).map(point).collect::<Vec<_>>())?;
        // Steps average the velocity over a frame, which scales an exponential by this.
        (rate > 0.0).then_some((amplitude / (1.0 + rate * rate / 12.0), rate))
    }
}
