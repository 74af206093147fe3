//! Shows a plot: egui_plot draws its axes and grid, our painter its items, and a view adds what follows the pointer.

use egui::{
    Color32, CursorIcon, Pos2, Rect, Response, RichText, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2,
};
use egui_plot::{AxisHints, GridMark, PlotBounds};

use super::{ScreenPainter, line_sample};
use crate::app::theme::{caption_font, palette, small_font};
use crate::base::units::counted;
use crate::figure::{Bounds, Frame, Item, Lane, Pen, Place, Plot, Scale, Tick, Viewport};
use crate::session::{CurveData, Session};

/// How far from a line the pointer may be to take hold of it.
const RULE_REACH: f32 = 5.0;

/// A line of the card that follows the pointer.
#[derive(Clone)]
pub(in crate::app) enum CardLine {
    Text(String, Color32),
    /// After a sample of the line that it is about.
    Series(String, Pen),
}

impl From<(String, Color32)> for CardLine {
    fn from((text, colour): (String, Color32)) -> Self {
        Self::Text(text, colour)
    }
}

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
        let lanes_height: f32 = Lane::HEIGHT * plot.lanes.len() as f32;
        let size: Vec2 = ui.available_size() - Vec2::new(0.0, lanes_height);
        let ticks = &plot.ticks(size.into());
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
        let room: f32 = size.x / ticks[0].len().max(1) as f32;
        let is_crowded = |tick: &Tick| 6.5 * tick.label.chars().count() as f32 > room;
        let breaks_names: bool = matches!(plot.axes[0].scale, Scale::Names(_)) && ticks[0].iter().any(is_crowded);
        let hints = |axis: usize, hints: AxisHints<'static>| {
            let label = move |mark: GridMark, _: &_| {
                ticks[axis]
                    .iter()
                    .find(|tick| tick.place == mark.value && (axis == 1 || fits(tick)))
                    .map(
                        |tick| {
                            if axis == 0 && breaks_names { tick.label.replace(' ', "\n") } else { tick.label.clone() }
                        },
                    )
                    .unwrap_or_default()
            };
            vec![
                hints
                    .label(RichText::new(titles[axis]).font(small_font()).weak())
                    .formatter(label)
                    .tick_label_color(palette(ui).weak)
                    .tick_label_font(caption_font()),
            ]
        };
        let left_margin: f32 = match (plot.lanes.is_empty(), titles[1].is_empty()) {
            (false, _) => 76.0,
            (true, false) => 56.0,
            (true, true) => 34.0,
        };
        let shown = egui_plot::Plot::new(&plot.name)
            .height(size.y)
            .custom_x_axes(hints(0, AxisHints::new_x().min_thickness(if breaks_names { 30.0 } else { 14.0 })))
            .custom_y_axes(hints(1, AxisHints::new_y().min_thickness(left_margin)))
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
        let canvas = Self::inset(ui, shown.response, rect, plot.bounds);
        canvas.draw_lanes(ui, &plot.lanes);
        canvas
    }

    /// At the foot of the room that the plot was given.
    fn draw_lanes(&self, ui: &Ui, lanes: &[Lane]) {
        let top: f32 = ui.max_rect().bottom() - Lane::HEIGHT * lanes.len() as f32;
        for (row, lane) in lanes.iter().enumerate() {
            let from: f32 = top + Lane::HEIGHT * row as f32;
            let rect = Rect::from_x_y_ranges(self.rect().x_range(), from..=from + Lane::HEIGHT);
            lane.draw(&mut ScreenPainter::new(ui), self.viewport, rect.center().y);
            let response = ui.interact(rect, self.response.id.with(lane.name), Sense::hover());
            let name = || format!("Lane of {}: {}", lane.name, counted(lane.places.len(), "knee"));
            response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name()));
            // A line up into the plot shows where on the curve a mark is.
            if let Some(pointer) = response.hover_pos() {
                let stroke = (1.0, palette(ui).weak.gamma_multiply(0.6));
                ui.painter().vline(pointer.x, self.rect().top()..=ui.max_rect().bottom(), stroke);
            }
        }
    }

    /// A handle on a line across the plot, at `place` on the `axis` that it cuts. `None` while that is out of view.
    pub(in crate::app) fn rule_handle(&self, ui: &Ui, name: &str, axis: usize, place: f64) -> Option<Response> {
        let mut rect: Rect = self.rect();
        let at: f32 = self.screen([place; 2])[axis];
        (rect.min[axis], rect.max[axis]) = (at - RULE_REACH, at + RULE_REACH);
        let icon = [CursorIcon::ResizeHorizontal, CursorIcon::ResizeVertical][axis];
        rect.intersects(self.rect()).then(|| {
            let response = ui.interact(rect, self.response.id.with(name), Sense::DRAG).on_hover_and_drag_cursor(icon);
            response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, name));
            response
        })
    }

    /// Where a handle has just been dragged to, within the plot.
    pub(in crate::app) fn dragged_to(&self, handle: &Response) -> Option<Place> {
        let pointer: Pos2 = handle.interact_pointer_pos().filter(|_| handle.drag_delta() != Vec2::ZERO)?;
        Some(self.place(self.rect().clamp(pointer)))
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

    /// A card of text beside `anchor`, kept inside the chart.
    pub(in crate::app) fn card(&self, ui: &Ui, anchor: Pos2, lines: &[impl Into<CardLine> + Clone]) {
        const LINE_HEIGHT: f32 = 17.0;
        const SAMPLE_WIDTH: f32 = 18.0;
        let lines: Vec<CardLine> = lines.iter().cloned().map(Into::into).collect();
        let mut job = egui::text::LayoutJob::default();
        for (index, line) in lines.iter().enumerate() {
            let (text, colour, indent) = match line {
                CardLine::Text(text, colour) => (text, *colour, 0.0),
                CardLine::Series(text, _) => (text, palette(ui).text, SAMPLE_WIDTH + 6.0),
            };
            let format =
                egui::TextFormat { line_height: Some(LINE_HEIGHT), ..egui::TextFormat::simple(small_font(), colour) };
            job.append(&format!("{text}{}", if index + 1 < lines.len() { "\n" } else { "" }), indent, format);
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
        for (index, line) in lines.iter().enumerate() {
            if let CardLine::Series(_, pen) = line {
                let corner = card.min + Vec2::new(9.0, 5.0 + LINE_HEIGHT * index as f32);
                line_sample(ui, Rect::from_min_size(corner, Vec2::new(SAMPLE_WIDTH, LINE_HEIGHT)), *pen);
            }
        }
    }
}

/// The axes that the user has chosen, in the unit of this curve.
pub(in crate::app) fn frame_of(session: &Session, data: &CurveData) -> Frame {
    Frame { values: session.view.values, ..Frame::new(session.view.axis, data.curve.unit()) }
}
