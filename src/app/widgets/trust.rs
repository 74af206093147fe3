//! The line under an answer that says how far it can be trusted, and opens the list of what was assumed.

use egui::{Color32, Label, Response, RichText, Role, Sense, Ui, WidgetInfo};
use lucide_icons::Icon;

use super::{card, icon_before, note, paint_icon};
use crate::app::context::{Action, Panels, ViewContext};
use crate::app::theme::{bold_font, palette, small_font, space, text_size};
use crate::base::units::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Level {
    /// Counted, simulated or measured.
    Sound,
    Estimate,
    /// Something that could change the decision.
    Doubtful,
}

/// A button that removes a doubt.
pub(in crate::app) struct Fix {
    pub(in crate::app) title: String,
    pub(in crate::app) help: &'static str,
    pub(in crate::app) action: Action,
}

pub(in crate::app) struct Trust {
    level: Level,
    headline: String,
    fix: Option<Fix>,
    assumptions: Vec<(String, Option<Fix>)>,
}

impl Trust {
    pub(in crate::app) fn new(level: Level, headline: impl Into<String>) -> Self {
        Self { level, headline: headline.into(), fix: None, assumptions: Vec::new() }
    }

    /// The button stands under the headline.
    pub(in crate::app) fn with_fix(self, fix: Option<Fix>) -> Self {
        Self { fix, ..self }
    }

    pub(in crate::app) fn assuming(mut self, sentences: impl IntoIterator<Item = String>) -> Self {
        self.assumptions.extend(sentences.into_iter().map(|sentence| (sentence, None)));
        self
    }

    pub(in crate::app) fn assume(&mut self, sentence: String, fix: Option<Fix>) {
        self.assumptions.push((sentence, fix));
    }

    fn mark(&self, ui: &Ui) -> (Icon, Color32) {
        match self.level {
            Level::Sound => (Icon::CircleCheck, palette(ui).good),
            Level::Estimate => (Icon::CircleDashed, palette(ui).accent),
            Level::Doubtful => (Icon::TriangleAlert, palette(ui).warning),
        }
    }

    pub(in crate::app) fn show(self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let id = ui.make_persistent_id("assumptions");
        let mut is_open: bool = ui.data(|data| data.get_temp(id)).unwrap_or(false);
        let (icon, colour) = self.mark(ui);
        card(ui, |ui| {
            icon_before(ui, icon, colour, |ui| {
                let colour = if self.level == Level::Doubtful { colour } else { palette(ui).strong };
                ui.add(
                    Label::new(RichText::new(self.headline).font(bold_font(ui, text_size::SMALL)).color(colour)).wrap(),
                );
                fix_button(ui, context, self.fix);
                if !self.assumptions.is_empty() {
                    is_open ^= link(ui, &counted(self.assumptions.len(), "assumption"), is_open).clicked();
                }
            });
            for (sentence, fix) in self.assumptions.into_iter().filter(|_| is_open) {
                ui.add_space(2.0);
                ui.add(Label::new(RichText::new(sentence).font(small_font())).wrap());
                fix_button(ui, context, fix);
            }
        });
        ui.data_mut(|data| data.insert_temp(id, is_open));
    }

    /// A presentation hides the answers. An audience is still told, above the picture, of what is less than sound.
    pub(in crate::app) fn show_if_hidden(ui: &mut Ui, panels: Panels, trust: impl FnOnce() -> Self) {
        if let Some(trust) = (panels == Panels::None).then(trust).filter(|trust| trust.level != Level::Sound) {
            let (icon, colour) = trust.mark(ui);
            icon_before(ui, icon, colour, |ui| note(ui, trust.headline));
        }
    }
}

fn link(ui: &mut Ui, text: &str, is_open: bool) -> Response {
    let colour = palette(ui).accent;
    let galley = ui.painter().layout_no_wrap(text.to_owned(), small_font(), colour);
    let (rect, response) = ui.allocate_exact_size(egui::vec2(ui.available_width(), galley.size().y), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_open, text));
    let after = rect.left_center() + egui::vec2(galley.size().x + space::GAP, 0.0);
    if response.hovered() || response.has_focus() {
        ui.painter().hline(rect.left()..=rect.left() + galley.size().x, rect.bottom(), (1.0, colour));
    }
    ui.painter().galley(rect.min, galley, colour);
    paint_icon(ui, after, if is_open { Icon::ChevronUp } else { Icon::ChevronDown }, colour);
    response.on_hover_cursor(egui::CursorIcon::PointingHand).on_hover_text("What this answer rests on")
}

fn fix_button(ui: &mut Ui, context: &mut ViewContext<'_>, fix: Option<Fix>) {
    if let Some(Fix { title, help, action }) = fix
        && ui.add(egui::Button::new(RichText::new(title).font(small_font())).wrap()).on_hover_text(help).clicked()
    {
        context.act(action);
    }
}
