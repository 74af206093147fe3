//! The dialogs. One is open at a time.

mod import;
mod keys;
mod leaving;
mod palette;
mod path;
mod servers;

use std::path::PathBuf;

use egui::{Align, Context, Frame, Id, Layout, Modal, Ui};
pub(super) use leaving::LeavingQuestion;

use crate::app::context::{Action, Command, PathRequest, Resolution, ViewContext};
use crate::app::widgets::{primary, title};
use crate::base::input::file_name;
use crate::session::Source;

pub(super) enum Dialog {
    Path(Box<path::PathDialog>),
    Import(Box<import::ImportDialog>),
    RequestRate(Box<servers::RateQuestion>),
    Keys,
    Palette(palette::Palette),

    /// Someone else has written this file.
    Conflict(PathBuf),
}

impl Dialog {
    pub(super) fn path(context: &ViewContext<'_>, request: PathRequest) -> Self {
        Self::Path(Box::new(path::PathDialog::new(context, request)))
    }

    pub(super) fn import(source: &Source) -> Self {
        Self::Import(Box::new(import::ImportDialog::new(source)))
    }

    pub(super) fn request_rate(source: &Source) -> Self {
        Self::RequestRate(Box::new(servers::RateQuestion::new(source)))
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        match self {
            Self::Path(dialog) => dialog.show(egui_ctx, context),
            Self::Import(dialog) => dialog.show(egui_ctx, context),
            Self::RequestRate(dialog) => dialog.show(egui_ctx, context),
            Self::Palette(palette) => palette.show(egui_ctx, context),
            Self::Keys => modal(egui_ctx, "Keys and mouse", 900.0, |ui| {
                keys::show(ui);
                buttons(ui, "Close", &[]).is_none()
            }),

            Self::Conflict(path) => modal(egui_ctx, &format!("{} has changed on disk", file_name(path)), 540.0, |ui| {
                ui.label("Another window or program has written this file since it was opened here. Nothing has been overwritten.");
                let choices = [
                    (
                        "Merge labels and save",
                        "Add the file's new labels to yours, then save. Its other changes are replaced",
                    ),
                    ("Save as…", "Keep both, under different names"),
                    ("Overwrite", "Replace the file, and lose what the other has saved"),
                ];
                let choice = buttons(ui, "Cancel", &choices);
                let actions = [
                    Action::Resolve(Resolution::MergeLabels),
                    Action::Command(Command::SaveAs),
                    Action::Resolve(Resolution::Overwrite),
                ];
                context.actions.extend(choice.flatten().and_then(|index| actions.into_iter().nth(index)));
                choice.is_none()
            }),
        }
    }
}

/// `contents` returns whether the dialog stays open; Escape closes it too.
fn modal(egui_ctx: &Context, heading: &str, width: f32, contents: impl FnOnce(&mut Ui) -> bool) -> bool {
    let frame = Frame::popup(&egui_ctx.global_style()).inner_margin(18).corner_radius(10);
    let response = Modal::new(Id::unique(heading)).frame(frame).show(egui_ctx, |ui| {
        ui.set_width(width.min(egui_ctx.content_rect().width() - 60.0));
        title(ui, heading);
        ui.add_space(6.0);
        contents(ui)
    });
    // A stray click beside a dialog must not throw away what was typed.
    response.inner && (response.backdrop_response.clicked() || !response.should_close())
}

/// The row at the foot of a dialog; the first of `choices` is the main one. Gives `Some(None)` for `leave`.
fn buttons(ui: &mut Ui, leave: &str, choices: &[(&str, &str)]) -> Option<Option<usize>> {
    buttons_with_help(ui, (leave, "Close this dialog (Esc)"), choices)
}

fn buttons_with_help(
    ui: &mut Ui,
    (leave, leave_help): (&str, &str),
    choices: &[(&str, &str)],
) -> Option<Option<usize>> {
    ui.add_space(10.0);
    let row = ui.allocate_ui_with_layout(
        egui::vec2(ui.available_width(), 26.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            let mut chosen: Option<Option<usize>> = None;
            for (index, &(text, help)) in choices.iter().enumerate() {
                let button = if index == 0 { primary(ui, text) } else { egui::Button::new(text) };
                chosen = chosen.or(ui.add(button).on_hover_text(help).clicked().then_some(Some(index)));
            }
            chosen.or(ui.button(leave).on_hover_text(leave_help).clicked().then_some(None))
        },
    );
    row.inner
}
