//! One way in for tracks and traces, whatever kind of file holds them.

use std::path::{Path, PathBuf};

use super::{hdf5, table};
use crate::data::{Geometry, Movie, Series, Trace, Tracks};
use crate::error::{Error, Result};

/// What the user says that a file leaves out or gets wrong.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Units {
    /// In s.
    pub frame_interval: Option<f64>,
    /// In µm.
    pub pixel_size: Option<f64>,
}

/// The movies of one file.
#[derive(Debug, Default)]
pub(super) struct TrackFile {
    pub movies: Vec<Movie>,
    /// In s.
    pub frame_interval: Option<f64>,
    pub notes: Vec<String>,
}

impl TrackFile {
    /// `interval` is the one that the file gives this movie.
    pub fn add(&mut self, movie: Movie, interval: Option<f64>, units: Units) -> std::result::Result<(), String> {
        match interval.map(|interval| (interval, *self.frame_interval.get_or_insert(interval))) {
            Some((own, used)) if differ(own, used) && units.frame_interval.is_some() => {
                self.notes.push(format!("{}: --frame-interval {used} replaces the file's own {own} s", movie.name));
            }
            Some((own, used)) if differ(own, used) => {
                return Err(format!(
                    "its frames are {own} s apart, and others are {used} s apart; analyse them separately"
                ));
            }
            _ => {}
        }
        self.movies.push(movie);
        Ok(())
    }
}

fn differ(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() > 1e-3
}

/// Renumbers the frames of movies that kept only every nth one, and gives n.
fn keep_every_frame(movies: &mut [Movie]) -> f64 {
    let gaps = || {
        movies
            .iter()
            .flat_map(|movie| &movie.tracks)
            .flat_map(|track| track.points.windows(2))
            .map(|pair| pair[1].0 - pair[0].0)
    };
    let Some(stride) = gaps().min().filter(|&least| least > 1 && gaps().all(|gap| gap % least == 0)) else {
        return 1.0;
    };
    movies
        .iter_mut()
        .flat_map(|movie| &mut movie.tracks)
        .flat_map(|track| &mut track.points)
        .for_each(|point| point.0 = point.0.div_euclid(stride));
    stride as f64
}

/// The tracks of all files, and notes on how they were read. Without a `geometry`, tracks that
/// move in z are 3-D and others are projections. `steepness` is empty, or has a value for all
/// movies or for each.
pub(crate) fn read_tracks(
    paths: &[PathBuf],
    units: Units,
    geometry: Option<Geometry>,
    steepness: &[f64],
) -> Result<(Tracks, Vec<String>)> {
    let mut all = TrackFile { frame_interval: units.frame_interval, ..TrackFile::default() };
    for (index, path) in paths.iter().enumerate() {
        if paths[..index].iter().any(|other| {
            other.canonicalize().ok().is_some_and(|other| path.canonicalize().is_ok_and(|own| own == other))
        }) {
            return Err(Error::at(
                path.display(),
                "is given twice, and would count as its own replicate; give it once",
            ));
        }
        let refuse = |problem: &str| Error::at(path.display(), problem);
        let file =
            if hdf5::recognises(path) { hdf5::read_tracks(path, units)? } else { table::tracks::read(path, units)? };
        if file.movies.iter().all(|movie| movie.tracks.is_empty()) {
            return Err(refuse("holds no tracked points"));
        }
        if file.frame_interval.is_none() {
            return Err(refuse("its times are missing or only count frames; give --frame-interval in s"));
        }
        file.movies
            .into_iter()
            .try_for_each(|movie| all.add(movie, file.frame_interval, units))
            .map_err(|problem| refuse(&problem))?;
        all.notes.extend(file.notes);
    }
    let TrackFile { mut movies, frame_interval, mut notes } = all;
    if steepness.len() > 1 && steepness.len() != movies.len() {
        return Err(Error::at(
            "--steepness",
            format!("give one value, or one for each of the {} movies", movies.len()),
        ));
    }
    for (movie, &g) in movies.iter_mut().zip(steepness.iter().cycle()) {
        let replaced = movie.steepness_per_mm.replace(g).filter(|&own| own != g);
        notes.extend(replaced.map(|own| format!("{}: --steepness {g} replaces the file's own {own} /mm", movie.name)));
    }
    let stride = keep_every_frame(&mut movies);

    let deep = |movie: &Movie| {
        movie.tracks.iter().any(|track| track.points.iter().any(|point| point.1.z != track.points[0].1.z))
    };
    let found = if movies.iter().any(deep) { Geometry::Spatial } else { Geometry::Projected };
    let geometry = geometry.unwrap_or(found);
    if geometry != Geometry::Spatial {
        movies
            .iter_mut()
            .flat_map(|movie| &mut movie.tracks)
            .flat_map(|track| &mut track.points)
            .for_each(|point| point.1.z = 0.0);
    } else if let Some(flat) =
        movies.iter().find(|movie| !deep(movie) && movie.tracks.iter().any(|track| track.points.len() > 1))
    {
        return Err(Error::at(
            &flat.name,
            "has no motion in z, so it cannot be analysed as 3-D; use --geometry projected or planar",
        ));
    }
    Ok((
        Tracks { frame_interval: stride * frame_interval.expect("every file has an interval"), geometry, movies },
        notes,
    ))
}

pub(crate) fn read_traces(path: &Path) -> Result<Vec<Trace>> {
    if hdf5::recognises(path) { hdf5::read_traces(path) } else { table::traces::read(path) }
}

/// Which two series of a file are wanted. Columns go by name or by 0-based index.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    /// The source and the target.
    pub columns: [String; 2],
    /// The column that tells trials apart.
    pub trial: Option<String>,
    pub condition: Option<usize>,
}

impl Selection {
    pub(super) fn first_condition_note(path: &Path) -> String {
        format!("{} has several conditions, and only the first is used; choose one with --condition", path.display())
    }
}

/// The series, and notes on how they were read.
pub(crate) fn read_series(path: &Path, selection: &Selection) -> Result<(Series, Vec<String>)> {
    if hdf5::recognises(path) { hdf5::read_series(path, selection) } else { table::series::read(path, selection) }
}
