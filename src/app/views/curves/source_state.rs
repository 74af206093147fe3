//! What the list says under a source's name, and offers when something is amiss with it.

use egui::{Color32, Ui};

use crate::app::context::{Action, Activity, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{note, progress_bar, stop_button};
use crate::base::named::Named;
use crate::base::units::{counted, format_duration, format_short};
use crate::session::{Freshness, Origin, Source};
use crate::trace::{ReadReport, Summary};

/// A few words on a source, in the colour that suits them.
pub(super) fn describe(ui: &Ui, context: &ViewContext<'_>, source: &Source) -> (String, Color32) {
    let colours = palette(ui);
    let loaded = context.session.loaded(source);
    let (text, colour): (&str, Color32) =
        match (context.loader.freshness.get(&source.revision), context.loader.activity(context.session, source)) {
            _ if let Some(run) = context.live.run_of(source).filter(|_| !source.settings.trace.is_what_if()) => {
                return (run.in_words(), if run.is_recording() { colours.error } else { colours.good });
            }
            (Some(Freshness::Changed), _) => ("Changed on disk", colours.warning),
            (_, Activity::Waiting) => ("Waiting", colours.weak),
            (_, Activity::Reading(_)) => ("Reading…", colours.weak),
            (_, Activity::Simulating(_)) => ("Simulating…", colours.weak),
            (_, Activity::Cancelled) => ("Cancelled", colours.warning),
            (_, Activity::Failed(_)) => ("Could not be read", colours.error),
            _ if !source.can_be_read()
                && source.origin == Origin::Detached
                && loaded.is_none_or(|loaded| loaded.entries.is_empty()) =>
            {
                ("Its curves are gone", colours.error)
            }
            _ if loaded.is_some_and(|loaded| !loaded.is_current()) => ("From another version", colours.warning),
            (Some(Freshness::Missing), _) => ("File missing; saved curves", colours.warning),
            _ => {
                let Some(loaded) = loaded else { return (String::new(), colours.weak) };
                if source.origin == Origin::Detached && !loaded.lost.is_empty() {
                    return (format!("{} gone", counted(loaded.lost.len(), "curve")), colours.warning);
                }
                if source.settings.trace.is_what_if() {
                    return (format!("What if: {}", source.settings.what_if_words().join(", ")), colours.weak);
                }
                let size: String = match (&loaded.trace, &loaded.entries[..]) {
                    (Some((reading, _)), _) if reading.skipped_rows > 0 => {
                        return (
                            format!("{} skipped", counted(reading.skipped_rows as usize, "bad row")),
                            colours.warning,
                        );
                    }
                    (Some((reading, summary)), _) => trace_in_short(source, reading, summary),
                    (None, [only]) => counted(only.data.curve.len(), "point"),
                    (None, many) => counted(many.len(), "curve"),
                };
                return (format!("{}{size}", if source.is_synthetic() { "Synthetic · " } else { "" }), colours.weak);
            }
        };
    (text.to_owned(), colour)
}

/// `2.1M requests · 10 min`, or what sets a copy apart from the trace that it was made of.
fn trace_in_short(source: &Source, reading: &ReadReport, summary: &Summary) -> String {
    let settings = &source.settings;
    let period = settings.trace.period.map(|period| period.to_string());
    let length = period.or(summary.seconds.filter(|&seconds| seconds > 0.0).map(format_duration));
    let warm_up = settings.mrc.warm_up.map(|warm_up| format!("warm-up {warm_up}"));
    let server = match &reading.server {
        Some(server) => server.software.split(' ').next().map(str::to_owned),
        None => reading.format.filter(|_| reading.is_from_server()).map(|format| format.name().to_owned()),
    };
    let requests = format!(
        "{} {}",
        format_short(summary.records as f64),
        if reading.prompts.is_some() { "blocks" } else { "requests" }
    );
    [server, Some(requests), length, warm_up].into_iter().flatten().collect::<Vec<String>>().join(" · ")
}

/// The progress of the selected source, or the button that sets it going again.
pub(super) fn next_step(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    if let Some(run) = context.live.run_of(source) {
        ui.horizontal(|ui| {
            stop_button(ui, run);
            note(ui, format!("{} requests", format_short(run.feed.requests() as f64)));
        });
    }
    let activity: Activity<'_> = context.loader.activity(context.session, source);
    let freshness: Option<&Freshness> = context.loader.freshness.get(&source.revision);
    let is_outdated: bool = source.origin != Origin::Detached
        && context.session.loaded(source).is_some_and(|loaded| !loaded.is_current())
        && freshness.is_none_or(|&freshness| freshness == Freshness::Same);
    let read_again = || Action::ReadAs(source.id, Box::new(source.settings.clone()));
    let mut buttons: Vec<(&str, &str, Action)> = Vec::new();
    match activity {
        _ if freshness == Some(&Freshness::Changed) => {
            let help = "Read the file as it is now. Labelled curves stay as they are, beside the new ones";
            buttons.push(("Read again", help, Action::ReadChangedFiles));
        }
        Activity::Reading(fraction) | Activity::Simulating(fraction) => {
            progress_bar(ui, ui.available_width(), fraction)
        }
        Activity::Cancelled => buttons.push(("Resume", "Compute what is missing", Action::Resume(source.revision))),
        Activity::Failed(_) => {
            buttons.push(("Try again", "Try again to compute what is missing", Action::Resume(source.revision)));
            let options = ("Options…", "Choose how the file is read", Action::AskSettings(source.id));
            buttons.extend(source.can_be_read().then_some(options));
        }
        Activity::Ready | Activity::Waiting => {}
    }
    if is_outdated {
        let help = "Compute its curves with this version. Labelled curves stay as they are, beside the new ones";
        buttons.push(("Compute again", help, read_again()));
    }
    if !buttons.is_empty() {
        ui.horizontal_wrapped(|ui| {
            let clicked = buttons.into_iter().filter(|(text, help, _)| ui.button(*text).on_hover_text(*help).clicked());
            context.actions.extend(clicked.map(|(.., action)| action));
        });
    }
}
