//! `analyze`: the findings of [`crate::analysis`], with their tables and figures.

pub(crate) mod efficiency;
mod inputs;
mod kinase;
mod labelled;
mod track_figures;
mod tracks;

pub(crate) use inputs::{Inputs, Role};
pub(crate) use kinase::{NoiseAnalysis, ResponseAnalysis};
pub(crate) use labelled::write_labelled;
pub(crate) use tracks::TrackAnalysis;
