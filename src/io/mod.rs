//! File readers and writers.

mod output;
pub(crate) mod scenario;
mod text;

pub(crate) use output::Folder;
