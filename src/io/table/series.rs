//! Two columns of any table, as series.

use std::collections::HashMap;
use std::path::Path;

use super::Table;
use super::columns::{Columns, TIME, TRACK};
use crate::data::Series;
use crate::error::{Error, Result};
use crate::io::observations::Selection;
use crate::stats::median;

/// A time and the two values.
type Row = (f64, [f64; 2]);

pub(in crate::io) fn read(path: &Path, selection: &Selection) -> Result<(Series, Vec<String>)> {
    let wanted: Vec<&str> = selection.columns.iter().chain(&selection.trial).map(String::as_str).collect();
    let names: Vec<&str> = wanted.iter().copied().filter(|name| name.parse::<usize>().is_err()).collect();
    let mut table = if names.is_empty() {
        Table::open_numbers(path)?
    } else {
        let is_header = |columns: &Columns| names.iter().all(|name| columns.select(name).is_some());
        Table::open(path, is_header, &format!("columns named {}", names.join(" and ")))?
    };
    let columns = table.columns.clone();
    let select = |name: &&str| {
        let count = columns.len();
        columns.select(name).ok_or_else(|| {
            Error::at(path.display(), format!("has {count} columns, numbered from 0, so there is no column {name}"))
        })
    };
    let chosen: Vec<usize> = wanted.iter().map(select).collect::<Result<_>>()?;
    let other = |names: &[&str]| columns.find(names).filter(|column| !chosen[..2].contains(column));
    let (trial, condition) = (chosen.get(2).copied().or(other(&[&["trial"], TRACK].concat())), other(&["condition"]));
    let seconds = other(TIME).and_then(|column| Some((column, columns.seconds(column).ok()?)));
    let clock = seconds.or(other(&["frame"]).or(other(TIME)).map(|column| (column, 1.0)));

    let (mut trials, mut places, mut notes): (Vec<Vec<Row>>, _, _) = (Vec::new(), HashMap::new(), Vec::new());
    let (mut kept, mut current) = (selection.condition.map(|index| index.to_string()), (String::new(), usize::MAX));
    while table.next()? {
        if let Some(name) = condition.map(|column| table.text(column))
            && *kept.get_or_insert_with(|| name.to_string()) != name
        {
            if notes.is_empty() && selection.condition.is_none() {
                notes.push(Selection::first_condition_note(path));
            }
            continue;
        }
        let name = trial.map(|column| table.text(column)).unwrap_or_default();
        if current.1 == usize::MAX || (trial.is_some() && current.0 != name) {
            current = (name.to_string(), *places.entry(name.into_owned()).or_insert(trials.len()));
            trials.resize(trials.len().max(current.1 + 1), Vec::new());
        }
        let value = |index: usize| Ok(table.optional_number(chosen[index])?.unwrap_or(f64::NAN));
        let time = clock.map(|(column, size)| Ok(table.number(column)? * size)).transpose()?;
        let rows = &mut trials[current.1];
        if table.after_empty_row && time.is_none() {
            rows.push((rows.len() as f64, [f64::NAN; 2]));
        }
        rows.push((time.unwrap_or(rows.len() as f64), [value(0)?, value(1)?]));
    }
    if trials.is_empty() || (selection.condition.is_some() && condition.is_none()) {
        return Err(Error::at(path.display(), "has no rows of that --condition"));
    }

    trials.iter_mut().for_each(|rows| rows.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let gaps = || trials.iter().flat_map(|rows| rows.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[0].0)));
    let typical = median(gaps().map(|gap| gap.0).take(100_000)).unwrap_or(1.0);
    if let Some((_, time)) = gaps().find(|gap| gap.0 <= 0.7 * typical) {
        return Err(Error::at(
            path.display(),
            format!(
                "the rows near time {time} repeat or are unevenly spaced; name the column that tells trials apart with --trial"
            ),
        ));
    }
    let even = |gap: f64| gap < 1.3 * typical;
    let (span, steps) =
        gaps().filter(|gap| even(gap.0)).fold((0.0, 0.0), |(span, steps), gap| (span + gap.0, steps + 1.0));
    let step = seconds.filter(|_| steps > 0.0).map(|_| super::clock::tidy(span / steps));
    let mut series =
        Series { names: [0, 1].map(|index| columns.label(chosen[index]).to_owned()), step, ..Series::default() };
    for rows in &trials {
        let stretches = rows.chunk_by(|a, b| even(b.0 - a.0));
        series.push_trial(stretches.flat_map(|rows| rows.iter().map(|row| row.1).chain([[f64::NAN; 2]])));
    }
    Ok((series, notes))
}
