//! `generate`: a dataset with its ground truth.

mod experiment;
mod size;
mod truth;

use std::path::{Path, PathBuf};

use serde::Serialize;

pub(super) use experiment::{layout, perform};
pub(crate) use size::readable;
pub(super) use truth::reference_run;

use super::run::Rates;
use super::{Figures, Header, Presentation};
use crate::error::{Error, Result};
use crate::io::dataset::{Field, Layout, TrueRate};
use crate::io::{CsvWriter, Hdf5Writer};
use crate::model::Scenario;
use crate::report::{Table, measured};
use crate::stats::Estimate;

/// A dataset that has been checked and sized, and not yet written.
pub(crate) struct Plan<'a> {
    layout: Layout<'a>,
    path: PathBuf,
    csv: bool,
    rates: Rates,
}

/// What a dataset is. A CSV dataset keeps this beside its tables.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Description {
    #[serde(flatten)]
    header: Header,
    seed: u64,
    /// In each condition.
    cells: u64,
    frames: usize,
    /// In s.
    frame_interval: f64,
    fields: Vec<&'static str>,
    information: Rates,
    conditions: Vec<Condition>,
    warnings: Vec<String>,
    scenario: String,
}

#[derive(Clone, Debug, Serialize)]
struct Condition {
    /// `None` for immobilised cells.
    steepness_per_mm: Option<f64>,
    #[serde(serialize_with = "by_name")]
    truth: Vec<TrueRate>,
}

fn by_name<S: serde::Serializer>(rates: &[TrueRate], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(rates.iter().map(|rate| (rate.name, rate)))
}

impl<'a> Plan<'a> {
    /// Without `fields`, every field that the scenario has is kept.
    pub fn new(
        scenario: &'a Scenario,
        path: &Path,
        fields: Option<&[Field]>,
        compression: u32,
        rates: Rates,
    ) -> Result<Self> {
        let csv = match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("csv") => true,
            Some("h5" | "hdf5") => false,
            _ => return Err(Error::at(path.display(), "name the dataset with .h5 or .csv at the end")),
        };
        if csv && compression > 0 {
            return Err(Error::at("--compression", "applies to HDF5 only; leave it out, or write an .h5 file"));
        }
        if scenario.typical.kinase.is_none() && fields.is_some_and(|fields| fields.contains(&Field::Kinase)) {
            return Err(Error::at(
                "--fields",
                "the scenario has no kinase; add a [kinase] table or leave the field out",
            ));
        }
        let mut layout = Layout { compression, ..layout(scenario)? };
        layout.fields.retain(|field| fields.is_none_or(|wanted| wanted.contains(field)));
        Ok(Self { layout, path: path.to_owned(), csv, rates })
    }

    /// About how many bytes it will take, before compression.
    pub fn bytes(&self) -> f64 {
        size::bytes(&self.layout, self.csv)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        if self.csv { CsvWriter::paths(&self.path, &self.layout) } else { vec![self.path.clone()] }
    }

    /// The units of work that `write` reports.
    pub fn work(&self) -> u64 {
        experiment::work(&self.layout)
    }

    pub fn write(&self, force: bool, progress: &(dyn Fn(u64) + Sync)) -> Result<Description> {
        let layout = &self.layout;
        if self.csv {
            let mut writer = CsvWriter::create(&self.path, force, layout)?;
            let (description, truth) = self.describe()?;
            perform(layout, &truth, &mut writer, progress)?;
            writer.finish(&description.json()).map(|()| description)
        } else {
            let mut writer = Hdf5Writer::create(&self.path, force, layout)?;
            let (description, truth) = self.describe()?;
            perform(layout, &truth, &mut writer, progress)?;
            writer.finish().map(|()| description)
        }
    }

    fn describe(&self) -> Result<(Description, Vec<Vec<TrueRate>>)> {
        let scenario = self.layout.scenario;
        let (truth, warnings) =
            if scenario.swims() { truth::rates(scenario, self.rates)? } else { (vec![Vec::new()], Vec::new()) };
        let condition = |(truth, &g): (&Vec<TrueRate>, &f64)| Condition {
            steepness_per_mm: scenario.swims().then_some(g),
            truth: truth.clone(),
        };
        let description = Description {
            header: Header::new("generate"),
            seed: scenario.seed,
            cells: scenario.population.cells,
            frames: self.layout.frames,
            frame_interval: scenario.frame_interval,
            fields: self.layout.fields.iter().map(|field| field.name()).collect(),
            conditions: truth.iter().zip(&scenario.steepness_per_mm).map(condition).collect(),
            information: self.rates,
            warnings,
            scenario: scenario.to_toml(),
        };
        Ok((description, truth))
    }
}

impl Presentation for Description {
    fn title(&self) -> String {
        "Dataset".to_owned()
    }

    fn introduction(&self) -> String {
        match self.frames {
            0 => format!("{} immobilised cells; their true parameters are in the dataset", self.cells),
            frames => format!(
                "{} cells a condition, in {frames} frames {} s apart. True drift and {} information rates",
                self.cells,
                self.frame_interval,
                if self.information == Rates::Exact { "exact" } else { "shallow-gradient" }
            ),
        }
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn tables(&self) -> Vec<Table> {
        if self.frames == 0 {
            return vec![Table::new(self.introduction(), &[])];
        }
        let rates = &self.conditions[0].truth;
        let names: Vec<String> = rates
            .iter()
            .map(|rate| format!("{} ({})", rate.name.replace('_', " "), rate.units.replace("um", "µm")))
            .collect();
        let header: Vec<&str> = ["g (1/mm)"].into_iter().chain(names.iter().map(String::as_str)).collect();
        let mut table = Table::new(self.introduction(), &header);
        for Condition { steepness_per_mm, truth } in &self.conditions {
            let rates = truth.iter().map(|rate| measured(Estimate::new(rate.value, rate.se)));
            table.row(steepness_per_mm.map(|g| g.to_string()).into_iter().chain(rates));
        }
        vec![table]
    }

    fn figures(&self) -> Figures {
        Vec::new()
    }
}
