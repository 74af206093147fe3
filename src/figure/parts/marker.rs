//! The marks that stand for points.

use std::f32::consts::TAU;

use super::painter::{Painter, Spot};
use super::style::{Colour, Pen};
use crate::knee::Method;

/// The outline of a [`Marker`]. Each knee detector has its own, so that they differ by more than colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MarkerShape {
    Circle,
    Diamond,
    Square,
    TriangleUp,
    TriangleDown,
    TriangleRight,
    TriangleLeft,
    Pentagon,
    Star,
    /// A star of four points, like a plus sign.
    Sparkle,
    /// The same, turned like a multiplication sign.
    Saltire,
    /// Two strokes, with nothing to fill.
    Cross,
}

impl MarkerShape {
    /// The shape of a detector's knees, which no other detector has.
    pub(crate) fn of_knees(method: Method) -> Self {
        match method {
            Method::Bend => Self::Circle,
            Method::Z => Self::Diamond,
            Method::Curvature => Self::Square,
            Method::Dfdt => Self::TriangleUp,
            Method::Kneedle => Self::TriangleDown,
            Method::KneedleAll => Self::TriangleRight,
            Method::KneedleRec => Self::TriangleLeft,
            Method::LMethod => Self::Pentagon,
            Method::Menger => Self::Star,
            Method::Fusion => Self::Sparkle,
            Method::AutoElbow => Self::Saltire,
        }
    }
}

/// The symbol that is drawn at a point, such as a dot or a hollow diamond.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Marker {
    pub(crate) shape: MarkerShape,
    /// That of a circle which looks as large.
    pub(crate) radius: f32,
    pub(crate) fill: Option<Colour>,
    pub(crate) edge: Option<Pen>,
}

impl Marker {
    pub(crate) const fn dot(radius: f32, colour: Colour) -> Self {
        Self { shape: MarkerShape::Circle, radius, fill: Some(colour), edge: None }
    }

    /// Its thin edge smooths the outline.
    pub(crate) const fn filled(shape: MarkerShape, radius: f32, colour: Colour) -> Self {
        Self { shape, radius, fill: Some(colour), edge: Some(Pen::solid(colour, 0.6)) }
    }

    pub(crate) const fn hollow(shape: MarkerShape, radius: f32, colour: Colour, width: f32) -> Self {
        Self { shape, radius, fill: None, edge: Some(Pen::solid(colour, width)) }
    }

    pub(crate) const fn edged(self, colour: Colour, width: f32) -> Self {
        Self { edge: Some(Pen::solid(colour, width)), ..self }
    }

    pub(crate) fn faded(self, opacity: f32) -> Self {
        Self { fill: self.fill.map(|fill| fill.faded(opacity)), edge: self.edge.map(|pen| pen.faded(opacity)), ..self }
    }

    pub(crate) fn draw(self, painter: &mut dyn Painter, centre @ [x, y]: Spot) {
        let radius = self.radius;
        // A regular polygon or star: `turn` is the first corner's angle, in turns clockwise from the top, and the
        // corners lie alternately at the two `reaches`, in radii.
        let star = |count: u8, turn: f32, reaches: [f32; 2]| -> Vec<Spot> {
            let corner = |index: u8| {
                let (sin, cos) = (TAU * (turn + f32::from(index) / f32::from(count))).sin_cos();
                let reach = radius * reaches[usize::from(index % 2)];
                [x + reach * sin, y - reach * cos]
            };
            (0..count).map(corner).collect()
        };
        let corners = match self.shape {
            MarkerShape::Circle => return painter.circle(centre, radius, self.fill, self.edge),
            MarkerShape::Cross => {
                let Some(pen) = self.edge else { return };
                for rise in [radius, -radius] {
                    painter.line(&[[x - radius, y - rise], [x + radius, y + rise]], pen);
                }
                return;
            }
            MarkerShape::Diamond => star(4, 0.0, [1.25; 2]),
            MarkerShape::Square => star(4, 0.125, [1.25; 2]),
            MarkerShape::TriangleUp => star(3, 0.0, [1.35; 2]),
            MarkerShape::TriangleDown => star(3, 0.5, [1.35; 2]),
            MarkerShape::TriangleRight => star(3, 0.25, [1.35; 2]),
            MarkerShape::TriangleLeft => star(3, 0.75, [1.35; 2]),
            MarkerShape::Pentagon => star(5, 0.0, [1.15; 2]),
            MarkerShape::Star => star(10, 0.0, [1.45, 0.65]),
            MarkerShape::Sparkle => star(8, 0.0, [1.5, 0.55]),
            MarkerShape::Saltire => star(8, 0.125, [1.5, 0.55]),
        };
        painter.polygon(&corners, self.fill, self.edge);
    }
}
