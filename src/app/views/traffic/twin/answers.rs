//! The right panel of a twin: how close it is, and whether it ranks the policies as its trace does.

use egui::{RichText, Ui};

use super::Twin;
use crate::app::context::ViewContext;
use crate::app::widgets::{Level, Trust, figure, note, titled_card};
use crate::base::named::Named;
use crate::base::remedy::Warning;
use crate::base::units::format_count;
use crate::figure::verdict_colour;
use crate::mrc::Weighting;
use crate::traffic::{NOT_KEPT, PolicyVerdict, Ranking, TwinCheck, Verdict};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, twin: &Twin, weighting: Weighting) {
    match &twin.compared {
        Some(compared) => {
            closeness(ui, &compared.check, &twin.model.verdicts, weighting);
            order(ui, &compared.check, &compared.check.ranking(weighting));
        }
        None => {
            titled_card(ui, "Its trace had", |ui| {
                let [requests, objects] = [twin.model.requests(), twin.model.objects()].map(format_count);
                figure(ui, &requests, "requests", &format!("Its trace had {requests} requests for {objects} objects."));
                ui.label(format!("for {objects} objects."));
            });
            if !twin.model.verdicts.is_empty() {
                titled_card(ui, "Beside its trace, the twin was", |ui| verdicts(ui, &twin.model.verdicts));
            }
        }
    }
    titled_card(ui, "What it leaves out", |ui| ui.label(RichText::new(NOT_KEPT).small()));
    trust(context, twin).show(ui, context);
}

fn closeness(ui: &mut Ui, check: &TwinCheck, all: &[PolicyVerdict], weighting: Weighting) {
    let difference = check.difference(weighting);
    let title: &str = if weighting == Weighting::Bytes { "By bytes, the twin is off by" } else { "The twin is off by" };
    titled_card(ui, title, |ui| {
        let (mean, worst) = (format!("{:.1} points", difference.mean), format!("{:.1}", difference.largest));
        figure(ui, &mean, "on average", &format!("The twin is off by {mean} on average, and by {worst} at worst."));
        ui.label(format!("and by {worst} at worst."));
        ui.add_space(2.0);
        verdicts(ui, all);
    });
}

/// A line for each verdict that some policy gets.
fn verdicts(ui: &mut Ui, all: &[PolicyVerdict]) {
    for &verdict in Verdict::ALL {
        let names: Vec<&str> = all.iter().filter(|each| each.verdict == verdict).map(PolicyVerdict::title).collect();
        let policies: String = match names.len() {
            0 => continue,
            count if count == all.len() && count > 1 => format!("all {count} policies"),
            _ => names.join(", "),
        };
        let [red, green, blue] = verdict_colour(verdict).rgb(ui.visuals().dark_mode);
        let text = RichText::new(format!("{} under {policies}", verdict.title())).small();
        ui.label(text.color(egui::Color32::from_rgb(red, green, blue))).on_hover_text(verdict.help());
    }
}

fn order(ui: &mut Ui, check: &TwinCheck, ranking: &Ranking) {
    let sentence: String = ranking.in_words(check);
    let answer: &str = match ranking.reversals.len() {
        _ if ranking.clear_leads == 0 => "All tie",
        0 => "Yes",
        few if 20 * few <= ranking.clear_leads => "Nearly",
        _ => "No",
    };
    titled_card(ui, "Does it rank the policies alike?", |ui| {
        figure(ui, answer, "", &format!("{answer}. {sentence}"));
        let [on_trace, on_twin] = [&ranking.on_trace, &ranking.on_twin].map(|order| order[0].title());
        if ranking.clear_leads > 0 && on_trace == on_twin {
            ui.label(format!("{on_trace} is best on both."));
        } else if ranking.clear_leads > 0 {
            ui.label(format!("{on_trace} is best on the trace, and {on_twin} on the twin."));
        }
        note(ui, sentence);
    });
}

pub(super) fn trust(context: &ViewContext<'_>, twin: &Twin) -> Trust {
    let Some(compared) = &twin.compared else {
        return Trust::new(Level::Estimate, "Checked by whoever made the model");
    };
    let is_open: bool = context.session.document().sources.iter().any(|source| source.revision == compared.revision);
    let trust: Trust = match compared.check.sample_error() {
        _ if !is_open => Trust::new(Level::Doubtful, "Out of date: the trace has changed since its twin was made"),
        Some(error) => {
            Trust::new(Level::Estimate, format!("From a sample of the keys, which may add {:.1} points", error.largest))
        }
        None => Trust::new(Level::Sound, "Checked on a seed that did not choose the model"),
    };
    let warnings = compared.warnings.iter().map(|warning| format!("{}.", Warning::of(warning).in_words()));
    let check = format!("The twin that was checked has seed {} and scale 1. Both caches start empty.", compared.seed);
    trust.assuming(warnings).assuming([check])
}
