//! The card that says whether to trust us: our prediction beside the server's own count, and whether it has settled.

use egui::{Label, RichText, Ui};
use lucide_icons::Icon;

use super::answers::Answer;
use crate::advice::ServerCheck;
use crate::app::context::ViewContext;
use crate::app::theme::{palette, small_font};
use crate::app::widgets::{card, icon_before, note, stats, warning};
use crate::base::units::{format_duration, format_short};
use crate::live::Steadiness;
use crate::session::OpenCurve;

/// That of the recorded server's own policy, whichever curve is selected.
pub(super) fn check_of(context: &ViewContext<'_>, open: OpenCurve<'_>) -> Option<ServerCheck> {
    let (reading, _) = open.loaded.trace.as_ref()?;
    let mut curves = context.session.curves_of(open.source);
    curves.find_map(|own| ServerCheck::of(reading, own.entry.policy?, &own.entry.data.curve))
}

/// What a live curve is made of. `None` for any other.
pub(super) fn span_in_words(open: OpenCurve<'_>) -> Option<String> {
    let (_, summary) = open.loaded.trace.as_ref().filter(|(reading, _)| reading.is_excerpt)?;
    Some(match summary.seconds.filter(|&seconds| seconds >= 0.5) {
        Some(seconds) => format!("the last {}", format_duration(seconds.round())),
        None => format!("the last {} requests", format_short(summary.requests as f64)),
    })
}

pub(super) fn show(ui: &mut Ui, context: &ViewContext<'_>, answer: &Answer<'_>) {
    let open: OpenCurve<'_> = answer.line.open;
    let check: Option<ServerCheck> = check_of(context, open);
    let steadiness: Option<Steadiness> = context.live.steadiness(open, answer.advice.at.map(|at| at.size));
    if check.is_none() && steadiness.is_none() {
        return;
    }
    card(ui, |ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        if let Some(check) = check {
            let span: String = span_in_words(open).map(|span| format!(", in {span}")).unwrap_or_default();
            note(ui, format!("Misses {}{span}", check.place())).on_hover_text(check.in_words());
            let is_rough: bool = open.source.feed.is_some() || open.entry.sample_rate < 1.0;
            let mark: &str = if is_rough && !check.predicted.is_estimate() { "≈" } else { "" };
            stats(
                ui,
                &[
                    ("We predict", format!("{mark}{}", check.predicted)),
                    ("The server counts", check.counted_in_words()),
                ],
            );
            if let Some(doubt) = check.doubt() {
                warning(ui, &doubt);
            }
        }
        if let Some(steadiness) = steadiness {
            let colours = palette(ui);
            let (icon, colour) = if steadiness.is_settled() {
                (Icon::CircleCheck, colours.good)
            } else {
                (Icon::CircleDashed, colours.weak)
            };
            let text = RichText::new(steadiness.in_words()).font(small_font());
            icon_before(ui, icon, colour, |ui| ui.add(Label::new(text).truncate()));
        }
    });
}
