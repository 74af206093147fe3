//! One description of a plot, for the window, a picture and a table.

use std::sync::Arc;

use super::axis::Axis;
use super::item::Item;
use super::lane::Lane;
use super::marker::Marker;
use super::painter::{Bounds, Painter, Place, Spot};
use super::style::{Colour, Pen};
use super::ticks::Tick;

/// A function that returns a plot's numbers as CSV text. It may be slow, so it is called only for an export.
pub(crate) type MakeCsv = Arc<dyn Fn() -> String + Send + Sync>;

/// Everything on one 2D plot, as data: its axes, the items drawn between them, its legend and its notes. The window and
/// the SVG writer both draw from it.
pub(crate) struct Plot<'a> {
    /// For screen readers and tests.
    pub(crate) name: String,
    /// Across, then up.
    pub(crate) axes: [Axis; 2],
    /// The room that a tick needs on each axis, in screen points.
    pub(crate) tick_spacing: [f32; 2],
    pub(crate) bounds: Bounds,
    /// From the back to the front.
    pub(crate) items: Vec<Item<'a>>,
    /// Under the horizontal axis.
    pub(crate) lanes: Vec<Lane>,
    pub(crate) legend: Vec<LegendEntry>,
    pub(crate) colour_bar: Option<ColourBar>,
    /// Lines of text that a picture has under its legend.
    pub(crate) notes: Vec<String>,
    pub(crate) table: Option<MakeCsv>,
}

/// One line of a legend: a name, and a sample of what it stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LegendEntry {
    pub(crate) name: String,
    pub(crate) swatch: Swatch,
    /// A series that the user has switched off. The window dims its entry, and a file leaves it out.
    pub(crate) is_hidden: bool,
    /// In the window, a control or a label beside the mark says the same.
    pub(crate) is_for_file_only: bool,
}

/// The sample beside a name in a legend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Swatch {
    Line(Pen),
    Rule(Pen),
    Marker(Marker),
    Patch(Colour),
}

/// The key to a colour map: a strip of its colours, with ticks for the values that they stand for.
#[derive(Clone, Debug)]
pub(crate) struct ColourBar {
    pub(crate) title: String,
    pub(crate) range: [f64; 2],
    pub(crate) ticks: Vec<Tick>,
}

impl<'a> Plot<'a> {
    pub(crate) fn new(name: &str, axes: [Axis; 2], bounds: Bounds) -> Self {
        Self {
            name: name.to_owned(),
            axes,
            tick_spacing: [85.0, 42.0],
            bounds,
            items: Vec::new(),
            lanes: Vec::new(),
            legend: Vec::new(),
            colour_bar: None,
            notes: Vec::new(),
            table: None,
        }
    }

    /// `csv` is called only for an export, off the UI thread.
    pub(crate) fn with_table(self, csv: impl Fn() -> String + Send + Sync + 'static) -> Self {
        Self { table: Some(Arc::new(csv)), ..self }
    }

    pub(crate) fn mark(&mut self, points: impl IntoIterator<Item = Place>, marker: Marker) {
        self.items.push(Item::Markers { points: points.into_iter().collect(), marker });
    }

    /// Adds an entry to the legend.
    pub(crate) fn explain(&mut self, name: &str, swatch: Swatch) {
        self.legend.push(LegendEntry::new(name, swatch));
    }

    /// Adds a legend entry that only exported files show, unless there is an entry with this name already.
    pub(crate) fn explain_in_file(&mut self, name: &str, swatch: Swatch) {
        if self.legend.iter().all(|entry| entry.name != name) {
            self.legend.push(LegendEntry { is_for_file_only: true, ..LegendEntry::new(name, swatch) });
        }
    }

    /// As many on each axis as suit a plot of this size.
    pub(crate) fn ticks(&self, size: [f32; 2]) -> [Vec<Tick>; 2] {
        [0, 1].map(|axis| {
            let count = f64::from(size[axis] / self.tick_spacing[axis]).max(2.0);
            let [low, high] = self.bounds.map(|corner| corner[axis]);
            let rounding = 1e-9 * (high - low);
            // A scale with fixed ticks gives all of them, however far the plot is zoomed.
            let mut ticks = self.axes[axis].scale.ticks([low, high], count);
            ticks.retain(|tick| (low - rounding..=high + rounding).contains(&tick.place));
            ticks
        })
    }
}

impl LegendEntry {
    pub(crate) fn new(name: &str, swatch: Swatch) -> Self {
        Self { name: name.to_owned(), swatch, is_hidden: false, is_for_file_only: false }
    }
}

impl Swatch {
    /// For a series: thick enough to show its colour, however thin the series is drawn.
    pub(crate) fn line(pen: Pen) -> Self {
        Self::Line(Pen { colour: pen.colour.opaque(), width: 2.2, ..pen })
    }

    pub(crate) fn faded(self, opacity: f32) -> Self {
        match self {
            Self::Line(pen) => Self::Line(pen.faded(opacity)),
            Self::Rule(pen) => Self::Rule(pen.faded(opacity)),
            Self::Marker(marker) => Self::Marker(marker.faded(opacity)),
            Self::Patch(colour) => Self::Patch(colour.faded(opacity)),
        }
    }

    pub(crate) fn draw(self, painter: &mut dyn Painter, centre @ [x, y]: Spot, width: f32) {
        match self {
            Self::Line(pen) => painter.line(&[[x - width / 2.0, y], [x + width / 2.0, y]], pen),
            Self::Rule(pen) => painter.line(&[[x, y - 7.0], [x, y + 7.0]], pen),
            Self::Marker(marker) => marker.draw(painter, centre),
            Self::Patch(colour) => painter.rectangle([[x - 5.5, y - 5.0], [x + 5.5, y + 5.0]], 2.0, colour, None),
        }
    }
}
