//! Frames of a movie, from the places of the cells.

use std::sync::LazyLock;

use rand::{Rng, RngExt};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::data::Image;
use crate::model::{Camera, Microscope};

/// The quantiles of a Gaussian, out to 4.3 standard deviations. One random word serves four pixels.
static QUANTILES: LazyLock<Box<[f32; 1 << 16]>> = LazyLock::new(|| {
    let quantiles = (0..=u16::MAX).map(|rank| Normal::standard().inverse_cdf((f64::from(rank) + 0.5) / 65536.0) as f32);
    quantiles.collect::<Vec<f32>>().try_into().expect("there is one for each 16-bit word")
});

/// Photon counts with that mean. At hundreds of photons, shot noise is Gaussian.
pub(super) fn expose(light: &Image<f32>, random: &mut impl Rng) -> Image<u16> {
    let (quantiles, mut pixels) = (&**QUANTILES, vec![0; light.pixels.len()]);
    let mut noise = [0.0; 256];
    for (counts, means) in pixels.chunks_mut(noise.len()).zip(light.pixels.chunks(noise.len())) {
        for four in noise.as_chunks_mut::<4>().0 {
            let word = random.next_u64();
            *four = [0, 16, 32, 48].map(|shift| quantiles[usize::from((word >> shift) as u16)]);
        }
        for ((count, mean), noise) in counts.iter_mut().zip(means).zip(noise) {
            // Adding 2²³ leaves the nearest whole number in the low bits, and this vectorises where a cast does not.
            *count = ((mean + mean.sqrt() * noise).clamp(0.0, 65535.0) + 8_388_608.0).to_bits() as u16;
        }
    }
    Image { width: light.width, pixels }
}

/// The share of a lamp's light that reaches a pixel: a fifth is lost in the corners.
pub(super) fn vignette([width, height]: [usize; 2], x: usize, y: usize) -> f32 {
    let off_centre = |at: usize, length: usize| (at as f32 / length as f32 - 0.5).powi(2);
    1.0 - 0.4 * (off_centre(x, width) + off_centre(y, height))
}

/// A field of view, with its uneven light and its dirt.
pub(crate) struct Scene {
    camera: Camera,
    /// The distance from the focal plane at which a spot has half its contrast, in µm.
    half_depth: f32,
    background: Image<f32>,
}

impl Scene {
    pub fn new(camera: Camera, microscope: &Microscope, random: &mut impl Rng) -> Self {
        const PIXELS_A_SPECK: usize = 20_000;
        let size = [camera.side(microscope); 2];
        let background = Image::from_fn(size, |x, y| camera.photons as f32 * vignette(size, x, y));
        let mut scene = Self { camera, half_depth: 0.5 * microscope.depth_of_field as f32, background };
        // Specks look just like cells, so only a background can remove them.
        let mut speck = || {
            [microscope.field_width as f32, microscope.field_width as f32, scene.half_depth]
                .map(|most| most * random.random::<f32>())
        };
        scene.background = scene.light(&(0..size[0] * size[1] / PIXELS_A_SPECK).map(|_| speck()).collect::<Vec<_>>());
        scene
    }

    /// Places are in µm, with z from the focal plane.
    pub fn frame(&self, cells: &[[f32; 3]], random: &mut impl Rng) -> Image<u16> {
        expose(&self.light(cells), random)
    }

    /// Each cell is a Gaussian spot that keeps its light as it spreads out of focus.
    fn light(&self, cells: &[[f32; 3]]) -> Image<f32> {
        let Camera { pixel_size, spot_width, contrast, photons, dark } = self.camera;
        let (mut light, side) = (self.background.clone(), self.background.width);
        let depth = (if dark { -contrast } else { contrast } / photons.sqrt()) as f32;
        for &[x, y, z] in cells {
            let spread = 1.0 + (z / self.half_depth).powi(2);
            let height = contrast as f32 / spread;
            // Nothing under a twentieth of the noise is drawn.
            if height < 0.05 {
                continue;
            }
            let width = (spot_width / pixel_size) as f32 * spread.sqrt();
            let reach = width * (2.0 * (height / 0.05).ln()).sqrt();
            let [(left, across), (top, down)] = [x, y].map(|length| {
                let centre = length / pixel_size as f32;
                let span = (centre - reach).ceil() as usize..((centre + reach + 1.0) as usize).min(side);
                (
                    span.start.min(side),
                    span.map(|at| (-0.5 * ((at as f32 - centre) / width).powi(2)).exp()).collect::<Vec<f32>>(),
                )
            });
            for (row, weight) in light.pixels.chunks_mut(side).skip(top).zip(down) {
                row[left..]
                    .iter_mut()
                    .zip(&across)
                    .for_each(|(pixel, share)| *pixel *= 1.0 + depth / spread * weight * share);
            }
        }
        light
    }
}
