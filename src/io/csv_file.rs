//! Writing a table that takes its name only when it is complete.

use std::fmt::{Display, Write};
use std::path::Path;

use super::output::Draft;
use crate::error::{Error, Result};
use crate::stats::Estimate;

pub(crate) struct CsvFile {
    writer: csv::Writer<std::fs::File>,
    draft: Draft,
    buffer: String,
}

impl CsvFile {
    pub fn create(path: &Path, force: bool, header: &[impl AsRef<str>]) -> Result<Self> {
        let draft = Draft::new(path, force)?;
        let mut file = Self { writer: csv::Writer::from_writer(draft.file()?), draft, buffer: String::new() };
        header.iter().try_for_each(|name| file.text(name.as_ref()))?;
        file.end_row()?;
        Ok(file)
    }

    pub fn number(&mut self, value: impl Display) -> Result<()> {
        self.buffer.clear();
        write!(self.buffer, "{value}").expect("a string can grow");
        self.writer.write_field(&self.buffer).map_err(|error| self.failure(error))
    }

    /// An empty field for `None`.
    pub fn optional(&mut self, value: Option<impl Display>) -> Result<()> {
        match value {
            Some(value) => self.number(value),
            None => self.number(""),
        }
    }

    /// Two fields: the value and its error.
    pub fn estimate(&mut self, estimate: Option<Estimate>) -> Result<()> {
        self.optional(estimate.map(|estimate| estimate.value))?;
        self.optional(estimate.map(|estimate| estimate.se))
    }

    /// Text that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn text(&mut self, text: &str) -> Result<()> {
        let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
        self.number(format_args!("{}{text}", if formula { "'" } else { "" }))
    }

    pub fn end_row(&mut self) -> Result<()> {
        self.writer.write_record(None::<&[u8]>).map_err(|error| self.failure(error))
    }

    /// Adds the last fields of a row.
    pub fn row(&mut self, numbers: &[&dyn Display]) -> Result<()> {
        numbers.iter().try_for_each(|number| self.number(number))?;
        self.end_row()
    }

    /// Writes everything out. The file takes its name when the draft is finished.
    pub fn close(mut self) -> Result<Draft> {
        self.writer.flush().map_err(Error::writing(self.draft.target()))?;
        Ok(self.draft)
    }

    fn failure(&self, error: csv::Error) -> Error {
        Error::writing(self.draft.target())(error.into())
    }
}
