//! The curves of a trace and its twin, over the heat map of their differences.

use egui::{CursorIcon, Rect, Ui, UiBuilder};

use super::{Twin, TwinPage, answers};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::{palette, space};
use crate::app::widgets::{
    Canvas, Trust, diagram_plot, diagram_row, empty_state, heading, legend, list_of, note, primary, segmented, toolbar,
};
use crate::base::named::Named;
use crate::base::units::format_percent;
use crate::figure::{difference_map, twin_curves};
use crate::traffic::TwinCheck;

const ROW_HEIGHT: f32 = 21.0;
/// Of the heat map's heading and its axis.
const MAP_FRAME_HEIGHT: f32 = 66.0;

impl TwinPage {
    /// What stands there while there is no twin.
    pub(super) fn invitation(&self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        if let Some(error) = &self.failure {
            empty_state(ui, "There is no twin", &error.in_words(), |_| {});
        } else if self.running.is_some() {
            let advice = "Four models are fitted and tried under ten policies. A million requests take a few seconds.";
            empty_state(ui, "Making the twin…", advice, |_| {});
        } else if context.session.replayable_traces().next().is_some() {
            let advice = "Choose a trace on the left and make its twin. You then see how close it is, and can save a small model to send.";
            empty_state(ui, "Share a trace without its keys", advice, |_| {});
        } else {
            let advice =
                "A twin is made from requests, which a curve does not have. A model that you were sent opens here too.";
            empty_state(ui, "Open a trace, or a twin's model", advice, |ui| {
                Command::Open.add(ui, context, primary(ui, Command::Open.title()));
            });
        }
    }

    pub(super) fn picture(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, twin: &Twin) {
        let Some(check) = twin.compared.as_ref().map(|compared| &compared.check) else {
            toolbar(ui, context, &format!("The traffic in {}", twin.name), |_, _| {});
            return diagram_row(ui, context, &twin.diagrams);
        };
        toolbar(ui, context, &format!("{} and its twin", twin.name), |ui, _| {
            if check.sizes_differ {
                self.weighting = segmented(ui, self.weighting).unwrap_or(self.weighting);
            }
            let policies = check.comparisons.iter().map(|each| (each.policy, each.policy.title().to_owned(), ""));
            ui.allocate_ui(egui::vec2(116.0, space::ROW), |ui| {
                list_of(ui, "Policy", "The policy whose curves are drawn", &mut self.policy, policies.collect())
            });
        });
        Trust::show_if_hidden(ui, context.panels, || answers::trust(context, twin));
        let curves = twin_curves(check, self.shown_curves(check), self.weighting);
        legend(ui, &curves.plot());

        let room: Rect = ui.available_rect_before_wrap();
        let map_height = (MAP_FRAME_HEIGHT + ROW_HEIGHT * check.comparisons.len() as f32).min(0.6 * room.height());
        let (upper, lower) = room.split_top_bottom_at_y(room.bottom() - map_height);
        diagram_plot(&mut ui.new_child(UiBuilder::new().max_rect(upper)), context, &curves);
        self.differences(&mut ui.new_child(UiBuilder::new().max_rect(lower)), check);
    }

    /// A click on a row draws that policy's curves.
    fn differences(&mut self, ui: &mut Ui, check: &TwinCheck) {
        ui.horizontal(|ui| {
            heading(ui, "Differences");
            note(ui, "The twin's miss ratio less the trace's, in points");
        });
        let canvas = Canvas::show(ui, &difference_map(check, self.weighting, Some(self.policy)));
        let Some(pointer) = canvas.resting_pointer() else { return };
        let [column, row] = canvas.place(pointer).map(|place| place.round() as usize);
        let Some(comparison) = check.comparisons.iter().rev().nth(row) else { return };
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
        if canvas.response.clicked() {
            self.policy = comparison.policy;
        }
        let (policy, colours) = (comparison.policy.title(), palette(ui));
        let lines = match comparison.sizes.get(column) {
            Some(at) => {
                let rates = at.hit_rates(self.weighting);
                let [trace, twin] = [rates.trace, rates.twin].map(|rate| format_percent(1.0 - rate));
                [format!("{policy} at {}", check.unit.in_words(at.size as f64)), format!("Trace {trace}, twin {twin}")]
            }
            None => [policy.to_owned(), comparison.verdict().help().to_owned()],
        };
        let [title, text] = lines;
        canvas.card(ui, pointer, &[(title, colours.strong), (text, colours.text)]);
    }
}
