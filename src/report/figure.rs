//! Plots as SVG. The only module that knows the plotting library.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use kuva::plot::{ColorMap, Heatmap, LinePlot, ScatterPlot};
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;

use super::legend::{Legend, Mark};
use crate::stats::{Estimate, significant};

const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 380.0;

/// Colours from the Okabe–Ito set, which colour-blind readers can tell apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Colour(pub(super) &'static str);

impl Colour {
    pub const BLUE: Self = Self("#0072b2");
    pub const GREEN: Self = Self("#009e73");
    pub const RED: Self = Self("#d55e00");
    pub const ORANGE: Self = Self("#e69f00");
    pub const PURPLE: Self = Self("#cc79a7");
    pub const BLACK: Self = Self("#1d232a");
    pub const GREY: Self = Self("#8a939c");

    /// Red, green and blue.
    pub(super) fn channels(self) -> [u8; 3] {
        [1, 3, 5].map(|at| u8::from_str_radix(&self.0[at..at + 2], 16).expect("colours are written in hexadecimal"))
    }

    /// The colour of one among several like series.
    pub fn series(index: usize) -> Self {
        [Self::BLUE, Self::ORANGE, Self::GREEN, Self::RED, Self::PURPLE, Self::GREY][index % 6]
    }
}

/// One pair of axes. Points that the axes cannot show are dropped, and an empty label gives no
/// entry in the legend.
pub(crate) struct Figure {
    labels: [String; 2],
    logarithmic: [bool; 2],
    equal_aspect: bool,
    plots: Vec<Plot>,
    legend: Legend,
    /// The names along each axis of a heat map.
    categories: Option<[Vec<String>; 2]>,
    /// SVG that stands in place of axes.
    picture: Option<String>,
}

impl Figure {
    pub fn new(x_label: &str, y_label: &str) -> Self {
        Self {
            labels: [x_label, y_label].map(str::to_owned),
            logarithmic: [false; 2],
            equal_aspect: false,
            plots: Vec::new(),
            legend: Legend::default(),
            categories: None,
            picture: None,
        }
    }

    /// A PNG file whose sides are in that ratio.
    pub fn picture(png: &[u8], [width, height]: [usize; 2]) -> Self {
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\">\
             <image width=\"100%\" height=\"100%\" href=\"data:image/png;base64,{}\"/></svg>",
            BASE64_STANDARD.encode(png)
        );
        Self { picture: Some(svg), ..Self::new("", "") }
    }

    pub fn logarithmic(self, x: bool, y: bool) -> Self {
        Self { logarithmic: [x, y], ..self }
    }

    pub fn equal_aspect(self) -> Self {
        Self { equal_aspect: true, ..self }
    }

    fn shows(&self, point: [f64; 2]) -> bool {
        point.iter().zip(self.logarithmic).all(|(&value, log)| value.is_finite() && (!log || value > 0.0))
    }

    pub fn line(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        self.curve(Mark::Line, label, colour, points);
    }

    pub fn dashed(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        self.curve(Mark::Dashed, label, colour, points);
    }

    fn curve(&mut self, mark: Mark, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        let data: Vec<(f64, f64)> = points.into_iter().filter(|&point| self.shows(point)).map(Into::into).collect();
        if data.len() > 1 {
            let plot = LinePlot::new().with_data(data).with_color(colour.0).with_stroke_width(1.6);
            self.plots.push(if matches!(mark, Mark::Dashed) { plot.with_dashed() } else { plot }.into());
            self.legend.add(label, colour, mark);
        }
    }

    /// Small markers without errors.
    pub fn dots(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        let data: Vec<(f64, f64)> = points.into_iter().filter(|&point| self.shows(point)).map(Into::into).collect();
        if !data.is_empty() {
            self.plots.push(ScatterPlot::new().with_data(data).with_color(colour.0).with_size(1.8).into());
            self.legend.add(label, colour, Mark::Point);
        }
    }

    /// Markers with error bars in y.
    pub fn points(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = (f64, Estimate)>) {
        let shown = |&(x, y): &(f64, Estimate)| self.shows([x, y.value - y.se]);
        let (data, errors): (Vec<_>, Vec<_>) =
            points.into_iter().filter(shown).map(|(x, y)| ((x, y.value), y.se)).unzip();
        if !data.is_empty() {
            let plot = ScatterPlot::new().with_data(data).with_y_err(errors).with_color(colour.0).with_size(3.5);
            self.plots.push(plot.into());
            self.legend.add(label, colour, Mark::Point);
        }
    }

    /// `rows` run upwards, and NaN is grey. `levels` name the columns and the rows.
    pub fn heat_map(&mut self, rows: Vec<Vec<f64>>, levels: [Vec<String>; 2]) {
        const MOST_LABELS: usize = 8;
        const MOST_CELLS: usize = 100;
        let [across, up] = levels.each_ref().map(|names| names.len().div_ceil(MOST_CELLS));
        let rows: Vec<Vec<f64>> =
            rows.into_iter().step_by(up).map(|row| row.into_iter().step_by(across).collect()).collect();
        if rows.iter().flatten().all(|value| value.is_nan()) {
            return;
        }
        let thin = |names: &[String], stride: usize| {
            let every = names.len().div_ceil(stride).div_ceil(MOST_LABELS);
            let name = |(index, name): (usize, &String)| if index % every == 0 { name.clone() } else { String::new() };
            names.iter().step_by(stride).enumerate().map(name).collect()
        };
        self.categories = Some([thin(&levels[0], across), thin(&levels[1], up)]);
        let colour = |share: f64| if share.is_nan() { Colour::GREY.0.to_owned() } else { ColorMap::Viridis.map(share) };
        self.plots.push(Heatmap::new().with_data(rows).with_color_map(ColorMap::Custom(Arc::new(colour))).into());
    }

    /// `None` if there is nothing to show. `id` must differ between the figures of a page.
    pub fn into_svg(self, id: usize) -> Option<String> {
        if self.plots.is_empty() {
            return self.picture;
        }
        let [x_label, y_label] = self.labels;
        let mut layout = Layout::auto_from_plots(&self.plots)
            .with_width(WIDTH)
            .with_height(HEIGHT)
            .with_x_label(x_label)
            .with_y_label(y_label)
            .with_tick_format(TickFormat::Custom(Arc::new(tick)));
        if self.logarithmic[0] {
            layout = layout.with_log_x();
        }
        if self.logarithmic[1] {
            layout = layout.with_log_y();
        }
        if let Some([across, up]) = self.categories {
            layout = layout.with_x_categories(across).with_y_categories(up);
        }
        if self.equal_aspect {
            layout = layout.with_equal_aspect();
        }
        // Inline figures share one document, so their clip paths need names of their own.
        let axes = kuva::render_to_svg(self.plots, layout).replace("kuva-clip", &format!("clip-{id}"));
        let (legend, height) = self.legend.draw(WIDTH, HEIGHT);
        Some(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" \
             font-family=\"DejaVu Sans, Verdana, sans-serif\">\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>{axes}{legend}</svg>"
        ))
    }
}

/// The library's own labels would round a tick at 0.0125 to 0.013, and mix notations on one axis.
fn tick(value: f64) -> String {
    match significant(value, 10) {
        tidy if tidy.abs() < 1e-15 => "0".to_owned(),
        tidy if (1e-4..1e5).contains(&tidy.abs()) => tidy.to_string(),
        tidy => format!("{tidy:e}"),
    }
}
