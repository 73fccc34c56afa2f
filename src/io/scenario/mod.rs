//! Scenario files.

mod axes;
mod builtin;
mod document;
mod instrument;
mod phenotype;
mod read;
mod section;
mod sweep;
#[cfg(test)]
mod tests;
mod variation;
mod write;

use std::path::Path;

pub(crate) use axes::Axis;
pub(crate) use builtin::{BUILT_IN, built_in, summary};
use document::Document;
pub(crate) use sweep::{Mode, QUANTITIES, Sweep};

use super::text;
use crate::error::{Error, Result};
use crate::model::Scenario;

/// The version of the scenario format that this release writes, and the newest that it reads.
const FORMAT: i64 = 1;
/// The name of the scenario in which every key has its default.
pub(crate) const EMPTY: &str = "<scenario>";
const LARGEST_FILE: u64 = 1 << 20;

impl Scenario {
    /// Reads a TOML file or, if there is no such file, the built-in scenario of that name. Each
    /// override has the form `table.key=VALUE`.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the remedy.
    pub fn load(source: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        read::scenario(&load_document(source.as_ref(), overrides)?)
    }

    /// Reads the text of a scenario file.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the remedy.
    pub fn from_toml(text: &str) -> Result<Self> {
        read::scenario(&Document::parse("scenario", &text::normalise(text))?)
    }

    /// The scenario with every default filled in. Reading it back gives the same experiment.
    pub fn to_toml(&self) -> String {
        write::scenario(self)
    }
}

fn load_document(path: &Path, overrides: &[&str]) -> Result<Document> {
    let name = path.display().to_string();
    let text = match built_in(&name) {
        _ if name == EMPTY => String::new(),
        Ok(text) if !path.is_file() => text.to_owned(),
        Err(Error::Input(problem)) if !path.exists() => {
            return Err(Error::Input(format!("there is no file `{name}`, and {problem}")));
        }
        _ => text::read(path, LARGEST_FILE)?,
    };
    let mut document = Document::parse(&name, &text)?;
    overrides.iter().try_for_each(|assignment| document.set(assignment))?;
    Ok(document)
}

/// The candidate that `word` is most likely a slip for.
fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| {
        let part = word.len() > 2 && (candidate.contains(&word) || word.contains(candidate));
        strsim::normalized_damerau_levenshtein(&word, candidate).max(if part { 0.6 } else { 0.0 })
    };
    candidates.into_iter().filter(|c| likeness(c) >= 0.5).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

fn suggestion(candidate: Option<&str>) -> String {
    candidate.map_or(String::new(), |candidate| format!(" (did you mean `{candidate}`?)"))
}
