//! What a division gives, beside equal shares and one undivided cache, and the terms of the part that is picked.

use egui::Ui;

use super::dividing::Divided;
use super::{Groups, divide_page};
use crate::advice::{Change, Terms};
use crate::app::context::ViewContext;
use crate::app::views::curves::plotted::{Line, Plotted};
use crate::app::views::curves::questions;
use crate::app::widgets::{Number, Slider, Typed, field, figure, note, stats, titled_card, warning};
use crate::session::Gesture;

pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    groups: &Groups,
    plotted: &Plotted<'_>,
    line: &Line<'_>,
) {
    if let Some(divided) = &groups.divided {
        outcome(ui, context, groups, plotted, divided);
    }
    if let Some(index) = groups.picked.get() {
        titled_card(ui, &groups.names[index], |ui| terms(ui, context, groups, line, index));
    } else if groups.divided.is_none()
        && !context.session.document().division.terms.is_empty()
        && groups.trouble.is_some()
    {
        // With no table there is no other way to a minimum that cannot be met.
        if ui.button("Clear the minimums").on_hover_text("Let every share be as small as is best").clicked() {
            context.edit(Gesture::Single, |document| {
                document.division.terms.iter_mut().for_each(|terms| terms.minimum = None)
            });
        }
    }
}

/// Each way to use the size, with its miss ratio. The one that is shown comes first.
pub(super) fn ways(Divided { parts, comparison }: &Divided) -> Vec<(&'static str, f64)> {
    let ways = [
        comparison.own.as_ref().map(|own| ("My shares", own.ratio(parts))),
        Some(("Best division", comparison.best.ratio(parts))),
        Some(("Equal shares", comparison.equal.ratio(parts))),
        comparison.undivided.map(|ratio| ("Undivided", ratio)),
    ];
    ways.into_iter().flatten().collect()
}

fn outcome(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, plotted: &Plotted<'_>, divided: &Divided) {
    let Divided { parts, comparison } = divided;
    let short = |ratio: f64| Change::ratio_in_short(plotted.frame.y(ratio), comparison.is_estimate);
    let ways: Vec<(&str, f64)> = ways(divided);
    let (title, ratio) = ways[0];
    let size: String = groups.size.map(|size| size.in_words(parts.unit)).unwrap_or_default();
    titled_card(ui, title, |ui| {
        let words: String = plotted.frame.ratio_title().to_lowercase();
        figure(ui, &short(ratio), &words, &format!("{title} of {size}: a {words} of {}.", short(ratio)));
        let others = ways[1..]
            .iter()
            .map(|&(name, ratio)| (name.trim_end_matches(" division").trim_end_matches(" shares"), short(ratio)));
        stats(ui, &others.collect::<Vec<(&str, String)>>());
        ui.label(comparison.verdict(parts));
        if groups.size.is_some_and(|size| size.stand_in.is_some()) {
            note(ui, format!("It divides {size}."));
        }
        if parts.has_assumed_traffic {
            warning(
                ui,
                "A curve does not say how busy it is, so each counts as much as the others. Its weight changes that.",
            );
        }
        if comparison.own.is_some()
            && ui.button("Back to the best").on_hover_text("Drop the shares that you have dragged").clicked()
        {
            context.edit(Gesture::Single, |document| document.division.shares.clear());
        }
    });
}

fn terms(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, line: &Line<'_>, index: usize) {
    if let Some(shares) = groups.divided.as_ref().map(divide_page::shares)
        && let Some(percent) =
            Slider::new("Share", "Its part of my size. The others make room in proportion", 0.0..=100.0)
                .suffix("%")
                .show(ui, 100.0 * shares[index])
    {
        divide_page::set_shares(context, groups, with_share(&shares, index, percent / 100.0));
    }
    let before: Terms = context.session.document().division.terms_of(&groups.names[index]);
    let mut terms: Terms = before.clone();
    let help = "How much each of its misses counts. With 2, one of its misses is as bad as two others";
    field(ui, "Weight", help, |ui| {
        Number::new("Weight", help).range(0.0..=1e9).speed(0.02).show(ui, &mut terms.weight)
    });
    let minimum = Typed {
        name: "Minimum",
        help: "The least that it gets: a size, or a share of my size",
        shown: terms.minimum.map(|size| size.to_string()),
        hint: "e.g. 10%",
    };
    terms.minimum =
        minimum.labelled(ui, "Minimum", |text| questions::parse_size(text, line.open)).unwrap_or(terms.minimum);
    if terms != before {
        context.edit(Gesture::Ongoing("terms"), move |document| {
            document.division.set_terms(terms);
            document.division.shares.clear();
        });
    }
}

/// The others keep their proportions, or share alike if they had nothing.
fn with_share(shares: &[f64], index: usize, share: f64) -> Vec<f64> {
    let others: f64 = shares.iter().sum::<f64>() - shares[index];
    let part = |own: f64| if others > 0.0 { own / others } else { 1.0 / (shares.len() - 1) as f64 };
    shares
        .iter()
        .enumerate()
        .map(|(other, &own)| if other == index { share } else { (1.0 - share) * part(own) })
        .collect()
}
