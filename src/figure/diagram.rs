//! A plot of a few thousand points, described once for the window, for a figure and for a table.

use super::axis::percent_ticks;
use super::canvas::Paint;
use super::{Figure, Frame, Tick, marker_outline, ratio_ticks, round_ticks, series_colour};
use crate::base::units::{SizeUnit, format_count, format_percent, format_short};
use crate::curve::{SizeAxis, Values};
use crate::knee::Method;
use crate::text::{Delimiter, csv_text, plain_name, spreadsheet_safe};

#[derive(Clone, Debug)]
pub(crate) enum Scale {
    Linear,
    Log,
    /// Logarithmic in one more than the value, so that 0 has a place.
    LogFromZero,
    Ratio,
    /// In per cent, of either sign.
    Change,
    /// In bytes wherever the unit allows.
    Size(SizeAxis, SizeUnit),
    /// At 0, 1, 2…
    Names(Vec<String>),
}

impl Scale {
    fn place(&self, value: f64) -> f64 {
        match self {
            Self::Log | Self::Size(SizeAxis::Log, _) => value.max(1e-300).log10(),
            Self::LogFromZero => (value + 1.0).log10(),
            _ => value,
        }
    }

    fn ticks(&self, [low, high]: [f64; 2], count: f64) -> Vec<Tick> {
        let short = |value: f64| Tick { place: self.place(value), label: format_short(value) };
        let decades =
            || round_ticks([low, high], count.min(high - low)).into_iter().map(|tick| 10f64.powf(tick.place.round()));
        match self {
            Self::Linear => round_ticks([low, high], count).into_iter().map(|tick| short(tick.place)).collect(),
            Self::Log => decades().map(short).collect(),
            Self::LogFromZero => {
                std::iter::once(0.0).chain(decades()).map(short).filter(|tick| tick.place <= high).collect()
            }
            Self::Ratio => ratio_ticks([low, high], count),
            Self::Change => percent_ticks([low, high], count),
            &Self::Size(axis, unit) => {
                Frame { axis, values: Values::Miss, is_by_bytes: false, unit }.size_ticks([low, high], count)
            }
            Self::Names(names) => {
                (0..).zip(names).map(|(index, name)| Tick { place: f64::from(index), label: name.clone() }).collect()
            }
        }
    }

    pub(crate) fn format(&self, value: f64) -> String {
        match self {
            Self::Ratio | Self::Change => format_percent(value),
            Self::Size(_, unit) => unit.format(value / unit.bytes_each().unwrap_or(1.0)),
            Self::Names(names) => names.get(value as usize).cloned().unwrap_or_default(),
            _ => format_count(value),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Line,
    Dashed,
    /// Markers of this shape, joined by a line.
    Points(Method),
    /// From this far before each point to this far after it, along the axis.
    Bars([f64; 2]),
    /// A thin upright line through each point.
    Rule,
}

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
    pub(crate) fn new(
        name: impl Into<String>,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        Self { name: name.into(), mark, colour, points: points.into_iter().collect() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub(crate) name: String,
    /// The title and the scale across, then up.
    pub(crate) axes: [(String, Scale); 2],
    pub(crate) layers: Vec<Layer>,
}

impl Diagram {
    pub(crate) fn new(name: &str, across: (&str, Scale), up: (&str, Scale), layers: Vec<Layer>) -> Self {
        Self { name: name.to_owned(), axes: [across, up].map(|(title, scale)| (title.to_owned(), scale)), layers }
    }

    pub(crate) fn place(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.axes[axis].1.place(point[axis]))
    }

    /// The lower left and upper right of a bar.
    pub(crate) fn bar(&self, point: [f64; 2], [before, after]: [f64; 2]) -> [[f64; 2]; 2] {
        let [x, y] = self.place(point);
        [[x + before, 0.0], [x + after, y]]
    }

    pub(crate) fn bounds(&self) -> [[f64; 2]; 2] {
        let corners = self.layers.iter().filter(|layer| layer.mark != Mark::Rule).flat_map(|layer| {
            layer.points.iter().flat_map(|&point| {
                if let Mark::Bars(reach) = layer.mark { self.bar(point, reach) } else { [self.place(point); 2] }
            })
        });
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            let (low, high) = corners
                .clone()
                .fold((f64::MAX, f64::MIN), |(low, high), corner| (low.min(corner[axis]), high.max(corner[axis])));
            let (low, high): (f64, f64) = match self.axes[axis].1 {
                _ if low > high => (0.0, 1.0),
                Scale::Log => (low.floor(), high.max(low.floor() + 1.0)),
                Scale::Linear | Scale::Ratio if axis == 1 => (low.min(0.0), high),
                _ => (low, high),
            };
            let margin: f64 = if high > low { (high - low) * [0.025, 0.05][axis] } else { 0.5 };
            [low - margin, high + margin]
        });
        [[left, bottom], [right, top]]
    }

    /// About `counts` on each axis.
    pub(crate) fn ticks(&self, [low, high]: [[f64; 2]; 2], counts: [f64; 2]) -> [Vec<Tick>; 2] {
        [0, 1].map(|axis| self.axes[axis].1.ticks([low[axis], high[axis]], counts[axis].max(2.0)))
    }

    pub(crate) fn named_layers(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().filter(|layer| !layer.name.is_empty())
    }

    pub(crate) fn figure(&self) -> Figure {
        let bounds @ [[_, bottom], [_, top]] = self.bounds();
        let [across, up] = self.ticks(bounds, [9.0, 8.0]);
        let mut figure = Figure::new(bounds, (&self.axes[0].0, &across), (&self.axes[1].0, &up));
        for layer in &self.layers {
            let colour = series_colour(layer.colour, false).0;
            let places = layer.points.iter().map(|&point| self.place(point));
            let mut paint = Paint::Line { colour, width: 2.0, is_dashed: layer.mark == Mark::Dashed };
            let mut sample = Vec::new();
            match layer.mark {
                Mark::Line | Mark::Dashed => figure.draw(places, paint),
                Mark::Points(shape) => {
                    figure.draw(places.clone(), Paint::solid(colour, 1.5));
                    paint = Paint::Fill { colour, opacity: 1.0 };
                    sample = marker_outline(shape, 3.5);
                    places.for_each(|place| figure.mark(place, &sample, paint));
                }
                Mark::Bars(reach) => {
                    paint = Paint::Fill { colour, opacity: 0.85 };
                    sample = marker_outline(Method::Curvature, 6.0);
                    for [[left, foot], [right, head]] in layer.points.iter().map(|&point| self.bar(point, reach)) {
                        figure.draw([[left, foot], [right, foot], [right, head], [left, head]], paint);
                    }
                }
                Mark::Rule => {
                    paint = Paint::solid(colour, 1.0);
                    places.for_each(|[x, _]| figure.draw([[x, bottom], [x, top]], paint));
                }
            }
            if !layer.name.is_empty() {
                figure.explain(&layer.name, &sample, paint);
            }
        }
        let copy: Self = self.clone();
        figure.with_data(move || copy.table())
    }

    fn table(&self) -> String {
        let [across, up] = self.axes.each_ref().map(|(title, _)| plain_name(title.trim_end_matches(", log scale")));
        let rows = self.named_layers().filter(|layer| layer.mark != Mark::Rule).flat_map(|layer| {
            layer.points.iter().map(|&[x, y]| {
                let x: String =
                    if let names @ Scale::Names(_) = &self.axes[0].1 { names.format(x) } else { x.to_string() };
                vec![spreadsheet_safe(&layer.name), x, y.to_string()]
            })
        });
        csv_text(Delimiter::Comma, &["series", &across, &up], rows)
    }
}
