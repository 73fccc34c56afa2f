//! Plots as SVG. The only module that knows the plotting library.

use kuva::plot::{LegendPosition, LinePlot, ScatterPlot};
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;

use crate::stats::Estimate;

/// Colours from the Okabe–Ito set, which colour-blind readers can tell apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Colour(&'static str);

impl Colour {
    pub const BLUE: Self = Self("#0072b2");
    pub const GREEN: Self = Self("#009e73");
    pub const RED: Self = Self("#d55e00");
    pub const ORANGE: Self = Self("#e69f00");
    pub const PURPLE: Self = Self("#cc79a7");
    pub const BLACK: Self = Self("#1d232a");
    pub const GREY: Self = Self("#8a939c");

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
    legend: LegendPosition,
    plots: Vec<Plot>,
}

impl Figure {
    pub fn new(x_label: &str, y_label: &str) -> Self {
        Self {
            labels: [x_label, y_label].map(str::to_owned),
            logarithmic: [false; 2],
            equal_aspect: false,
            legend: LegendPosition::InsideTopLeft,
            plots: Vec::new(),
        }
    }

    pub fn logarithmic(self, x: bool, y: bool) -> Self {
        Self { logarithmic: [x, y], ..self }
    }

    pub fn equal_aspect(self) -> Self {
        Self { equal_aspect: true, ..self }
    }

    /// Moves the legend from the top left to the bottom left, for curves that fall.
    pub fn legend_low(self) -> Self {
        Self { legend: LegendPosition::InsideBottomLeft, ..self }
    }

    fn shows(&self, point: [f64; 2]) -> bool {
        point.iter().zip(self.logarithmic).all(|(&value, log)| value.is_finite() && (!log || value > 0.0))
    }

    pub fn line(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        self.curve(LinePlot::new(), label, colour, points);
    }

    pub fn dashed(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        self.curve(LinePlot::new().with_dashed(), label, colour, points);
    }

    fn curve(&mut self, style: LinePlot, label: &str, colour: Colour, points: impl IntoIterator<Item = [f64; 2]>) {
        let data: Vec<(f64, f64)> = points.into_iter().filter(|&point| self.shows(point)).map(Into::into).collect();
        if data.len() > 1 {
            let plot = style.with_data(data).with_color(colour.0).with_stroke_width(1.6);
            self.plots.push(if label.is_empty() { plot } else { plot.with_legend(label) }.into());
        }
    }

    /// Markers with error bars in y.
    pub fn points(&mut self, label: &str, colour: Colour, points: impl IntoIterator<Item = (f64, Estimate)>) {
        let shown = |&(x, y): &(f64, Estimate)| self.shows([x, y.value - y.se]);
        let (data, errors): (Vec<_>, Vec<_>) =
            points.into_iter().filter(shown).map(|(x, y)| ((x, y.value), y.se)).unzip();
        if !data.is_empty() {
            let plot = ScatterPlot::new().with_data(data).with_y_err(errors).with_color(colour.0).with_size(3.5);
            self.plots.push(if label.is_empty() { plot } else { plot.with_legend(label) }.into());
        }
    }

    /// `None` if there is nothing to show. `id` must differ between the figures of a page.
    pub(super) fn into_svg(self, id: usize) -> Option<String> {
        if self.plots.is_empty() {
            return None;
        }
        let [x_label, y_label] = self.labels;
        let mut layout = Layout::auto_from_plots(&self.plots)
            .with_width(560.0)
            .with_height(400.0)
            .with_x_label(x_label)
            .with_y_label(y_label)
            .with_legend_position(self.legend);
        if self.logarithmic[0] {
            layout = layout.with_log_x();
        }
        if self.logarithmic[1] {
            layout = layout.with_log_y();
        }
        if self.equal_aspect {
            layout = layout.with_equal_aspect();
        }
        // Inline figures share one document, so their clip paths need names of their own.
        Some(kuva::render_to_svg(self.plots, layout).replace("kuva-clip", &format!("clip-{id}")))
    }
}
