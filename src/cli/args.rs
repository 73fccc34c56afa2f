//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint, value_parser};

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
    Run(Job),
    /// Evaluate the closed forms for a scenario, without simulating
    #[command(after_help = "Example: runtumble theory ecoli --json")]
    Theory(Job),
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
    /// Change one key of the scenario; may be repeated
    #[arg(long, value_name = "TABLE.KEY=VALUE")]
    pub set: Vec<String>,
    /// Use this seed instead of the scenario's
    #[arg(long, value_name = "N", value_parser = value_parser!(i64).range(0..), allow_negative_numbers = true)]
    pub seed: Option<i64>,
    #[command(flatten)]
    pub common: Common,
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
