//! The pages of one TIFF or PNG file, in grey.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, ifd::Value};
use tiff::tags::Tag;

use super::description::Description;
use crate::data::Image;
use crate::error::{Error, Result};

const MOST_PIXELS: u64 = 1 << 26;

pub(super) enum Raster {
    Counts(Image<u16>),
    Values(Image<f32>),
}

impl Raster {
    pub fn size(&self) -> [usize; 2] {
        match self {
            Self::Counts(image) => image.size(),
            Self::Values(image) => image.size(),
        }
    }
}

enum Format {
    Tiff(Box<Decoder<BufReader<File>>>),
    Png(Option<BufReader<File>>),
}

pub(super) struct Pages {
    name: String,
    format: Format,
    /// The pages begun so far.
    count: usize,
    pub description: Description,
}

type Decoded<T> = std::result::Result<T, String>;

fn damaged(error: impl Display) -> String {
    format!("is damaged, cut short or of a kind that cannot be read ({error}); save it again as a plain TIFF")
}

impl Pages {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let refuse = |problem: String| Error::at(&name, problem);
        let unreadable = |error| refuse(format!("cannot be read ({error}); give the path of an image or a folder"));
        let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
        let (format, description) = match file.fill_buf().map_err(unreadable)? {
            [0x89, b'P', b'N', b'G', ..] => (Format::Png(Some(file)), Description::default()),
            [b'I', b'I', ..] | [b'M', b'M', ..] => {
                let mut decoder = Decoder::new(file).map_err(|error| refuse(damaged(error)))?;
                let resolution = [Tag::XResolution, Tag::YResolution].map(|tag| match decoder.find_tag(tag) {
                    Ok(Some(Value::Rational(pixels @ 1.., length @ 1..))) => {
                        Some(f64::from(pixels) / f64::from(length))
                    }
                    _ => None,
                });
                let text = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
                (
                    Format::Tiff(Box::new(decoder)),
                    Description::parse(&text, resolution).map_err(|problem| refuse(problem.to_owned()))?,
                )
            }
            _ => return Err(refuse("is not a TIFF or PNG image; save it as one".to_owned())),
        };
        Ok(Self { name, format, count: 0, description })
    }

    pub fn refuse(&self, problem: impl Display) -> Error {
        Error::at(format!("{}, page {}", self.name, self.count), problem)
    }

    pub fn share_read(&mut self) -> f64 {
        let Format::Tiff(decoder) = &mut self.format else { return 1.0 };
        let file = decoder.inner();
        file.stream_position()
            .and_then(|place| Ok(place as f64 / file.get_ref().metadata()?.len() as f64))
            .unwrap_or(0.0)
    }

    pub fn next(&mut self) -> Result<Option<Raster>> {
        let page = match &mut self.format {
            Format::Png(file) => file.take().map(read_png),
            Format::Tiff(decoder) if self.count == 0 => Some(read_tiff(decoder)),
            Format::Tiff(decoder) if decoder.more_images() => Some(decoder.next_image().map_err(damaged).and_then(|()| read_tiff(decoder))),
            Format::Tiff(_) => self.description.pages.filter(|&stated| stated > self.count).map(|stated| {
                Err(format!("is missing, though the file says it has {stated}; it is cut short, or an ImageJ stack over 4 GB, which must be saved as an image sequence"))
            }),
        };
        self.count += usize::from(page.is_some());
        page.transpose().map_err(|problem| self.refuse(problem))
    }
}

fn check_size(width: u32, height: u32) -> Decoded<usize> {
    match u64::from(width) * u64::from(height) {
        1..=MOST_PIXELS => Ok(width as usize),
        _ => Err(format!("is {width} × {height} pixels, and the limit is {MOST_PIXELS} in all; crop it")),
    }
}

/// Adds up the colours of each pixel, leaving out any alpha.
fn grey(width: usize, samples: usize, data: DecodingResult) -> Decoded<Raster> {
    fn sum<T: Copy, U: std::iter::Sum>(data: &[T], samples: usize, convert: impl Fn(T) -> U) -> Vec<U> {
        let colours = if samples > 2 { 3 } else { 1 };
        data.chunks_exact(samples).map(|pixel| pixel[..colours].iter().map(|&sample| convert(sample)).sum()).collect()
    }
    let pixels: Vec<f32> = match data {
        DecodingResult::U16(pixels) if samples == 1 => return Ok(Raster::Counts(Image { width, pixels })),
        DecodingResult::U8(data) => return Ok(Raster::Counts(Image { width, pixels: sum(&data, samples, u16::from) })),
        DecodingResult::U16(data) => sum(&data, samples, f32::from),
        DecodingResult::I16(data) => sum(&data, samples, f32::from),
        DecodingResult::U32(data) => sum(&data, samples, |sample| sample as f32),
        DecodingResult::I32(data) => sum(&data, samples, |sample| sample as f32),
        DecodingResult::F32(data) => sum(&data, samples, |sample| sample),
        DecodingResult::F64(data) => sum(&data, samples, |sample| sample as f32),
        _ => return Err("has pixels of an unusual type; save it with 8, 16 or 32 bits".to_owned()),
    };
    match pixels.iter().position(|value| !(-1e15..1e15).contains(value)) {
        Some(index) => {
            Err(format!("holds {} at column {}, row {}; replace it", pixels[index], index % width, index / width))
        }
        None => Ok(Raster::Values(Image { width, pixels })),
    }
}

fn read_tiff(decoder: &mut Decoder<BufReader<File>>) -> Decoded<Raster> {
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let width = check_size(width, height)?;
    let planar = decoder.find_tag_unsigned::<u16>(Tag::PlanarConfiguration).map_err(damaged)? == Some(2);
    let samples = match decoder.colortype().map_err(damaged)? {
        ColorType::Gray(8 | 16 | 32 | 64) => 1,
        ColorType::RGB(8 | 16) if !planar => 3,
        ColorType::RGBA(8 | 16) if !planar => 4,
        other => return Err(format!("has pixels of the type {other:?}; save it in grey, with 8, 16 or 32 bits")),
    };
    grey(width, samples, decoder.read_image().map_err(damaged)?)
}

fn read_png(file: BufReader<File>) -> Decoded<Raster> {
    let mut decoder = png::Decoder::new(file);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let width = check_size(reader.info().width, reader.info().height)?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let layout = reader.next_frame(&mut bytes).map_err(damaged)?;
    let data = match layout.bit_depth {
        png::BitDepth::Sixteen => {
            DecodingResult::U16(bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect())
        }
        _ => DecodingResult::U8(bytes),
    };
    grey(width, layout.color_type.samples(), data)
}
