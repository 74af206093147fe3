//! The painter that writes SVG, in the light theme's colours.

use std::fmt::{self, Write};

use super::typesetter::{SetText, Typesetter, fitted};
use crate::figure::parts::painter::{MeshCell, Painter, Spot, Text};
use crate::figure::parts::style::{Colour, Pen, Rgb};

/// Renderers lose precision further out than this.
const MAX_COORDINATE: f32 = 1e6;
/// Text keeps this far from the edges of the page.
const MARGIN: f32 = 3.0;
/// A remark stands at most this far from its point.
const REACH: f32 = 16.0;

/// An SVG document while it is being drawn: a [`Painter`] that appends an element for each shape.
pub(crate) struct Svg {
    elements: String,
    width: f32,
    /// The plot that is being drawn in, if any.
    clip: Option<[Spot; 2]>,
    typesetter: Typesetter,
}

impl Svg {
    pub(crate) fn new(width: f32) -> Self {
        Self { elements: String::new(), width, clip: None, typesetter: Typesetter::default() }
    }

    fn add(&mut self, element: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        writeln!(self.elements, "{element}").ok();
    }

    /// What `draw` paints is cut off at `area`.
    pub(crate) fn clipped(&mut self, area: [Spot; 2], draw: impl FnOnce(&mut Self)) {
        // Equal areas may share an id, so several figures can stand in one page.
        let id = area.as_flattened().iter().map(|edge| format!("{edge:.0}")).collect::<Vec<String>>().join("_");
        self.add(format_args!(
            "<clipPath id=\"c{id}\"><rect {}/></clipPath>\n<g clip-path=\"url(#c{id})\">",
            extent(area)
        ));
        self.clip = Some(area);
        draw(self);
        self.clip = None;
        self.add(format_args!("</g>"));
    }

    /// Smaller, or cut short, if it is wider than `width`.
    pub(crate) fn text_within(&mut self, text: Text<'_>, width: f32) {
        let (content, size) = fitted(text, width);
        self.text(Text { content: &content, size, ..text });
    }

    /// Centred on its position and turned to be read upwards, within `height`.
    pub(crate) fn upright_text(&mut self, text: Text<'_>, height: f32) {
        let (content, size) = fitted(text, height);
        let [x, y] = text.at;
        let half: [f32; 2] = [Text { content: &content, size, ..text }.width() / 2.0, size / 2.0];
        self.typesetter.reserve([[x - half[1], y - half[0]], [x + half[1], y + half[0]]]);
        self.add(format_args!("<g transform=\"rotate(-90 {x} {y})\">"));
        self.write_text(
            text,
            SetText { content, size, corners: [[x - half[0], y - half[1]], [x + half[0], y + half[1]]] },
        );
        self.add(format_args!("</g>"));
    }

    fn write_text(
        &mut self,
        text: Text<'_>,
        SetText { content, size, corners: [[left, top], [right, bottom]] }: SetText<'_>,
    ) {
        // In another font, the text keeps to the side that it was put against.
        let (anchor, x) = match text.side[0] {
            ..=-1.0 => ("end", right),
            1.0.. => ("start", left),
            _ => ("middle", left.midpoint(right)),
        };
        let baseline: f32 = top.midpoint(bottom) + 0.35 * size;
        self.add(format_args!(
            "<text x=\"{x:.1}\" y=\"{baseline:.1}\" text-anchor=\"{anchor}\" font-size=\"{size:.1}\" {}>{}</text>",
            colour("fill", text.colour),
            escaped(&content)
        ));
    }

    pub(crate) fn document(self, height: f32) -> String {
        let width: f32 = self.width;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Inter, Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
            self.elements
        )
    }
}

impl Painter for Svg {
    fn line(&mut self, points: &[Spot], pen: Pen) {
        if points.len() > 1 {
            self.add(format_args!("<polyline points=\"{}\" {}/>", point_list(points), paint(None, Some(pen))));
        }
    }

    fn circle(&mut self, [x, y]: Spot, radius: f32, fill: Option<Colour>, edge: Option<Pen>) {
        // A circle's edge lies outside its radius, as in the window.
        let radius = radius + edge.map_or(0.0, |pen| pen.width / 2.0);
        self.add(format_args!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\" {}/>", paint(fill, edge)));
    }

    fn rectangle(&mut self, corners: [Spot; 2], rounding: f32, fill: Colour, edge: Option<Pen>) {
        self.add(format_args!("<rect {} rx=\"{rounding}\" {}/>", extent(corners), paint(Some(fill), edge)));
    }

    fn polygon(&mut self, corners: &[Spot], fill: Option<Colour>, edge: Option<Pen>) {
        self.add(format_args!("<polygon points=\"{}\" {}/>", point_list(corners), paint(fill, edge)));
    }

    fn band(&mut self, pairs: &[[Spot; 2]], fill: Colour) {
        let there = pairs.iter().map(|pair| pair[0]);
        let back = pairs.iter().rev().map(|pair| pair[1]);
        self.polygon(&there.chain(back).collect::<Vec<_>>(), Some(fill), None);
    }

    /// SVG cannot blend across a cell, so each has the mean of its corners' colours.
    fn mesh(&mut self, vertices: &[(Spot, Rgb)], cells: &[MeshCell]) {
        for cell in cells {
            let corners = cell.corners.map(|corner| vertices[corner as usize]);
            let total = |channel: usize| corners.iter().map(|(_, rgb)| u16::from(rgb[channel])).sum::<u16>();
            let mean = [0, 1, 2].map(|channel| (total(channel) / 4) as u8);
            // An edge in its own colour leaves no seam between neighbours.
            let fill = Colour::fixed(mean);
            self.polygon(&corners.map(|(spot, _)| spot), Some(fill), Some(Pen::solid(fill, 0.6)));
            for ends in cell.wires() {
                let darker = Colour::fixed(mean.map(|channel| channel / 8 * 5));
                self.line(&ends.map(|end| vertices[end].0), Pen::solid(darker, 1.0));
            }
        }
    }

    fn text(&mut self, text: Text<'_>) {
        let page: [Spot; 2] = [[MARGIN; 2], [self.width - MARGIN, MAX_COORDINATE]];
        let room: [Spot; 2] = self.clip.unwrap_or(page);
        // A remark on a point that is out of view stays out of view.
        let is_in_view: bool = self.clip.is_none()
            || (0..2).all(|axis| (room[0][axis] - REACH..=room[1][axis] + REACH).contains(&text.at[axis]));
        if is_in_view
            && !text.content.is_empty()
            && let Some(set) = self.typesetter.set(text, room, self.clip.is_some())
        {
            self.write_text(text, set);
        }
    }

    fn is_free(&self, corners: [Spot; 2]) -> bool {
        self.typesetter.is_free(corners)
    }
}

/// As text in SVG or HTML, where it cannot be taken for markup.
pub(crate) fn escaped(text: &str) -> String {
    (text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
        .replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

fn point_list(points: &[Spot]) -> impl fmt::Display {
    fmt::from_fn(move |out| {
        for point in points {
            let [x, y] = point.map(|part| part.clamp(-MAX_COORDINATE, MAX_COORDINATE));
            write!(out, "{x:.2},{y:.2} ")?;
        }
        Ok(())
    })
}

fn extent([[left, top], [right, bottom]]: [Spot; 2]) -> String {
    let width = (right - left).abs();
    let height = (bottom - top).abs();
    format!("x=\"{:.2}\" y=\"{:.2}\" width=\"{width:.2}\" height=\"{height:.2}\"", left.min(right), top.min(bottom))
}

fn colour(attribute: &str, colour: Colour) -> String {
    let [red, green, blue] = colour.rgb(false);
    let opacity =
        if colour.opacity < 1.0 { format!(" {attribute}-opacity=\"{:.3}\"", colour.opacity) } else { String::new() };
    format!("{attribute}=\"#{red:02x}{green:02x}{blue:02x}\"{opacity}")
}

fn paint(fill: Option<Colour>, edge: Option<Pen>) -> String {
    let fill = fill.map_or_else(|| "fill=\"none\"".to_owned(), |fill| colour("fill", fill));
    let Some(pen) = edge else { return fill };
    let lengths: Vec<String> = pen.dash.lengths().iter().map(f32::to_string).collect();
    let dashes =
        if lengths.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{}\"", lengths.join(" ")) };
    format!("{fill} {} stroke-width=\"{}\"{dashes}", colour("stroke", pen.colour), pen.width)
}
