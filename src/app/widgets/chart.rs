//! Shows a plot: egui_plot draws its axes and grid, our painter its items, and a view adds what follows the pointer.

use egui::{Color32, Pos2, Rect, Response, RichText, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2};
use egui_plot::{AxisHints, GridMark, PlotBounds};

use super::ScreenPainter;
use crate::app::theme::{palette, small_font};
use crate::figure::{Bounds, Frame, Item, Place, Plot, Tick, Viewport};
use crate::session::{CurveData, Session};

/// The inside of a plot's axes.
pub(in crate::app) struct Canvas {
    pub(in crate::app) response: Response,
    pub(in crate::app) painter: egui::Painter,
    pub(super) viewport: Viewport,
}

impl Canvas {
    /// Fills the space that is left.
    pub(in crate::app) fn show(ui: &mut Ui, plot: &Plot<'_>) -> Self {
        let canvas = Self::axes(ui, plot);
        canvas.draw(ui, &plot.items);
        canvas
    }

    /// Without the plot's items, for a view that paints under them before it calls [`Self::draw`].
    pub(in crate::app) fn axes(ui: &mut Ui, plot: &Plot<'_>) -> Self {
        let [low, high] = plot.bounds;
        let ticks = &plot.ticks(ui.available_size().into());
        let titles = plot.axes.each_ref().map(|axis| &axis.title);
        // egui_plot fades grid lines that it takes to be close together, so every tick claims a huge step.
        let marks = |axis: usize| {
            move |_| {
                ticks[axis]
                    .iter()
                    .map(|tick| GridMark { value: tick.place, step_size: 1e3 * (high[axis] - low[axis]) })
                    .collect()
            }
        };
        // A label that the right edge would cut is left out.
        let per_point = (high[0] - low[0]) / f64::from(ui.available_width() - 56.0).max(1.0);
        let fits =
            move |tick: &Tick| tick.place + per_point * (3.1 * tick.label.chars().count() as f64 - 10.0) < high[0];
        let hints = |axis: usize, hints: AxisHints<'static>| {
            let label = move |mark: GridMark, _: &_| {
                ticks[axis]
                    .iter()
                    .find(|tick| tick.place == mark.value && (axis == 1 || fits(tick)))
                    .map(|tick| tick.label.clone())
                    .unwrap_or_default()
            };
            vec![
                hints
                    .label(RichText::new(titles[axis]).size(12.5))
                    .formatter(label)
                    .tick_label_color(palette(ui).weak)
                    .tick_label_font(small_font()),
            ]
        };
        let shown = egui_plot::Plot::new(&plot.name)
            .custom_x_axes(hints(0, AxisHints::new_x()))
            .custom_y_axes(hints(1, AxisHints::new_y().min_thickness(if titles[1].is_empty() { 34.0 } else { 56.0 })))
            .x_grid_spacer(marks(0))
            .y_grid_spacer(marks(1))
            .grid_color(palette(ui).grid)
            .min_size(Vec2::splat(32.0))
            .show_background(false)
            .show_crosshair(false)
            .show_x(false)
            .show_y(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false)
            .allow_double_click_reset(false)
            .sense(Sense::CLICK | Sense::DRAG)
            .show(ui, |plot| plot.set_plot_bounds(PlotBounds::from_min_max(low, high)));
        let rect = *shown.transform.frame();
        ui.painter()
            .line(vec![rect.left_top(), rect.left_bottom(), rect.right_bottom()], Stroke::new(1.0, palette(ui).line));
        shown.response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, &plot.name));
        Self::inset(ui, shown.response, rect, plot.bounds)
    }

    /// A bare canvas in `rect`, with no axes.
    pub(in crate::app) fn inset(ui: &Ui, response: Response, rect: Rect, bounds: Bounds) -> Self {
        let viewport =
            Viewport { bounds, area: [rect.min.into(), rect.max.into()], pixels_per_point: ui.pixels_per_point() };
        Self { response, painter: ui.painter_at(rect), viewport }
    }

    pub(in crate::app) fn draw(&self, ui: &Ui, items: &[Item<'_>]) {
        let mut painter = ScreenPainter::clipped(ui, self.rect());
        items.iter().for_each(|item| item.draw(&mut painter, self.viewport));
    }

    pub(in crate::app) fn rect(&self) -> Rect {
        let [min, max] = self.viewport.area;
        Rect::from_min_max(min.into(), max.into())
    }

    pub(in crate::app) fn screen(&self, place: Place) -> Pos2 {
        self.viewport.spot(place).into()
    }

    pub(in crate::app) fn place(&self, position: Pos2) -> Place {
        self.viewport.place(position.into())
    }

    /// Where the pointer is, if it is over the canvas and not dragging it.
    pub(in crate::app) fn resting_pointer(&self) -> Option<Pos2> {
        self.response.hover_pos().filter(|_| !self.response.dragged())
    }

    /// The rows of a curve that are drawn within `reach` to the left and right of `pointer`, with where each is.
    pub(in crate::app) fn rows_near(
        &self,
        frame: Frame,
        data: &CurveData,
        pointer: Pos2,
        reach: f32,
    ) -> impl Iterator<Item = (usize, Pos2)> {
        let range = [-reach, reach].map(|side| self.place(pos2(pointer.x.round() + side, 0.0))[0]);
        let columns = (2.0 * reach * self.viewport.pixels_per_point) as usize;
        let rows = frame.rows(&data.curve, &data.outline, range, columns);
        rows.into_iter().map(move |row| (row, self.screen(frame.point(&data.curve, row))))
    }

    /// A card of text beside `anchor`, kept inside the chart. Each line has a colour.
    pub(in crate::app) fn card(&self, ui: &Ui, anchor: Pos2, lines: &[(String, Color32)]) {
        let mut job = egui::text::LayoutJob::default();
        for (index, (text, colour)) in lines.iter().enumerate() {
            let format = egui::TextFormat {
                line_height: Some(17.0),
                ..egui::TextFormat::simple(egui::FontId::proportional(12.0), *colour)
            };
            job.append(&format!("{}{text}", if index > 0 { "\n" } else { "" }), 0.0, format);
        }
        let galley = self.painter.layout_job(job);
        let size = galley.size() + Vec2::new(18.0, 10.0);
        let left =
            if anchor.x + 16.0 + size.x < self.rect().right() { anchor.x + 16.0 } else { anchor.x - 16.0 - size.x };
        let top = if anchor.y - 12.0 - size.y > self.rect().top() {
            anchor.y - 12.0 - size.y
        } else {
            (anchor.y + 12.0).min(self.rect().bottom() - size.y)
        };
        let card = Rect::from_min_size(pos2(left.max(self.rect().left()), top), size);
        self.painter.rect(card, 6.0, palette(ui).panel, (1.0, palette(ui).line), StrokeKind::Inside);
        self.painter.galley(card.min + Vec2::new(9.0, 6.0), galley, palette(ui).text);
    }
}

/// The axes that the user has chosen, in the unit of this curve.
pub(in crate::app) fn frame_of(session: &Session, data: &CurveData) -> Frame {
    Frame { values: session.view.values, ..Frame::new(session.view.axis, data.curve.unit()) }
}
