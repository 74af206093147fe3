//! Errors, warnings and offers, which stay until they are dismissed; and brief news for the status bar.

use std::fmt::Display;

use egui::{Align, Label, Layout, Margin, Panel, RichText, Ui};

use crate::app::context::{Action, ViewContext};
use crate::app::theme::{palette, side_frame};
use crate::app::widgets::close_button;
use crate::session::Recovery;

const MAX_SHOWN: usize = 3;
const NEWS_SECONDS: f64 = 8.0;

enum Kind {
    Error(Vec<(&'static str, Action)>),
    Warning,
    Offer(Recovery),
}

#[derive(Default)]
pub(in crate::app) struct Notices {
    standing: Vec<(String, Kind)>,
    /// With the time at which it was first shown.
    news: Option<(String, Option<f64>)>,
}

impl Notices {
    pub(in crate::app) fn error(&mut self, error: impl Display) {
        self.error_with(error, Vec::new());
    }

    pub(in crate::app) fn error_with(&mut self, error: impl Display, remedies: Vec<(&'static str, Action)>) {
        self.add(error.to_string(), Kind::Error(remedies));
    }

    pub(in crate::app) fn warn(&mut self, text: String) {
        self.add(text, Kind::Warning);
    }

    pub(in crate::app) fn offer(&mut self, recovery: Recovery, description: String) {
        self.standing.push((description, Kind::Offer(recovery)));
    }

    pub(in crate::app) fn inform(&mut self, text: String) {
        self.news = Some((text, None));
    }

    /// Offers of recovered work outlive a session.
    pub(in crate::app) fn forget_session(&mut self) {
        self.standing.retain(|(_, kind)| matches!(kind, Kind::Offer(_)));
    }

    fn add(&mut self, text: String, kind: Kind) {
        self.standing.retain(|(other, _)| *other != text);
        self.standing.insert(0, (text, kind));
    }

    pub(super) fn news(&mut self, ui: &Ui) -> Option<&str> {
        let now: f64 = ui.input(|input| input.time);
        self.news.take_if(|(_, since)| now - *since.get_or_insert(now) > NEWS_SECONDS);
        self.news.as_ref().inspect(|_| ui.ctx().request_repaint_after_secs(1.0)).map(|(text, _)| text.as_str())
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let hidden: usize = self.standing.len().saturating_sub(MAX_SHOWN);
        let mut chosen: Option<(usize, Option<usize>)> = None;
        let mut clears_all = false;
        for (index, (text, kind)) in self.standing.iter().take(MAX_SHOWN).enumerate() {
            let (colour, word, buttons) = match kind {
                Kind::Error(remedies) => (
                    palette(ui).error,
                    "Error",
                    remedies.iter().map(|(title, _)| (*title, "Choose how the file is read")).collect(),
                ),
                Kind::Warning => (palette(ui).warning, "Note", Vec::new()),
                Kind::Offer(_) => (
                    palette(ui).accent,
                    "Recovered",
                    vec![("Restore", "Open this work again"), ("Discard", "Delete this work for good")],
                ),
            };
            let frame = side_frame(ui)
                .fill(palette(ui).panel.lerp_to_gamma(colour, 0.13))
                .inner_margin(Margin::symmetric(12, 5));
            Panel::top(("notice", text)).frame(frame).show(ui, |ui| {
                ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                    chosen = chosen.or(close_button(ui, "Dismiss").then_some((index, None)));
                    clears_all |= hidden > 0
                        && index + 1 == MAX_SHOWN
                        && ui
                            .button(format!("Dismiss these and {hidden} more"))
                            .on_hover_text("Hide every notice")
                            .clicked();
                    for (button, (title, help)) in buttons.into_iter().enumerate().rev() {
                        chosen =
                            chosen.or(ui.button(title).on_hover_text(help).clicked().then_some((index, Some(button))));
                    }
                    ui.horizontal(|ui| {
                        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                            ui.label(RichText::new(word).color(colour));
                            ui.add(Label::new(text).wrap().selectable(true));
                        });
                    });
                });
            });
        }
        match chosen.map(|(index, button)| (self.standing.remove(index).1, button)) {
            Some((Kind::Error(mut remedies), Some(button))) => context.act(remedies.swap_remove(button).1),
            Some((Kind::Offer(recovery), Some(0))) => context.act(Action::Restore(Box::new(recovery))),
            Some((Kind::Offer(recovery), Some(_))) => context.act(Action::Discard(Box::new(recovery))),
            _ if clears_all => self.standing.clear(),
            _ => {}
        }
    }
}
