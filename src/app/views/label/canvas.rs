//! The plot on which labels are placed, moved and removed.

use egui::{Align2, CursorIcon, PointerButton, Pos2, Rect, StrokeKind, Ui, Vec2, vec2};
use lucide_icons::Icon;

use super::{Click, LabelView, LabelledCurve, review};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::{palette, small_font};
use crate::app::widgets::{Canvas, PointSet, fit_button, icon_switch, legend, nearest_of, segmented, toolbar};
use crate::base::units::format_percent;
use crate::figure::{Item, LabelPlot, Plot, Series, Verdicts};
use crate::session::Gesture;

const LABEL_REACH: f32 = 11.0;
const CURVE_REACH: f32 = 36.0;
const MAGNIFIER: Vec2 = vec2(230.0, 170.0);
const MAGNIFICATION: f32 = 8.0;

/// Where a label would go.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub(super) size: f64,
    pub(super) is_snapped: bool,
}

impl LabelView {
    pub(super) fn canvas(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
        self.toolbar(ui, context, labelled);
        let plot = self.label_plot(context, labelled).plot();
        if labelled.comparison.is_some() {
            legend(ui, &plot);
        }
        let canvas = Canvas::axes(ui, &plot);
        self.draw(ui, labelled, &canvas, &plot.items);
        let aim = canvas
            .response
            .hover_pos()
            .or(canvas.response.interact_pointer_pos())
            .map(|pointer| aimed_at(ui, context, labelled, &canvas, pointer));
        self.follow_mouse(ui, context, labelled, &canvas, aim);
        if let Some(bounds) = canvas.navigate(ui, !self.cursor_state.is_dragging) {
            self.cursor_state.bounds = bounds;
        }
        // The mouse leads until a key moves the cursor, and again once it moves itself.
        let is_mouse_last = ui
            .input(|input| input.pointer.time_since_last_movement() < 1.5 || self.cursor_state.cursor.is_none())
            && !self.cursor_state.is_dragging;
        let Some(size) = aim.filter(|_| is_mouse_last).map(|aim| aim.size).or(self.cursor_state.cursor) else { return };
        let [_, ratio] = labelled.point(size);
        let at = canvas.screen(labelled.point(size));
        canvas.painter.circle_stroke(at, 4.5, (1.5, palette(ui).strong));
        canvas.card(
            ui,
            at,
            &[(format!("{}   {}", labelled.curve.unit().format(size), format_percent(ratio)), palette(ui).text)],
        );
        if self.has_magnifier {
            self.magnify(ui, labelled, &canvas, plot, at);
        }
    }

    fn toolbar(&self, ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
        toolbar(ui, context, &labelled.open.title(), |ui, context| {
            if let Some(axis) = segmented(ui, labelled.frame.axis) {
                context.set_size_axis(axis);
            }
            let magnifier = Command::ToggleMagnifier;
            if icon_switch(ui, Icon::ZoomIn, magnifier.title(), &magnifier.tooltip(ui.ctx()), self.has_magnifier)
                .clicked()
            {
                context.act(Action::Command(magnifier));
            }
            fit_button(ui, context, self.cursor_state.bounds.is_some());
        });
    }

    pub(super) fn label_plot<'a>(&self, context: &ViewContext<'a>, labelled: &'a LabelledCurve<'a>) -> LabelPlot<'a> {
        let document = context.session.document();
        let data = &labelled.open.entry.data;
        let title = labelled.open.title();
        let name = labelled.open.provenance().series_name(&title, labelled.frame);
        let others = document.labels.all_on(data.fingerprint);
        let others = others.filter(|(author, _)| self.shows_others() && Some(*author) != labelled.author.as_ref());
        LabelPlot {
            frame: labelled.frame,
            bounds: labelled.bounds,
            series: Series { title, ..Series::new(name, &data.curve, &data.outline, 0) },
            labels: self.shown_labels(labelled),
            unsure: labelled.own.labels.iter().filter(|label| label.is_unsure).map(|label| label.size).collect(),
            keyed: labelled.proposals.iter().take(review::KEYS.len()).map(|proposal| proposal.label.size).collect(),
            others: others.map(|(author, annotation)| (author.name(), annotation.sizes())).collect(),
            verdicts: labelled.comparison.as_ref().map(|comparison| Verdicts {
                method: comparison.method,
                knees: &comparison.knees.knees,
                labels: &comparison.labels,
                matching: comparison.matching.as_ref(),
                tolerance: document.tolerance.on(labelled.curve),
            }),
        }
    }

    /// With the click that is about to become one.
    fn shown_labels(&self, labelled: &LabelledCurve<'_>) -> Vec<f64> {
        labelled.own.sizes().into_iter().chain(self.cursor_state.click.as_ref().map(|click| click.label.size)).collect()
    }

    /// The cursor, and the plot's items over it.
    fn draw(&self, ui: &Ui, labelled: &LabelledCurve<'_>, canvas: &Canvas, items: &[Item<'_>]) {
        if let Some(size) = self.cursor_state.cursor {
            let at = canvas.screen(labelled.point(size));
            canvas.painter.vline(at.x, canvas.rect().y_range(), (1.0, palette(ui).weak));
            if self.shown_labels(labelled).contains(&size) {
                canvas.painter.circle_filled(at, 12.0, palette(ui).label.gamma_multiply(0.3));
            }
        }
        canvas.draw(ui, items);
    }

    fn follow_mouse(
        &mut self,
        ui: &Ui,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
        canvas: &Canvas,
        aim: Option<Aim>,
    ) {
        let response = &canvas.response;
        let sizes = labelled.own.sizes();
        let label_at = |pointer: Option<Pos2>| {
            let labels = sizes.iter().map(|&size| (size, canvas.screen(labelled.point(size))));
            PointSet::new(&response.ctx, "labels", labels).nearest(pointer?, LABEL_REACH)
        };
        let (now, origin, is_pressed) =
            ui.input(|input| (input.time, input.pointer.press_origin(), input.pointer.primary_down()));
        let hovered = label_at(response.hover_pos());
        let wait = ui.ctx().options(|options| options.input_options.max_double_click_delay);
        if response.hovered() {
            ui.ctx().set_cursor_icon(if hovered.is_some() { CursorIcon::Grab } else { CursorIcon::Crosshair });
        }
        if response.drag_started_by(PointerButton::Primary)
            && let Some(size) =
                label_at(origin).filter(|_| labelled.is_editable() && !ui.input(|input| input.modifiers.command))
        {
            self.cursor_state.cursor = Some(size);
            self.cursor_state.is_dragging = true;
        }
        self.cursor_state.is_dragging &= response.dragged();
        if let Some((from, to)) = self.cursor_state.cursor.zip(aim).filter(|_| self.cursor_state.is_dragging) {
            self.shift(context, labelled, from, to);
        }
        if let Some(size) = hovered.filter(|_| response.secondary_clicked()) {
            labelled.annotate(context, Gesture::Single, move |annotation| annotation.remove(size));
        }
        if response.double_clicked() || response.triple_clicked() {
            self.cursor_state.click = None;
        } else if let Some(size) = hovered.or(aim.map(|aim| aim.size)).filter(|_| response.clicked()) {
            self.commit_click(context);
            self.cursor_state.cursor = Some(size);
            let label = labelled.new_label(size, aim.is_some_and(|aim| aim.is_snapped));
            self.cursor_state.click =
                labelled.target().filter(|_| hovered.is_none()).map(|target| Click { label, time: now, target });
            if labelled.author.is_none() {
                context.tell("Give your name first, on the right");
            }
        }
        match &self.cursor_state.click {
            Some(click) if now - click.time > wait && (!is_pressed || response.dragged()) => self.commit_click(context),
            Some(_) => ui.ctx().request_repaint_after_secs(0.05),
            None => {}
        }
    }

    fn magnify(&self, ui: &Ui, labelled: &LabelledCurve<'_>, canvas: &Canvas, mut plot: Plot<'_>, centre: Pos2) {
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
        // The other annotators' rows would fill so small a view.
        plot.items.retain(|item| !matches!(item, Item::Pins { .. }));
        self.draw(ui, labelled, &inset, &plot.items);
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
    labelled: &LabelledCurve<'_>,
    canvas: &Canvas,
    pointer: Pos2,
) -> Aim {
    let x = canvas.place(canvas.rect().clamp(pointer))[0];
    let near = || {
        nearest_of(
            canvas.rows_near(labelled.frame, &labelled.open.entry.data, pointer, CURVE_REACH),
            pointer,
            CURVE_REACH,
        )
    };
    let floor = ui.input(|input| input.modifiers.shift).then(|| labelled.floor_near(context, x)).flatten();
    let size: f64 = floor.unwrap_or_else(|| {
        labelled.curve.sizes()
            [near().unwrap_or_else(|| labelled.curve.nearest_row(labelled.frame.size_at(labelled.curve, x)))]
    });
    Aim { size, is_snapped: floor.is_some() }
}
