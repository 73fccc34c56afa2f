//! What a command needs of the program that it runs in.

use std::path::Path;

use indicatif::ProgressBar;

use crate::error::Result;
use crate::io::{Arrays, Hints, Input};
use crate::study::Presentation;

pub(crate) trait Host: Sync {
    /// Whether it takes results in memory. If so, nothing is saved without `--out`.
    fn holds_results(&self) -> bool;

    /// The file at `path`, or the table that the host holds under that name.
    fn input(&self, path: &Path, hints: Hints) -> Input;

    fn start_threads(&self, count: Option<u16>) -> Result<()>;

    fn progress_bar(&self, action: &'static str, total: u64) -> ProgressBar;

    /// What is not a result, such as where one was saved.
    fn note(&self, text: &str);

    /// `tables` go by the names of their files.
    fn deliver(&self, result: &dyn Presentation, as_json: bool, tables: Vec<(String, Arrays)>) -> Result<()>;
}
