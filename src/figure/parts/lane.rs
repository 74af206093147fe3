//! A named row of marks under a plot, which shares its horizontal axis.

use super::marker::Marker;
use super::painter::{Painter, Text, Viewport};
use super::style::{Colour, Pen};

#[derive(Clone, Debug)]
pub(crate) struct Lane {
    pub(crate) name: &'static str,
    /// On the plot's horizontal axis.
    pub(crate) places: Vec<f64>,
    pub(crate) marker: Marker,
}

impl Lane {
    pub(crate) const HEIGHT: f32 = 18.0;

    /// At the height `y`, with its name to the left of the plot that `viewport` shows.
    pub(crate) fn draw(&self, painter: &mut dyn Painter, viewport: Viewport, y: f32) {
        let [[left, _], [right, _]] = viewport.area;
        painter.text(Text::small(self.name, [left - 8.0, y], [-1.0, 0.0], Colour::TEXT));
        painter.line(&[[left, y], [right, y]], Pen::solid(Colour::GRID, 1.0));
        for x in self.places.iter().map(|&place| viewport.spot([place, 0.0])[0]) {
            if (left..=right).contains(&x) {
                self.marker.draw(painter, [x, y]);
            }
        }
    }
}
