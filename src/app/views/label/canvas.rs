//! The plot on which labels are placed, moved and removed.

use egui::{
    Align, Align2, CursorIcon, Layout, PointerButton, Pos2, Rect, RichText, Shape, Stroke, StrokeKind, Ui, Vec2, pos2,
    vec2,
};

use super::{Click, Comparison, LabelView, Sheet, queue};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::{self, palette, small_font};
use crate::app::widgets::{Axes, Canvas, Chart, cross, marker, segmented, title};
use crate::base::units::format_percent;
use crate::session::Gesture;

const LABEL_REACH: f32 = 11.0;
const CURVE_REACH: f32 = 36.0;
const MAGNIFIER: Vec2 = vec2(230.0, 170.0);
const MAGNIFICATION: f32 = 8.0;

impl LabelView {
    pub(super) fn canvas(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        self.toolbar(ui, context, sheet);
        let canvas = Chart {
            name: "Curve to label",
            bounds: sheet.bounds,
            axes: Axes::of_curves(sheet.frame, sheet.bounds, ui.available_size()),
        }
        .show(ui);
        let points: Vec<(usize, Pos2)> = self.draw(ui, context, sheet, &canvas);
        let aim: Option<f64> = canvas
            .response
            .hover_pos()
            .or(canvas.response.interact_pointer_pos())
            .map(|pointer| aimed_at(ui, context, sheet, &canvas, &points, pointer));
        self.follow_mouse(ui, context, sheet, &canvas, aim);
        if let Some(bounds) = canvas.navigate(ui, !self.cursor_state.is_dragging) {
            self.cursor_state.bounds = bounds;
        }
        // The mouse leads until a key moves the cursor, and again once it moves itself.
        let is_mouse_last = ui
            .input(|input| input.pointer.time_since_last_movement() < 1.5 || self.cursor_state.cursor.is_none())
            && !self.cursor_state.is_dragging;
        let Some(size) = aim.filter(|_| is_mouse_last).or(self.cursor_state.cursor) else { return };
        let [_, ratio]: [f64; 2] = sheet.point(size);
        let at: Pos2 = canvas.screen(sheet.point(size));
        canvas.painter.circle_stroke(at, 4.5, (1.5, palette(ui).strong));
        canvas.card(
            ui,
            at,
            &[(format!("{}   {}", sheet.curve.unit().format(size), format_percent(ratio)), palette(ui).text)],
        );
        if self.has_magnifier {
            self.magnify(ui, context, sheet, &canvas, at);
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 24.0), Layout::right_to_left(Align::Center), |ui| {
            ui.add_enabled_ui(self.cursor_state.bounds.is_some(), |ui| Command::Fit.button(ui, context));
            if let Some(axis) = segmented(ui, sheet.frame.axis) {
                context.set_size_axis(axis);
            }
            Command::ToggleMagnifier.add(
                ui,
                context,
                egui::Button::new(Command::ToggleMagnifier.title()).selected(self.has_magnifier),
            );
            let (state, colour) = queue::describe(ui, Some(&sheet.own));
            ui.label(RichText::new(state).color(colour));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| title(ui, &sheet.open.title()));
        });
    }

    /// Returns the points of the curve that were drawn.
    fn draw(&self, ui: &Ui, context: &ViewContext<'_>, sheet: &Sheet<'_>, canvas: &Canvas) -> Vec<(usize, Pos2)> {
        let colours = palette(ui);
        let painter = &canvas.painter;
        let at = |size: f64| canvas.screen(sheet.point(size));
        for &size in sheet.comparison.iter().flat_map(|comparison| &comparison.labels) {
            let reach: f64 = context.session.document().tolerance.on(sheet.curve);
            let [left, right] = [size - reach, size + reach].map(|edge| at(edge).x);
            painter.rect_filled(
                Rect::from_x_y_ranges(left..=right, canvas.rect().y_range()),
                0.0,
                colours.label.gamma_multiply(0.11),
            );
        }
        if let Some(size) = self.cursor_state.cursor {
            painter.vline(at(size).x, canvas.rect().y_range(), (1.0, colours.weak));
        }
        let points: Vec<(usize, Pos2)> = canvas.trace(sheet.frame, &sheet.open.entry.data);
        canvas.line(points.iter().map(|&(_, at)| at), theme::series(ui, 0), 2.0);
        canvas.dots(
            points.iter().filter(|_| points.len() as f32 * 9.0 < canvas.rect().width()).map(|&(_, at)| at),
            2.4,
            theme::series(ui, 0).0,
        );
        if let Some(comparison) = &sheet.comparison {
            others(ui, context, sheet, canvas);
            verdicts(ui, sheet, canvas, comparison);
        }
        for size in sheet.own.sizes().into_iter().chain(self.cursor_state.click.as_ref().map(|click| click.size)) {
            if self.cursor_state.cursor == Some(size) {
                painter.circle_filled(at(size), 12.0, colours.label.gamma_multiply(0.3));
            }
            painter.circle(at(size), 5.5, colours.label, (1.5, colours.canvas));
        }
        points
    }

    fn follow_mouse(
        &mut self,
        ui: &Ui,
        context: &mut ViewContext<'_>,
        sheet: &Sheet<'_>,
        canvas: &Canvas,
        aim: Option<f64>,
    ) {
        let response = &canvas.response;
        let sizes: Vec<f64> = sheet.own.sizes();
        let label_at = |pointer: Option<Pos2>| {
            Canvas::pick(pointer?, sizes.iter().map(|&size| canvas.screen(sheet.point(size))), LABEL_REACH)
                .map(|index| sizes[index])
        };
        let (now, origin, is_pressed) =
            ui.input(|input| (input.time, input.pointer.press_origin(), input.pointer.primary_down()));
        let hovered: Option<f64> = label_at(response.hover_pos());
        let wait: f64 = ui.ctx().options(|options| options.input_options.max_double_click_delay);
        if response.hovered() {
            ui.ctx().set_cursor_icon(if hovered.is_some() { CursorIcon::Grab } else { CursorIcon::Crosshair });
        }
        if response.drag_started_by(PointerButton::Primary)
            && let Some(size) =
                label_at(origin).filter(|_| sheet.is_editable() && !ui.input(|input| input.modifiers.command))
        {
            self.cursor_state.cursor = Some(size);
            self.cursor_state.is_dragging = true;
        }
        self.cursor_state.is_dragging &= response.dragged();
        if let Some((from, to)) = self.cursor_state.cursor.zip(aim).filter(|_| self.cursor_state.is_dragging) {
            self.shift(context, sheet, from, to);
        }
        if let Some(size) = hovered.filter(|_| response.secondary_clicked()) {
            sheet.annotate(context, Gesture::Single, move |annotation| annotation.remove(size));
        }
        if response.double_clicked() || response.triple_clicked() {
            self.cursor_state.click = None;
        } else if let Some(size) = hovered.or(aim).filter(|_| response.clicked()) {
            self.commit_click(context);
            self.cursor_state.cursor = Some(size);
            self.cursor_state.click = (hovered.is_none() && sheet.is_editable()).then(|| Click {
                size,
                time: now,
                curve: sheet.open.entry.data.fingerprint,
                name: sheet.open.title(),
            });
            if sheet.annotator.is_none() {
                context.tell("Give your name first, on the right");
            }
        }
        match &self.cursor_state.click {
            Some(click) if now - click.time > wait && (!is_pressed || response.dragged()) => self.commit_click(context),
            Some(_) => ui.ctx().request_repaint_after_secs(0.05),
            None => {}
        }
    }

    fn magnify(&self, ui: &Ui, context: &ViewContext<'_>, sheet: &Sheet<'_>, canvas: &Canvas, centre: Pos2) {
        let corner = |align: Align2| align.align_size_within_rect(MAGNIFIER, canvas.rect().shrink2(vec2(8.0, 52.0)));
        let rect = if corner(Align2::RIGHT_TOP).expand(30.0).contains(centre) {
            corner(Align2::LEFT_BOTTOM)
        } else {
            corner(Align2::RIGHT_TOP)
        };
        let seen = Rect::from_center_size(centre, MAGNIFIER / MAGNIFICATION);
        canvas.painter.rect_stroke(seen, 2.0, (1.0, palette(ui).weak), StrokeKind::Middle);
        canvas.painter.rect(rect, 6.0, palette(ui).panel, (1.0, palette(ui).weak), StrokeKind::Outside);
        let inset = Canvas::inset(
            ui,
            canvas.response.clone(),
            rect,
            [canvas.place(seen.left_bottom()), canvas.place(seen.right_top())],
        );
        self.draw(ui, context, sheet, &inset);
        inset.painter.circle_stroke(rect.center(), 4.5, (1.5, palette(ui).strong));
        inset.painter.text(
            rect.right_top() + vec2(-8.0, 6.0),
            Align2::RIGHT_TOP,
            format!("×{MAGNIFICATION}"),
            small_font(),
            palette(ui).weak,
        );
    }
}

/// The size that a click would label: the nearest point, so that a cliff can be hit from the side.
fn aimed_at(
    ui: &Ui,
    context: &mut ViewContext<'_>,
    sheet: &Sheet<'_>,
    canvas: &Canvas,
    points: &[(usize, Pos2)],
    pointer: Pos2,
) -> f64 {
    let x: f64 = canvas.place(canvas.rect().clamp(pointer))[0];
    let near = || Canvas::pick(pointer, points.iter().map(|&(_, at)| at), CURVE_REACH).map(|index| points[index].0);
    let floor: Option<f64> = ui.input(|input| input.modifiers.shift).then(|| sheet.floor_near(context, x)).flatten();
    floor.unwrap_or_else(|| {
        sheet.curve.sizes()[near().unwrap_or_else(|| sheet.curve.nearest_row(sheet.frame.size_at(sheet.curve, x)))]
    })
}

/// Other annotators' labels, each on a line of its own along the top of the plot.
fn others(ui: &Ui, context: &ViewContext<'_>, sheet: &Sheet<'_>, canvas: &Canvas) {
    let annotations = context
        .session
        .document()
        .labels
        .annotations(sheet.open.entry.data.fingerprint)
        .filter(|(name, _)| Some(*name) != sheet.annotator);
    for ((name, annotation), index) in annotations.zip(0u8..8).filter(|_| canvas.rect().width() > MAGNIFIER.x) {
        let y = canvas.rect().top() + 10.0 + 15.0 * f32::from(index);
        let colour = theme::series(ui, [3, 6, 4, 5][usize::from(index) % 4]).0;
        canvas.painter.text(pos2(canvas.rect().right() - 4.0, y), Align2::RIGHT_CENTER, &name.0, small_font(), colour);
        for at in annotation.sizes().into_iter().map(|size| canvas.screen(sheet.point(size))) {
            canvas.painter.vline(at.x, y..=at.y.max(y), (1.0, colour.gamma_multiply(0.4)));
            canvas.painter.add(Shape::convex_polygon(
                vec![pos2(at.x - 4.5, y - 4.0), pos2(at.x + 4.5, y - 4.0), pos2(at.x, y + 4.5)],
                colour,
                Stroke::NONE,
            ));
        }
    }
}

/// Hits, false alarms and misses differ in shape and in word, not in colour alone.
fn verdicts(ui: &Ui, sheet: &Sheet<'_>, canvas: &Canvas, comparison: &Comparison) {
    let colours = palette(ui);
    let painter = &canvas.painter;
    // Below the knee, since the cursor's readout stands above it.
    let caption = |at: Pos2, text: &str, colour| {
        let (side, align) =
            if at.x + 80.0 < canvas.rect().right() { (10.0, Align2::LEFT_TOP) } else { (-10.0, Align2::RIGHT_TOP) };
        painter.text(at + vec2(side, 7.0), align, text, small_font(), colour)
    };
    for (index, knee) in comparison.knees.knees.iter().enumerate().take(300) {
        let at: Pos2 = canvas.screen(sheet.point(knee.size));
        if comparison.matching.is_hit(index) {
            marker(painter, at, comparison.method, 9.5, None, Stroke::new(2.0, colours.good));
            caption(at, "hit", colours.good);
        } else {
            cross(painter, at, 6.0, Stroke::new(2.2, colours.error));
            caption(at, "false alarm", colours.error);
        }
    }
    for (&size, _) in
        comparison.labels.iter().zip(&comparison.matching.knee_of_label).filter(|(_, knee)| knee.is_none())
    {
        let at: Pos2 = canvas.screen(sheet.point(size));
        painter.rect_stroke(
            Rect::from_center_size(at, Vec2::splat(18.0)),
            1.0,
            (2.0, colours.warning),
            StrokeKind::Middle,
        );
        painter.text(at + vec2(-12.0, 9.0), Align2::RIGHT_TOP, "miss", small_font(), colours.warning);
    }
}
