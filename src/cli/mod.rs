//! The command line: arguments in, a study called, results printed.

mod args;
mod console;

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};
use serde_json::json;

use self::args::{Cli, Command, Common, Job};
use self::console::{note, print, progress_bar};
use crate::error::{Error, Result};
use crate::io::Folder;
use crate::io::scenario::{BUILT_IN, built_in, summary};
use crate::model::Scenario;
use crate::report::{Table, wrap};
use crate::study::{Header, Presentation, run, theory};

const FILES: [&str; 3] = ["scenario.toml", "report.html", "results.json"];

/// Runs the `runtumble` command with this process's arguments. The status is 0 when done, 2 for
/// bad input or usage, and 1 for any other failure.
pub fn main() -> ExitCode {
    match execute(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(&format!("error: {error}"));
            ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
        }
    }
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run(job) => {
            let scenario = job.scenario()?;
            run::check(&scenario)?;
            job.perform("run", &scenario, || {
                let bar =
                    progress_bar("simulating", scenario.population.cells * scenario.steepness_per_mm.len() as u64);
                run::run_with_progress(&scenario, &|cells| bar.inc(cells))
            })
        }
        Command::Theory(job) => {
            let scenario = job.scenario()?;
            job.perform("theory", &scenario, || Ok(theory::theory(&scenario)))
        }
        Command::Scenarios { name, json } => scenarios(name.as_deref(), json),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "runtumble", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

impl Job {
    fn scenario(&self) -> Result<Scenario> {
        let seed = self.seed.map(|seed| format!("seed={seed}"));
        let overrides: Vec<&str> = self.set.iter().chain(&seed).map(String::as_str).collect();
        Scenario::load(&self.scenario, &overrides)
    }

    /// Makes sure of the folder, does the work, then saves and prints the result.
    fn perform<R: Presentation>(
        &self,
        command: &str,
        scenario: &Scenario,
        work: impl FnOnce() -> Result<R>,
    ) -> Result<()> {
        let start = Instant::now();
        let common = &self.common;
        let stem = self.scenario.file_stem().unwrap_or_default().to_string_lossy();
        let folder = common.folder(&format!("{command}-{stem}"), &FILES)?;
        common.start_threads()?;
        let result = work()?;
        let files: Vec<_> = FILES.into_iter().zip([scenario.to_toml(), result.html(), result.json()]).collect();
        // Print even if saving fails, and save even if printing does: the work is not lost.
        let saved = folder.save(&files);
        print(&if common.json { result.json() } else { result.text() })?;
        result.warnings().iter().for_each(|warning| note(&wrap(&format!("warning: {warning}"))));
        saved?;
        note(&format!(
            "Saved {} in {} ({:.1} s)",
            FILES.join(", "),
            folder.path().display(),
            start.elapsed().as_secs_f64()
        ));
        Ok(())
    }
}

impl Common {
    fn folder(&self, stem: &str, files: &[&str]) -> Result<Folder> {
        match &self.out {
            Some(path) => Folder::at(path, files, self.force),
            None => Folder::numbered(Path::new("output"), &stem.chars().take(60).collect::<String>()),
        }
    }

    fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build_global().map_err(|error| Error::at("--threads", format!("{error}; ask for fewer")))
    }
}

fn scenarios(name: Option<&str>, as_json: bool) -> Result<()> {
    let chosen = match name {
        Some(name) => vec![(name, built_in(name)?)],
        None => BUILT_IN.to_vec(),
    };
    if as_json {
        let mut document = json!(Header::new("scenarios"));
        let entry = |&(name, text)| json!({ "name": name, "summary": summary(text), "toml": text });
        document["scenarios"] = chosen.iter().map(entry).collect();
        print(&format!("{document:#}\n"))
    } else if name.is_some() {
        print(chosen[0].1)
    } else {
        let mut table =
            Table::new("Built-in scenarios; `runtumble scenarios NAME` prints one to edit", &["name", "what it is"]);
        chosen.iter().for_each(|&(name, text)| table.row([name, summary(text)]));
        print(&table.to_string())
    }
}
