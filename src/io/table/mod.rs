//! Delimited text as people and spreadsheets save it, read a row at a time.

mod clock;
mod columns;
mod header;
pub(super) mod series;
pub(super) mod traces;
pub(super) mod tracks;

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use csv::ByteRecord;
use encoding_rs::{UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use self::columns::Columns;
use super::text;
use crate::error::{Error, Result};

/// The header must lie within this many bytes of the start.
const PREVIEW: usize = 1 << 20;
/// No measurement is larger, and the squares of larger numbers overflow.
const LARGEST: f64 = 1e15;

struct Table {
    source: String,
    reader: csv::Reader<Box<dyn Read>>,
    columns: Columns,
    row: ByteRecord,
    line: u64,
    /// Whether `row` has been read ahead and not yet given out.
    held: bool,
    /// Whether a row of empty fields came just before it.
    after_empty_row: bool,
    separator: u8,
    /// The decimal mark seen so far, since a file with both is ambiguous.
    decimal_mark: Cell<Option<u8>>,
}

impl Table {
    /// Finds the first row that `is_header` accepts, with any usual separator. `needs` says what
    /// such a row holds.
    fn open(path: &Path, is_header: impl Fn(&Columns) -> bool, needs: &str) -> Result<Self> {
        Self::open_with(path, &format!("header row with {needs}"), |lines| header::by_names(lines, &is_header))
    }

    /// Finds the first row of numbers, which may or may not have a header above it.
    fn open_numbers(path: &Path) -> Result<Self> {
        Self::open_with(path, "row of two numbers or more", header::by_numbers)
    }

    fn open_with(path: &Path, needs: &str, find: impl Fn(&[&str]) -> Option<header::Header>) -> Result<Self> {
        let source = path.display().to_string();
        let unreadable = |error| Error::at(&source, format!("cannot be read ({error}); give the path of a file"));
        let mut file = BufReader::with_capacity(PREVIEW, File::open(path).map_err(unreadable)?);
        let start = file.fill_buf().map_err(unreadable)?;
        let (encoding, mark) = text::encoding(start);
        let preview = encoding.decode_without_bom_handling(&start[mark..]).0.into_owned();
        let end = if preview.contains('\n') { b'\n' } else { b'\r' };
        let lines: Vec<&str> = preview.split(char::from(end)).take(100).collect();
        let Some(header::Header { lines, separator, columns }) = find(&lines) else {
            return Err(Error::at(&source, format!("has no {needs}; give a CSV table or a runtumble dataset")));
        };
        // Bytes of UTF-8 and of legacy code pages pass as they are, and are decoded field by field.
        let wide = Some(encoding).filter(|encoding| ![UTF_8, WINDOWS_1252].contains(encoding));
        let mut input = BufReader::new(DecodeReaderBytesBuilder::new().encoding(wide).utf8_passthru(true).build(file));
        (0..lines).try_for_each(|_| input.skip_until(end).map(drop)).map_err(unreadable)?;
        // Blank lines in place of those skipped keep the reader's count of lines true.
        let input = std::io::repeat(end).take(lines as u64).chain(input).chain(std::io::repeat(end).take(1));
        let mut table = Self {
            reader: header::reader(separator, end, Box::new(input)),
            source,
            columns,
            row: ByteRecord::new(),
            line: lines as u64,
            held: false,
            after_empty_row: false,
            separator,
            decimal_mark: Cell::new(None),
        };
        table.read_unit_rows()?;
        Ok(table)
    }

    /// Rows without a single number, straight after the header, name or give the units of its columns.
    fn read_unit_rows(&mut self) -> Result<()> {
        for _ in 0..4 {
            if !self.next()? {
                break;
            }
            let cells: Vec<String> = (0..self.row.len()).map(|column| self.text(column).into_owned()).collect();
            if cells.iter().any(|cell| header::is_number(cell)) {
                self.held = true;
                return Ok(());
            }
            self.columns.note_units(&cells);
        }
        Err(self.refuse("no rows of numbers follow the header; export the table again"))
    }

    /// Moves to the next row that is not blank or a comment.
    fn next(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.held) {
            return Ok(true);
        }
        self.after_empty_row = false;
        loop {
            match self.reader.read_byte_record(&mut self.row) {
                Err(error) => return Err(self.refuse(format!("cannot be read further ({error})"))),
                Ok(false) => return Ok(false),
                Ok(true) => self.line = (self.reader.position().line() - 1).max(self.line + 1),
            }
            if self.separator == b' ' {
                self.row = self.row.iter().filter(|cell| !cell.trim_ascii().is_empty()).collect();
            }
            let filled = self.row.iter().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |last| last + 1);
            self.after_empty_row |= filled == 0 && self.row.len() > 1;
            if filled == 0 || matches!(self.row[0].trim_ascii(), [b'%', ..] | [b'#'] | [b'#', b' ', ..]) {
                continue;
            }
            let wanted = self.columns.len();
            if self.row.len() < wanted || filled > wanted {
                let found = self.row.len();
                return Err(self.refuse(format!(
                    "has {found} fields where the header has {wanted}; is the file cut short, or a separator astray?"
                )));
            }
            return Ok(true);
        }
    }

    fn refuse(&self, problem: impl Display) -> Error {
        Error::at(format!("{}, line {}", self.source, self.line), problem)
    }

    fn text(&self, column: usize) -> Cow<'_, str> {
        let bytes = &self.row[column];
        match str::from_utf8(bytes) {
            Ok(text) => text.trim().into(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0.trim().to_owned().into(),
        }
    }

    /// Whether the cell holds one of the usual marks for "no value".
    fn is_missing(&self, column: usize) -> bool {
        let text = self.text(column);
        ["", "nan", "na", "n/a", "#n/a", "none", "null"].iter().any(|mark| text.eq_ignore_ascii_case(mark))
    }

    fn optional_number(&self, column: usize) -> Result<Option<f64>> {
        let text = self.text(column);
        let mark = text.bytes().find(|&byte| byte == b'.' || (byte == b',' && self.separator != b','));
        let mut plain = Cow::from(&*text);
        if mark == Some(b',') {
            plain = plain.replacen(',', ".", 1).into();
        }
        if let Some(size) = plain.strip_prefix('−') {
            plain = format!("-{size}").into();
        }
        let refuse = |problem: &str| {
            let shown: String = text.chars().take(40).collect();
            Err(self.refuse(format!(
                "column `{}` holds `{}`, {problem}",
                self.columns.label(column),
                shown.escape_debug()
            )))
        };
        match plain.parse::<f64>() {
            Ok(_)
                if mark
                    .is_some_and(|mark| self.decimal_mark.replace(Some(mark)).is_some_and(|other| other != mark)) =>
            {
                refuse("but other numbers have the other decimal mark; use one, and no thousands separators")
            }
            Ok(number) if number.abs() <= LARGEST => Ok(Some(number)),
            _ if self.is_missing(column) => Ok(None),
            _ => refuse("which is not a plain number up to 1e15; correct it or leave it empty"),
        }
    }

    fn number(&self, column: usize) -> Result<f64> {
        let missing = || {
            self.refuse(format!("column `{}` has no value; fill it in or delete the row", self.columns.label(column)))
        };
        self.optional_number(column)?.ok_or_else(missing)
    }
}
