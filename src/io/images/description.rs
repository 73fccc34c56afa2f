//! What ImageJ and OME write in a TIFF's description.

use crate::io::{clock, units};

#[derive(Debug, Default, PartialEq)]
pub(super) struct Description {
    /// The size of a pixel in µm, and the frame interval in s.
    pub units: [Option<f64>; 2],
    /// The pages that the file should have.
    pub pages: Option<usize>,
    /// Why the times of its pages give no interval, if they are there and do not.
    pub uneven: Option<String>,
}

fn number(text: Option<&str>) -> Option<f64> {
    text?.trim().parse().ok().filter(|number: &f64| (1e-9..1e9).contains(number))
}

/// Pages must run along one axis, whatever the file calls it, and pixels must be square.
fn check(axes: [Option<f64>; 3], sides: [Option<f64>; 2]) -> Result<(), &'static str> {
    match sides {
        _ if axes.into_iter().flatten().filter(|&count| count > 1.0).count() > 1 => {
            Err("holds several channels or depths; save one of them on its own")
        }
        [Some(x), Some(y)] if units::differ(x, y) => Err("has pixels that are not square; rescale it so that they are"),
        _ => Ok(()),
    }
}

impl Description {
    /// `resolution` is the file's pixels to a unit of length, along x and y.
    pub fn parse(text: &str, resolution: [Option<f64>; 2]) -> Result<Self, &'static str> {
        let product = |a: Option<f64>, b: Option<f64>| Some(a? * b?);
        if text.starts_with("ImageJ=") {
            let entry = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
            let sides =
                resolution.map(|pixels| product(entry("unit").and_then(units::micrometres), pixels.map(f64::recip)));
            check(["channels", "slices", "frames"].map(|key| number(entry(key))), sides)?;
            let interval = product(number(entry("finterval")), units::seconds(entry("tunit").unwrap_or("s")));
            return Ok(Self {
                units: [sides[0], interval],
                pages: number(entry("images")).map(|count| count as usize),
                uneven: None,
            });
        }
        let text = if text.contains("<OME") { text } else { "" };
        let entries = |key: &str| {
            text.split(&format!(" {key}=\"")).skip(1).filter_map(|rest| rest.split('"').next()).collect::<Vec<_>>()
        };
        let entry = |key: &str| entries(key).first().copied();
        let side =
            |key: &str| product(number(entry(key)), units::micrometres(entry(&format!("{key}Unit")).unwrap_or("um")));
        // The three colours of one page count as channels too.
        let channels = number(entry("SizeC")).map(|count| count / number(entry("SamplesPerPixel")).unwrap_or(1.0));
        check(
            [channels, number(entry("SizeZ")), number(entry("SizeT"))],
            ["PhysicalSizeX", "PhysicalSizeY"].map(side),
        )?;

        // The times at which pages were taken outweigh the interval that was asked for.
        let unit = |key: &str| units::seconds(entry(key).unwrap_or("s"));
        let time = |(page, text): (i64, &str)| {
            Some((page, product(text.parse().ok().filter(|time: &f64| time.is_finite()), unit("DeltaTUnit"))?))
        };
        let taken = clock::interval(&(0..).zip(entries("DeltaT")).filter_map(time).collect());
        let planned = product(number(entry("TimeIncrement")), unit("TimeIncrementUnit"));
        let interval = taken.as_ref().ok().and_then(|taken| taken.or(planned));
        Ok(Self { units: [side("PhysicalSizeX"), interval], pages: None, uneven: taken.err() })
    }
}
