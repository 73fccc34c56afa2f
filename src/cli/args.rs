//! The commands and their flags.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint, value_parser};

use super::analyze::Analyze;
use super::benchmark::Benchmark;
use super::estimate::EstimateJob;
use super::generate::Generate;
use super::reproduce::Reproduce;
use super::sweep::SweepJob;
use crate::model::Scenario;

/// Simulate run-and-tumble chemotaxis and test the information bound on drift
#[derive(Debug, Parser)]
#[command(name = "runtumble", version, max_term_width = 100, after_help = "Start with: runtumble run ecoli")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Simulate a scenario, measure drift and information, and test the bound
    #[command(after_help = "Example: runtumble run ecoli --set cell.tumble_rate=0.5 --seed 7")]
    Run {
        #[command(flatten)]
        job: Job,
        /// Find the exact information rates by filtering, not the shallow-gradient ones
        #[arg(long)]
        exact: bool,
    },
    /// Evaluate the closed forms for a scenario, without simulating
    #[command(after_help = "Example: runtumble theory ecoli --json")]
    Theory(Job),
    /// Write a dataset or a movie, with its ground truth
    #[command(after_help = "Example: runtumble generate tracking --out tracks.h5")]
    Generate(Generate),
    /// Estimate parameters from movies, tracks and FRET recordings, real or generated
    #[command(subcommand)]
    Analyze(Analyze),
    /// Repeat the paper's whole study on virtual experiments, and compare with the truth
    #[command(after_help = "Example: runtumble reproduce --set cell.speed=30 --scale 0.2")]
    Reproduce(Reproduce),
    /// Estimate transfer entropy between two series of a dataset or any table
    #[command(after_help = "Example: runtumble estimate paths.h5 --source signal --target running --method hazard")]
    Estimate(EstimateJob),
    /// Score estimators, ours or yours, on tasks with known answers
    #[command(after_help = "Example: runtumble benchmark --tasks gaussian-ar --external 'mine=python3 mine.py'")]
    Benchmark(Benchmark),
    /// Run a scenario over a grid of values, here or on a cluster, and resume where it stopped
    #[command(after_help = "Example: runtumble sweep ecoli --set 'sweep.axes.cell.speed=[10, 20, 30]' --out speeds")]
    Sweep(SweepJob),
    /// List the built-in scenarios, or print one to edit
    #[command(after_help = "Example: runtumble scenarios ecoli > mine.toml")]
    Scenarios {
        /// The scenario to print
        name: Option<String>,
        /// Print one JSON document
        #[arg(long)]
        json: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example: source <(runtumble completions bash)")]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

/// A scenario and what to do with its results.
#[derive(Debug, Args)]
pub(super) struct Job {
    /// A TOML file, or a name from `runtumble scenarios`
    #[arg(value_hint = ValueHint::FilePath)]
    pub scenario: PathBuf,
    #[command(flatten)]
    pub changes: Changes,
    #[command(flatten)]
    pub common: Common,
}

/// Changes to a scenario.
#[derive(Debug, Args)]
pub(super) struct Changes {
    /// Change one key of the scenario; may be repeated
    #[arg(long, value_name = "TABLE.KEY=VALUE")]
    pub set: Vec<String>,
    /// Use this seed instead of the scenario's
    #[arg(long, value_name = "N", value_parser = value_parser!(i64).range(0..), allow_negative_numbers = true)]
    pub seed: Option<i64>,
}

/// The flags of every command that computes something.
#[derive(Debug, Args)]
pub(super) struct Common {
    /// Threads to use, which changes no result [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Where to save the results [default: a new folder under output/]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub out: Option<PathBuf>,
    /// Replace results that are already there
    #[arg(long)]
    pub force: bool,
    /// Print one JSON document instead of tables
    #[arg(long)]
    pub json: bool,
}

impl Job {
    pub fn scenario(&self) -> crate::error::Result<Scenario> {
        self.changes.apply(&self.scenario)
    }
}

impl Changes {
    pub fn overrides(&self) -> Vec<String> {
        self.set.iter().cloned().chain(self.seed.map(|seed| format!("seed={seed}"))).collect()
    }

    pub fn apply(&self, source: &Path) -> crate::error::Result<Scenario> {
        Scenario::load(source, &self.overrides().iter().map(String::as_str).collect::<Vec<_>>())
    }
}

/// A parser for one of a list of named values.
pub(super) fn choice<T: Copy + Send + Sync>(names: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    let value = |name: String| names.iter().find(|entry| entry.0 == name).expect("clap has checked the name").1;
    PossibleValuesParser::new(names.iter().map(|entry| entry.0)).map(value)
}

pub(super) fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|value: &f64| value.abs() <= 1e9).ok_or("give a number, with a point in decimals")
}

pub(super) fn positive(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&value| value >= 1e-9).ok_or("give a number from 1e-9 to 1e9")
}

/// A parser for a number in a range.
pub(super) fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        finite(text)
            .ok()
            .filter(|value| (least..=most).contains(value))
            .ok_or(format!("give a number from {least} to {most}"))
    }
}
