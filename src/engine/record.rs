//! Whole paths in three dimensions, frame by frame.

use fearless_simd::{Level, dispatch, prelude::*};

use super::Cohort;
use super::lanes::{LANES, Lanes, Sums, complement, cosine_to_sine, gather, only};
use super::swarm::{Observer, Step, Swarm};

/// Kicks in a frame, so that the heading's wander from frame to frame is close to Gaussian.
const KICKS_PER_FRAME: f64 = 10.0;

/// A cell at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    /// In µm, from where the cell was at the first frame.
    pub position: [f64; 3],
    /// A unit vector. It keeps its old value until a tumble ends.
    pub heading: [f32; 3],
    pub running: bool,
    /// In 1/s.
    pub signal: f32,
    /// The rate at which the cell would tumble if it were running, in 1/s.
    pub tumble_rate: f32,
    /// The kinase's activity, or 0 without a kinase.
    pub kinase: f32,
}

/// One cell's recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Path {
    pub frames: Vec<Frame>,
    /// The times, in s from the first frame, at which tumbles start and end, by turns.
    pub switches: Vec<f64>,
}

/// Records cells `16 · group` to `16 · group + 15`, starting after the burn-in.
pub(crate) fn record(cohort: &Cohort, group: u64, frame_interval: f64, frames: usize) -> [Path; LANES] {
    dispatch!(Level::new(), simd => record_group(simd, cohort, group, frame_interval, frames))
}

#[inline(always)]
fn record_group<S: Simd>(simd: S, cohort: &Cohort, group: u64, interval: f64, frames: usize) -> [Path; LANES] {
    let cells = cohort.group(group);
    let mut swarm = Swarm::new(simd, &cells, &cohort.gradient, true);
    // Nothing depends on the angle about x, so it is still uniform after the burn-in.
    swarm.advance(cohort.scenario.population.burn_in, &mut ());
    swarm.kick_at_least((cohort.scenario.accuracy * KICKS_PER_FRAME / interval) as f32);
    let mut tracker = Tracker {
        across: [gather(simd, &cells, |cell| cell.azimuth.cos()), gather(simd, &cells, |cell| cell.azimuth.sin())],
        travel: Sums::new(simd),
        frame_time: 0.0,
        clock: Sums::new(simd),
        paths: std::array::from_fn(|_| Path { frames: Vec::with_capacity(frames), switches: Vec::new() }),
    };
    for frame in 0..frames {
        if frame > 0 {
            (tracker.frame_time, tracker.clock) = ((frame - 1) as f64 * interval, Sums::new(simd));
            swarm.advance(interval, &mut tracker);
        }
        let now = swarm.now();
        let heading = tracker.heading(now.ux);
        for (lane, cell) in cells.iter().enumerate() {
            let phenotype = &cell.plan.phenotype;
            tracker.paths[lane].frames.push(Frame {
                position: tracker.travel.totals(lane).map(|time| phenotype.cell.speed * time),
                heading: heading.each_ref().map(|component| component[lane]),
                running: now.running.test(lane),
                signal: now.signal[lane],
                tumble_rate: phenotype.cell.tumble_rate as f32 * (1.0 - now.output.modulation[lane]),
                kinase: phenotype.kinase.map_or(0.0, |kinase| kinase.baseline as f32 + now.output.activity[lane]),
            });
        }
    }
    tracker.paths
}

/// Follows what the swarm leaves out because nothing depends on it: the heading's angle about x.
struct Tracker<S: Simd> {
    /// The unit vector along the heading's (y, z) part.
    across: [Lanes<S>; 2],
    /// The integral of the heading over runs, in s.
    travel: Sums<S, 3>,
    /// The time of the last frame, and the time since.
    frame_time: f64,
    clock: Sums<S, 1>,
    paths: [Path; LANES],
}

impl<S: Simd> Tracker<S> {
    #[inline(always)]
    fn heading(&self, ux: Lanes<S>) -> [Lanes<S>; 3] {
        let radius = cosine_to_sine(ux);
        [ux, radius * self.across[0], radius * self.across[1]]
    }

    #[inline(always)]
    fn turn(&mut self, step: &Step<S>) {
        let sideways = step.sine * cosine_to_sine(step.draw.cos_azimuth);
        let sideways = step.draw.leftward.select(sideways, -sideways);
        let outward = cosine_to_sine(step.ux) * complement(step.versine) - step.ux * step.sine * step.draw.cos_azimuth;
        let [y, z] = self.across;
        let (new_y, new_z) = (y * outward - z * sideways, z * outward + y * sideways);
        let length = (new_y * new_y + new_z * new_z).sqrt();
        // On the x axis any direction will do.
        let turned = step.versine.simd_gt(0.0) & length.simd_gt(1e-12);
        self.across = [turned.select(new_y / length, y), turned.select(new_z / length, z)];
    }
}

impl<S: Simd> Observer<S> for Tracker<S> {
    #[inline(always)]
    fn observe(&mut self, step: &Step<S>) {
        let (heading, swum) = (self.heading(step.ux), only(step.running, step.time));
        for (partial, component) in self.travel.partial.iter_mut().zip(heading) {
            *partial += swum * component;
        }
        self.clock.partial[0] += step.time;
        self.turn(step);
        let mut switched = step.switched.to_bitmask();
        while switched != 0 {
            let lane = switched.trailing_zeros() as usize;
            self.paths[lane].switches.push(self.frame_time + self.clock.totals(lane)[0]);
            switched &= switched - 1;
        }
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.travel.flush();
        self.clock.flush();
    }
}
