//! Saving a twin's model, once the user has seen what it reveals, and generating the twin.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Button, Context, Grid, Label, Ui, vec2};

use super::{Twin, TwinPage};
use crate::app::context::{PathKind, ViewContext};
use crate::app::views::traffic::generating;
use crate::app::widgets::{Number, buttons, choose, diagram_row, field, heading, modal, note, primary, section_gap};
use crate::base::progress::Progress;
use crate::base::remedy::capitalised;
use crate::base::units::{format_bytes, format_short};
use crate::mrc::CapacityUnit;
use crate::session::{Gesture, Source};
use crate::traffic::{NOT_PRIVATE, TwinSetup};

impl TwinPage {
    pub(super) fn sharing(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, twin: &Arc<Twin>) {
        let is_own: bool = twin.compared.is_some();
        if is_own {
            heading(ui, "Share");
            note(ui, format!("The model has {}, and is all that it takes.", format_bytes(twin.file_bytes as f64)));
            let save = ui.add(primary(ui, "Save the model…")).on_hover_text("First see what the file reveals");
            self.is_saving |= save.clicked();
            section_gap(ui);
        }

        heading(ui, "Generate");
        let before = &context.session.document().traffic;
        let mut setup = TwinSetup { scale: self.scale.unwrap_or(1.0), seed: before.seed, format: before.format };
        let help = "This many times the objects and the requests, over the same time. Cache sizes scale alike";
        let scale = Number::new("Scale", help).range(0.001..=10_000.0).suffix(" ×");
        field(ui, "Scale", help, |ui| scale.show(ui, &mut setup.scale));
        choose(ui, "Write as", &mut setup.format);
        ui.horizontal(|ui| {
            if generating::show_progress(ui, context) {
                return;
            }
            let button = if is_own { Button::new("Generate…") } else { primary(ui, "Generate…") };
            if ui.add(button).on_hover_text("Write the twin to a file, and add it to the sources").clicked() {
                let twin = twin.clone();
                let kind = PathKind::NewFile(if generating::is_binary(context) { "-twin.bin" } else { "-twin.csv" });
                context.ask_path("Write the twin", "Generate", kind, move |context, path| {
                    generate(context, twin, setup, path)
                });
            }
            Number::seed("The same seed gives the same twin").show(ui, &mut setup.seed);
        });
        let [requests, objects] =
            [twin.model.requests(), twin.model.objects()].map(|count| format_short((count * setup.scale).round()));
        note(ui, format!("{requests} requests for {objects} objects."));
        for warning in twin.model.warnings(setup) {
            note(ui, format!("{}.", capitalised(&warning)));
        }
        self.scale = Some(setup.scale);
        if (setup.seed, setup.format) != (before.seed, before.format) {
            context.edit(Gesture::Ongoing("traffic"), move |document| {
                (document.traffic.seed, document.traffic.format) = (setup.seed, setup.format);
            });
        }
    }
}

/// Among the sources the twin counts as its trace does, so that the two can share a plot.
fn generate(context: &mut ViewContext<'_>, twin: Arc<Twin>, setup: TwinSetup, path: PathBuf) {
    let revision = twin.compared.as_ref().map(|compared| compared.revision);
    let original = context.session.document().sources.iter().find(|source| Some(source.revision) == revision);
    let policies = original.map(|source| source.policies.clone());
    let is_in_bytes: bool =
        twin.compared.as_ref().map_or(twin.model.has_sizes, |compared| compared.check.unit.bytes_each().is_some());
    let settle = move |source: &mut Source| {
        source.settings.trace.format = Some(setup.format.trace_format());
        source.settings.mrc.unit = if is_in_bytes { CapacityUnit::Bytes } else { CapacityUnit::Objects };
        if let Some(policies) = policies {
            source.policies = policies;
        }
    };
    let inputs: Vec<PathBuf> = context.input_files().into_iter().chain(twin.file.clone()).collect();
    let write = move |path: &Path, progress: &Progress| twin.model.generate_file(path, setup, progress);
    generating::start(context, path, inputs, write, settle);
}

/// Returns whether it stays open.
pub(super) fn disclosure(egui_ctx: &Context, context: &mut ViewContext<'_>, twin: &Arc<Twin>) -> bool {
    modal(egui_ctx, "What the model's file reveals", 780.0, |ui| {
        Grid::new("reveals").num_columns(2).spacing(vec2(16.0, 4.0)).min_row_height(16.0).show(ui, |ui| {
            for (name, text) in twin.model.reveals() {
                ui.weak(name);
                ui.add(Label::new(text).wrap());
                ui.end_row();
            }
        });
        ui.add_space(8.0);
        ui.allocate_ui(vec2(ui.available_width(), 210.0), |ui| diagram_row(ui, context, &twin.diagrams));
        ui.add_space(8.0);
        ui.label(twin.model.conceals());
        note(ui, NOT_PRIVATE);
        let choice = buttons(ui, "Cancel", &[("Save…", "Choose where to write the model")]);
        if choice == Some(Some(0)) {
            let kind = PathKind::NewFileOfSource(".twin");
            context.export("Save the model", kind, Some(twin.clone()), |twin, path, _| twin.model.write(path));
        }
        choice.is_none()
    })
}
