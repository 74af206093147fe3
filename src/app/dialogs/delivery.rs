//! Shows how delivered labels differ from the same person's known ones, and asks which are to stand.

use egui::{Context, vec2};

use super::{buttons, modal};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{Cell, Column, Table, note};
use crate::base::units::counted;
use crate::label::{Delivery, Difference, LabelBook, Prefer};
use crate::session::Home;

const MAX_TABLE_HEIGHT: f32 = 280.0;

pub(in crate::app) struct DeliveryQuestion {
    delivery: Delivery,
    differences: Vec<Difference>,
    then_save: Option<Home>,
}

impl DeliveryQuestion {
    pub(super) fn new(delivery: Delivery, known: &LabelBook, then_save: Option<Home>) -> Self {
        Self { differences: delivery.differences(known), delivery, then_save }
    }

    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        let [known, delivered]: [String; 2] = match &self.delivery.handover {
            Some((from, to)) => [to, from].map(|name| format!("Those of {name}")),
            None => ["Those here", "Those delivered"].map(str::to_owned),
        };
        let title: String = format!("{} would change", counted(self.differences.len(), "set") + " of labels");
        modal(egui_ctx, &title, 820.0, |ui| {
            ui.label("Each person has one vote on a curve. Which labels are to stand where they differ?");
            let help = "The sizes that only this version has";
            let columns = [
                Column::text("Annotator", "Whose labels they are", 1.0),
                Column::name("Curve", "The curve that they are on", 1.6),
                Column::text(&known, help, 2.0),
                Column::text(&delivered, help, 2.0),
            ];
            let table = Table {
                name: "differences",
                columns: &columns,
                rows: self.differences.len(),
                selected: None,
                sort: None,
            };
            ui.allocate_ui(vec2(ui.available_width(), table.height().min(MAX_TABLE_HEIGHT) + 2.0), |ui| {
                table.show(ui, |row| {
                    let difference: &Difference = &self.differences[row];
                    let names = [difference.author.to_string(), difference.curve.clone()];
                    names.into_iter().chain(difference.sides()).map(Cell::from).collect()
                })
            });
            note(ui, "Labels on other curves are added either way. Undo takes it all back.");
            let [take, keep] = [("Take", &delivered), ("Keep", &known)]
                .map(|(verb, side)| side.replacen("Those", &format!("{verb} those"), 1));
            let choice = buttons(ui, "Cancel", &[(&take, "They replace the others"), (&keep, "Change none of these")]);
            if let Some(index) = choice.flatten() {
                let delivery: Delivery = std::mem::take(&mut self.delivery);
                context.change(move |workspace| workspace.take(&delivery, [Prefer::Delivered, Prefer::Known][index]));
                context.actions.extend(self.then_save.take().map(Action::SaveOver));
            }
            choice.is_none()
        })
    }
}
