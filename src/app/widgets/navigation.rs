//! Panning and zooming a plot, by mouse and by key.

use egui::{CursorIcon, PointerButton, Pos2, Rect, StrokeKind, Ui, UiBuilder, UiKind, Vec2, vec2};
use lucide_icons::Icon;

use super::{Canvas, icon_button};
use crate::app::context::{PlotCommand, Zooms};
use crate::app::theme::{palette, space};
use crate::figure::{Bounds, Plot};

impl Canvas {
    /// Shows a plot that remembers its own zoom, within the bounds that it comes with. It is left with those shown.
    pub(in crate::app) fn zoomable(ui: &mut Ui, zooms: &mut Zooms, plot: &mut Plot<'_>) -> Self {
        let whole: Bounds = plot.bounds;
        zooms.apply(plot);
        let canvas = Self::show(ui, plot);
        let is_scrolling: bool =
            ui.stack().contained_in(UiKind::ScrollArea) && ui.input(|input| input.smooth_scroll_delta != Vec2::ZERO);
        let mut wanted: Option<Option<Bounds>> = (!is_scrolling).then(|| canvas.navigate(ui, true)).flatten();
        if plot.bounds != whole {
            let corner =
                Rect::from_min_size(canvas.rect().right_top() - vec2(2.0 * space::ROW, 0.0), Vec2::splat(space::ROW));
            let mut corner: Ui = ui.new_child(UiBuilder::new().max_rect(corner));
            if icon_button(&mut corner, Icon::Scan, "Fit this plot", "Show all of it (double-click)").clicked() {
                wanted = Some(None);
            }
        }
        if let Some(wanted) = wanted {
            zooms.set(&plot.name, whole, wanted.map_or(whole, |wanted| within(wanted, whole)));
            ui.ctx().request_repaint();
        }
        canvas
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
            return (area.size().min_elem() > 4.0).then(|| {
                Some(limited([self.place(area.left_bottom()), self.place(area.right_top())], self.viewport.bounds))
            });
        }
        if response.double_clicked() {
            return Some(None);
        }
        if response.dragged() && may_pan {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
            let from = self.place(self.rect().center());
            let to = self.place(self.rect().center() - response.drag_delta());
            return (from != to).then(|| {
                Some(self.viewport.bounds.map(|corner| [0, 1].map(|axis| corner[axis] + to[axis] - from[axis])))
            });
        }
        let pointer = response.hover_pos()?;
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
        let factor = f64::from((-(scroll.x + scroll.y) / 300.0).exp() / pinch);
        let factors = [if modifiers.alt { 1.0 } else { factor }, if modifiers.shift { 1.0 } else { factor }];
        (factor != 1.0).then(|| Some(zoomed(self.viewport.bounds, self.place(pointer), factors)))
    }
}

/// Refuses a view so narrow or so wide that its ticks could not be told apart or computed.
fn limited(wanted: Bounds, otherwise: Bounds) -> Bounds {
    let is_sound =
        |axis: usize| (1e-9 * wanted[1][axis].abs().max(1e-3)..1e30).contains(&(wanted[1][axis] - wanted[0][axis]));
    if is_sound(0) && is_sound(1) { wanted } else { otherwise }
}

/// `wanted`, moved into `whole` and no larger than that.
fn within(mut wanted: Bounds, whole: Bounds) -> Bounds {
    for axis in 0..2 {
        let span: f64 = wanted[1][axis] - wanted[0][axis];
        let low: f64 = wanted[0][axis].min(whole[1][axis] - span).max(whole[0][axis]);
        let is_whole: bool = span >= (whole[1][axis] - whole[0][axis]) * (1.0 - 1e-9);
        [wanted[0][axis], wanted[1][axis]] =
            if is_whole { whole.map(|corner| corner[axis]) } else { [low, low + span] };
    }
    wanted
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
    let left = bounds[0][0];
    let right = bounds[1][0];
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
