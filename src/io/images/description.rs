//! What ImageJ and OME write in a TIFF's description.

use crate::io::units;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Description {
    /// The size of a pixel in µm, and the frame interval in s.
    pub units: [Option<f64>; 2],
    /// The pages that the file should have.
    pub pages: Option<usize>,
    /// Whether pages alternate between channels or depths.
    pub interleaved: bool,
}

impl Description {
    /// `resolution` is the file's pixels to a unit of length.
    pub fn parse(text: &str, resolution: Option<f64>) -> Self {
        let number = |text: Option<&str>| text?.trim().parse().ok().filter(|number: &f64| (1e-9..1e9).contains(number));
        let several = |text: Option<&str>| number(text).is_some_and(|count| count > 1.0);
        let product = |a: Option<f64>, b: Option<f64>| Some(a? * b?);
        if text.starts_with("ImageJ=") {
            let entry = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
            // A plain stack calls its frames slices.
            let interleaved = several(entry("channels")) || (several(entry("slices")) && several(entry("frames")));
            let pixel = product(entry("unit").and_then(units::micrometres), resolution.map(f64::recip));
            let interval = product(number(entry("finterval")), units::seconds(entry("tunit").unwrap_or("s")));
            return Self {
                units: [pixel, interval],
                pages: number(entry("images")).map(|count| count as usize),
                interleaved,
            };
        }
        let entry =
            |key: &str| text.split_once(&format!(" {key}=\""))?.1.split('"').next().filter(|_| text.contains("<OME"));
        let pixel =
            product(number(entry("PhysicalSizeX")), units::micrometres(entry("PhysicalSizeXUnit").unwrap_or("um")));
        let interval =
            product(number(entry("TimeIncrement")), units::seconds(entry("TimeIncrementUnit").unwrap_or("s")));
        // The three colours of one page count as channels too.
        let channels = several(entry("SizeC")) && number(entry("SizeC")) != number(entry("SamplesPerPixel"));
        let interleaved = several(entry("SizeT")) && (channels || several(entry("SizeZ")));
        Self { units: [pixel, interval], pages: None, interleaved }
    }
}
