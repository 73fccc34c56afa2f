//! Coloured marks over a photograph.

use super::Colour;
use crate::data::Image;
use crate::stats::quantiles;

const GREYS: u8 = 32;
const COLOURS: u8 = 5;

/// Places are in the photograph's pixels.
pub(crate) struct Canvas {
    pub picture: Image<u8>,
    zoom: usize,
}

impl Canvas {
    /// Stretches the contrast, and enlarges a small photograph.
    pub fn new(photograph: &Image<u16>) -> Self {
        let some = photograph.pixels.iter().step_by((photograph.pixels.len() >> 16) | 1).map(|&pixel| f64::from(pixel));
        let ends = quantiles(some, [0.0002, 0.9998]).expect("a photograph has pixels");
        let greys = photograph.map(|pixel| {
            (((f64::from(pixel) - ends[0]) / (ends[1] - ends[0] + 1.0) * f64::from(GREYS)) as u8).min(GREYS - 1)
        });
        let zoom = (1100 / photograph.width.max(photograph.height())).clamp(1, 8);
        Self {
            picture: Image::from_fn(greys.size().map(|length| length * zoom), |x, y| greys.row(y / zoom)[x / zoom]),
            zoom,
        }
    }

    /// What the picture's values stand for.
    pub fn palette() -> Vec<[u8; 3]> {
        let greys = (0..GREYS).map(|grey| [grey * 8 + 4; 3]);
        greys.chain((0..COLOURS).map(|index| Colour::series(index.into()).channels())).collect()
    }

    /// `series` picks the colour.
    pub fn path(&mut self, series: usize, points: &[[f64; 2]]) {
        let (zoom, [width, height]) = (self.zoom as f64, self.picture.size());
        for pair in points.windows(2) {
            let steps = (2.0 * zoom * (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).ceil().max(1.0);
            for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                let [x, y] = [0, 1].map(|axis| (pair[0][axis] + share * (pair[1][axis] - pair[0][axis]) + 0.5) * zoom);
                for (x, y) in [(x - 0.4, y - 0.4), (x + 0.4, y + 0.4)] {
                    if (0.0..width as f64).contains(&x) && (0.0..height as f64).contains(&y) {
                        self.picture.pixels[y as usize * width + x as usize] =
                            GREYS + (series % usize::from(COLOURS)) as u8;
                    }
                }
            }
        }
    }

    pub fn ring(&mut self, series: usize, [x, y]: [f64; 2], radius: f64) {
        let angles = (0..=24).map(|step| f64::from(step) / 24.0 * std::f64::consts::TAU);
        self.path(
            series,
            &angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect::<Vec<_>>(),
        );
    }
}
