//! The names and units of a table's columns.

/// Units with their size in µm.
const LENGTHS: [(&str, f64); 9] = [
    ("µm", 1.0),
    ("μm", 1.0),
    ("um", 1.0),
    ("micron", 1.0),
    ("microns", 1.0),
    ("micrometer", 1.0),
    ("nm", 1e-3),
    ("mm", 1e3),
    ("m", 1e6),
];
/// Units with their size in s.
const TIMES: [(&str, f64); 9] = [
    ("s", 1.0),
    ("sec", 1.0),
    ("seconds", 1.0),
    ("us", 1e-6),
    ("µs", 1e-6),
    ("ms", 1e-3),
    ("msec", 1e-3),
    ("min", 60.0),
    ("h", 3600.0),
];

pub(super) const TRACK: &[&str] = &["track", "track_id", "trackid", "particle", "trajectory", "cell", "cell_id"];
pub(super) const TIME: &[&str] = &["time", "t", "position_t"];

#[derive(Clone, Debug)]
struct Column {
    /// As written.
    label: String,
    /// In lower case, with underscores for spaces and without the unit.
    name: String,
    unit: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Columns(Vec<Column>);

/// Splits `x (µm)`, `x [µm]` or `x_um`.
fn split_unit(text: &str) -> (&str, Option<&str>) {
    let bracketed = text.strip_suffix([')', ']']).and_then(|text| text.rsplit_once(['(', '[']));
    let is_unit =
        |(_, unit): &(&str, &str)| LENGTHS.iter().chain(&TIMES).any(|known| known.0 == *unit) || *unit == "px";
    let suffixed = || text.rsplit_once('_').filter(is_unit).filter(|(name, _)| !name.ends_with("_per"));
    bracketed.or_else(suffixed).map_or((text, None), |(name, unit)| (name.trim(), Some(unit.trim())))
}

impl Columns {
    pub fn new<'a>(labels: impl Iterator<Item = &'a str>) -> Self {
        let column = |label: &str| {
            let label = label.trim().trim_start_matches(['\u{feff}', '#', '%']).trim();
            let lower = label.to_lowercase();
            let (name, unit) = split_unit(&lower);
            let name = name.replace(|c: char| c.is_whitespace() || c == '-' || c == '.', "_");
            Column { label: label.to_owned(), name, unit: unit.map(str::to_owned) }
        };
        let mut columns: Vec<Column> = labels.map(column).collect();
        while columns.pop_if(|column| column.label.is_empty()).is_some() {}
        Self(columns)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn label(&self, column: usize) -> &str {
        &self.0[column].label
    }

    pub fn name(&self, column: usize) -> &str {
        &self.0[column].name
    }

    pub fn has_unit(&self, column: usize) -> bool {
        self.0[column].unit.is_some()
    }

    /// The column with the first of these names that any has.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.0.iter().position(|column| column.name == *name))
    }

    /// The column that a user means by a name or a 0-based index.
    pub fn select(&self, wanted: &str) -> Option<usize> {
        let by_name = || {
            self.0
                .iter()
                .position(|column| column.label == wanted)
                .or(self.find(&[&Self::new([wanted].into_iter()).0.first()?.name]))
        };
        wanted.parse().map_or_else(|_| by_name(), |index| (index < self.len()).then_some(index))
    }

    /// Takes units from a row under the header, where they are bracketed or well known.
    pub fn note_units(&mut self, cells: &[String]) {
        for (column, cell) in self.0.iter_mut().zip(cells) {
            let cell = cell.to_lowercase();
            let bare =
                LENGTHS.iter().chain(&TIMES).any(|known| known.0 == cell) || cell.starts_with("pixel") || cell == "px";
            if let Some(unit) = split_unit(&cell).1.or(bare.then_some(&cell)) {
                column.unit = Some(unit.to_owned());
            }
        }
    }

    /// The size of the column's unit in µm, which is 1 if it has none; or the unit, if that is no length.
    pub fn micrometres(&self, column: usize) -> Result<f64, &str> {
        self.size(column, &LENGTHS)
    }

    /// Likewise in s.
    pub fn seconds(&self, column: usize) -> Result<f64, &str> {
        self.size(column, &TIMES)
    }

    fn size(&self, column: usize, known: &[(&str, f64)]) -> Result<f64, &str> {
        let Some(unit) = self.0[column].unit.as_deref() else { return Ok(1.0) };
        known.iter().find(|entry| entry.0 == unit).map(|entry| entry.1).ok_or(unit)
    }
}
