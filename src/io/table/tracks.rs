//! Tracks from a table with a row for each point.

use std::collections::BTreeMap;
use std::path::Path;

use super::columns::{Columns, TIME, TRACK};
use super::{Table, clock};
use crate::data::{Movie, MovieBuilder};
use crate::error::{Error, Result};
use crate::io::observations::{TrackFile, Units};

const AXES: [&[&str]; 3] = [&["x", "position_x"], &["y", "position_y"], &["z", "position_z"]];
const FRAME: &[&str] = &["frame"];

fn is_header(columns: &Columns) -> bool {
    [TRACK, AXES[0], AXES[1]].iter().all(|names| columns.find(names).is_some())
        && columns.find(FRAME).or(columns.find(TIME)).is_some()
}

/// The rows of one condition, or of the whole table.
#[derive(Default)]
struct Part {
    steepness: Option<f64>,
    builder: MovieBuilder,
    /// The time of each frame; or, in a table without frames, of each tick.
    times: BTreeMap<i64, f64>,
}

pub(in crate::io) fn read(path: &Path, units: Units) -> Result<TrackFile> {
    let mut table = Table::open(path, is_header, "columns named track, x, y, and frame or time")?;
    let columns = table.columns.clone();
    let refuse = |problem: String| Error::at(path.display(), problem);
    let [track, frame, time, condition, steepness] =
        [TRACK, FRAME, TIME, &["condition"], &["steepness_per_mm"]].map(|names| columns.find(names));
    let track = track.expect("the header has a track column");
    let scaled = |column: usize| match (units.pixel_size, columns.micrometres(column)) {
        (Some(size), _) | (None, Ok(size)) => Ok((column, size)),
        (None, Err(unit)) => {
            Err(refuse(format!("positions are in `{unit}`; give that unit's size in µm with --pixel-size")))
        }
    };
    let axes: Vec<(usize, f64)> =
        AXES.iter().filter_map(|names| columns.find(names)).map(scaled).collect::<Result<_>>()?;
    if axes.iter().any(|axis| !columns.has_unit(axis.0)) && axes.iter().any(|axis| axis.1 != axes[0].1) {
        return Err(refuse(
            "only some of the position columns have a unit; give each one, or use --pixel-size".to_owned(),
        ));
    }
    // A time in frames, or in a unit that we do not know, can only count frames.
    let seconds = time.and_then(|column| Some((column, columns.seconds(column).ok()?)));
    let frame = frame.or(time.filter(|_| seconds.is_none()));

    let mut parts: Vec<(String, Part)> = Vec::new();
    let mut unplaced = 0;
    while table.next()? {
        let (mut position, mut complete) = ([0.0; 3], !table.is_missing(track));
        for (coordinate, &(column, size)) in position.iter_mut().zip(&axes) {
            let value = table.optional_number(column)?;
            (*coordinate, complete) = (value.unwrap_or_default() * size, complete && value.is_some());
        }
        if !complete {
            unplaced += 1;
            continue;
        }
        let name = condition.map(|column| table.text(column)).unwrap_or_default();
        let index = parts.iter().rposition(|part| part.0 == name).unwrap_or(parts.len());
        if index == parts.len() {
            parts.push((name.into_owned(), Part::default()));
        }
        let part = &mut parts[index].1;
        if let Some(g) = steepness.map(|column| table.number(column)).transpose()?
            && part.steepness.replace(g).is_some_and(|before| before != g)
        {
            return Err(
                table.refuse("the steepness changes within a movie; tell movies apart with a `condition` column")
            );
        }
        let time = seconds.map(|(column, size)| Ok(table.number(column)? * size)).transpose()?;
        let count = match frame {
            Some(column) => table.number(column)?,
            None => (time.unwrap_or_default() * clock::TICKS).round(),
        };
        if count.fract() != 0.0 || count.abs() > 1e18 {
            return Err(table.refuse(format!("the frame is {count}, which is not a whole number in range; correct it")));
        }
        part.times.extend(time.map(|time| (count as i64, time)));
        part.builder.add(&table.text(track), count as i64, position);
    }

    let mut file = TrackFile { movies: Vec::new(), frame_interval: units.frame_interval, notes: Vec::new() };
    for (name, part) in parts {
        let name = if condition.is_some() {
            format!("{}, condition {name}", path.display())
        } else {
            path.display().to_string()
        };
        let (movie, interval) = part.finish(name, frame.is_some(), units.frame_interval.is_some()).map_err(refuse)?;
        file.add(movie, interval, units).map_err(refuse)?;
    }
    if units.pixel_size.is_some() && columns.has_unit(axes[0].0) && columns.micrometres(axes[0].0).is_ok() {
        file.notes.push(format!("{}: --pixel-size replaces the unit of length that the file gives", path.display()));
    }
    if unplaced > 0 {
        file.notes.push(format!("{}: {unplaced} rows with no track or no position were left out", path.display()));
    }
    if units.pixel_size.is_none() && !columns.has_unit(axes[0].0) && steepness.is_none() {
        file.notes.push(format!(
            "{}: positions have no unit and are taken to be in µm; otherwise give --pixel-size",
            path.display()
        ));
    }
    Ok(file)
}

impl Part {
    /// The movie, and the frame interval that its times show.
    fn finish(
        self,
        name: String,
        has_frames: bool,
        interval_given: bool,
    ) -> std::result::Result<(Movie, Option<f64>), String> {
        let mut movie = self.builder.finish(name, self.steepness)?;
        let interval = if has_frames {
            clock::interval(&self.times).or_else(|problem| if interval_given { Ok(None) } else { Err(problem) })?
        } else {
            let ticks: Vec<i64> = self.times.into_keys().collect();
            let (frames, interval) = clock::frames(&ticks)?;
            for (tick, _) in movie.tracks.iter_mut().flat_map(|track| &mut track.points) {
                *tick = frames[ticks.partition_point(|other| other < tick)];
            }
            interval
        };
        // Trackers that were never told the interval write the frame number as the time.
        Ok((movie, interval.filter(|&interval| interval != 1.0)))
    }
}
