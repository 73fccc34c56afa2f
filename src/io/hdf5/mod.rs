//! Datasets in HDF5. No other module knows the library, which is young and may need replacing.

mod array;
mod foreign;
mod grid;
mod read;
mod write;

pub(super) use foreign::read_arrays;
pub(crate) use grid::write_grid;
pub(super) use read::{is_dataset, read_series, read_traces, read_tracks, recognises};
pub(crate) use write::Hdf5Writer;
