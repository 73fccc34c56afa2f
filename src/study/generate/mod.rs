//! `generate`: a dataset with its ground truth.

mod experiment;
pub(super) mod filming;
mod size;
mod truth;

use std::path::{Path, PathBuf};

use serde::Serialize;

pub(super) use experiment::{layout, perform};
pub(crate) use size::readable;
pub(super) use truth::reference_run;

use super::run::Rates;
use super::{Figures, Header, Json, Presentation};
use crate::error::{Error, Result};
use crate::io::dataset::{Field, Layout, TrueRate};
use crate::io::{CsvWriter, Draft, Hdf5Writer, HeldArrays, HeldDataset};
use crate::model::Scenario;
use crate::report::{Table, measured};
use crate::stats::Estimate;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Hdf5,
    Csv,
    Tiff,
}

/// A dataset that has been checked and sized, and not yet written.
pub(crate) struct Plan<'a> {
    layout: Layout<'a>,
    path: PathBuf,
    format: Format,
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
    /// The concentrations in µM that the reservoirs of a movie's fluorescein images were given.
    #[serde(skip_serializing_if = "Option::is_none")]
    loaded: Option<[f64; 2]>,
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
        let format = match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("csv") => Format::Csv,
            Some("tif" | "tiff") => Format::Tiff,
            Some("h5" | "hdf5") => Format::Hdf5,
            _ => {
                return Err(Error::at(
                    path.display(),
                    "name the dataset with .h5 or .csv at the end, or a movie with .tif",
                ));
            }
        };
        if format != Format::Hdf5 && compression > 0 {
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
        if format == Format::Tiff {
            filming::check(&layout)?;
            layout.fields.retain(|&field| field == Field::Position);
        }
        Ok(Self { layout, path: path.to_owned(), format, rates })
    }

    /// About how many bytes it will take, before compression.
    pub fn bytes(&self) -> f64 {
        if self.format == Format::Tiff {
            size::movie_bytes(&self.layout)
        } else {
            size::bytes(&self.layout, self.format == Format::Csv)
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        match self.format {
            Format::Hdf5 => vec![self.path.clone()],
            Format::Csv => CsvWriter::paths(&self.path, &self.layout),
            Format::Tiff => self.movie_paths().flatten().chain([self.path.with_extension("json")]).collect(),
        }
    }

    fn movie_paths(&self) -> impl Iterator<Item = Vec<PathBuf>> {
        (0..self.layout.scenario.steepness_per_mm.len())
            .map(|condition| filming::paths(&self.path, self.layout.scenario, condition))
    }

    /// The units of work that `write` reports.
    pub fn work(&self) -> u64 {
        experiment::work(&self.layout)
    }

    pub fn write(&self, force: bool, progress: &(dyn Fn(u64) + Sync)) -> Result<Description> {
        let layout = &self.layout;
        if self.format == Format::Tiff {
            let open = |paths: Vec<PathBuf>| paths.iter().map(|path| Draft::new(path, force)).collect();
            let movies: Vec<Vec<Draft>> = self.movie_paths().map(open).collect::<Result<_>>()?;
            let (summary, (description, _)) = (Draft::new(&self.path.with_extension("json"), force)?, self.describe()?);
            let mut drafts = vec![summary.with_content(description.json())?];
            for (condition, files) in movies.into_iter().enumerate() {
                drafts.extend(filming::Film::new(layout, condition).write(files, progress)?);
            }
            Draft::finish_all(drafts).map(|()| description)
        } else if self.format == Format::Csv {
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

    /// The arrays in memory, instead of a file.
    pub fn hold(&self, progress: &(dyn Fn(u64) + Sync)) -> Result<(Description, HeldArrays)> {
        // An allocation that fails later would end the whole program.
        if Vec::<u8>::new().try_reserve_exact(self.bytes() as usize).is_err() {
            let problem = format!("about {} do not fit in memory; write the dataset to a file", readable(self.bytes()));
            return Err(Error::at(&self.layout.scenario.source, problem));
        }
        let (mut dataset, (description, truth)) = (HeldDataset::new(&self.layout), self.describe()?);
        perform(&self.layout, &truth, &mut dataset, progress).map(|()| (description, dataset.arrays))
    }

    fn describe(&self) -> Result<(Description, Vec<Vec<TrueRate>>)> {
        let scenario = self.layout.scenario;
        let (truth, warnings) =
            if scenario.swims() { truth::rates(scenario, self.rates)? } else { (vec![Vec::new()], Vec::new()) };
        let condition = |(index, truth): (usize, &Vec<TrueRate>)| Condition {
            steepness_per_mm: scenario.swims().then_some(scenario.steepness_per_mm[index]),
            loaded: filming::loading(scenario, index)
                .filter(|_| self.format == Format::Tiff)
                .map(|loading| [loading.low, loading.high]),
            truth: truth.clone(),
        };
        let description = Description {
            header: Header::new("generate"),
            seed: scenario.seed,
            cells: scenario.population.cells,
            frames: self.layout.frames,
            frame_interval: scenario.frame_interval,
            fields: self.layout.fields.iter().map(|field| field.name()).collect(),
            conditions: truth.iter().enumerate().map(condition).collect(),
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
        for Condition { steepness_per_mm, truth, .. } in &self.conditions {
            let rates = truth.iter().map(|rate| measured(Estimate::new(rate.value, rate.se)));
            table.row(steepness_per_mm.map(|g| g.to_string()).into_iter().chain(rates));
        }
        let mut reservoirs =
            Table::new("Reservoirs of the fluorescein images, as loaded", &["g (1/mm)", "low (µM)", "high (µM)"]);
        let loaded = || self.conditions.iter().filter_map(|condition| condition.steepness_per_mm.zip(condition.loaded));
        loaded().for_each(|(g, [low, high])| reservoirs.row([g, low, high].map(|value| value.to_string())));
        [table].into_iter().chain(loaded().next().map(|_| reservoirs)).collect()
    }

    fn figures(&self) -> Figures {
        Vec::new()
    }
}
