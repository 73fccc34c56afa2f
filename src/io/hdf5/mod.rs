//! Datasets in HDF5. No other module knows the library, which is young and may need replacing.

mod array;
mod grid;
mod read;
mod write;

pub(crate) use grid::write_grid;
pub(super) use read::{read_series, read_traces, read_tracks, recognises};
pub(crate) use write::Hdf5Writer;
