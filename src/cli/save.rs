//! What every command does around its work: find a place for the results, then save and print them.

use std::path::Path;
use std::time::Instant;

use super::args::Common;
use super::console::{note, print};
use crate::error::{Error, Result};
use crate::io::{Draft, Folder};
use crate::report::wrap;
use crate::study::Presentation;

/// The default name of a results folder, from the command and its main input.
pub(super) fn stem(command: &str, input: &Path) -> String {
    let name: String = input.file_stem().unwrap_or_default().to_string_lossy().chars().take(50).collect();
    format!("{command}-{name}").trim_end_matches('-').to_owned()
}

/// Where results go without `--out`.
pub(super) fn new_folder(stem: &str) -> Result<Folder> {
    Folder::numbered(Path::new("output"), stem)
}

impl Common {
    /// Makes sure that the usual files and `extra` ones can be written, then does `work`, which
    /// gives a result and the drafts of those extra files.
    pub(super) fn perform<R: Presentation>(
        &self,
        stem: &str,
        extra: &[&str],
        work: impl FnOnce(&Folder) -> Result<(R, Vec<Draft>)>,
    ) -> Result<()> {
        let start = Instant::now();
        let files = [&["results.json", "report.html"], extra].concat();
        let folder = match &self.out {
            Some(path) => Folder::at(path, &files, self.force)?,
            None => new_folder(stem)?,
        };
        self.start_threads()?;
        let (result, mut drafts) = work(&folder)?;
        let save = || {
            drafts
                .extend([folder.draft("report.html", &result.html())?, folder.draft("results.json", &result.json())?]);
            Draft::finish_all(drafts)
        };
        // Print even if saving fails, and save even if printing does: the work is not lost.
        let saved = save();
        self.show(&result).and(saved)?;
        note(&format!(
            "Saved report.html and the results in {} ({:.1} s)",
            folder.path().display(),
            start.elapsed().as_secs_f64()
        ));
        Ok(())
    }

    pub(super) fn show(&self, result: &impl Presentation) -> Result<()> {
        print(&if self.json { result.json() } else { result.text() })?;
        result.warnings().iter().for_each(|warning| note(&wrap(&format!("warning: {warning}"))));
        Ok(())
    }

    pub(super) fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().map_err(|error| Error::at("--threads", format!("{error}; ask for fewer")))
    }
}
