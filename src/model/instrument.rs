//! The settings of the virtual instruments.

/// A tracking microscope that looks along z. Lengths are in µm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Microscope {
    /// 2 for a projection, or 3.
    pub dimensions: usize,
    /// The standard deviation of each coordinate's error.
    pub localisation_error: f64,
    /// The chance that a cell in view is not detected in a frame.
    pub missed_fraction: f64,
    /// The side of the square field of view.
    pub field_width: f64,
    pub depth_of_field: f64,
    /// The period of the suspension along z, of which the depth of field is in view.
    pub chamber_depth: f64,
}

impl Default for Microscope {
    /// The field and depth of the paper's 4× objective.
    fn default() -> Self {
        Self {
            dimensions: 2,
            localisation_error: 0.15,
            missed_fraction: 0.01,
            field_width: 3300.0,
            depth_of_field: 36.0,
            chamber_depth: 4.0 * 36.0,
        }
    }
}

/// A rig that reads the kinase activity of immobilised cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fret {
    pub protocol: Protocol,
    /// In s.
    pub sample_interval: f64,
    /// The standard deviation of each sample's error, in units of activity.
    pub measurement_noise: f64,
}

/// What the cells in a FRET rig are given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Protocol {
    /// `repeats` steps up and as many down, each of this share of the background.
    Steps {
        size: f64,
        repeats: u32,
    },
    Constant,
    /// The signal that each cell's swimming twin met.
    Swimming,
}

impl Protocol {
    /// Ten steps of 10% each way.
    pub const PAPERS_STEPS: Self = Self::Steps { size: 0.1, repeats: 10 };

    pub fn name(self) -> &'static str {
        match self {
            Self::Steps { .. } => "steps",
            Self::Constant => "constant",
            Self::Swimming => "swimming",
        }
    }
}

impl Fret {
    /// With the paper's sampling for that protocol.
    pub fn new(protocol: Protocol) -> Self {
        let sample_interval = match protocol {
            Protocol::Steps { .. } => 0.75,
            Protocol::Constant => 1.0,
            Protocol::Swimming => 0.25,
        };
        Self { protocol, sample_interval, measurement_noise: 0.05 }
    }
}
