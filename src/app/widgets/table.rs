//! A table with selectable rows, and columns that sort and resize. Only the rows in view are laid out.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Color32, FontId, Rect, Response, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};
use egui_extras::TableBuilder;

use super::sorting::{SortKey, order_of};
use super::{fitted, line_sample};
use crate::app::theme::{body_font, caption_font, palette};
use crate::figure::Pen;

const ROW_HEIGHT: f32 = 23.0;
const PADDING: f32 = 8.0;
/// In a wide window a number stays this close to its neighbour, so that the eye can follow a row.
const MAX_NUMBER_WIDTH: f32 = 140.0;
const SAMPLE_WIDTH: f32 = 22.0;
const MIN_COLUMN_WIDTH: f32 = 28.0;
/// A longer table is a computed result that changes as a whole, so this many of its rows tell whether it has.
const MAX_WATCHED_ROWS: usize = 2000;

pub(in crate::app) struct Column<'a> {
    title: &'a str,
    help: &'a str,
    weight: f32,
    align: Align,
    keeps_ends: bool,
}

impl<'a> Column<'a> {
    pub(in crate::app) fn text(title: &'a str, help: &'a str, weight: f32) -> Self {
        Self { title, help, weight, align: Align::Min, keeps_ends: false }
    }

    /// Text that loses its middle where it does not fit.
    pub(in crate::app) fn name(title: &'a str, help: &'a str, weight: f32) -> Self {
        Self { keeps_ends: true, ..Self::text(title, help, weight) }
    }

    pub(in crate::app) fn number(title: &'a str, help: &'a str) -> Self {
        Self { title, help, weight: 1.0, align: Align::Max, keeps_ends: false }
    }

    /// With this share of the width, where a number has 1.
    pub(in crate::app) fn weighing(self, weight: f32) -> Self {
        Self { weight, ..self }
    }

    /// Returns whether it was clicked.
    fn heading(&self, ui: &mut Ui, may_sort: bool, is_descending: Option<bool>) -> bool {
        let (cell, response) =
            ui.allocate_exact_size(ui.available_size(), if may_sort { Sense::click() } else { Sense::hover() });
        response.widget_info(|| WidgetInfo::labeled(Role::ColumnHeader, true, self.title));
        let arrow: &str = is_descending.map_or("", |is_descending| if is_descending { "↓ " } else { "↑ " });
        let is_lit: bool = !arrow.is_empty() || (may_sort && response.hovered());
        let colour: Color32 = if is_lit { palette(ui).strong } else { palette(ui).weak };
        // The arrow goes first, where a narrow column does not cut it off.
        paint_text(ui, cell, self.align, &format!("{arrow}{}", self.title), caption_font(), colour);
        response.on_hover_text(self.help).clicked()
    }
}

pub(in crate::app) struct Cell {
    text: String,
    colour: Option<Color32>,
    /// What it sorts by, where its text is rounded.
    value: Option<f64>,
    /// The line that it names on the plot.
    sample: Option<Pen>,
}

impl Cell {
    pub(in crate::app) fn coloured(text: impl Into<String>, colour: Color32) -> Self {
        Self { text: text.into(), colour: Some(colour), value: None, sample: None }
    }

    pub(in crate::app) fn of_series(name: String, pen: Pen) -> Self {
        Self { sample: Some(pen), ..name.into() }
    }

    pub(in crate::app) fn number(value: f64, format: impl FnOnce(f64) -> String) -> Self {
        Self { text: format(value), colour: None, value: Some(value), sample: None }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, colour: None, value: None, sample: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) struct Sort {
    pub(in crate::app) column: usize,
    pub(in crate::app) is_descending: bool,
}

pub(in crate::app) struct Table<'a> {
    pub(in crate::app) name: &'a str,
    pub(in crate::app) columns: &'a [Column<'a>],
    pub(in crate::app) rows: usize,
    pub(in crate::app) selected: Option<usize>,
    /// The order that it starts in, if not that of its rows.
    pub(in crate::app) sort: Option<Sort>,
}

/// What a table remembers between frames.
#[derive(Clone, Default)]
struct Arrangement {
    /// Each column's share of the width.
    shares: Vec<f32>,
    width: f32,
    sort: Option<Sort>,
    /// The rows in order, and a hash of what they were sorted from.
    order: Option<(egui::Id, Arc<[usize]>)>,
}

impl Table<'_> {
    /// What it takes to show all of its rows.
    pub(in crate::app) fn height(&self) -> f32 {
        Self::height_of(self.rows)
    }

    /// With the headings.
    pub(in crate::app) fn height_of(rows: usize) -> f32 {
        (rows + 1) as f32 * ROW_HEIGHT
    }

    /// For a table whose first rows matter more than the selected one.
    pub(in crate::app) fn without_scrolling_to_selection(self, ui: &Ui) -> Self {
        ui.data_mut(|data| data.insert_temp(egui::Id::unique(self.name), self.selected));
        self
    }

    /// The rows of the table of that name as it last showed them. `None` if they were not sorted.
    pub(in crate::app) fn order_shown(ui: &Ui, name: &str) -> Option<Arc<[usize]>> {
        let arrangement: Arrangement = ui.data(|data| data.get_temp(egui::Id::unique(name)))?;
        arrangement.sort.and(arrangement.order).map(|(_, order)| order)
    }

    /// Returns the row that was clicked.
    pub(in crate::app) fn show(self, ui: &mut Ui, cells: impl FnMut(usize) -> Vec<Cell>) -> Option<usize> {
        self.show_sorted_if(true, ui, cells)
    }

    /// For rows whose order is their meaning.
    pub(in crate::app) fn show_in_order(self, ui: &mut Ui, cells: impl FnMut(usize) -> Vec<Cell>) -> Option<usize> {
        self.show_sorted_if(false, ui, cells)
    }

    fn show_sorted_if(self, may_sort: bool, ui: &mut Ui, mut cells: impl FnMut(usize) -> Vec<Cell>) -> Option<usize> {
        let id = egui::Id::unique(self.name);
        let is_newly_selected =
            ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), self.selected)) != self.selected;
        let known: Option<Arrangement> = ui.data(|data| data.get_temp(id));
        let mut arrangement: Arrangement =
            known.filter(|known| known.shares.len() == self.columns.len()).unwrap_or_else(|| self.first_arrangement());
        let table = ui.scope(|ui| {
            // The scroll bar lies over the cells' padding, so that rows stay under their headings.
            ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
            let weight: f32 = self.columns.iter().map(|column| column.weight).sum();
            ui.set_max_width(ui.available_width().min(weight * MAX_NUMBER_WIDTH));
            if let Some(column) = self.header(ui, &mut arrangement, may_sort) {
                arrangement.sort = self.next_sort(column, arrangement.sort);
            }
            let order: Option<Arc<[usize]>> = self.order(&mut arrangement, &mut cells);
            let row_at = |place: usize| order.as_ref().map_or(place, |order| order[place]);
            let area = ScrollArea::vertical().id_salt(self.name).auto_shrink(false).min_scrolled_height(ROW_HEIGHT);
            let rows = area.show_rows(ui, ROW_HEIGHT, self.rows, |ui, range| {
                let newly_selected: Option<usize> = self.selected.filter(|_| is_newly_selected);
                if let Some(place) = newly_selected.and_then(|row| (0..self.rows).find(|&place| row_at(place) == row)) {
                    let top = ui.cursor().top() + (place as f32 - range.start as f32) * ROW_HEIGHT;
                    ui.scroll_to_rect(Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + ROW_HEIGHT), None);
                }
                let shown: Vec<(usize, Vec<Cell>)> = range.map(row_at).map(|row| (row, cells(row))).collect();
                let clicked =
                    shown.iter().filter(|(row, own)| self.row(ui, &arrangement.shares, *row, own, &shown).clicked());
                clicked.last().map(|(row, _)| *row)
            });
            rows.inner
        });
        ui.data_mut(|data| data.insert_temp(id, arrangement));
        table.inner
    }

    fn first_arrangement(&self) -> Arrangement {
        let total: f32 = self.columns.iter().map(|column| column.weight).sum();
        let shares: Vec<f32> = self.columns.iter().map(|column| column.weight / total).collect();
        Arrangement { shares, sort: self.sort, ..Default::default() }
    }

    /// Numbers start with the largest. A second click turns the order round, and a third restores the first one.
    fn next_sort(&self, column: usize, present: Option<Sort>) -> Option<Sort> {
        let first = Sort { column, is_descending: self.columns[column].align == Align::Max };
        let second = Sort { is_descending: !first.is_descending, ..first };
        if present == Some(first) {
            Some(second)
        } else if present == Some(second) && self.sort != present {
            self.sort
        } else {
            Some(first)
        }
    }

    /// Sorts again only when the rows have changed.
    fn order(&self, arrangement: &mut Arrangement, cells: &mut impl FnMut(usize) -> Vec<Cell>) -> Option<Arc<[usize]>> {
        let Sort { column, is_descending } = arrangement.sort?;
        let mut cell = |row: usize| cells(row).into_iter().nth(column).unwrap_or_else(|| String::new().into());
        let watched = (0..self.rows).step_by(self.rows.div_ceil(MAX_WATCHED_ROWS).max(1)).map(&mut cell);
        let start = egui::Id::unique((column, is_descending, self.rows));
        let content = watched.fold(start, |hash, cell| hash.with((cell.text, cell.value.map(f64::to_bits))));
        arrangement.order.take_if(|(sorted, _)| *sorted != content);
        let (_, order) = arrangement.order.get_or_insert_with(|| {
            let is_number: bool = self.columns[column].align == Align::Max;
            let keys = (0..self.rows).map(cell).map(|cell| SortKey::new(&cell.text, cell.value, is_number));
            (content, order_of(&keys.collect::<Vec<SortKey>>(), is_descending).into())
        });
        Some(order.clone())
    }

    /// Returns the column that was clicked. egui_extras lays out the header alone, as its handles would otherwise lie
    /// over the rows and take their clicks.
    fn header(&self, ui: &mut Ui, arrangement: &mut Arrangement, may_sort: bool) -> Option<usize> {
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width().max(1.0), ROW_HEIGHT), Sense::hover());
        ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, (1.0, palette(ui).line));
        let mut ui: Ui = ui.new_child(UiBuilder::new().max_rect(rect));
        ui.shrink_clip_rect(rect);
        let edge: Color32 = if ui.rect_contains_pointer(rect) { palette(&ui).line } else { Color32::TRANSPARENT };
        ui.visuals_mut().widgets.noninteractive.bg_stroke.color = edge;
        let mut builder = TableBuilder::new(&mut ui).id_salt(self.name).vscroll(false).min_scrolled_height(0.0);
        // It remembers widths, where the columns should keep their shares as the window is resized.
        if std::mem::replace(&mut arrangement.width, rect.width()) != rect.width() {
            builder.reset();
        }
        let mut room: f32 = rect.width();
        for (index, share) in arrangement.shares.iter().enumerate() {
            let later: usize = self.columns.len() - 1 - index;
            let least: f32 = MIN_COLUMN_WIDTH.min(rect.width() / self.columns.len() as f32 / 2.0);
            let resizable = egui_extras::Column::initial(share * rect.width()).resizable(true);
            let column = if later == 0 { egui_extras::Column::remainder() } else { resizable };
            builder = builder.column(column.clip(true).range(least..=least.max(room - later as f32 * least)));
            room -= share * rect.width();
        }
        let sort: Option<Sort> = arrangement.sort;
        let mut clicked: Option<usize> = None;
        let header = builder.header(ROW_HEIGHT, |mut row| {
            for (index, column) in self.columns.iter().enumerate() {
                let direction = sort.filter(|sort| sort.column == index).map(|sort| sort.is_descending);
                row.col(|ui| clicked = clicked.or(column.heading(ui, may_sort, direction).then_some(index)));
            }
        });
        header.body(|body| arrangement.shares = body.widths().iter().map(|width| width / rect.width()).collect());
        clicked
    }

    /// `shown` are all the rows in view.
    fn row(&self, ui: &mut Ui, shares: &[f32], row: usize, cells: &[Cell], shown: &[(usize, Vec<Cell>)]) -> Response {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
        let is_selected = self.selected == Some(row);
        response.widget_info(|| {
            WidgetInfo::selected(
                Role::Row,
                true,
                is_selected,
                cells.iter().map(|cell| cell.text.as_str()).collect::<Vec<&str>>().join(" | "),
            )
        });
        if is_selected || response.hovered() || response.has_focus() {
            ui.painter().rect_filled(rect, 4.0, if is_selected { palette(ui).selection } else { palette(ui).control });
        }
        let mut left: f32 = rect.left();
        for (index, ((column, cell), share)) in self.columns.iter().zip(cells).zip(shares).enumerate() {
            let mut rect = Rect::from_x_y_ranges(left..=left + share * rect.width(), rect.y_range());
            left = rect.right();
            if let Some(pen) = cell.sample {
                rect.min.x += PADDING + SAMPLE_WIDTH;
                line_sample(ui, Rect::from_x_y_ranges(rect.left() - SAMPLE_WIDTH..=rect.left(), rect.y_range()), pen);
            }
            let others = shown.iter().filter_map(|(_, cells)| Some(cells.get(index)?.text.as_str()));
            let shortened: Option<String> =
                column.keeps_ends.then(|| fitted(ui, &cell.text, others, rect.width() - PADDING - 6.0));
            paint_text(
                ui,
                rect,
                column.align,
                shortened.as_ref().unwrap_or(&cell.text),
                body_font(),
                cell.colour.unwrap_or(palette(ui).text),
            );
        }
        response
    }
}

/// One line of text, cut to fit its cell.
pub(in crate::app) fn paint_text(ui: &Ui, cell: Rect, align: Align, text: &str, font: FontId, colour: Color32) {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(cell.width() - PADDING - 2.0);
    let galley = ui.painter().layout_job(job);
    let left = if align == Align::Max { cell.right() - PADDING - galley.size().x } else { cell.left() + PADDING };
    ui.painter().galley(pos2(left, cell.center().y - galley.size().y / 2.0), galley, colour);
}
