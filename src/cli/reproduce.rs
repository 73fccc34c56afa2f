//! `reproduce`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::args::{Changes, Common, choice, positive};
use super::console::progress_bar;
use super::save::stem;
use crate::analysis::tracks::Method;
use crate::error::Result;
use crate::study::reproduce::{ROLES, Study};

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
    /// How to find tumbles
    #[arg(long, default_value = "hmm", value_parser = choice(&Method::NAMES))]
    detector: Method,
    #[command(flatten)]
    common: Common,
}

impl Reproduce {
    pub fn execute(self) -> Result<()> {
        let scenario = self.changes.apply(&self.scenario)?;
        let study = Study::new(&scenario, self.scale)?;
        let names = ROLES.map(|role| format!("{}.toml", role.name()));
        let names: Vec<&str> = names.iter().map(String::as_str).chain(["scenario.toml"]).collect();
        self.common.perform(&stem("reproduce", &self.scenario), &names, |folder| {
            let scenarios = names.iter().zip(study.experiments().iter().chain([&scenario]));
            let drafts =
                scenarios.map(|(name, scenario)| folder.draft(name, &scenario.to_toml())).collect::<Result<_>>()?;
            let bar = progress_bar("experiments", ROLES.len() as u64 + 1);
            Ok((study.perform(self.detector, &|done| bar.inc(done))?, drafts))
        })
    }
}
