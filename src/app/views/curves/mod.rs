//! The Curves view: the library, the plot, the user's questions with their answers, and the results.

mod answer_cards;
mod answer_table;
mod answers;
mod colours;
mod contest;
mod cursors;
mod detectors;
mod expiry;
mod export;
mod groups;
mod knee_settings;
mod lanes;
mod layouts;
mod legend;
mod library;
mod library_menus;
mod plot;
mod plotted;
mod policy_menu;
mod policy_ranking;
mod questions;
mod ranking;
mod replay;
mod report;
mod results;
mod server_card;
mod source_state;
mod start;
mod summary;
mod timeline;
mod toolbar;
mod trace_plots;
mod trust;
mod units;
mod what_if;

use egui::Ui;

use plotted::Plotted;

use crate::app::context::{Action, Activity, Command, CurvesCommand, PathKind, PlotCommand, Run, View, ViewContext};
use crate::app::widgets::{Trust, empty_state, moved_by, neighbour, neighbour_index, picture, primary, steady};
use crate::base::error::ErrorKind;
use crate::base::named::Named;
use crate::curve::Fingerprint;
use crate::figure::{Figure, PageLayout};
use crate::mrc::Policy;
use crate::session::{CurveLayout, Document, OpenCurve, Origin, SourceId, Tab, ViewState};
use crate::text::Delimiter;

#[derive(Default)]
pub(in crate::app) struct CurvesView {
    filter: String,
    /// A row of the selected curve, picked in the plot or in a table.
    picked: Option<(Fingerprint, usize)>,
    pages: results::Pages,
    adviser: answers::Adviser,
    replayer: replay::Replayer,
    other_start: start::OtherStart,
    groups: groups::GroupWork,
    what_ifs: what_if::WhatIfs,
    /// Whether the clipboard is to be asked for its text in the next frame.
    wants_paste: bool,
}

impl CurvesView {
    /// Adds a handful of policies, on the selected trace or on all, and shows the ranking.
    fn compare_policies(&mut self, context: &mut ViewContext<'_>, is_on_all: bool) {
        let Some(id) = context.session.selected_source().map(|source| source.id) else { return };
        let compared: Vec<SourceId> = if is_on_all {
            policy_ranking::whole_traces(context.session).map(|trace| trace.id).collect()
        } else {
            vec![id]
        };
        let add_policies = move |document: &mut Document| {
            let wanted =
                policy_menu::to_compare(document.sources.iter().filter(|source| compared.contains(&source.id)));
            for source in document.sources.iter_mut().filter(|source| compared.contains(&source.id)) {
                let missing: Vec<Policy> =
                    wanted.iter().copied().filter(|policy| !source.policies.contains(policy)).collect();
                source.policies.extend(missing);
            }
        };
        let plot_alone = move |view: &mut ViewState| {
            view.overlaid.retain(|&other| other == id);
            view.hidden.retain(|hidden| hidden.source != id);
            view.bounds = None;
            view.shows_stages = false;
            view.group_page = None;
            view.tab = Tab::Curves;
        };
        context.change(move |workspace| workspace.session.edit_and_tick(plot_alone, add_policies));
        self.pages.turn_to(if is_on_all { results::Page::PolicyRanking } else { results::Page::Ranking });
    }

    /// With the answers and the other start's curve, as far as those are known.
    fn plotted<'a>(&mut self, context: &mut ViewContext<'a>) -> Option<Plotted<'a>> {
        let mut plotted = Plotted::new(context)?;
        if let Some(groups) = self.groups.update(context, &plotted) {
            plotted.show_groups(groups, context.session);
        }
        plotted.other_start = self.other_start.curve(context, &plotted, &mut self.replayer);
        let answers = self.adviser.answers(context, &plotted, &mut self.replayer);
        let selected = answers.iter().find(|answer| answer.line.is_selected && !answer.line.is_hidden);
        plotted.answered = selected.map(|answer| answer.on_plot(&plotted)).unwrap_or_default();
        Some(plotted)
    }

    fn picked_row(&self, plotted: Option<&Plotted<'_>>) -> Option<usize> {
        self.picked
            .filter(|(fingerprint, _)| {
                plotted.and_then(Plotted::selected).is_some_and(|line| line.data.fingerprint == *fingerprint)
            })
            .map(|(_, row)| row)
    }
}

fn welcome(ui: &mut Ui, context: &mut ViewContext<'_>) {
    empty_state(
        ui,
        "Open a trace or a curve",
        if context.takes_drops {
            "Drop files or a folder here. Formats and compression are detected."
        } else {
            "Formats and compression are detected. Dropping files does not work under Wayland."
        },
        |ui| {
            Command::Open.add(ui, context, primary(ui, Command::Open.title()));
            Command::Record.button(ui, context);
            Command::OpenPath.button(ui, context);
            Command::OpenDemo.button(ui, context);
        },
    );
}

fn no_curve_yet(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let Some(source) = context.session.selected_source() else { return };
    match context.loader.activity(context.session, source) {
        Activity::Ready if source.feed.is_some() && !source.policies.is_empty() => {
            let trouble = context.live.error(source).filter(|error| error.kind() != ErrorKind::Empty);
            let advice = trouble.map_or("The curve appears with the first requests.".to_owned(), |error| {
                format!("{}.", error.cause_in_words())
            });
            let run = context.live.run_of(source);
            empty_state(ui, &run.map_or(source.name.clone(), Run::in_words), &advice, |_| {});
        }
        Activity::Ready if !source.can_be_read() && source.origin == Origin::Detached => empty_state(
            ui,
            "These curves are gone",
            "The session's file was damaged. Its backup may have them.",
            |_| {},
        ),
        Activity::Ready => empty_state(ui, "No policy is chosen", "Choose one to see its curve.", |ui| {
            toolbar::policies(ui, context, source)
        }),
        Activity::Failed(_) => empty_state(
            ui,
            &format!("{} has not been read", source.name),
            "Choose how to read it, or remove it from the sources.",
            |_| {},
        ),
        Activity::Cancelled => empty_state(ui, "Reading was cancelled", "Resume it on the left.", |_| {}),
        Activity::Waiting | Activity::Reading(_) | Activity::Simulating(_) => {
            empty_state(ui, &format!("Reading {}…", source.name), "The curve appears as soon as there is one.", |_| {})
        }
    }
}

impl View for CurvesView {
    type Command = CurvesCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        if std::mem::take(&mut self.wants_paste) {
            ui.ctx().send_viewport_cmd(egui::ViewportCommand::RequestPaste);
        }
        library_menus::take_pasted(ui, context);
        if context.session.document().sources.is_empty() {
            return picture(ui, |ui| welcome(ui, context));
        }
        let plotted = self.plotted(context);
        context.panels.list(ui, "library", |ui| library::show(ui, context, &mut self.filter, plotted.as_ref()));
        let answers = plotted
            .as_ref()
            .map(|plotted| self.adviser.answers(context, plotted, &mut self.replayer))
            .unwrap_or_default();
        let selected = plotted.as_ref().zip(answers.iter().find(|answer| answer.line.is_selected));
        context.panels.answers(ui, "curves", |ui| {
            steady(ui, |ui| {
                if let Some((plotted, answer)) = selected {
                    server_card::show(ui, context, answer);
                    answer_cards::show(ui, context, plotted, &answers, answer);
                    self.what_ifs.show(ui, context, plotted, &answers, &mut self.replayer);
                    plotted.groups.iter().for_each(|groups| groups.show_cards(ui, context, plotted, answer.line));
                    trust::of(plotted, answer).show(ui, context);
                }
            });
            ui.add_space(2.0);
            knee_settings::show(ui, context, selected.map(|(_, answer)| answer.line));
            if let Some((_, answer)) = selected {
                what_if::settings(ui, context, answer.line);
            }
        });
        let mut picked = self.picked_row(plotted.as_ref());
        if let Some((plotted, answer)) = selected {
            let subject = results::Subject { plotted, line: answer.line, answers: &answers };
            self.pages.show(ui, context, subject, &mut self.replayer, &mut picked);
        }
        let mut fingerprint = selected.map(|(_, answer)| answer.line.data.fingerprint);
        picture(ui, |ui| match &plotted {
            Some(plotted) => {
                toolbar::show(ui, context, plotted);
                if let Some((_, answer)) = selected {
                    Trust::show_if_hidden(ui, context.panels, || trust::of(plotted, answer));
                }
                match context.session.view.layout {
                    _ if let Some(groups) = plotted.groups.as_ref().filter(|groups| groups.has_own_picture()) => {
                        self.groups.show_picture(ui, context, plotted, groups);
                    }
                    CurveLayout::Together => {
                        if let Some(clicked) = plot::show(ui, context, plotted, picked) {
                            (fingerprint, picked) = clicked.unzip();
                        }
                    }
                    CurveLayout::Difference => layouts::show_difference(ui, context, plotted),
                    CurveLayout::SideBySide => layouts::show_side_by_side(ui, context, &self.filter),
                }
            }
            None => no_curve_yet(ui, context),
        });
        self.picked = fingerprint.zip(picked);
        plotted.iter().flat_map(|plotted| &plotted.groups).for_each(|groups| self.groups.remember(groups));
    }

    fn hint(&self, _: &ViewState) -> &'static str {
        "Drag to pan  ·  scroll to zoom  ·  right-click to place my size or my target  ·  ? lists the keys"
    }

    fn run(&mut self, command: CurvesCommand, context: &mut ViewContext<'_>) {
        match command {
            CurvesCommand::ExportKnees => {
                context.export_table("Export the knees", PathKind::NewFileOfSource("-knees.csv"))
            }
            CurvesCommand::CopyKnees => {
                if let Some(text) = results::knees_text(context, Delimiter::Tab) {
                    context.act(Action::CopyText(text));
                    context.tell("Copied the table of knees");
                }
            }
            CurvesCommand::ExportReport => {
                let Some(plotted) = self.plotted(context) else { return };
                let Some(figure) = export::figure(context, &plotted, &PageLayout::default(), &self.filter) else {
                    return;
                };
                let answers = self.adviser.answers(context, &plotted, &mut self.replayer);
                let profile = plotted.selected().and_then(|line| replay::at_hand(context, line.open.source));
                let outcome = self.what_ifs.outcome(context, &plotted, &answers);
                let what_if: Vec<String> = outcome.map(what_if::Outcome::sentences).unwrap_or_default();
                report::export(context, &plotted, &answers, &figure, profile, &what_if);
            }
            CurvesCommand::CopyCommandLine => {
                let Some(plotted) = Plotted::new(context) else { return };
                context.act(Action::CopyText(report::commands(context.session, &plotted).join("\n")));
                context.tell("Copied the command");
            }
            CurvesCommand::ShowGroups => self.pages.open(context, results::Page::Groups),
            CurvesCommand::DivideSize => self.pages.open(context, results::Page::Divide),
            CurvesCommand::PasteCurve => self.wants_paste = true,
            CurvesCommand::ComparePolicies => self.compare_policies(context, false),
            CurvesCommand::CompareOnAll => self.compare_policies(context, true),
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        let plotted = self.plotted(context)?;
        export::figure(context, &plotted, page_layout, &self.filter)
    }

    fn figure_title(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        Some(match context.session.view.layout {
            CurveLayout::SideBySide => format!("{} of each trace", context.session.view.values.title()),
            _ => Plotted::new(context).map(|plotted| export::title_of(&plotted)).unwrap_or_default(),
        })
    }

    fn table(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        results::knees_text(context, Delimiter::Comma)
    }

    fn has_plot_keys(&self) -> bool {
        true
    }

    fn navigate(&mut self, command: PlotCommand, context: &mut ViewContext<'_>) {
        let Some(plotted) = Plotted::new(context) else { return };
        let picked = self.picked_row(Some(&plotted));
        let selected = plotted.selected();
        match command {
            PlotCommand::Fit
            | PlotCommand::ZoomIn
            | PlotCommand::ZoomOut
            | PlotCommand::PanLeft
            | PlotCommand::PanRight => {
                let focus = selected.zip(picked).map(|(line, row)| plotted.frame.point(&line.data.curve, row)[0]);
                let bounds = moved_by(command, plotted.bounds, focus).flatten();
                context.look(move |view| view.bounds = bounds);
            }
            PlotCommand::ToggleLog => context.set_size_axis(context.session.view.axis.other()),
            PlotCommand::Deselect => self.picked = None,
            PlotCommand::PreviousMark | PlotCommand::NextMark => {
                let Some((line, knees)) = selected.and_then(|line| Some((line, line.main_knees()?))) else { return };
                self.picked = neighbour(&knees.rows(), picked, command == PlotCommand::NextMark)
                    .map(|row| (line.data.fingerprint, row));
            }
            PlotCommand::PreviousCurve | PlotCommand::NextCurve => {
                let curves: Vec<OpenCurve<'_>> = library::listed(context.session, &self.filter)
                    .into_iter()
                    .flat_map(|source| context.session.curves_of(source))
                    .collect();
                let here = context
                    .session
                    .selected()
                    .and_then(|selected| curves.iter().position(|open| open.is(&selected.id())));
                let next = neighbour_index(curves.len(), here, command == PlotCommand::NextCurve);
                context.actions.extend(next.map(|index| Action::Select(curves[index].id())));
            }
        }
    }
}
