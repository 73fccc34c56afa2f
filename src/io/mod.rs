//! File readers and writers.

mod csv_dataset;
mod csv_file;
pub(crate) mod dataset;
pub(crate) mod external;
mod hdf5;
mod observations;
mod output;
pub(crate) mod scenario;
mod sweep;
mod table;
pub(crate) mod text;

pub(crate) use csv_dataset::CsvWriter;
pub(crate) use csv_file::CsvFile;
pub(crate) use hdf5::{Hdf5Writer, write_grid};
pub(crate) use observations::{Selection, Units, read_series, read_traces, read_tracks};
pub(crate) use output::{Draft, Folder, abandon_drafts};
pub(crate) use sweep::{Grid, Point, Reading, Request, SweepFolder};
