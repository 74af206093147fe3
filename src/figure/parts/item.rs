//! What can be on a plot, and how each such thing is drawn.

use std::borrow::Cow;

use super::frame::Frame;
use super::marker::{Marker, MarkerShape};
use super::painter::{Bounds, MeshCell, Painter, Place, Spot, Text, Viewport};
use super::style::{Colour, Pen, Rgb};
use super::tags::{Tag, draw_tags};
use crate::curve::{Curve, Outline};

/// The most points that a coarse curve has.
const COARSE: usize = 24;
/// The width that each point needs before a curve's points can be told apart.
const POINT_SPACING: f32 = 9.0;
/// In screen points. It keeps the bar of a very rare value visible.
const MIN_BAR_HEIGHT: f32 = 1.5;
/// The size of an [`Item::Plate`].
pub(crate) const PLATE: [f32; 2] = [34.0, 15.0];
/// A marker this far outside the view cannot reach into it.
const MARKER_REACH: f32 = 32.0;

/// When a curve is drawn with a dot at each of its points.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Dots {
    Never,
    /// If it has so few that the lines between them are only a guess.
    IfCoarse,
    /// If the view is close enough to tell them apart.
    IfApart,
}

/// One thing that is drawn on a plot, such as a curve, a set of markers or a caption. Its positions are on the plot's
/// axes, so it can be drawn at any size and zoom.
#[derive(Clone, Debug)]
pub(crate) enum Item<'a> {
    /// A curve of any length, with its error band. It takes the pen `estimate` where a recording only estimates it.
    Curve {
        frame: Frame,
        curve: &'a Curve,
        outline: &'a Outline,
        pen: Pen,
        estimate: Pen,
        dots: Dots,
        has_band: bool,
    },
    Line {
        points: Vec<Place>,
        pen: Pen,
    },
    Segments {
        segments: Vec<[Place; 2]>,
        pen: Pen,
    },
    Markers {
        points: Vec<Place>,
        marker: Marker,
    },
    /// From its foot to its head.
    Bar {
        corners: Bounds,
        fill: Colour,
        edge: Option<Pen>,
    },
    /// It must be convex.
    Polygon {
        corners: Vec<Place>,
        fill: Colour,
    },
    /// The area between two lines, as pairs of one point on each.
    Band {
        edges: Vec<[Place; 2]>,
        fill: Colour,
    },
    Mesh {
        vertices: Vec<(Place, Rgb)>,
        cells: Vec<MeshCell>,
    },
    /// Over the plot's whole height.
    UprightRule {
        x: f64,
        pen: Pen,
        label: &'a str,
    },
    /// Over the plot's whole width.
    LevelRule {
        y: f64,
        pen: Pen,
        label: &'a str,
    },
    /// A range of x, shaded over the plot's whole height.
    Span {
        range: [f64; 2],
        fill: Colour,
        label: &'a str,
    },
    /// A word beside a point. `offset` is in screen points, with y down.
    Caption {
        at: Place,
        offset: Spot,
        text: Cow<'a, str>,
        colour: Colour,
    },
    /// A word or a number, centred on a point.
    Label {
        at: Place,
        text: String,
        colour: Colour,
    },
    /// Words beside points, the most important first. They keep clear of each other.
    Tags(Vec<Tag>),
    /// A few characters on a dark plate, to be read on any colour.
    Plate {
        at: Place,
        text: String,
    },
    /// A named row of pins along the top of the plot, each with a thread down to its point. A bar joins two ends
    /// that differ.
    Pins {
        row: u8,
        name: &'a str,
        ends: Vec<[Place; 2]>,
        colour: Colour,
    },
}

impl Item<'_> {
    pub(crate) fn draw(&self, painter: &mut dyn Painter, viewport: Viewport) {
        let [[left, top], [right, bottom]] = viewport.area;
        let spot = |place: Place| viewport.spot(place);
        let spots = |places: &[Place]| places.iter().copied().map(spot).collect::<Vec<Spot>>();
        let mut label = |content: &str, at: Spot, side: [f32; 2], colour: Colour| {
            if !content.is_empty() {
                painter.text(Text::small(content, at, side, colour.opaque()));
            }
        };
        match *self {
            Self::Curve { frame, curve, outline, pen, estimate, dots, has_band } => {
                let rows = frame.rows(curve, outline, viewport.bounds.map(|[x, _]| x), viewport.columns());
                if has_band {
                    draw_error_band(painter, viewport, frame, curve, &rows, pen.colour);
                }
                let points: Vec<Spot> = rows.iter().map(|&row| spot(frame.point(curve, row))).collect();
                let reach = curve.coverage().and_then(|coverage| coverage.reach).unwrap_or(f64::INFINITY);
                let measured = rows.partition_point(|&row| curve.sizes()[row] <= reach);
                painter.line(&points[..measured], pen);
                if measured < points.len() {
                    painter.line(&points[measured.saturating_sub(1)..], estimate);
                }
                let has_dots = match dots {
                    Dots::Never => false,
                    Dots::IfCoarse => curve.len() <= COARSE,
                    Dots::IfApart => points.len() as f32 * POINT_SPACING < right - left,
                };
                if has_dots {
                    for &point in &points {
                        Marker::dot(2.4, pen.colour).draw(painter, point);
                    }
                }
            }
            Self::Line { ref points, pen } => painter.line(&spots(points), pen),
            Self::Segments { ref segments, pen } => {
                for ends in segments {
                    painter.line(&ends.map(spot), pen);
                }
            }
            Self::Markers { ref points, marker } => {
                let is_near = |&[x, y]: &Spot| {
                    (left - MARKER_REACH..right + MARKER_REACH).contains(&x)
                        && (top - MARKER_REACH..bottom + MARKER_REACH).contains(&y)
                };
                for point in points.iter().copied().map(spot).filter(is_near) {
                    marker.draw(painter, point);
                }
            }
            Self::Bar { corners, fill, edge } => {
                let [foot, mut head] = corners.map(spot);
                if (foot[1] - head[1]).abs() < MIN_BAR_HEIGHT {
                    head[1] = foot[1] - MIN_BAR_HEIGHT.copysign(foot[1] - head[1]);
                }
                painter.rectangle([foot, head], 1.0, fill, edge);
            }
            Self::Polygon { ref corners, fill } => painter.polygon(&spots(corners), Some(fill), None),
            Self::Band { ref edges, fill } => {
                painter.band(&edges.iter().map(|pair| pair.map(spot)).collect::<Vec<_>>(), fill)
            }
            Self::Mesh { ref vertices, ref cells } => {
                painter.mesh(&vertices.iter().map(|&(place, rgb)| (spot(place), rgb)).collect::<Vec<_>>(), cells);
            }
            Self::UprightRule { x, pen, label: name } => {
                let [x, _] = spot([x, 0.0]);
                if (left..=right).contains(&x) {
                    label(name, [x + 5.0, top + 2.0], [1.0, 1.0], pen.colour);
                    painter.line(&[[x, top], [x, bottom]], pen);
                }
            }
            Self::LevelRule { y, pen, label: name } => {
                let [_, y] = spot([0.0, y]);
                if (top..=bottom).contains(&y) {
                    label(name, [right - 6.0, y - 3.0], [-1.0, -1.0], pen.colour);
                    painter.line(&[[left, y], [right, y]], pen);
                }
            }
            Self::Span { range, fill, label: name } => {
                let [from, to] = range.map(|x| spot([x, 0.0])[0].max(left).min(right));
                if from != to {
                    label(name, [from.min(to) + 6.0, bottom - 18.0], [1.0, -1.0], fill);
                    painter.rectangle([[from, top], [to, bottom]], 0.0, fill, None);
                }
            }
            Self::Caption { at, offset: [across, down], ref text, colour } => {
                let [x, y] = spot(at);
                let overflows = x + across + Text::small(text, [x, y], [0.0; 2], colour).width() > right;
                let across = if overflows { -across.abs() } else { across };
                label(text, [x + across, y + down], [across.signum(), down.signum()], colour);
            }
            Self::Label { at, ref text, colour } => label(text, spot(at), [0.0; 2], colour),
            Self::Tags(ref tags) => draw_tags(painter, viewport, tags),
            Self::Plate { at, ref text } => {
                let [x, y] = spot(at);
                let corners = [-0.5, 0.5].map(|side| [x + side * PLATE[0], y + side * PLATE[1]]);
                painter.rectangle(corners, 4.0, Colour::BLACK.faded(0.55), None);
                painter.text(Text::small(text, [x, y], [0.0; 2], Colour::WHITE));
            }
            Self::Pins { row, name, ref ends, colour } => {
                let head = top + 10.0 + 15.0 * f32::from(row);
                label(name, [right - 16.0, head], [-1.0, 0.0], Colour::TEXT);
                Marker::filled(MarkerShape::Square, 3.0, colour).draw(painter, [right - 8.0, head]);
                let mut pins: Vec<Spot> = spots(ends.as_flattened());
                for &[[from, _], [to, _]] in pins.as_chunks().0 {
                    painter.line(&[[from, head - 2.0], [to, head - 2.0]], Pen::solid(colour, 3.0));
                }
                pins.dedup();
                for [x, y] in pins {
                    painter.line(&[[x, head], [x, y.max(head).min(bottom)]], Pen::solid(colour.faded(0.4), 1.0));
                    Marker::filled(MarkerShape::TriangleDown, 3.9, colour).draw(painter, [x, head - 1.0]);
                }
            }
        }
    }
}

fn draw_error_band(
    painter: &mut dyn Painter,
    viewport: Viewport,
    frame: Frame,
    curve: &Curve,
    rows: &[usize],
    colour: Colour,
) {
    if curve.errors().is_none() {
        return;
    }
    let edges = |&row: &usize| {
        let [x, _] = frame.point(curve, row);
        frame.stated(curve.stated_row(row)).range.map(|edge| viewport.spot([x, edge.clamp(0.0, 1.0)]))
    };
    painter.band(&rows.iter().map(edges).collect::<Vec<_>>(), colour.faded(0.16));
}
