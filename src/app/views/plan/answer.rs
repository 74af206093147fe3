//! How a plan opens and how it ends: with what it is for, and with its answer.

use egui::{Frame, Label, Margin, RichText, Ui};

use crate::app::context::ViewContext;
use crate::app::theme::{bold_font, palette};
use crate::app::widgets::{empty_state, note};
use crate::plan::{Conclusion, Family};
use crate::session::PlanSubject;

pub(super) fn purpose(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let steps: &str = "For a benchmark that is too slow to run at every setting. Name what you vary, run the \
                       experiment above, and type its result. Each next one goes where it teaches the most.";
    empty_state(ui, "Find a good setting in few experiments", steps, |ui| {
        if ui.button("Watch it on an example").on_hover_text("The latency of a queue as its load rises").clicked() {
            context.look(|view| view.plan_subject = PlanSubject::Family(Family::Queue));
        }
    });
}

pub(super) fn cards(ui: &mut Ui, conclusion: &Conclusion, response: &str) {
    let mut words: [[String; 3]; 3] = conclusion.in_words(response);
    let has_several: bool = conclusion.best.len() > 1;
    if has_several {
        // A line may break between two settings, but not within one.
        for [_, answer, _] in &mut words {
            *answer = answer.replace(" = ", "\u{a0}=\u{a0}").replace(" ≈ ", "\u{a0}≈\u{a0}");
        }
    }
    let size: f32 = if has_several { 15.0 } else { 18.0 };
    Frame::new().fill(palette(ui).panel).corner_radius(8).inner_margin(Margin::symmetric(12, 9)).show(ui, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(20.0, 2.0);
        ui.columns(words.len(), |columns| {
            for (ui, [title, answer, detail]) in columns.iter_mut().zip(words) {
                ui.vertical(|ui| {
                    ui.label(RichText::new(title).font(bold_font(ui, 13.0)).color(palette(ui).accent));
                    ui.add(
                        Label::new(RichText::new(answer).font(bold_font(ui, size)).color(palette(ui).strong)).wrap(),
                    );
                    note(ui, detail);
                });
            }
        });
    });
}
