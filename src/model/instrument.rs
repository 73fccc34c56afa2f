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

/// What turns the microscope's view into frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    /// In µm.
    pub pixel_size: f64,
    /// The standard deviation of a cell's spot in focus, in µm.
    pub spot_width: f64,
    /// The height of that spot, in standard deviations of the background's noise.
    pub contrast: f64,
    /// In a pixel of background.
    pub photons: f64,
    pub dark: bool,
}

impl Default for Camera {
    /// The paper's 4× objective, in which a smoothed cell at the edge of the depth of field stands
    /// at its threshold of 15 standard deviations.
    fn default() -> Self {
        Self { pixel_size: 1.62, spot_width: 1.6, contrast: 35.0, photons: 10_000.0, dark: true }
    }
}

impl Camera {
    pub const SHADES: [(&str, bool); 2] = [("dark", true), ("bright", false)];

    /// Of a frame, in pixels.
    pub fn side(&self, microscope: &Microscope) -> usize {
        (microscope.field_width / self.pixel_size).round() as usize
    }
}

/// What turns a rig's activities into three channels of light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Photometer {
    /// From a typical cell's donor in the first frame, were there no FRET.
    pub photons: f64,
    /// The shares of the donor and of the acceptor that are lost by the last frame.
    pub bleaching: [f64; 2],
    /// a_E, d_E and G_E.
    pub constants: [f64; 3],
    /// The FRET index at activities 0 and 1.
    pub index: [f64; 2],
    /// The frames from one sample of the acceptor to the next.
    pub acceptor_every: usize,
}

impl Default for Photometer {
    /// The paper's constants and sampling, and light for a noise of about 0.05 in activity.
    fn default() -> Self {
        Self {
            photons: 4e5,
            bleaching: [0.5; 2],
            constants: [0.3369, 0.0891, 0.3497],
            index: [0.04, 0.1],
            acceptor_every: 100,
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
    pub channels: Option<Photometer>,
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
        Self { protocol, sample_interval, measurement_noise: 0.05, channels: None }
    }
}
