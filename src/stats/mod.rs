//! Estimates with errors, and seeded random streams.

mod estimate;
mod fit;
mod moments;
mod stream;

pub use estimate::Estimate;
pub(crate) use fit::{intercept, slope_through_origin, weights};
pub(crate) use moments::{Moments, propagate};
pub(crate) use stream::{Purpose, stream};
