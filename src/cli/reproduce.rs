//! `reproduce`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::Host;
use super::args::{Changes, Common, choice, positive};
use super::save::stem;
use crate::analysis::tracks::Method;
use crate::error::Result;
use crate::study::reproduce::{ROLES, Reproduction, Study};

#[derive(Debug, Args)]
pub(super) struct Reproduce {
    /// The cells to study: a TOML file, or a name from `runtumble scenarios`
    #[arg(default_value = "ecoli", value_hint = ValueHint::FilePath)]
    scenario: PathBuf,
    #[command(flatten)]
    changes: Changes,
    /// Multiply the paper's sample sizes by this
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = positive)]
    scale: f64,
    /// Start from movies, images of dye and FRET channels; the movies are a quarter of the paper's size
    #[arg(long)]
    raw: bool,
    /// How to find tumbles
    #[arg(long, default_value = "hmm", value_parser = choice(&Method::NAMES))]
    detector: Method,
    #[command(flatten)]
    common: Common,
}

impl Reproduce {
    pub fn execute(self, host: &dyn Host) -> Result<()> {
        let scenario = self.changes.apply(&self.scenario)?;
        let study = Study::new(&scenario, self.scale, self.raw)?;
        let names = ROLES.map(|role| format!("{}.toml", role.name()));
        let names: Vec<&str> = names.iter().map(String::as_str).chain(["scenario.toml", Reproduction::FILE]).collect();
        self.common.perform(host, &stem("reproduce", &self.scenario), &names, |results| {
            let mut scenarios = names.iter().zip(study.experiments().iter().chain([&scenario]));
            scenarios.try_for_each(|(name, scenario)| results.file(name, scenario.to_toml()))?;
            let bar = host.progress_bar("experiments", study.work());
            let reproduction = study.perform(self.detector, &|done| bar.inc(done))?;
            reproduction.write(results).map(|()| reproduction)
        })
    }
}
