//! A picture in shades of grey.

/// Pixels run along rows, from the top left. The centre of the first is at (0, 0).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Image<T> {
    pub width: usize,
    pub pixels: Vec<T>,
}

impl<T: Copy> Image<T> {
    pub fn from_fn([width, height]: [usize; 2], mut pixel: impl FnMut(usize, usize) -> T) -> Self {
        Self { width, pixels: (0..width * height).map(|index| pixel(index % width, index / width)).collect() }
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height()]
    }

    pub fn row(&self, y: usize) -> &[T] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub fn map<U>(&self, convert: impl Fn(T) -> U) -> Image<U> {
        Image { width: self.width, pixels: self.pixels.iter().map(|&pixel| convert(pixel)).collect() }
    }
}
