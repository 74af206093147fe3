//! A page with axes and a legend, written as SVG or rendered to PNG.

use std::fmt::Write;
use std::path::Path;

use super::{Rgb, Tick, raster, ratio_colour};
use crate::base::atomic;
use crate::base::error::{Error, Result};

pub(super) const WIDTH: f64 = 900.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 460.0;
const LEGEND_COLUMN: f64 = 132.0;
pub(super) const COLUMNS: usize = 2 * (RIGHT - LEFT) as usize;
pub(super) const INK: Rgb = [34, 38, 46];
const GRID: Rgb = [228, 231, 236];

pub(crate) struct Figure {
    /// `None` for a page with no axes, which is drawn on in its own coordinates.
    bounds: Option<[[f64; 2]; 2]>,
    /// Drawn within the axes, and cut off at them.
    plot: String,
    around: String,
    legend_at: [f64; 2],
    /// Makes the plotted numbers as CSV, which may be slow.
    data: Option<Box<dyn Fn() -> String + Send>>,
}

/// How a path is drawn.
#[derive(Clone, Copy)]
pub(super) enum Paint {
    Line {
        colour: Rgb,
        width: f64,
        is_dashed: bool,
    },
    Fill {
        colour: Rgb,
        opacity: f64,
    },
    /// Filled and edged in one colour, so that neighbours leave no seam.
    Tile {
        colour: Rgb,
    },
}

impl Paint {
    pub(super) fn solid(colour: Rgb, width: f64) -> Self {
        Self::Line { colour, width, is_dashed: false }
    }
}

fn path(points: impl IntoIterator<Item = [f64; 2]>, paint: Paint) -> String {
    let hex = |[red, green, blue]: Rgb| format!("#{red:02x}{green:02x}{blue:02x}");
    let points: String = points.into_iter().fold(String::new(), |mut text, [x, y]| {
        write!(text, "{:.2},{:.2} ", x.clamp(-1e6, 1e6), y.clamp(-1e6, 1e6)).ok();
        text
    });
    let style: String = match paint {
        Paint::Line { colour, width, is_dashed } => {
            format!(
                "fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\"{}",
                hex(colour),
                if is_dashed { " stroke-dasharray=\"6 4\"" } else { "" }
            )
        }
        Paint::Tile { colour } => format!("fill=\"{0}\" stroke=\"{0}\" stroke-width=\"0.6\"", hex(colour)),
        Paint::Fill { colour, opacity } => format!("fill=\"{}\" fill-opacity=\"{opacity}\"", hex(colour)),
    };
    format!("<polyline points=\"{}\" {style}/>\n", points.trim_end())
}

fn text([x, y]: [f64; 2], attributes: &str, content: &str) -> String {
    let content: String = content
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{content}</text>\n")
}

fn around(centre: [f64; 2], outline: &[[f32; 2]]) -> impl Iterator<Item = [f64; 2]> {
    outline.iter().chain(outline.first()).map(move |&[x, y]| [centre[0] + f64::from(x), centre[1] + f64::from(y)])
}

impl Figure {
    pub(super) fn new(bounds: [[f64; 2]; 2], x_axis: (&str, &[Tick]), y_axis: (&str, &[Tick])) -> Self {
        const MIDDLE: &str = "text-anchor=\"middle\"";
        let mut figure = Self {
            bounds: Some(bounds),
            plot: String::new(),
            around: String::new(),
            legend_at: [LEFT, BOTTOM + 72.0],
            data: None,
        };
        for tick in x_axis.1 {
            let [x, _] = figure.on_page([tick.place, 0.0]);
            figure.plot += &path([[x, TOP], [x, BOTTOM]], Paint::solid(GRID, 1.0));
            figure.around += &text(
                [x, BOTTOM + 19.0],
                &format!("{MIDDLE} font-size=\"{}\"", if x_axis.1.len() > 10 { 10 } else { 13 }),
                &tick.label,
            );
        }
        for tick in y_axis.1 {
            let [_, y] = figure.on_page([0.0, tick.place]);
            figure.plot += &path([[LEFT, y], [RIGHT, y]], Paint::solid(GRID, 1.0));
            figure.around += &text([LEFT - 8.0, y + 4.5], "text-anchor=\"end\"", &tick.label);
        }
        figure.around += &path([[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]], Paint::solid(INK, 1.0));
        figure.around += &text([LEFT.midpoint(RIGHT), BOTTOM + 44.0], &format!("{MIDDLE} font-size=\"15\""), x_axis.0);
        figure.around += &text(
            [-TOP.midpoint(BOTTOM), 20.0],
            &format!("{MIDDLE} font-size=\"15\" transform=\"rotate(-90)\""),
            y_axis.0,
        );
        figure
    }

    pub(super) fn blank(height: f64) -> Self {
        Self { bounds: None, plot: String::new(), around: String::new(), legend_at: [LEFT, height + 12.0], data: None }
    }

    pub(crate) fn with_data(self, table: impl Fn() -> String + Send + 'static) -> Self {
        Self { data: Some(Box::new(table)), ..self }
    }

    /// Text that stands off from a point in a direction.
    pub(super) fn caption(&mut self, at: [f64; 2], outward: [f32; 2], content: &str) {
        let [x, y] = self.on_page(at);
        let [across, down] = outward.map(f64::from);
        let anchor: &str = if across.abs() < 0.3 {
            "middle"
        } else if across < 0.0 {
            "end"
        } else {
            "start"
        };
        self.around += &text(
            [x + 5.0 * across, y + 4.0 + 11.0 * down],
            &format!("text-anchor=\"{anchor}\" font-size=\"12\""),
            content,
        );
    }

    fn on_page(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let Some([[left, bottom], [right, top]]) = self.bounds else { return [x, y] };
        [LEFT + (x - left) / (right - left) * (RIGHT - LEFT), BOTTOM - (y - bottom) / (top - bottom) * (BOTTOM - TOP)]
    }

    pub(super) fn draw(&mut self, points: impl IntoIterator<Item = [f64; 2]>, paint: Paint) {
        let drawn: String = path(points.into_iter().map(|point| self.on_page(point)), paint);
        self.plot += &drawn;
    }

    pub(super) fn mark(&mut self, point: [f64; 2], outline: &[[f32; 2]], paint: Paint) {
        self.plot += &path(around(self.on_page(point), outline), paint);
    }

    /// A legend entry whose sample is `outline`, or a short line if that is empty.
    pub(super) fn explain(&mut self, name: &str, outline: &[[f32; 2]], paint: Paint) {
        let width = 38.0 + 7.2 * name.chars().count() as f64;
        self.legend_at[0] = LEFT + ((self.legend_at[0] - LEFT) / LEGEND_COLUMN).ceil() * LEGEND_COLUMN;
        if self.legend_at[0] > LEFT && self.legend_at[0] + width > RIGHT {
            self.legend_at = [LEFT, self.legend_at[1] + 22.0];
        }
        let [x, y] = self.legend_at;
        self.around += &if outline.is_empty() {
            path([[x, y], [x + 22.0, y]], paint)
        } else {
            path(around([x + 11.0, y], outline), paint)
        };
        self.around += &text([x + 28.0, y + 4.5], "", name);
        self.legend_at[0] += width;
    }

    /// A line of text under the legend, which must be complete.
    pub(crate) fn with_note(mut self, note: &str) -> Self {
        if !note.is_empty() {
            let y: f64 = self.legend_at[1] + if self.legend_at[0] > LEFT { 24.0 } else { 0.0 };
            let size: f64 = ((RIGHT - LEFT) / 0.53 / note.chars().count() as f64).min(13.0);
            self.around += &text([LEFT, y + 4.5], &format!("font-size=\"{size:.1}\""), note);
            self.legend_at = [RIGHT, y];
        }
        self
    }

    /// Text on a white plate, to stand on any colour.
    pub(super) fn plate(&mut self, at: [f64; 2], content: &str) {
        let half = 5.0 + 3.6 * content.chars().count() as f32;
        self.mark(
            at,
            &[[-half, -8.0], [half, -8.0], [half, 8.0], [-half, 8.0]],
            Paint::Fill { colour: [255; 3], opacity: 0.85 },
        );
        self.caption(at, [0.0; 2], content);
    }

    /// A colour bar at the start of the legend.
    pub(super) fn explain_colours(&mut self, name: &str, range @ [low, high]: [f64; 2], ticks: &[Tick]) {
        const LENGTH: f64 = 260.0;
        let [x, y] = self.legend_at;
        self.around += &text([x, y + 4.5], "", name);
        let start = x + 20.0 + 7.2 * name.chars().count() as f64;
        for [from, to] in (0..52).map(|step| [step, step + 1].map(|step| f64::from(step) / 52.0)) {
            let corners = [[from, -12.0], [to, -12.0], [to, 0.0], [from, 0.0]]
                .map(|[share, down]| [start + share * LENGTH, y + down]);
            self.around += &path(corners, Paint::Tile { colour: ratio_colour(low + from * (high - low), range) });
        }
        for tick in ticks {
            self.around += &text(
                [start + LENGTH * (tick.place - low) / (high - low), y + 13.0],
                "text-anchor=\"middle\" font-size=\"11\"",
                &tick.label,
            );
        }
        self.legend_at[0] = start + LENGTH + 36.0;
    }

    fn svg(&self) -> String {
        let height: f64 = if self.legend_at[0] > LEFT { self.legend_at[1] + 20.0 } else { BOTTOM + 60.0 };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
             font-family=\"Inter, Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"#22262e\" stroke-linejoin=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
             <clipPath id=\"axes\"><rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{}\" height=\"{}\"/></clipPath>\n\
             <g{}>\n{}</g>\n{}</svg>\n",
            RIGHT - LEFT,
            BOTTOM - TOP,
            if self.bounds.is_some() { " clip-path=\"url(#axes)\"" } else { "" },
            self.plot,
            self.around
        )
    }

    pub(crate) fn can_write(path: &Path) -> bool {
        has_ending(path, "svg") || has_ending(path, "png")
    }

    /// The name's ending chooses the format.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let bytes: Option<Vec<u8>> = match &self.data {
            Some(table) if has_ending(path, "csv") => Some(table().into_bytes()),
            _ if has_ending(path, "png") => raster::png(&self.svg()),
            _ if has_ending(path, "svg") => Some(self.svg().into_bytes()),
            _ => {
                return Err(
                    Error::unsupported("the name must end in .svg or .png, or in .csv for the data").in_file(path)
                );
            }
        };
        atomic::write(path, &bytes.ok_or_else(|| Error::unsupported("the figure could not be rendered").in_file(path))?)
    }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}
