//! A key under a figure. The plotting library's own either hides data or runs off the edge.

use quick_xml::escape::escape;

use super::Colour;

const MARGIN: f64 = 60.0;
const ROW_HEIGHT: f64 = 19.0;
/// A generous width for one character, since the viewer picks the font.
const CHARACTER: f64 = 6.9;

#[derive(Clone, Copy, Debug)]
pub(super) enum Mark {
    Line,
    Dashed,
    Point,
}

#[derive(Debug, Default)]
pub(super) struct Legend(Vec<(String, Colour, Mark)>);

impl Legend {
    /// An empty label gets no entry.
    pub fn add(&mut self, label: &str, colour: Colour, mark: Mark) {
        if !label.is_empty() {
            self.0.push((label.to_owned(), colour, mark));
        }
    }

    /// The entries as SVG, flowing in rows from `top`, and the y at which they end.
    pub fn draw(&self, width: f64, top: f64) -> (String, f64) {
        let (mut svg, mut x, mut bottom) = (String::new(), width, top);
        for (label, Colour(colour), mark) in &self.0 {
            let length = 40.0 + CHARACTER * label.chars().count() as f64;
            if x + length > width {
                (x, bottom) = (MARGIN, bottom + ROW_HEIGHT);
            }
            let y = bottom - 0.6 * ROW_HEIGHT;
            let line = |dashes| {
                format!(
                    r#"<path d="M{x:.0} {y:.0}h20" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
                )
            };
            svg += &match mark {
                Mark::Line => line("none"),
                Mark::Dashed => line("8 4"),
                Mark::Point => format!(r#"<circle cx="{:.0}" cy="{y:.0}" r="3.5" fill="{colour}"/>"#, x + 12.0),
            };
            svg += &format!(r#"<text x="{:.0}" y="{:.0}" font-size="12">{}</text>"#, x + 25.0, y + 4.0, escape(label));
            x += length;
        }
        (svg, bottom)
    }
}
