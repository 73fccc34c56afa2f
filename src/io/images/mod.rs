//! Movies and still images: multi-page TIFF, PNG, or a folder of either.

mod description;
mod listing;
mod pages;
mod write;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

pub(crate) use write::{png, write_tiff};

use self::description::Description;
use self::pages::{Pages, Raster};
use super::units::Units;
use crate::data::Image;
use crate::error::{Error, Result};

/// Frames in order, read one at a time.
pub(crate) struct Frames {
    name: String,
    file: Pages,
    waiting: VecDeque<PathBuf>,
    files: usize,
    size: Option<[usize; 2]>,
    /// The value of count 0 and of one count, for pixels that are not 16-bit counts.
    scale: Option<[f32; 2]>,
}

impl Frames {
    pub fn open(path: &Path) -> Result<Self> {
        let mut waiting: VecDeque<PathBuf> =
            if path.is_dir() { listing::frames(path)?.into() } else { [path.to_owned()].into() };
        let file = Pages::open(&waiting.pop_front().expect("a listing is not empty"))?;
        Ok(Self { name: path.display().to_string(), file, files: waiting.len() + 1, waiting, size: None, scale: None })
    }

    /// The size of a pixel in µm and the frame interval in s, with notes on where the user overrules the file.
    pub fn units(&self, given: Units) -> Result<([f64; 2], Vec<String>)> {
        let Description { units, uneven, .. } = &self.file.description;
        let settled = given.settle(
            *units,
            ["it gives no size of a pixel", uneven.as_deref().unwrap_or("it gives no time between frames")],
        );
        let notes = given.replacements(*units).chain(uneven.clone()).map(|note| format!("{}: {note}", self.name));
        Ok((settled.map_err(|problem| Error::at(&self.name, problem))?, notes.collect()))
    }

    pub fn share_read(&mut self) -> f64 {
        ((self.files - self.waiting.len() - 1) as f64 + self.file.share_read()) / self.files as f64
    }

    fn next(&mut self) -> Result<Option<Raster>> {
        loop {
            if let Some(raster) = self.file.next()? {
                let (own, first) = (raster.size(), *self.size.get_or_insert(raster.size()));
                let problem = || {
                    format!(
                        "is {} × {} pixels, and the first frame is {} × {}; remove it",
                        own[0], own[1], first[0], first[1]
                    )
                };
                return if own == first { Ok(Some(raster)) } else { Err(self.file.refuse(problem())) };
            }
            let Some(path) = self.waiting.pop_front() else { return Ok(None) };
            self.file = Pages::open(&path)?;
        }
    }

    pub fn next_values(&mut self) -> Result<Option<Image<f32>>> {
        Ok(self.next()?.map(|raster| match raster {
            Raster::Counts(image) => image.map(f32::from),
            Raster::Values(image) => image,
        }))
    }

    /// Up to `count` frames. Wider pixels are scaled so that the first frame spans a quarter of 16 bits.
    pub fn next_counts(&mut self, count: usize) -> Result<Vec<Image<u16>>> {
        let mut frames = Vec::new();
        while frames.len() < count
            && let Some(raster) = self.next()?
        {
            frames.push(match raster {
                Raster::Counts(image) => image,
                Raster::Values(image) => {
                    let [zero, step] = *self.scale.get_or_insert_with(|| {
                        let (low, high) = image
                            .pixels
                            .iter()
                            .fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)));
                        let span = if high > low { high - low } else { high.abs().max(1.0) };
                        [low - 1.5 * span, span / 16384.0]
                    });
let counts = image.map(|value| ((value - zero) / step + 0.5) as u16);
                    if 10 * counts.pixels.iter().filter(|&&count| count == 0 || count == u16::MAX).count() > counts.pixels.len() {
                        return Err(self.file.refuse("is far brighter or darker than the first frame; remove blank frames, or save the movie with 16 bits"));
                    }
                    counts
                }
            });
        }
        Ok(frames)
    }
}
