//! A table with selectable rows and sortable columns. Only the rows in view are laid out.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Color32, FontId, Rect, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::app::theme::{body_font, palette, small_font};

const ROW_HEIGHT: f32 = 23.0;
const PADDING: f32 = 8.0;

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
}

pub(in crate::app) struct Cell {
    text: String,
    colour: Option<Color32>,
}

impl Cell {
    pub(in crate::app) fn coloured(text: impl Into<String>, colour: Color32) -> Self {
        Self { text: text.into(), colour: Some(colour) }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, colour: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) struct Sort {
    pub(in crate::app) column: usize,
    pub(in crate::app) is_descending: bool,
}

impl Sort {
    /// The rows in order. Column 0 holds names, and `number` gives the others.
    pub(in crate::app) fn order<'a>(
        self,
        rows: usize,
        name: impl Fn(usize) -> &'a str,
        number: impl Fn(usize, usize) -> f64,
    ) -> Vec<usize> {
        let mut order: Vec<usize> = (0..rows).collect();
        order.sort_by(|&a, &b| {
            let (a, b) = if self.is_descending { (b, a) } else { (a, b) };
            if self.column == 0 {
                name(a).cmp(name(b))
            } else {
                number(a, self.column).total_cmp(&number(b, self.column))
            }
        });
        order
    }
}

pub(in crate::app) struct Table<'a> {
    pub(in crate::app) name: &'a str,
    pub(in crate::app) columns: &'a [Column<'a>],
    pub(in crate::app) rows: usize,
    pub(in crate::app) selected: Option<usize>,
    pub(in crate::app) sort: Option<&'a mut Sort>,
}

impl Table<'_> {
    /// What it takes to show all of its rows.
    pub(in crate::app) fn height(&self) -> f32 {
        (self.rows + 1) as f32 * ROW_HEIGHT
    }

    /// For a table whose first rows matter more than the selected one.
    pub(in crate::app) fn without_scrolling_to_selection(self, ui: &Ui) -> Self {
        ui.data_mut(|data| data.insert_temp(egui::Id::unique(self.name), self.selected));
        self
    }

    /// Returns the row that was clicked.
    pub(in crate::app) fn show(mut self, ui: &mut Ui, mut cells: impl FnMut(usize) -> Vec<Cell>) -> Option<usize> {
        let id = egui::Id::unique(self.name);
        let is_newly_selected =
            ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(id), self.selected)) != self.selected;
        let table = ui.scope(|ui| {
            // The scroll bar lies over the cells' padding, so that rows stay under their headings.
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().scroll.floating_allocated_width = 0.0;
            self.header(ui);
            let area = ScrollArea::vertical().id_salt(self.name).auto_shrink(false).min_scrolled_height(ROW_HEIGHT);
            let rows = area.show_rows(ui, ROW_HEIGHT, self.rows, |ui, range| {
                if let Some(row) = self.selected.filter(|_| is_newly_selected) {
                    let top = ui.cursor().top() + (row as f32 - range.start as f32) * ROW_HEIGHT;
                    ui.scroll_to_rect(Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + ROW_HEIGHT), None);
                }
                range.filter(|&row| self.row(ui, row, &cells(row)).clicked()).last()
            });
            rows.inner
        });
        table.inner
    }

    fn cell_rects(&self, row: Rect) -> Vec<Rect> {
        let unit = row.width() / self.columns.iter().map(|column| column.weight).sum::<f32>();
        let mut left = row.left();
        (self.columns.iter())
            .map(|column| {
                left += unit * column.weight;
                Rect::from_x_y_ranges(left - unit * column.weight..=left, row.y_range())
            })
            .collect()
    }

    fn header(&mut self, ui: &mut Ui) {
        let (rect, whole) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
        for (index, (column, cell)) in self.columns.iter().zip(self.cell_rects(rect)).enumerate() {
            let response = ui
                .interact(cell, whole.id.with(index), if self.sort.is_some() { Sense::click() } else { Sense::hover() })
                .on_hover_text(column.help);
            response.widget_info(|| WidgetInfo::labeled(Role::ColumnHeader, true, column.title));
            if let Some(sort) = self.sort.as_deref_mut().filter(|_| response.clicked()) {
                *sort = Sort {
                    column: index,
                    is_descending: if sort.column == index { !sort.is_descending } else { index > 0 },
                };
            }
            let arrow = self
                .sort
                .as_deref()
                .filter(|sort| sort.column == index)
                .map_or("", |sort| if sort.is_descending { " ↓" } else { " ↑" });
            paint_text(
                ui,
                cell,
                column.align,
                &format!("{}{arrow}", column.title),
                small_font(),
                if arrow.is_empty() { palette(ui).weak } else { palette(ui).strong },
            );
        }
        ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, (1.0, palette(ui).line));
    }

    fn row(&self, ui: &mut Ui, row: usize, cells: &[Cell]) -> Response {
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
        for ((column, cell), rect) in self.columns.iter().zip(cells).zip(self.cell_rects(rect)) {
            let shortened: Option<String> =
                column.keeps_ends.then(|| fitted(ui, &cell.text, rect.width() - PADDING - 6.0));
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

/// Cuts the middle out, since the names of a corpus tend to differ at their ends.
pub(in crate::app) fn fitted(ui: &Ui, name: &str, room: f32) -> String {
    let letters: Vec<char> = name.chars().collect();
    let width = |text: &String| ui.painter().layout_no_wrap(text.clone(), body_font(), Color32::WHITE).size().x;
    let cut = |kept: usize| -> String {
        letters[..kept / 3].iter().chain(&['…']).chain(&letters[letters.len() - (kept - kept / 3)..]).collect()
    };
    let shorter = (0..letters.len().min((room / 5.0) as usize)).rev().map(cut);
    std::iter::once(name.to_owned()).chain(shorter).find(|text| width(text) <= room).unwrap_or_default()
}
