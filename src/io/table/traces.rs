//! Kinase traces from a wide table, with a column for each cell, or a long one.

use std::collections::HashMap;
use std::path::Path;

use super::Table;
use super::columns::{Columns, TIME};
use crate::data::{Trace, concentration};
use crate::error::{Error, Result};

const STIMULUS: &[&str] = &["stimulus", "concentration"];
const CELL: &[&str] = &["cell", "cell_id"];
const ACTIVITY: &[&str] = &["activity", "kinase", "a"];

/// Time, stimulus or signal, and activity.
type Row = (f64, Option<f64>, Option<f64>);

pub(in crate::io) fn read(path: &Path) -> Result<Vec<Trace>> {
    let is_header = |columns: &Columns| columns.find(TIME).is_some() && columns.len() > 1;
    let mut table = Table::open(path, is_header, "a column named time, and one for each cell")?;
    let columns = table.columns.clone();
    let refuse = |problem: String| Error::at(path.display(), problem);
    let time = columns.find(TIME).expect("the header has a time column");
    let seconds =
        columns.seconds(time).map_err(|unit| refuse(format!("the time is in `{unit}`; give it in s, ms or min")))?;
    let [stimulus, cell, condition] = [STIMULUS, CELL, &["condition"]].map(|names| columns.find(names));
    let signal = columns.find(&["signal"]).filter(|_| stimulus.is_none() && cell.is_some());
    let activities: Vec<usize> = if cell.is_some() {
        vec![
            columns
                .find(ACTIVITY)
                .ok_or_else(|| refuse("has a `cell` column but no `activity` column; add one".into()))?,
        ]
    } else if columns.find(&["x", "position_x"]).is_some() && columns.find(&["y", "position_y"]).is_some() {
        return Err(refuse("holds positions, not kinase activities; use `analyze tracks`".into()));
    } else {
        let is_aside = |name: &str| {
            ["", "index", "frame", "notes", "remarks", "comment", "comments", "mean", "average", "sd", "std", "sem"]
                .contains(&name)
                || name.starts_with("unnamed")
        };
        (0..columns.len())
            .filter(|&column| {
                ![Some(time), stimulus, condition].contains(&Some(column)) && !is_aside(columns.name(column))
            })
            .collect()
    };

    let mut cells: Vec<(String, Vec<Row>)> = Vec::new();
    let mut places = HashMap::new();
    while table.next()? {
        let (time, level) =
            (table.number(time)? * seconds, stimulus.or(signal).map(|column| table.number(column)).transpose()?);
        let prefix = condition.map_or(String::new(), |column| format!("{}/", table.text(column)));
        for &column in &activities {
            let name = format!("{prefix}{}", cell.map_or(columns.label(column).into(), |cell| table.text(cell)));
            let index = *places.entry((name.clone(), column)).or_insert(cells.len());
            if index == cells.len() {
                cells.push((name, Vec::new()));
            }
            cells[index].1.push((time, level, table.optional_number(column)?));
        }
    }
    if cells.is_empty() {
        return Err(refuse("has no column of activities; add one for each cell".into()));
    }
    let trace = |(name, mut rows): (String, Vec<Row>)| {
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(refuse(format!(
                "cell `{name}` has two rows at {} s; give each cell its own column or name",
                pair[0].0
            )));
        }
        let (time, levels): (Vec<f64>, Vec<f64>) =
            (rows.iter().map(|row| row.0).collect(), rows.iter().filter_map(|row| row.1).collect());
        let stimulus = if signal.is_some() { concentration(&time, &levels) } else { levels };
        Ok(Trace { name, time, stimulus, activity: rows.iter().map(|row| row.2).collect() })
    };
    cells.into_iter().map(trace).collect()
}
