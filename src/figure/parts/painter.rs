//! The few shapes that the window and a file must be able to draw, and the coordinates that they are given in.

use super::style::{Colour, Pen, Rgb};
use super::widths::width_of;

/// A point on a plot's axes, with y up. On a log axis it is the logarithm.
pub(crate) type Place = [f64; 2];
/// A rectangle on a plot's axes, such as the part in view: its lower left corner, then its upper right.
pub(crate) type Bounds = [Place; 2];
/// A point on the screen or the page, with y down.
pub(crate) type Spot = [f32; 2];

/// Whether two rectangles, each an upper left and a lower right corner, share any area.
pub(crate) fn overlap(one: [Spot; 2], other: [Spot; 2]) -> bool {
    (0..2).all(|axis| one[0][axis] < other[1][axis] && other[0][axis] < one[1][axis])
}

/// A surface that shapes and text can be drawn on, in screen coordinates: the window, or an SVG document.
pub(crate) trait Painter {
    fn line(&mut self, points: &[Spot], pen: Pen);
    fn circle(&mut self, centre: Spot, radius: f32, fill: Option<Colour>, edge: Option<Pen>);
    /// Between two opposite corners.
    fn rectangle(&mut self, corners: [Spot; 2], rounding: f32, fill: Colour, edge: Option<Pen>);
    /// A convex polygon or a star.
    fn polygon(&mut self, corners: &[Spot], fill: Option<Colour>, edge: Option<Pen>);
    /// The area between two lines, given as pairs of one point on each.
    fn band(&mut self, pairs: &[[Spot; 2]], fill: Colour);
    /// Later cells cover earlier ones.
    fn mesh(&mut self, vertices: &[(Spot, Rgb)], cells: &[MeshCell]);
    fn text(&mut self, text: Text<'_>);

    /// Whether there is no text yet between these corners, as far as the painter keeps track.
    fn is_free(&self, _corners: [Spot; 2]) -> bool {
        true
    }
}

/// One line of text to draw, with its position, alignment, font size and colour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Text<'a> {
    pub(crate) content: &'a str,
    pub(crate) at: Spot,
    /// Where the text lies from `at`, on each axis: -1 before it, 0 centred on it, 1 after it.
    pub(crate) side: [f32; 2],
    pub(crate) size: f32,
    pub(crate) colour: Colour,
}

impl<'a> Text<'a> {
    pub(crate) fn small(content: &'a str, at: Spot, side: [f32; 2], colour: Colour) -> Self {
        Self { content, at, side, size: 11.5, colour }
    }

    pub(crate) fn width(self) -> f32 {
        self.size * width_of(self.content)
    }
}

/// One four-sided face of a coloured mesh, such as a heat map or the 3D surface. A wire is a grid line that is drawn
/// along one of its edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshCell {
    /// Indices of vertices, in order around the cell.
    pub(crate) corners: [u32; 4],
    /// Whether a wire runs from the first corner to the second, and from the first to the last.
    pub(crate) wires: [bool; 2],
}

impl MeshCell {
    /// The cells between vertices that are listed row by row.
    pub(crate) fn of_grid(vertices: usize, columns: usize) -> Vec<Self> {
        let firsts = (0..vertices.saturating_sub(columns)).filter(|first| (first + 1) % columns != 0);
        let corners = firsts.map(|first| [0, 1, columns + 1, columns].map(|offset| (first + offset) as u32));
        corners.map(|corners| Self { corners, wires: [false; 2] }).collect()
    }

    /// The two vertices of each wire.
    pub(crate) fn wires(self) -> impl Iterator<Item = [usize; 2]> {
        let [first, second, _, last] = self.corners.map(|corner| corner as usize);
        [second, last].into_iter().zip(self.wires).filter(|(_, is_wire)| *is_wire).map(move |(end, _)| [first, end])
    }
}

/// The part of a plot that is shown and the area of the screen or page that it fills. It converts between a [`Place`]
/// and a [`Spot`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewport {
    pub(crate) bounds: Bounds,
    /// The upper left and the lower right.
    pub(crate) area: [Spot; 2],
    /// How finely curves are drawn.
    pub(crate) pixels_per_point: f32,
}

impl Viewport {
    pub(crate) fn size(self) -> [f32; 2] {
        [0, 1].map(|axis| self.area[1][axis] - self.area[0][axis])
    }

    pub(crate) fn spot(self, [x, y]: Place) -> Spot {
        let [[left, bottom], [right, top]] = self.bounds;
        let shares = [(x - left) / (right - left), (top - y) / (top - bottom)];
        [0, 1].map(|axis| (f64::from(self.area[0][axis]) + shares[axis] * f64::from(self.size()[axis])) as f32)
    }

    pub(crate) fn place(self, spot: Spot) -> Place {
        let [[left, bottom], [right, top]] = self.bounds;
        let [across, down] =
            [0, 1].map(|axis| f64::from(spot[axis] - self.area[0][axis]) / f64::from(self.size()[axis]));
        [left + across * (right - left), top - down * (top - bottom)]
    }

    /// The width in pixels.
    pub(crate) fn columns(self) -> usize {
        (self.size()[0] * self.pixels_per_point) as usize
    }
}
