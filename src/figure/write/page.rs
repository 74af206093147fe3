//! The layout of an exported picture: its title, the plot, then its legend, then its notes.

use super::export::Figure;
use super::svg::Svg;
use crate::figure::parts::lane::Lane;
use crate::figure::parts::painter::{Painter, Spot, Text, Viewport};
use crate::figure::parts::plot::{ColourBar, LegendEntry, MakeCsv, Plot};
use crate::figure::parts::style::{Colour, Pen, ramp_colour};

pub(crate) const WIDTH: f32 = 900.0;
const PLOT_HEIGHT: f32 = 440.0;
const LEFT: f32 = 84.0;
const RIGHT_MARGIN: f32 = 28.0;
const TOP: f32 = 20.0;
const TITLE_HEIGHT: f32 = 30.0;
/// Under a plot, for its ticks and its axis's title.
const AXIS_HEIGHT: f32 = 60.0;
/// Legend entries start at multiples of this, so that their rows line up.
const LEGEND_COLUMN: f32 = 132.0;
const ROW_HEIGHT: f32 = 23.0;
/// The least room between the labels of two ticks.
const TICK_GAP: f32 = 10.0;
/// The size of the plot inside its axes, unless a [`PageLayout`] gives another.
pub(crate) const PLOT_SIZE: [f32; 2] = [WIDTH - LEFT - RIGHT_MARGIN, PLOT_HEIGHT];

/// The user's choices for an exported picture: its title, its width and the height of its plot.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PageLayout {
    pub(crate) title: String,
    pub(crate) width: f32,
    pub(crate) plot_height: f32,
}

impl Default for PageLayout {
    fn default() -> Self {
        Self { title: String::new(), width: WIDTH, plot_height: PLOT_HEIGHT }
    }
}

impl PageLayout {
    fn top(&self) -> f32 {
        TOP + if self.title.is_empty() { 0.0 } else { TITLE_HEIGHT }
    }

    /// `height` is kept free below the title.
    fn page(&self, height: f32) -> Page {
        let mut page = Page::new(self.width, self.top() + height);
        if !self.title.is_empty() {
            let title =
                Text { size: 18.0, colour: Colour::STRONG, ..body_text(&self.title, [LEFT, TOP + 6.0], [1.0, 0.0]) };
            page.svg.text_within(title, page.right() - LEFT);
        }
        page
    }
}

/// An exported picture while it is being laid out. The plots are drawn first, and [`Page::finish`] then adds the colour
/// bar, the legend and the notes in rows below them.
pub(crate) struct Page {
    pub(crate) svg: Svg,
    width: f32,
    /// Where the next legend entry or note may start.
    cursor: Spot,
}

pub(crate) fn body_text(content: &str, at: Spot, side: [f32; 2]) -> Text<'_> {
    Text { content, at, side, size: 13.0, colour: Colour::TEXT }
}

/// Plots side by side, each under its name, with one legend for all.
pub(crate) fn small_multiples(plots: &[Plot<'_>], page_layout: &PageLayout, notes: &[String]) -> Figure {
    const NARROWEST: f32 = 290.0;
    const NAME_HEIGHT: f32 = 22.0;
    let columns = plots.len().min((page_layout.width / NARROWEST) as usize).max(1);
    let cell_width = (page_layout.width - RIGHT_MARGIN) / columns as f32;
    let cell_height = NAME_HEIGHT + page_layout.plot_height / 2.5 + AXIS_HEIGHT;
    let mut page = page_layout.page(cell_height * plots.len().div_ceil(columns) as f32);
    let mut legend: Vec<LegendEntry> = Vec::new();
    for (index, plot) in plots.iter().enumerate() {
        let left = cell_width * (index % columns) as f32;
        let top = page_layout.top() + cell_height * (index / columns) as f32;
        let name = body_text(&plot.name, [left + LEFT, top + 6.0], [1.0, 0.0]);
        page.svg.text_within(name, cell_width - LEFT);
        let area = [[left + LEFT, top + NAME_HEIGHT], [left + cell_width, top + cell_height - AXIS_HEIGHT]];
        plot.draw(&mut page.svg, area, 12.0);
        let new_entries: Vec<LegendEntry> =
            plot.legend.iter().filter(|entry| !legend.contains(entry)).cloned().collect();
        legend.extend(new_entries);
    }
    let tables: Vec<MakeCsv> = plots.iter().filter_map(|plot| plot.table.clone()).collect();
    let joined = move || {
        let texts: Vec<String> = tables.iter().map(|table| table()).collect();
        // Only the first table keeps its header line.
        texts.iter().enumerate().flat_map(|(index, text)| text.split_inclusive('\n').skip(index.min(1))).collect()
    };
    page.finish(None, &legend, notes, Some(std::sync::Arc::new(joined)))
}

/// Plots one under the other, each with its share of the height. The legend is the first's, and the table the last's.
pub(crate) fn stacked(plots: &[(Plot<'_>, f32)], page_layout: &PageLayout, notes: &[String]) -> Figure {
    let height = |share: f32| share * page_layout.plot_height + AXIS_HEIGHT;
    let mut page = page_layout.page(plots.iter().map(|&(_, share)| height(share) + TOP).sum::<f32>() - TOP);
    let mut top: f32 = page_layout.top();
    for (plot, share) in plots {
        let area = [[LEFT, top], [page.right(), top + height(*share) - AXIS_HEIGHT]];
        plot.draw(&mut page.svg, area, 15.0);
        top += height(*share) + TOP;
    }
    let legend: &[LegendEntry] = plots.first().map_or(&[], |(plot, _)| &plot.legend);
    page.finish(None, legend, notes, plots.last().and_then(|(plot, _)| plot.table.clone()))
}

impl Plot<'_> {
    pub(crate) fn figure(&self) -> Figure {
        self.figure_on(&PageLayout::default())
    }

    pub(crate) fn figure_on(&self, page_layout: &PageLayout) -> Figure {
        let mut page = page_layout.page(page_layout.plot_height + AXIS_HEIGHT + Lane::HEIGHT * self.lanes.len() as f32);
        let area = [[LEFT, page_layout.top()], [page.right(), page_layout.top() + page_layout.plot_height]];
        self.draw(&mut page.svg, area, 15.0);
        page.finish(self.colour_bar.as_ref(), &self.legend, &self.notes, self.table.clone())
    }

    fn draw(&self, svg: &mut Svg, area: [Spot; 2], title_size: f32) {
        // A PNG has two pixels for each unit of the page.
        let viewport = Viewport { bounds: self.bounds, area, pixels_per_point: 2.0 };
        let [[left, top], [right, bottom]] = area;
        let [across, up] = self.ticks([right - left, bottom - top]);
        let grid = Pen::solid(Colour::GRID, 1.0);
        let widest = across.iter().map(|tick| body_text(&tick.label, [0.0; 2], [0.0; 2]).width()).fold(1.0, f32::max);
        let shrink = ((right - left) / across.len() as f32 / (widest + TICK_GAP)).min(1.0);
        for tick in &across {
            let [x, _] = viewport.spot([tick.place, 0.0]);
            svg.line(&[[x, top], [x, bottom]], grid);
            let label = body_text(&tick.label, [x, bottom + 14.5], [0.0; 2]);
            svg.text(Text { size: shrink * label.size, ..label });
        }
        for tick in &up {
            let [_, y] = viewport.spot([0.0, tick.place]);
            svg.line(&[[left, y], [right, y]], grid);
            svg.text_within(body_text(&tick.label, [left - 8.0, y], [-1.0, 0.0]), LEFT - 32.0);
        }
        svg.line(&[[left, top], [left, bottom], [right, bottom]], Pen::solid(Colour::TEXT, 1.0));
        let title =
            |axis: usize, at: Spot| Text { size: title_size, ..body_text(&self.axes[axis].title, at, [0.0; 2]) };
        svg.text_within(title(0, [left.midpoint(right), bottom + 39.0]), right - left);
        if !self.axes[1].title.is_empty() {
            svg.upright_text(title(1, [left - LEFT + 30.0 - title_size, top.midpoint(bottom)]), bottom - top + TOP);
        }
        svg.clipped(area, |svg| {
            for item in &self.items {
                item.draw(svg, viewport);
            }
        });
        for (row, lane) in self.lanes.iter().enumerate() {
            lane.draw(svg, viewport, bottom + AXIS_HEIGHT + Lane::HEIGHT * row as f32);
        }
    }
}

impl Page {
    /// `height` is kept free above the legend.
    pub(crate) fn new(width: f32, height: f32) -> Self {
        Self { svg: Svg::new(width), width, cursor: [LEFT, height + 12.0] }
    }

    fn right(&self) -> f32 {
        self.width - RIGHT_MARGIN
    }

    pub(crate) fn finish(
        mut self,
        colour_bar: Option<&ColourBar>,
        legend: &[LegendEntry],
        notes: &[String],
        table: Option<MakeCsv>,
    ) -> Figure {
        if let Some(bar) = colour_bar {
            self.colour_bar(bar);
        }
        for entry in legend.iter().filter(|entry| !entry.is_hidden) {
            self.legend_entry(entry);
        }
        for note in notes.iter().filter(|note| !note.is_empty()) {
            self.note(note);
        }
        self.end_row();
        Figure { svg: self.svg.document(self.cursor[1] - 3.0), table }
    }

    fn end_row(&mut self) {
        if self.cursor[0] > LEFT {
            self.cursor = [LEFT, self.cursor[1] + ROW_HEIGHT];
        }
    }

    fn legend_entry(&mut self, entry: &LegendEntry) {
        let width = 38.0 + body_text(&entry.name, self.cursor, [0.0; 2]).width();
        self.cursor[0] = LEFT + ((self.cursor[0] - LEFT) / LEGEND_COLUMN).ceil() * LEGEND_COLUMN;
        if self.cursor[0] + width > self.right() {
            self.end_row();
        }
        let [x, y] = self.cursor;
        entry.swatch.draw(&mut self.svg, [x + 11.0, y], 22.0);
        self.svg.text_within(body_text(&entry.name, [x + 28.0, y], [1.0, 0.0]), self.right() - x - 28.0);
        self.cursor[0] += width;
    }

    /// A long note goes on over several lines.
    fn note(&mut self, note: &str) {
        let mut lines = vec![String::new()];
        for word in note.split_inclusive(' ') {
            let last = lines.len() - 1;
            let longer = format!("{}{word}", lines[last]);
            if lines[last].is_empty() || body_text(&longer, self.cursor, [0.0; 2]).width() <= self.right() - LEFT {
                lines[last] = longer;
            } else {
                lines.push(word.to_owned());
            }
        }
        for line in lines {
            self.end_row();
            self.svg.text(body_text(line.trim_end(), self.cursor, [1.0, 0.0]));
            self.cursor[0] = self.right();
        }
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
