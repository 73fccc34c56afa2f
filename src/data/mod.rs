//! Observations, in the same form whether a laboratory or a simulation made them.

mod series;
mod traces;
mod tracks;

pub(crate) use series::Series;
pub(crate) use traces::{Trace, concentration};
pub(crate) use tracks::{Geometry, Movie, MovieBuilder, Sighting, Track, Tracks};
