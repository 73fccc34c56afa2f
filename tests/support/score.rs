//! Tracks beside the true places of a rendered movie.

use std::collections::{HashMap, HashSet};

/// A point farther than this from every cell is false, in pixels.
const MATCH: f64 = 1.5;

#[derive(Debug)]
pub struct Score {
    /// The share of points that lie on a cell, and on one in focus.
    pub precision: f64,
    pub precision_in_focus: f64,
    /// The share of the cells in focus that have a point.
    pub recall: f64,
    /// The root mean square distance for those, in pixels.
    pub error: f64,
    /// The share of links whose two ends lie on one cell.
    pub links: f64,
    pub points: usize,
}

fn rows(text: &str) -> impl Iterator<Item = Vec<f64>> {
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().expect("the table holds numbers")).collect())
}

/// Both tables start with a name, the frame, the time, and x and y in µm. The truth ends with `in_focus`.
pub fn score(tracks: &str, truth: &str, pixel_size: f64) -> Score {
    let mut frames: HashMap<u64, Vec<Vec<f64>>> = HashMap::new();
    rows(truth).for_each(|cell| frames.entry(cell[1] as u64).or_default().push(cell));
    let nearest = |point: Vec<f64>| {
        let cells = frames[&(point[1] as u64)]
            .iter()
            .map(|cell| (cell, (cell[3] - point[3]).hypot(cell[4] - point[4]) / pixel_size));
        (point[0], cells.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|found| found.1 < MATCH))
    };
    let points: Vec<_> = rows(tracks).map(nearest).collect();
    let sharp: Vec<_> = points.iter().filter_map(|point| point.1).filter(|(cell, _)| cell[6] == 1.0).collect();
    let seen: HashSet<[u64; 2]> = sharp.iter().map(|(cell, _)| [cell[0] as u64, cell[1] as u64]).collect();
    let links = || points.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let share = |part: usize, whole: usize| part as f64 / whole as f64;
    Score {
        precision: share(points.iter().filter(|point| point.1.is_some()).count(), points.len()),
        precision_in_focus: share(sharp.len(), points.len()),
        recall: share(seen.len(), frames.values().flatten().filter(|cell| cell[6] == 1.0).count()),
        error: (sharp.iter().map(|found| found.1.powi(2)).sum::<f64>() / sharp.len() as f64).sqrt(),
        links: share(
            links().filter(|pair| pair[0].1.zip(pair[1].1).is_some_and(|(a, b)| a.0[0] == b.0[0])).count(),
            links().count(),
        ),
        points: points.len(),
    }
}
