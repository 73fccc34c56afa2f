//! `analyze` and its subcommands.

mod efficiency;
mod fret;
mod images;
mod kinase;
mod tracks;

use clap::Subcommand;

use super::Host;
use crate::error::Result;
use crate::study::analyze::{NoiseAnalysis, ResponseAnalysis};

#[derive(Debug, Subcommand)]
pub(super) enum Analyze {
    /// Tracks from a movie of swimming cells
    #[command(after_help = "Example: runtumble analyze movie cells.tif --pixel-size 1.62 --frame-interval 0.05")]
    Movie(images::MovieJob),
    /// The steepness of a gradient from images of fluorescein
    #[command(
        after_help = "Example: runtumble analyze gradient dye.tif --blank blank.tif --background water.tif \\\n           --low 100 --high 122.1"
    )]
    Gradient(images::GradientJob),
    /// Speed, tumble rate, run fraction, persistence, drift and χ from tracks
    #[command(after_help = "Example: runtumble analyze tracks spots.csv --frame-interval 0.05 --pixel-size 0.65")]
    Tracks(tracks::TrackJob),
    /// Kinase activity from the donor, FRET and acceptor channels
    #[command(after_help = "Example: runtumble analyze fret channels.csv --a-e 0.337+-0.001 --d-e 0.089+-0.0001")]
    Fret(fret::FretJob),
    /// The kinase's gain, rise time and adaptation time from its response to steps
    #[command(after_help = "Example: runtumble analyze response activity.csv")]
    Response(kinase::TraceJob),
    /// The size and the time of the kinase's noise from traces in a constant background
    #[command(after_help = "Example: runtumble analyze noise traces.mat --column time=/t --column activity=/a")]
    Noise(kinase::TraceJob),
    /// F, β and the information efficiency from the results above, or from your own values
    #[command(
        after_help = "Example: runtumble analyze efficiency --swimming DIR --response DIR --noise DIR \\\n           \
        --value rotational_diffusion=0.044 --value chi=4300+-150"
    )]
    Efficiency(efficiency::EfficiencyJob),
}

impl Analyze {
    pub fn execute(self, host: &dyn Host) -> Result<()> {
        match self {
            Self::Movie(job) => job.execute(host),
            Self::Gradient(job) => job.execute(host),
            Self::Tracks(job) => job.execute(host),
            Self::Fret(job) => job.execute(host),
            Self::Response(job) => job.execute(host, "response", ResponseAnalysis::new),
            Self::Noise(job) => job.execute(host, "noise", NoiseAnalysis::new),
            Self::Efficiency(job) => job.execute(host),
        }
    }
}
