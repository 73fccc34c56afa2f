//! Positions of swimming cells, frame by frame.

use std::collections::HashMap;

use nalgebra::Vector3;

/// What the coordinates of tracks are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Geometry {
    /// Swimming in three dimensions, seen along z.
    Projected,
    /// Swimming confined to the plane of the image.
    Planar,
    /// Swimming tracked in three dimensions.
    Spatial,
}

impl Geometry {
    pub const NAMES: [(&str, Self); 3] =
        [("projected", Self::Projected), ("planar", Self::Planar), ("3d", Self::Spatial)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The number of coordinates seen.
    pub fn dimensions(self) -> usize {
        if self == Self::Spatial { 3 } else { 2 }
    }
}

/// One cell's positions in µm, at frames that rise but may skip. z is 0 where it is not seen.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    pub id: String,
    pub points: Vec<(i64, Vector3<f64>)>,
}

/// The tracks of one experiment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Movie {
    pub name: String,
    /// Along x, in 1/mm, if it is known.
    pub steepness_per_mm: Option<f64>,
    pub tracks: Vec<Track>,
}

/// Experiments that were filmed in the same way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tracks {
    /// In s.
    pub frame_interval: f64,
    pub geometry: Geometry,
    pub movies: Vec<Movie>,
}

/// One row of a table of numbered tracks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sighting {
    pub track: u64,
    pub frame: u32,
    pub position: [f64; 3],
}

/// Gathers points that come in any order.
#[derive(Debug, Default)]
pub(crate) struct MovieBuilder {
    tracks: Vec<Track>,
    places: HashMap<String, usize>,
    latest: usize,
}

impl MovieBuilder {
    pub fn add(&mut self, id: &str, frame: i64, position: [f64; 3]) {
        if self.tracks.get(self.latest).is_none_or(|track| track.id != id) {
            self.latest = *self.places.entry(id.to_owned()).or_insert(self.tracks.len());
            if self.latest == self.tracks.len() {
                self.tracks.push(Track { id: id.to_owned(), points: Vec::new() });
            }
        }
        self.tracks[self.latest].points.push((frame, position.into()));
    }

    pub fn extend(&mut self, sightings: impl IntoIterator<Item = Sighting>) {
        let (mut number, mut id) = (None, String::new());
        for Sighting { track, frame, position } in sightings {
            if number.replace(track) != Some(track) {
                id = track.to_string();
            }
            self.add(&id, frame.into(), position);
        }
    }

    /// The same movie whatever order the points came in, or the reason that there is none.
    pub fn finish(mut self, name: String, steepness_per_mm: Option<f64>) -> Result<Movie, String> {
        self.tracks.sort_by(|a, b| (a.id.len(), &a.id).cmp(&(b.id.len(), &b.id)));
        for Track { id, points } in &mut self.tracks {
            points.sort_by_key(|point| point.0);
            points.shrink_to_fit();
            if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                return Err(format!(
                    "track `{id}` has two points in frame {}; give each cell its own track",
                    pair[0].0
                ));
            }
        }
        Ok(Movie { name, steepness_per_mm, tracks: self.tracks })
    }
}
