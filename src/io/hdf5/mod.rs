//! Datasets in HDF5. No other module knows the library, which is young and may need replacing.

mod array;
mod read;
mod write;

pub(super) use read::{read_series, read_traces, read_tracks, recognises};
pub(crate) use write::Hdf5Writer;
