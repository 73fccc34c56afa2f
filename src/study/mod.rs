//! The jobs: a scenario in, a typed result out.

mod header;
pub(crate) mod run;
pub(crate) mod theory;

pub use header::InformationSource;
pub(crate) use header::{Header, Presentation, finite};
