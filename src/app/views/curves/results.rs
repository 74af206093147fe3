//! Below the plot: the tabs of the pages, and those of the knees and of the stages that led to them.

use egui::{Align, Layout, Ui};

use super::plotted::Plotted;
use super::policy_ranking::{PolicyRanking, whole_traces};
use super::replay::Replayer;
use super::timeline::{self, Strip};
use super::{ranking, summary};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Table, knee_table, note, segmented_among};
use crate::base::named::Named;
use crate::base::units::counted;
use crate::curve::Curve;
use crate::figure::Frame;
use crate::knee::{Filter, Knees, gains, per_size_title};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Page {
    #[default]
    Knees,
    Stages,
    OverTime,
    Ranking,
    PolicyRanking,
    Source,
}

/// The pages, and what they keep between frames.
#[derive(Default)]
pub(super) struct Pages {
    pub(super) shown: Page,
    policy_ranking: PolicyRanking,
    strip: Strip,
}

pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    plotted: Option<&Plotted<'_>>,
    Pages { shown: page, policy_ranking, strip }: &mut Pages,
    replayer: &mut Replayer,
    picked: &mut Option<usize>,
) {
    let line = plotted.and_then(Plotted::selected);
    let warnings = line.map_or(0, |line| line.open.loaded.warnings.len() + line.open.entry.warnings.len());
    let has_several_traces = whole_traces(context.session).nth(1).is_some();
    if *page == Page::PolicyRanking && !has_several_traces {
        *page = Page::Ranking;
    }
    let shown = if context.session.view.shows_stages { Page::Stages } else { *page };
    if shown == Page::PolicyRanking {
        policy_ranking.update(context);
    }
    ui.horizontal(|ui| {
        let pages = [
            (Page::Knees, "Knees", "The selected curve's knees, and what each buys"),
            (Page::Stages, "Stages", "Every candidate, and which filter dropped it"),
            (
                Page::OverTime,
                "Over time",
                "The miss ratio at my size, the request rate and the working set, through the trace",
            ),
            (Page::Ranking, "Ranking", "This source's policies or curves, the best first"),
            (Page::PolicyRanking, "All traces", "The policies ranked over every open trace"),
            (Page::Source, "Summary", "What the file holds, and how it was read"),
        ];
        let pages = pages.into_iter().filter(|(page, ..)| has_several_traces || *page != Page::PolicyRanking);
        if let Some(chosen) = segmented_among(ui, shown, pages) {
            *page = if chosen == Page::Stages { *page } else { chosen };
            context.look(move |view| view.shows_stages = chosen == Page::Stages);
        }
        if warnings > 0 && shown != Page::Source {
            let text = egui::RichText::new(format!("⚠ {}", counted(warnings, "note"))).color(palette(ui).warning);
            if ui
                .add(egui::Button::new(text).frame_when_inactive(false))
                .on_hover_text("Something was assumed or left out. Click to read it")
                .clicked()
            {
                *page = Page::Source;
                context.look(|view| view.shows_stages = false);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if shown == Page::PolicyRanking {
                return policy_ranking.buttons(ui, context);
            }
            if let Some(line) = line.filter(|line| {
                shown == Page::OverTime && line.open.loaded.trace.is_some() && line.open.source.can_be_read()
            }) {
                return timeline::controls(ui, context, line.open.source);
            }
            if shown == Page::Knees {
                Command::ExportKnees.add(ui, context, egui::Button::new("Export…"));
                Command::CopyKnees.add(ui, context, egui::Button::new("Copy"));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                line.map(|line| ui.add(egui::Label::new(egui::RichText::new(line.open.title()).weak()).truncate()))
            });
        });
    });
    let (Some(plotted), Some(line)) = (plotted, line) else { return };
    match (shown, line.main_knees()) {
        (Page::Ranking, _) => ranking::show(ui, context, plotted, line),
        (Page::PolicyRanking, _) => policy_ranking.show(ui, context),
        (Page::Source, _) => summary::show(ui, context, line.open),
        (Page::OverTime, _) => strip.show(ui, context, line, replayer),
        (Page::Knees, Some(knees)) if let Some(why) = knees.why_none(&line.data.curve) => {
            note(ui, format!("This method finds no knee: {why}. Lower limits on the right may find some."));
        }
        (Page::Knees, Some(knees)) => knee_table(ui, plotted.frame, &line.data.curve, knees, picked),
        (Page::Stages, Some(knees)) => stage_table(ui, plotted.frame, &line.data.curve, knees, picked),
        (_, None) => {}
    }
}

fn stage_table(ui: &mut Ui, frame: Frame, curve: &Curve, found: &Knees, picked: &mut Option<usize>) {
    let dropped = Filter::ALL.iter().filter_map(|&filter| {
        let count = found.candidates.iter().filter(|candidate| candidate.dropped_by == Some(filter)).count();
        (count > 0).then(|| format!("{count} {}", filter.title().to_lowercase()))
    });
    let dropped = Some(dropped.collect::<Vec<String>>().join(", "))
        .filter(|list| !list.is_empty())
        .map_or_else(String::new, |list| format!("   (dropped: {list})"));
    let counts = [
        (curve.len(), "point"),
        (found.simplified.len(), "RDP point"),
        (found.candidates.len(), "candidate"),
        (found.knees.len(), "knee"),
    ];
    note(ui, format!("{}{dropped}", counts.map(|(count, noun)| counted(count, noun)).join("  →  ")));
    let columns = [
        Column::number("Candidate", "Where the detector put it"),
        Column::number(frame.ratio_title(), "The ratio at that size"),
        Column::text("Fate", "What became of it", 1.4),
        Column::text("Why", "The stage that decided", 4.0),
    ];
    let selected = found.candidates.iter().position(|candidate| Some(candidate.row) == *picked);
    let colours = palette(ui);
    let clicked = Table { name: "stages", columns: &columns, rows: found.candidates.len(), selected, sort: None }.show(
        ui,
        |index| {
            let candidate = found.candidates[index];
            let size = |row: usize| curve.unit().format(curve.sizes()[row]);
            let (fate, why) = match candidate.dropped_by {
                Some(filter) => {
                    (Cell::coloured(format!("× {}", filter.title()), colours.error), filter.help().to_owned())
                }
                None if candidate.settled != candidate.row => (
                    Cell::coloured("● Knee", colours.good),
                    format!("Settled on the floor of its cliff, at {}", size(candidate.settled)),
                ),
                None => (Cell::coloured("● Knee", colours.good), "Passed every filter".to_owned()),
            };
            vec![
                size(candidate.row).into(),
                frame.stated(curve.stated_row(candidate.row)).to_string().into(),
                fate,
                Cell::coloured(why, colours.weak),
            ]
        },
    );
    *picked = clicked.map(|index| found.candidates[index].row).or(*picked);
}

/// The selected curve's knees in full precision, for every method on screen.
pub(super) fn knees_text(context: &mut ViewContext<'_>, delimiter: Delimiter) -> Option<String> {
    let plotted = Plotted::new(context)?;
    let line = plotted.selected()?;
    let curve = &line.data.curve;
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (method, found) in &line.knees {
        let knees = &found.as_ref()?.knees;
        rows.extend(knees.iter().zip(gains(curve, knees)).map(|(knee, gain)| {
            let numbers = [knee.size, knee.miss_ratio, gain.ratio, gain.per_size, knee.rank as f64]
                .map(|number| number.to_string());
            [
                &numbers[..],
                &[spreadsheet_safe(&curve.unit().describe()), method.to_string(), spreadsheet_safe(&line.open.title())],
            ]
            .concat()
        }));
    }
    let per_size = format!("gain_per_{}", per_size_title(curve.unit()).to_lowercase());
    let ratio = if plotted.frame.is_by_bytes { "byte_miss_ratio" } else { "miss_ratio" };
    Some(csv_text(delimiter, &["size", ratio, "gain", &per_size, "rank", "unit", "method", "curve"], rows))
}
