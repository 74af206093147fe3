//! The strips under the menus that show errors, warnings and offers.

use egui::{Align, Label, Layout, Margin, Panel, RichText, Ui};

use crate::app::context::{Notice, Notices, Severity, ViewContext};
use crate::app::theme::{palette, side_frame};
use crate::app::widgets::close_button;

const MAX_SHOWN: usize = 3;

enum Click {
    Dismiss,
    DismissAll,
    Button(usize),
}

pub(in crate::app) fn notice_strips(ui: &mut Ui, context: &mut ViewContext<'_>, notices: &mut Notices) {
    let hidden = notices.standing.len().saturating_sub(MAX_SHOWN);
    let shown = notices.standing.iter().take(MAX_SHOWN).enumerate();
    let clicks = shown.filter_map(|(index, notice)| {
        let hidden_below = if index + 1 == MAX_SHOWN { hidden } else { 0 };
        Some((index, strip(ui, index, notice, hidden_below)?))
    });
    // `last`, so that every strip is drawn.
    match clicks.last() {
        Some((index, Click::Dismiss)) => drop(notices.standing.remove(index)),
        Some((_, Click::DismissAll)) => notices.standing.clear(),
        Some((index, Click::Button(button))) => {
            context.act(notices.standing.remove(index).buttons.swap_remove(button).action)
        }
        None => {}
    }
}

fn strip(ui: &mut Ui, index: usize, notice: &Notice, hidden_below: usize) -> Option<Click> {
    let colours = palette(ui);
    let (colour, word) = match notice.severity {
        Severity::Error => (colours.error, "Error"),
        Severity::Warning => (colours.warning, "Note"),
        Severity::Recovered => (colours.accent, "Recovered"),
        Severity::Discarded => (colours.weak, "Discarded"),
    };
    let frame = side_frame(ui).fill(colours.tinted(colour)).inner_margin(Margin::symmetric(12, 5));
    let mut click: Option<Click> = None;
    Panel::top(("notice", index, &notice.text)).frame(frame).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if close_button(ui, "Dismiss") {
                click = Some(Click::Dismiss);
            }
            if hidden_below > 0
                && ui
                    .button(format!("Dismiss these and {hidden_below} more"))
                    .on_hover_text("Hide every notice")
                    .clicked()
            {
                click = Some(Click::DismissAll);
            }
            for (place, button) in notice.buttons.iter().enumerate().rev() {
                if ui.button(button.title).on_hover_text(button.help).clicked() {
                    click = Some(Click::Button(place));
                }
            }
            ui.horizontal(|ui| {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.label(RichText::new(word).color(colour));
                    ui.add(Label::new(&notice.text).wrap().selectable(true));
                });
            });
        });
    });
    click
}
