//! How large a dataset will be.

use super::experiment::{conditions, fret_rows};
use crate::io::dataset::Layout;
use crate::theory::average;

/// Before compression. CSV takes about 19 characters for a double and 11 for a single.
pub(super) fn bytes(layout: &Layout, csv: bool) -> f64 {
    let scenario = layout.scenario;
    let pick = |hdf5: usize, text: usize| if csv { text } else { hdf5 } as f64;
    let component = |width: usize| pick(width, [2, 11, 19][width / 4]);
    let frame = pick(0, 20)
        + layout.fields.iter().map(|field| field.columns().len() as f64 * component(field.width())).sum::<f64>();
    let sighting = scenario.microscope.map_or(0.0, |microscope| {
        let seen = microscope.depth_of_field / microscope.chamber_depth * (1.0 - microscope.missed_fraction);
        seen * (pick(20, 22) + microscope.dimensions as f64 * component(8))
    });
    let tumble_rate = average(&scenario.pilot_cells(), |p| p.cell.tumble_rate * p.cell.time_running());
    let tumbles = tumble_rate * scenario.frame_interval * pick(33, 46);
    let cell = layout.frames as f64 * (frame + sighting + tumbles)
        + fret_rows(layout) as f64 * pick(24, 70)
        + 8.0 * layout.parameters().count() as f64;
    let overhead = pick(300_000 + 8 * layout.frames, 1000);
    conditions(scenario) as f64 * (overhead + scenario.population.cells as f64 * cell)
}

pub(crate) fn readable(bytes: f64) -> String {
    let (size, unit) =
        [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")].into_iter().find(|unit| bytes >= unit.0).unwrap_or((1e3, "kB"));
    format!("{:.1} {unit}", bytes / size)
}
