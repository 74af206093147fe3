//! A plot of a few thousand points, given in their own units and fitted to its axes.

use std::sync::Arc;

use crate::figure::parts::axis::{Axis, Scale};
use crate::figure::parts::item::Item;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, Place};
use crate::figure::parts::plot::{Plot, Swatch};
use crate::figure::parts::style::{Colour, Dash, Pen};
use crate::text::{Delimiter, csv_text, plain_name, spreadsheet_safe};

/// The style in which a [`Layer`]'s points are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Line,
    Dashed(Dash),
    /// Markers of this shape, joined by a line.
    Points(MarkerShape),
    /// From this far before each point to this far after it, along the axis.
    Bars([f64; 2]),
    /// A thin upright line through each point.
    Rule,
}

/// One series of a [`Diagram`]: its points, in the data's own units, and the style to draw them in.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    /// One with no name is in neither the legend nor the table.
    pub(crate) name: String,
    pub(crate) mark: Mark,
    pub(crate) colour: usize,
    /// From left to right.
    pub(crate) points: Vec<[f64; 2]>,
}

impl Layer {
    pub(crate) fn pen(&self) -> Pen {
        let dash = if let Mark::Dashed(dash) = self.mark { dash } else { Dash::Solid };
        Pen { colour: Colour::series(self.colour), width: 2.0, dash }
    }

    pub(crate) fn new(
        name: impl Into<String>,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self { name: name.into(), mark, colour, points: points.into_iter().collect() }
    }
}

/// A simple chart of lines, points or bars, such as a reuse profile. It is the short way to make a [`Plot`]: the
/// bounds, the legend and the CSV table all follow from its layers.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub(crate) name: String,
    /// Across, then up.
    pub(crate) axes: [Axis; 2],
    pub(crate) layers: Arc<[Layer]>,
}

impl Diagram {
    pub(crate) fn new(name: &str, across: (&str, Scale), up: (&str, Scale), layers: Vec<Layer>) -> Self {
        let axes = [across, up].map(|(title, scale)| Axis::new(title, scale));
        Self { name: name.to_owned(), axes, layers: layers.into() }
    }

    pub(crate) fn place(&self, point: [f64; 2]) -> Place {
        [0, 1].map(|axis| self.axes[axis].scale.place(point[axis]))
    }

    fn bar(&self, point: [f64; 2], [before, after]: [f64; 2]) -> Bounds {
        let [x, y] = self.place(point);
        [[x + before, 0.0], [x + after, y]]
    }

    fn bounds(&self) -> Bounds {
        let corners = self.layers.iter().filter(|layer| layer.mark != Mark::Rule).flat_map(|layer| {
            layer.points.iter().flat_map(|&point| {
                if let Mark::Bars(reach) = layer.mark { self.bar(point, reach) } else { [self.place(point); 2] }
            })
        });
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            let (low, high) = corners
                .clone()
                .fold((f64::MAX, f64::MIN), |(low, high), corner| (low.min(corner[axis]), high.max(corner[axis])));
            let (low, high) = match self.axes[axis].scale {
                // There are no points.
                _ if low > high => (0.0, 1.0),
                Scale::Log => (low.floor(), high.max(low.floor() + 1.0)),
                Scale::Linear | Scale::Ratio if axis == 1 => (low.min(0.0), high),
                _ => (low, high),
            };
            let margin = if high > low { (high - low) * [0.025, 0.05][axis] } else { 0.5 };
            [low - margin, high + margin]
        });
        [[left, bottom], [right, top]]
    }

    /// The layers that the table and the readout list.
    pub(crate) fn data_layers(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().filter(|layer| !layer.name.is_empty() && layer.mark != Mark::Rule)
    }

    pub(crate) fn plot(&self) -> Plot<'static> {
        let mut plot = Plot::new(&self.name, self.axes.clone(), self.bounds());
        for layer in self.layers.iter() {
            let swatch = self.add_layer(layer, &mut plot.items);
            if !layer.name.is_empty() {
                plot.explain(&layer.name, swatch);
            }
        }
        let copy = self.clone();
        plot.with_table(move || copy.table())
    }

    /// Returns what stands for the layer in the legend.
    fn add_layer(&self, layer: &Layer, items: &mut Vec<Item<'_>>) -> Swatch {
        let colour = Colour::series(layer.colour);
        let points: Vec<Place> = layer.points.iter().map(|&point| self.place(point)).collect();
        match layer.mark {
            Mark::Line | Mark::Dashed(_) => {
                let pen = layer.pen();
                items.push(Item::Line { points, pen });
                Swatch::line(pen)
            }
            Mark::Points(shape) => {
                let marker = Marker::filled(shape, if points.len() == 1 { 3.5 } else { 2.6 }, colour);
                items.push(Item::Line { points: points.clone(), pen: Pen::solid(colour, 1.6) });
                items.push(Item::Markers { points, marker });
                Swatch::Marker(Marker { radius: 3.5, ..marker })
            }
            Mark::Bars(reach) => {
                let bars = layer.points.iter().filter(|point| point[1] != 0.0).map(|&point| self.bar(point, reach));
                items.extend(bars.map(|corners| Item::Bar { corners, fill: colour, edge: None }));
                Swatch::Patch(colour)
            }
            Mark::Rule => {
                let pen = Pen::solid(colour, 1.2);
                items.extend(points.iter().map(|&[x, _]| Item::UprightRule { x, pen, label: "" }));
                Swatch::Rule(pen)
            }
        }
    }

    fn table(&self) -> String {
        let [across, up] = self.axes.each_ref().map(|axis| plain_name(axis.title.trim_end_matches(", log scale")));
        let rows = self.data_layers().flat_map(|layer| {
            layer.points.iter().map(|&[x, y]| {
                let x = if let names @ Scale::Names(_) = &self.axes[0].scale { names.format(x) } else { x.to_string() };
                vec![spreadsheet_safe(&layer.name), x, y.to_string()]
            })
        });
        csv_text(Delimiter::Comma, &["series", &across, &up], rows)
    }
}
