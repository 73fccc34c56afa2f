//! A sweep's folder, the tables in it, and its submission to Slurm.

mod folder;
mod grid;
mod slurm;

pub(crate) use folder::{Point, Reading, SweepFolder};
pub(crate) use grid::Grid;
pub(crate) use slurm::Request;
