//! Tables for the terminal and the page.

use std::fmt;

use quick_xml::escape::escape;

use crate::stats::{Estimate, significant};

/// Stands for a number that cannot be had.
const MISSING: &str = "–";

/// A titled grid of text, whose first row is its header.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub title: String,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(title: impl Into<String>, header: &[&str]) -> Self {
        Self { title: title.into(), rows: vec![header.iter().map(|&name| name.to_owned()).collect()] }
    }

    /// A table of named estimates with their units.
    pub fn of_estimates<'a>(
        title: impl Into<String>,
        rows: impl IntoIterator<Item = (&'a str, Option<Estimate>, &'a str)>,
    ) -> Self {
        let mut table = Self::new(title, &["quantity", "value", "unit"]);
        rows.into_iter().for_each(|(name, estimate, unit)| table.row([name, &measured(estimate), unit]));
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    pub(super) fn to_html(&self) -> String {
        let mut html = format!("<div class=\"table\"><table>\n<caption>{}</caption>\n", escape(&self.title));
        for (index, row) in self.rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            let cells: String = row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
            html += &format!("<tr>{cells}</tr>\n");
        }
        html + "</table></div>\n"
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width =
            |column: usize| self.rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
        let widths: Vec<usize> = (0..).map_while(width).collect();
        writeln!(f, "{}", self.title)?;
        for row in self.rows.iter().filter(|row| !row.is_empty()) {
            let line: String = row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$} ")).collect();
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// A number to four significant digits.
pub(crate) fn number(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        None => MISSING.to_owned(),
        Some(0.0) => "0".to_owned(),
        Some(value) if (1e-4..1e6).contains(&value.abs()) => {
            format!("{value:.*}", (3.0 - value.abs().log10().floor()).max(0.0) as usize)
        }
        Some(value) => format!("{value:.3e}"),
    }
}

/// A number to three significant digits, without trailing zeros, for a label.
pub(crate) fn short(value: f64) -> String {
    let rounded = significant(value, 3);
    if rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

pub(crate) fn measured(estimate: impl Into<Option<Estimate>>) -> String {
    estimate.into().map_or(MISSING.to_owned(), |estimate| estimate.to_string())
}

/// Breaks prose into lines for a terminal.
pub(crate) fn wrap(text: &str) -> String {
    textwrap::fill(
        text,
        textwrap::Options::new(100).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation),
    )
}
