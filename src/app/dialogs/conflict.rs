//! Asks what to do when someone else has written the session's file, and says first what a merge would keep.

use std::path::PathBuf;

use egui::{Context, RichText};

use super::{buttons, modal};
use crate::app::context::{Action, Command, Resolution, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::heading;
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::remedy::capitalised;
use crate::session::{Home, Merge, Snapshot};

/// A longer list ends in a count.
const MAX_NAMED: usize = 12;

pub(in crate::app) struct ConflictQuestion {
    pub(in crate::app) path: PathBuf,
    /// What the file holds now, and what merging with that would do.
    pub(in crate::app) theirs: Result<(Home, Box<Snapshot>, Merge)>,
}

fn sentence(parts: &[String]) -> String {
    let named: String = capitalised(&parts[..parts.len().min(MAX_NAMED)].join("; "));
    match parts.len().saturating_sub(MAX_NAMED) {
        0 => format!("{named}."),
        more => format!("{named}; and {more} more."),
    }
}

impl ConflictQuestion {
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        modal(egui_ctx, &format!("{} has changed on disk", file_name(&self.path)), 540.0, |ui| {
            ui.label("Another window or program has saved it since it was opened here. Nothing has been overwritten.");
            let warning = palette(ui).warning;
            match &self.theirs {
                Ok((_, _, Merge { taken, lost })) => {
                    heading(ui, "A merge takes from the file");
                    ui.label(if taken.is_empty() {
                        "Nothing: all its work is here.".to_owned()
                    } else {
                        sentence(taken)
                    });
                    if !lost.is_empty() {
                        heading(ui, "Changed in both, so the file's version is lost");
                        ui.label(RichText::new(sentence(lost)).color(warning));
                    }
                }
                Err(error) => {
                    drop(ui.label(RichText::new(format!("It cannot be merged. {}", error.in_words())).color(warning)))
                }
            }
            let choices = [
                ("Merge and save", "Add the file's changes to yours, then save"),
                ("Save as…", "Keep both, under different names"),
                ("Overwrite", "Replace the file, and lose what the other has saved"),
            ];
            let first: usize = usize::from(self.theirs.is_err());
            let choice = buttons(ui, "Cancel", &choices[first..]);
            context.actions.extend(choice.flatten().map(|index| match (first + index, &self.theirs) {
                (0, Ok((home, snapshot, _))) => Action::Resolve(Resolution::Merge(home.clone(), snapshot.clone())),
                (1, _) => Action::Command(Command::SaveAs),
                _ => Action::Resolve(Resolution::Overwrite),
            }));
            choice.is_none()
        })
    }
}
