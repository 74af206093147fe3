//! The plot on which labels are placed, moved and removed.

use egui::{Align2, Pos2, Rect, StrokeKind, Ui, Vec2, vec2};
use lucide_icons::Icon;

use super::mouse::aimed_at;
use super::{LabelView, LabelledCurve, review};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::{palette, small_font};
use crate::app::widgets::{Canvas, fit_button, icon_switch, legend, segmented, toolbar};
use crate::base::units::format_percent;
use crate::figure::{Item, LabelPlot, Plot, Series, Verdicts};
use crate::label::SizeRange;

const MAGNIFIER: Vec2 = vec2(230.0, 170.0);
const MAGNIFICATION: f32 = 8.0;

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
        if let Some(bounds) = canvas.navigate(ui, self.cursor_state.drag.is_none()) {
            self.cursor_state.bounds = bounds;
        }
        // The mouse leads until a key moves the cursor, and again once it moves itself.
        let is_mouse_last = ui
            .input(|input| input.pointer.time_since_last_movement() < 1.5 || self.cursor_state.cursor.is_none())
            && self.cursor_state.drag.is_none();
        let Some(size) = aim.filter(|_| is_mouse_last).map(|aim| aim.size).or(self.cursor_state.cursor) else { return };
        let [_, ratio] = labelled.point(size);
        let at = canvas.screen(labelled.point(size));
        canvas.painter.circle_stroke(at, 4.5, (1.5, palette(ui).strong));
        let words: String = match self.range_being_drawn() {
            Some(range) => range.format(labelled.curve.unit()),
            None => format!("{}   {}", labelled.curve.unit().format(size), format_percent(ratio)),
        };
        canvas.card(ui, at, &[(words, palette(ui).text)]);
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
            others: others.map(|(author, annotation)| (author.name(), annotation.ranges())).collect(),
            verdicts: labelled.comparison.as_ref().map(|comparison| Verdicts {
                method: comparison.method,
                knees: &comparison.knees.knees,
                labels: &comparison.labels,
                matching: comparison.matching.as_ref(),
                tolerance: document.tolerance_in_use(),
            }),
        }
    }

    /// With the click or the drag that is about to become one.
    fn shown_labels(&self, labelled: &LabelledCurve<'_>) -> Vec<SizeRange> {
        let click: Option<SizeRange> = self.cursor_state.click.as_ref().map(|click| click.label.range());
        labelled.own.ranges().into_iter().chain(click).chain(self.range_being_drawn()).collect()
    }

    /// The cursor, and the plot's items over it.
    fn draw(&self, ui: &Ui, labelled: &LabelledCurve<'_>, canvas: &Canvas, items: &[Item<'_>]) {
        if let Some(size) = self.cursor_state.cursor {
            let at = canvas.screen(labelled.point(size));
            canvas.painter.vline(at.x, canvas.rect().y_range(), (1.0, palette(ui).weak));
            if self.shown_labels(labelled).iter().any(|label| label.ends().contains(&size)) {
                canvas.painter.circle_filled(at, 12.0, palette(ui).label.gamma_multiply(0.3));
            }
        }
        canvas.draw(ui, items);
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
