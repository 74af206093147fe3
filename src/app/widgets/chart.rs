//! A plot whose bounds and ticks are ours: egui_plot draws the axes, and views draw on top.

use std::num::NonZero;

use egui::{
    Color32, CursorIcon, Painter, PointerButton, Pos2, Rect, Response, RichText, Role, Sense, Shape, Stroke,
    StrokeKind, Ui, Vec2, WidgetInfo, pos2,
};
use egui_plot::{AxisHints, GridMark, Plot, PlotBounds, PlotPoint, PlotTransform};
use kiddo::{ImmutableKdTree, SquaredEuclidean};

use crate::app::context::PlotCommand;
use crate::app::theme::{palette, small_font};
use crate::figure::{Frame, Tick, ratio_ticks};
use crate::session::{CurveData, Session};

/// The lower left and the upper right.
pub(in crate::app) type Bounds = [[f64; 2]; 2];

pub(in crate::app) struct Axes {
    pub(in crate::app) titles: [String; 2],
    pub(in crate::app) ticks: [Vec<Tick>; 2],
}

impl Axes {
    pub(in crate::app) fn of_curves(frame: Frame, [[left, bottom], [right, top]]: Bounds, size: Vec2) -> Self {
        let ticks = [
            frame.size_ticks([left, right], f64::from(size.x / 85.0).max(2.0)),
            ratio_ticks([bottom, top], f64::from(size.y / 42.0).max(2.0)),
        ];
        Self { titles: [frame.size_title(), frame.ratio_title().to_owned()], ticks }
    }
}

pub(in crate::app) struct Chart<'a> {
    /// For screen readers and tests.
    pub(in crate::app) name: &'a str,
    pub(in crate::app) bounds: Bounds,
    pub(in crate::app) axes: Axes,
}

/// The inside of a chart.
pub(in crate::app) struct Canvas {
    pub(in crate::app) response: Response,
    pub(in crate::app) painter: Painter,
    pub(in crate::app) bounds: Bounds,
    transform: PlotTransform,
}

impl Chart<'_> {
    /// Fills the space that is left.
    pub(in crate::app) fn show(self, ui: &mut Ui) -> Canvas {
        let [low, high] = self.bounds;
        let Axes { titles, ticks } = &self.axes;
        // One step size for all ticks gives them one strength; we have spaced them already.
        let marks = |axis: usize| {
            move |_| {
                ticks[axis]
                    .iter()
                    .map(|tick| GridMark { value: tick.place, step_size: 1e3 * (high[axis] - low[axis]) })
                    .collect()
            }
        };
        // A label that the right edge would cut is left out.
        let per_point: f64 = (high[0] - low[0]) / f64::from(ui.available_width() - 56.0).max(1.0);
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
                    .label(RichText::new(&titles[axis]).size(12.5))
                    .formatter(label)
                    .tick_label_color(palette(ui).weak)
                    .tick_label_font(small_font()),
            ]
        };
        let plot = Plot::new(self.name)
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
        let rect = *plot.transform.frame();
        ui.painter()
            .line(vec![rect.left_top(), rect.left_bottom(), rect.right_bottom()], Stroke::new(1.0, palette(ui).line));
        plot.response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, self.name));
        Canvas { response: plot.response, painter: ui.painter_at(rect), bounds: self.bounds, transform: plot.transform }
    }
}

impl Canvas {
    /// A bare canvas in `rect`, with no axes.
    pub(in crate::app) fn inset(ui: &Ui, response: Response, rect: Rect, bounds: Bounds) -> Self {
        Self {
            response,
            painter: ui.painter_at(rect),
            bounds,
            transform: PlotTransform::new(rect, PlotBounds::from_min_max(bounds[0], bounds[1]), false),
        }
    }

    pub(in crate::app) fn rect(&self) -> Rect {
        *self.transform.frame()
    }

    pub(in crate::app) fn screen(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.transform.position_from_point(&PlotPoint::new(x, y))
    }

    pub(in crate::app) fn place(&self, position: Pos2) -> [f64; 2] {
        let point: PlotPoint = self.transform.value_from_position(position);
        [point.x, point.y]
    }

    /// The rows of a curve that are worth drawing here, with where each is.
    pub(in crate::app) fn trace(&self, frame: Frame, data: &CurveData) -> Vec<(usize, Pos2)> {
        let columns = (self.rect().width() * self.painter.pixels_per_point()) as usize;
        let rows: Vec<usize> = frame.rows(&data.curve, &data.outline, [self.bounds[0][0], self.bounds[1][0]], columns);
        rows.into_iter().map(|row| (row, self.screen(frame.point(&data.curve, row)))).collect()
    }

    /// `points` must run from left to right.
    pub(in crate::app) fn line(
        &self,
        points: impl IntoIterator<Item = Pos2>,
        (colour, is_dashed): (Color32, bool),
        width: f32,
    ) {
        let points: Vec<Pos2> = self.thinned(points);
        let stroke = Stroke::new(width, colour);
        let length: f32 = points.array_windows().map(|[a, b]| a.distance(*b)).sum();
        if let [only] = points[..] {
            self.painter.circle_filled(only, width + 1.0, colour);
        } else if is_dashed && length < 20_000.0 {
            self.painter.extend(Shape::dashed_line(&points, stroke, 7.0, 4.0));
        } else {
            // A path narrows where it doubles back, so it is cut at every sharp turn.
            let mut start: usize = 0;
            for end in 1..points.len() {
                if points.get(end + 1).is_none_or(|&next| (points[end] - points[end - 1]).dot(next - points[end]) < 0.0)
                {
                    self.painter.line(points[std::mem::replace(&mut start, end)..=end].to_vec(), stroke);
                }
            }
        }
    }

    pub(in crate::app) fn dots(&self, centres: impl IntoIterator<Item = Pos2>, radius: f32, colour: Color32) {
        self.painter.extend(centres.into_iter().map(|centre| Shape::circle_filled(centre, radius, colour)));
    }

    /// Without points that fall on their neighbour, and cut off a little outside the view.
    fn thinned(&self, points: impl IntoIterator<Item = Pos2>) -> Vec<Pos2> {
        let mut points: Vec<Pos2> = points.into_iter().collect();
        let reach: Rect = self.rect().expand(8.0);
        let last: usize = points.len().saturating_sub(1);
        for (outer, inner) in [(0, 1), (last, last.wrapping_sub(1))].into_iter().filter(|_| last > 0) {
            let from: Pos2 = points[inner];
            let to: Pos2 = points[outer];
            let x: f32 = reach.x_range().clamp(points[outer].x);
            if x != to.x && from.x != to.x {
                points[outer] = pos2(x, from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x));
            }
        }
        points.dedup_by(|later, earlier| later.distance_sq(*earlier) < 0.5);
        points
    }

    /// Pans, zooms or resets by the mouse. Returns the new bounds, where `None` means fit.
    pub(in crate::app) fn navigate(&self, ui: &Ui, may_pan: bool) -> Option<Option<Bounds>> {
        let response = &self.response;
        let (origin, modifiers) = ui.input(|input| (input.pointer.press_origin(), input.modifiers));
        let start_id = response.id.with("box");
        if response.drag_started_by(PointerButton::Secondary)
            || (response.drag_started_by(PointerButton::Primary) && modifiers.command)
        {
            ui.data_mut(|data| data.insert_temp(start_id, origin));
        }
        if let Some(start) = ui.data(|data| data.get_temp::<Option<Pos2>>(start_id)).flatten() {
            let area = Rect::from_two_pos(start, self.rect().clamp(response.interact_pointer_pos().unwrap_or(start)));
            if response.dragged() {
                self.painter.rect(
                    area,
                    0.0,
                    palette(ui).accent.gamma_multiply(0.12),
                    (1.0, palette(ui).accent),
                    StrokeKind::Middle,
                );
                return None;
            }
            ui.data_mut(|data| data.remove::<Option<Pos2>>(start_id));
            return (area.size().min_elem() > 4.0)
                .then(|| Some(limited([self.place(area.left_bottom()), self.place(area.right_top())], self.bounds)));
        }
        if response.double_clicked() {
            return Some(None);
        }
        if response.dragged() && may_pan {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
            let from = self.place(self.rect().center());
            let to = self.place(self.rect().center() - response.drag_delta());
            return (from != to)
                .then(|| Some(self.bounds.map(|corner| [0, 1].map(|axis| corner[axis] + to[axis] - from[axis]))));
        }
        let pointer: Pos2 = response.hover_pos()?;
        let (scroll, pinch): (Vec2, f32) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
        let factor = f64::from((-(scroll.x + scroll.y) / 300.0).exp() / pinch);
        let factors: [f64; 2] = [if modifiers.alt { 1.0 } else { factor }, if modifiers.shift { 1.0 } else { factor }];
        (factor != 1.0).then(|| Some(zoomed(self.bounds, self.place(pointer), factors)))
    }

    /// The index of the point nearest to `pointer`, if it is within `reach`.
    pub(in crate::app) fn pick(pointer: Pos2, points: impl IntoIterator<Item = Pos2>, reach: f32) -> Option<usize> {
        let near = points.into_iter().enumerate().filter(|(_, point)| (point.x - pointer.x).abs() <= reach);
        let (indices, near): (Vec<usize>, Vec<[f64; 2]>) =
            near.map(|(index, point)| (index, [point.x, point.y].map(f64::from))).unzip();
        let tree: ImmutableKdTree<f64, 2> =
            ImmutableKdTree::new_from_slice(NonZero::new(near.len()).map(|_| &near)?).ok()?;
        let found = tree.query(&[pointer.x, pointer.y].map(f64::from)).nearest_one::<SquaredEuclidean<f64>>().execute();
        (found.distance <= f64::from(reach * reach)).then(|| indices[found.item as usize])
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
        let size: Vec2 = galley.size() + Vec2::new(18.0, 10.0);
        let left: f32 =
            if anchor.x + 16.0 + size.x < self.rect().right() { anchor.x + 16.0 } else { anchor.x - 16.0 - size.x };
        let top: f32 = if anchor.y - 12.0 - size.y > self.rect().top() {
            anchor.y - 12.0 - size.y
        } else {
            (anchor.y + 12.0).min(self.rect().bottom() - size.y)
        };
        let card = Rect::from_min_size(pos2(left.max(self.rect().left()), top), size);
        self.painter.rect(card, 6.0, palette(ui).panel, (1.0, palette(ui).line), StrokeKind::Inside);
        self.painter.galley(card.min + Vec2::new(9.0, 6.0), galley, palette(ui).text);
    }
}

/// Stays where numbers still have digits to spare.
fn limited(wanted: Bounds, otherwise: Bounds) -> Bounds {
    let is_sound =
        |axis: usize| (1e-9 * wanted[1][axis].abs().max(1e-3)..1e30).contains(&(wanted[1][axis] - wanted[0][axis]));
    if is_sound(0) && is_sound(1) { wanted } else { otherwise }
}

fn zoomed(bounds: Bounds, centre: [f64; 2], factors: [f64; 2]) -> Bounds {
    limited(
        bounds.map(|corner| [0, 1].map(|axis| centre[axis] + (corner[axis] - centre[axis]) * factors[axis])),
        bounds,
    )
}

/// The bounds after a key, zooming about `focus` if that is in view. `Some(None)` means fit, and `None` that
/// this key does not move the plot.
pub(in crate::app) fn moved_by(command: PlotCommand, bounds: Bounds, focus: Option<f64>) -> Option<Option<Bounds>> {
    let left: f64 = bounds[0][0];
    let right: f64 = bounds[1][0];
    let centre: [f64; 2] = [focus.filter(|x| (left..=right).contains(x)).unwrap_or(left.midpoint(right)), 0.0];
    let panned = |share: f64| bounds.map(|[x, y]| [x + share * (right - left), y]);
    match command {
        PlotCommand::Fit => Some(None),
        PlotCommand::ZoomIn => Some(Some(zoomed(bounds, centre, [0.7, 1.0]))),
        PlotCommand::ZoomOut => Some(Some(zoomed(bounds, centre, [1.0 / 0.7, 1.0]))),
        PlotCommand::PanLeft => Some(Some(panned(-0.12))),
        PlotCommand::PanRight => Some(Some(panned(0.12))),
        PlotCommand::ToggleLog
        | PlotCommand::PreviousMark
        | PlotCommand::NextMark
        | PlotCommand::Deselect
        | PlotCommand::PreviousCurve
        | PlotCommand::NextCurve => None,
    }
}

/// The axes that the user has chosen, in the unit of this curve.
pub(in crate::app) fn frame_of(session: &Session, data: &CurveData) -> Frame {
    Frame { axis: session.view.axis, values: session.view.values, is_by_bytes: false, unit: data.curve.unit() }
}
