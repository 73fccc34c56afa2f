//! `analyze` and its subcommands.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueHint};

use super::args::{Common, choice, finite, positive};
use super::save::stem;
use crate::analysis::tracks::{Method, Options};
use crate::data::{Geometry, Trace};
use crate::error::{Error, Result};
use crate::io::{Units, read_traces, read_tracks};
use crate::study::Presentation;
use crate::study::analyze::efficiency::Efficiency;
use crate::study::analyze::{Inputs, NoiseAnalysis, ResponseAnalysis, Role, TrackAnalysis, write_labelled};
use crate::study::reproduce::ANALYSIS_SEED;

const LABELLED: &str = "labelled_tracks.csv";

#[derive(Debug, Subcommand)]
pub(super) enum Analyze {
    /// Speed, tumble rate, run fraction, persistence, drift and χ from tracks
    #[command(after_help = "Example: runtumble analyze tracks spots.csv --frame-interval 0.05 --pixel-size 0.65")]
    Tracks(TrackJob),
    /// The kinase's gain, rise time and adaptation time from its response to steps
    Response(TraceJob),
    /// The size and the time of the kinase's noise from traces in a constant background
    Noise(TraceJob),
    /// F, β and the information efficiency from the results above, or from your own values
    #[command(
        after_help = "Example: runtumble analyze efficiency --swimming DIR --response DIR --noise DIR \\\n           \
                            --value rotational_diffusion=0.044 --value chi=4300+-150"
    )]
    Efficiency(EfficiencyJob),
}

#[derive(Debug, Args)]
pub(super) struct TrackJob {
    /// Datasets, or tables with columns track, x, y, and frame or time; each is one movie
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Seconds between frames, if the file does not say
    #[arg(long, value_name = "S", value_parser = positive)]
    frame_interval: Option<f64>,
    /// The unit of the file's positions, in µm
    #[arg(long, value_name = "UM", value_parser = positive)]
    pixel_size: Option<f64>,
    /// What the coordinates are [default: 3d if z changes, otherwise projected]
    #[arg(long, value_parser = choice(&Geometry::NAMES))]
    geometry: Option<Geometry>,
    /// The steepness along x in 1/mm: one for all movies, or one for each
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = finite)]
    steepness: Vec<f64>,
    /// How to find tumbles
    #[arg(long, default_value = "hmm", value_parser = choice(&Method::NAMES))]
    detector: Method,
    /// The cells cannot tumble: give rotational diffusion whatever the detector finds
    #[arg(long)]
    non_tumblers: bool,
    /// Also save every point with its velocity and label, as labelled_tracks.csv
    #[arg(long)]
    labels: bool,
    /// The seed of the bootstrap
    #[arg(long, value_name = "N", default_value_t = ANALYSIS_SEED)]
    seed: u64,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, Args)]
pub(super) struct TraceJob {
    /// A dataset, or a table with columns time, stimulus, and one for each cell
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The seed of the posterior sampling
    #[arg(long, value_name = "N", default_value_t = ANALYSIS_SEED)]
    seed: u64,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, Args)]
pub(super) struct EfficiencyJob {
    /// The results of `analyze tracks` on cells without a gradient
    #[arg(long, value_name = "DIR")]
    swimming: Option<PathBuf>,
    /// The results of `analyze tracks` on cells that cannot tumble
    #[arg(long, value_name = "DIR")]
    non_tumbler: Option<PathBuf>,
    /// The results of `analyze tracks` on cells in gradients
    #[arg(long, value_name = "DIR")]
    gradients: Option<PathBuf>,
    /// The results of `analyze response`
    #[arg(long, value_name = "DIR")]
    response: Option<PathBuf>,
    /// The results of `analyze noise`
    #[arg(long, value_name = "DIR")]
    noise: Option<PathBuf>,
    /// Give or replace one input, by its JSON key; may be repeated
    #[arg(long, value_name = "NAME=VALUE[+-SE]")]
    value: Vec<String>,
    #[command(flatten)]
    common: Common,
}

impl Analyze {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::Tracks(job) => job.execute(),
            Self::Response(job) => job.execute("response", ResponseAnalysis::new),
            Self::Noise(job) => job.execute("noise", NoiseAnalysis::new),
            Self::Efficiency(job) => job.execute(),
        }
    }
}

impl TrackJob {
    fn execute(self) -> Result<()> {
        let units = Units { frame_interval: self.frame_interval, pixel_size: self.pixel_size };
        let extra: &[&str] = if self.labels { &[LABELLED] } else { &[] };
        self.common.perform(&stem("tracks", &self.files[0]), extra, |folder| {
            let (tracks, notes) = read_tracks(&self.files, units, self.geometry, &self.steepness)?;
            let analysis = TrackAnalysis::new(
                &tracks,
                Options { method: self.detector, non_tumblers: self.non_tumblers, seed: self.seed },
                notes,
            );
            let labelled = |name| write_labelled(&folder.path().join(name), self.common.force, &tracks, &analysis);
            let drafts = extra.iter().map(labelled).collect::<Result<_>>()?;
            Ok((analysis, drafts))
        })
    }
}

impl TraceJob {
    fn execute<R: Presentation>(self, command: &str, analyze: fn(&str, &[Trace], u64) -> R) -> Result<()> {
        self.common.perform(&stem(command, &self.file), &[], |_| {
            Ok((analyze(&self.file.display().to_string(), &read_traces(&self.file)?, self.seed), Vec::new()))
        })
    }
}

impl EfficiencyJob {
    fn execute(self) -> Result<()> {
        let results = [
            (Role::Swimming, &self.swimming),
            (Role::NonTumbler, &self.non_tumbler),
            (Role::Gradients, &self.gradients),
            (Role::Response, &self.response),
            (Role::Noise, &self.noise),
        ];
        if self.value.is_empty() && results.iter().all(|(_, path)| path.is_none()) {
            return Err(Error::at(
                "analyze efficiency",
                "there is nothing to combine; give results or values, as --help shows",
            ));
        }
        let mut inputs = Inputs::default();
        results
            .into_iter()
            .try_for_each(|(role, path)| path.as_ref().map_or(Ok(()), |path| inputs.read(role, path)))?;
        self.value.iter().try_for_each(|assignment| inputs.set(assignment, "given"))?;
        self.common.perform(&stem("efficiency", Path::new("")), &[], |_| Ok((Efficiency::new(inputs), Vec::new())))
    }
}
