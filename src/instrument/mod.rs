//! Virtual instruments: what an experimenter would see of the truth.

mod camera;
mod fluorescein;
mod fret;
mod microscope;
mod photometer;

pub(crate) use camera::Scene;
pub(crate) use fluorescein::{Fluorescein, Loading};
pub(crate) use fret::{Stimulus, read_kinase};
pub(crate) use microscope::View;
pub(crate) use photometer::{record_channels, record_control};
