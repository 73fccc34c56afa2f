//! Virtual instruments: what an experimenter would see of the truth.

mod fret;
mod microscope;

pub(crate) use fret::{Stimulus, read_kinase};
pub(crate) use microscope::View;
