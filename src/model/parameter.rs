//! The table of a cell's numeric parameters: one place for their keys, units and limits.

use std::fmt;

use super::{Kernel, Phenotype, Turn};

/// The values allowed for a number, ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub min: f64,
    pub max: f64,
    pub unit: &'static str,
}

impl Range {
    pub const fn new(min: f64, max: f64, unit: &'static str) -> Self {
        Self { min, max, unit }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |value: f64| {
            let (plain, scientific) = (format!("{value}"), format!("{value:e}"));
            if plain.len() > scientific.len() + 2 { scientific } else { plain }
        };
        f.write_str(format!("{} to {} {}", short(self.min), short(self.max), self.unit).trim_end())
    }
}

/// A number in a [`Phenotype`] that a scenario can set, vary between cells or give an error to.
#[derive(Debug)]
pub(crate) struct Parameter {
    pub table: &'static str,
    pub key: &'static str,
    range: Range,
    /// Where the number lives, if the phenotype has it.
    pub field: fn(&mut Phenotype) -> Option<&mut f64>,
}

const fn parameter(
    table: &'static str,
    key: &'static str,
    range: Range,
    field: fn(&mut Phenotype) -> Option<&mut f64>,
) -> Parameter {
    Parameter { table, key, range, field }
}

const RISE: Range = Range::new(0.0, 1e4, "s");

/// The run fraction comes first, since others can follow it.
pub(crate) static PARAMETERS: [Parameter; 14] = [
    parameter("cell", "run_fraction", Range::new(1e-3, 1.0, ""), |p| Some(&mut p.cell.run_fraction)),
    parameter("cell", "speed", Range::new(1e-3, 1e4, "µm/s"), |p| Some(&mut p.cell.speed)),
    parameter("cell", "tumble_rate", Range::new(0.0, 1e3, "1/s"), |p| Some(&mut p.cell.tumble_rate)),
    parameter("cell", "persistence", Range::new(-1.0, 1.0, ""), |p| Some(&mut p.cell.persistence)),
    parameter("cell", "rotational_diffusion", Range::new(0.0, 100.0, "rad²/s"), |p| {
        Some(&mut p.cell.rotational_diffusion)
    }),
    parameter("response", "gain", Range::new(-1e6, 1e6, ""), |p| Some(&mut p.response.gain)),
    parameter("response", "rise_time", RISE, |p| match &mut p.response.kernel {
        Kernel::RiseDecay { rise_time, .. } => Some(rise_time),
        _ => None,
    }),
    parameter("response", "decay_time", Parameter::MEMORY, |p| match &mut p.response.kernel {
        Kernel::Exponential { decay_time } | Kernel::RiseDecay { decay_time, .. } => Some(decay_time),
        _ => None,
    }),
    parameter("kinase", "gain", Range::new(0.0, 1e3, ""), |p| Some(&mut p.kinase.as_mut()?.gain)),
    parameter("kinase", "rise_time", RISE, |p| Some(&mut p.kinase.as_mut()?.rise_time)),
    parameter("kinase", "adaptation_time", Parameter::MEMORY, |p| Some(&mut p.kinase.as_mut()?.adaptation_time)),
    parameter("kinase", "noise_diffusivity", Range::new(1e-12, 100.0, "1/s"), |p| {
        Some(&mut p.kinase.as_mut()?.noise_diffusivity)
    }),
    parameter("kinase", "noise_time", Parameter::MEMORY, |p| Some(&mut p.kinase.as_mut()?.noise_time)),
    parameter("kinase", "baseline", Range::new(0.0, 1.0, ""), |p| Some(&mut p.kinase.as_mut()?.baseline)),
];

impl Parameter {
    pub const TABLES: [&str; 3] = ["cell", "response", "kinase"];
    pub const MEMORY: Range = Range::new(1e-4, 1e4, "s");

    pub fn in_table(table: &str) -> impl Iterator<Item = &'static Self> {
        PARAMETERS.iter().filter(move |parameter| parameter.table == table)
    }

    pub fn range(&self, phenotype: &Phenotype) -> Range {
        if self.key == "persistence" && phenotype.cell.turn == Turn::Linear {
            Range::new(-1.0 / 3.0, 1.0 / 3.0, "with turn = \"linear\"")
        } else {
            self.range
        }
    }

    /// In ASCII, for files; `1` for none.
    pub fn units(&self, phenotype: &Phenotype) -> String {
        match self.range.unit {
            "" if self.table == "response" && phenotype.driving_kinase().is_none() => "s".to_owned(),
            "" => "1".to_owned(),
            unit => unit.replace('µ', "u").replace('²', "^2"),
        }
    }

    pub fn get(&self, phenotype: &Phenotype) -> Option<f64> {
        (self.field)(&mut phenotype.clone()).copied()
    }

    pub fn set(&self, phenotype: &mut Phenotype, value: f64) {
        *(self.field)(phenotype).expect("scenarios name only parameters that their cells have") = value;
    }
}

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        (self.table, self.key) == (other.table, other.key)
    }
}
