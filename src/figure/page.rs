//! The layout of an exported picture: the plot, then its legend, then its notes.

use super::export::Table;
use super::svg::Svg;
use super::{Colour, ColourBar, Figure, LegendEntry, Painter, Pen, Plot, Spot, Text, Viewport, ramp_colour};

pub(super) const WIDTH: f32 = 900.0;
const LEFT: f32 = 84.0;
const RIGHT: f32 = WIDTH - 28.0;
const TOP: f32 = 20.0;
const BOTTOM: f32 = 460.0;
/// Legend entries start at multiples of this, so that their rows line up.
const LEGEND_COLUMN: f32 = 132.0;
const ROW_HEIGHT: f32 = 23.0;
/// The size of the plot inside its axes.
pub(super) const PLOT_SIZE: [f32; 2] = [RIGHT - LEFT, BOTTOM - TOP];

pub(super) struct Page {
    pub(super) svg: Svg,
    /// Where the next legend entry or note may start.
    cursor: Spot,
}

pub(super) fn body_text(content: &str, at: Spot, side: [f32; 2]) -> Text<'_> {
    Text { content, at, side, size: 13.0, colour: Colour::TEXT }
}

impl Plot<'_> {
    pub(crate) fn figure(&self) -> Figure {
        let mut page = Page::new(BOTTOM + 60.0);
        // A PNG has two pixels for each unit of the page.
        let viewport = Viewport { bounds: self.bounds, area: [[LEFT, TOP], [RIGHT, BOTTOM]], pixels_per_point: 2.0 };
        self.draw_axes(&mut page.svg, viewport);
        page.svg.clipped(viewport.area, |svg| self.items.iter().for_each(|item| item.draw(svg, viewport)));
        page.finish(self.colour_bar.as_ref(), &self.legend, &self.notes, self.table.clone())
    }

    fn draw_axes(&self, svg: &mut Svg, viewport: Viewport) {
        let [across, up] = self.ticks(PLOT_SIZE);
        let grid = Pen::solid(Colour::GRID, 1.0);
        let widest = across.iter().map(|tick| body_text(&tick.label, [0.0; 2], [0.0; 2]).width()).fold(1.0, f32::max);
        let shrink = (PLOT_SIZE[0] / across.len() as f32 / widest).min(1.0);
        for tick in &across {
            let [x, _] = viewport.spot([tick.place, 0.0]);
            svg.line(&[[x, TOP], [x, BOTTOM]], grid);
            let label = body_text(&tick.label, [x, BOTTOM + 14.5], [0.0; 2]);
            svg.text(Text { size: shrink * label.size, ..label });
        }
        for tick in &up {
            let [_, y] = viewport.spot([0.0, tick.place]);
            svg.line(&[[LEFT, y], [RIGHT, y]], grid);
            svg.text(body_text(&tick.label, [LEFT - 8.0, y], [-1.0, 0.0]));
        }
        svg.line(&[[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]], Pen::solid(Colour::TEXT, 1.0));
        let title = |axis: usize, at: Spot| Text { size: 15.0, ..body_text(&self.axes[axis].title, at, [0.0; 2]) };
        svg.text(title(0, [LEFT.midpoint(RIGHT), BOTTOM + 39.0]));
        svg.upright_text(title(1, [15.0, TOP.midpoint(BOTTOM)]));
    }
}

impl Page {
    /// `height` is kept free above the legend.
    pub(super) fn new(height: f32) -> Self {
        Self { svg: Svg::default(), cursor: [LEFT, height + 12.0] }
    }

    pub(super) fn finish(
        mut self,
        colour_bar: Option<&ColourBar>,
        legend: &[LegendEntry],
        notes: &[String],
        table: Option<Table>,
    ) -> Figure {
        colour_bar.into_iter().for_each(|bar| self.colour_bar(bar));
        legend.iter().filter(|entry| !entry.is_hidden).for_each(|entry| self.legend_entry(entry));
        notes.iter().filter(|note| !note.is_empty()).for_each(|note| self.note(note));
        self.end_row();
        Figure { svg: self.svg.document([WIDTH, self.cursor[1] - 3.0]), table }
    }

    fn end_row(&mut self) {
        if self.cursor[0] > LEFT {
            self.cursor = [LEFT, self.cursor[1] + ROW_HEIGHT];
        }
    }

    fn legend_entry(&mut self, entry: &LegendEntry) {
        let width = 38.0 + body_text(&entry.name, self.cursor, [0.0; 2]).width();
        self.cursor[0] = LEFT + ((self.cursor[0] - LEFT) / LEGEND_COLUMN).ceil() * LEGEND_COLUMN;
        if self.cursor[0] + width > RIGHT {
            self.end_row();
        }
        let [x, y] = self.cursor;
        entry.swatch.draw(&mut self.svg, [x + 11.0, y], 22.0);
        self.svg.text(body_text(&entry.name, [x + 28.0, y], [1.0, 0.0]));
        self.cursor[0] += width;
    }

    /// A long note is set smaller, to stay on its line.
    fn note(&mut self, note: &str) {
        self.end_row();
        let text = body_text(note, self.cursor, [1.0, 0.0]);
        self.svg.text(Text { size: text.size * (PLOT_SIZE[0] / text.width()).min(1.0), ..text });
        self.cursor[0] = RIGHT;
    }

    fn colour_bar(&mut self, bar: &ColourBar) {
        const LENGTH: f32 = 260.0;
        const STEPS: u8 = 52;
        const MAX_TICKS: usize = 7;
        let [x, y] = self.cursor;
        let title = body_text(&bar.title, self.cursor, [1.0, 0.0]);
        self.svg.text(title);
        let start = x + 20.0 + title.width();
        for step in 0..STEPS {
            let [from, to] = [step, step + 1].map(|step| f32::from(step) / f32::from(STEPS));
            let fill = Colour::fixed(ramp_colour(from.into(), [0.0, 1.0]));
            let corners = [[start + from * LENGTH, y - 15.0], [start + to * LENGTH, y - 3.0]];
            self.svg.rectangle(corners, 0.0, fill, Some(Pen::solid(fill, 0.6)));
        }
        let [low, high] = bar.range;
        for tick in bar.ticks.iter().step_by(bar.ticks.len() / MAX_TICKS + 1) {
            let x = start + LENGTH * ((tick.place - low) / (high - low)) as f32;
            self.svg.text(Text::small(&tick.label, [x, y + 6.0], [0.0; 2], Colour::TEXT));
        }
        self.cursor[0] = start + LENGTH + 36.0;
    }
}
