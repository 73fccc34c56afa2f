//! Tracks written back out with their velocities and labels.

use std::path::Path;

use super::TrackAnalysis;
use crate::analysis::tracks::Piece;
use crate::data::Tracks;
use crate::error::Result;
use crate::io::{CsvFile, Draft};

/// One row for each point read. Velocities and labels are empty where they cannot be had.
pub(crate) fn write_labelled(path: &Path, force: bool, tracks: &Tracks, analysis: &TrackAnalysis) -> Result<Draft> {
    let dimensions = tracks.geometry.dimensions();
    let (places, velocities) = (&["x_um", "y_um", "z_um"][..dimensions], &["vx", "vy", "vz"][..dimensions]);
    let header =
        [&["condition", "track", "frame", "time"], places, velocities, &["running", "run_probability", "tumble_step"]]
            .concat();
    let mut file = CsvFile::create(path, force, &header)?;
    let detector = analysis.findings.labeller.filter(|_| analysis.findings.swimming.speed.is_some());
    for piece in Piece::all(tracks) {
        let frames = piece.frames();
        let (smooth, labels) =
            (frames.smoothed(), detector.filter(|_| piece.points.len() > 2).map(|detector| detector.label(&frames)));
        for (frame, position) in piece.points {
            let index = (frame - piece.first_frame()) as usize;
            let velocity = smooth.velocity(index).map(|step| step / tracks.frame_interval);
            let running = labels.as_ref().map(|labels| labels.running[index]);
            file.number(piece.movie).and(file.text(&piece.track.id)).and(file.number(frame))?;
            file.number((*frame as f64 * tracks.frame_interval * 1e9).round() / 1e9)?;
            (0..dimensions).try_for_each(|axis| file.number(position[axis]))?;
            (0..dimensions).try_for_each(|axis| file.optional(velocity.map(|velocity| velocity[axis] as f32)))?;
            file.optional(running.map(|probability| u8::from(probability > 0.5)))?;
            file.optional(running.map(|probability| (probability * 1e4).round() / 1e4))?;
            file.optional(labels.as_ref().and_then(|labels| labels.clean.get(index)).map(|&clean| u8::from(!clean)))?;
            file.end_row()?;
        }
    }
    file.close()
}
