//! The drawer under the plot: its pages, and those of the knees and of the stages that led to them.

use egui::Ui;
use lucide_icons::Icon;

use super::answers::Answer;
use super::groups::{Groups, can_divide_sources, may_have_groups};
use super::plotted::{Line, Plotted};
use super::policy_ranking::{PolicyRanking, whole_traces};
use super::replay::Replayer;
use super::timeline::{self, Strip};
use super::{answer_table, detectors, ranking, summary};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Contents, Drawer, Table, command_icon, knee_table, note};
use crate::base::named::Named;
use crate::base::units::counted;
use crate::curve::Curve;
use crate::figure::Frame;
use crate::knee::{Filter, Knees, gains, per_size_title};
use crate::session::{CurveLayout, GroupPage, SourceId, Tab};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

/// What the pages with plots of their own need.
const PLOTS_HEIGHT: f32 = 176.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Page {
    #[default]
    Knees,
    Groups,
    Divide,
    Answers,
    Stages,
    OverTime,
    Ranking,
    PolicyRanking,
    Source,
}

const PAGES: [(Page, &str, &str); 9] = [
    (Page::Knees, "Knees", "The selected curve's knees, and what each buys"),
    (Page::Groups, "Groups", "Which keys take the room, which miss, and what to stop caching"),
    (Page::Divide, "Divide", "Divide my size among groups or sources, for the fewest misses"),
    (Page::Answers, "Answers", "Every plotted curve at my size and my target"),
    (Page::Stages, "Stages", "Every candidate, and which filter dropped it"),
    (Page::OverTime, "Over time", "The miss ratio at my size, the request rate and the working set, through the trace"),
    (Page::Ranking, "Ranking", "This source's policies or curves, the best first"),
    (Page::PolicyRanking, "All traces", "The policies ranked over every open trace"),
    (Page::Source, "Summary", "What the file holds, and how it was read"),
];

/// The pages, and what they keep between frames.
#[derive(Default)]
pub(super) struct Pages {
    shown: Page,
    /// Whether the drawer is to open, for a page that a command has turned to.
    is_called_for: bool,
    was_comparing: bool,
    policy_ranking: PolicyRanking,
    strip: Strip,
}

/// The selected curve, and what goes with it.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) plotted: &'a Plotted<'a>,
    pub(super) line: &'a Line<'a>,
    pub(super) answers: &'a [Answer<'a>],
}

impl Pages {
    pub(super) fn turn_to(&mut self, page: Page) {
        self.shown = page;
        self.is_called_for = true;
    }

    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        subject: Subject<'_>,
        replayer: &mut Replayer,
        picked: &mut Option<usize>,
    ) {
        let Subject { plotted, line, answers } = subject;
        let is_comparing: bool = line.knees.len() > 1;
        if !std::mem::replace(&mut self.was_comparing, is_comparing) && is_comparing {
            self.turn_to(Page::Knees);
        }
        // Only the pages that have something to say.
        let has_content = |&(page, ..): &(Page, &str, &str)| match page {
            Page::Groups => may_have_groups(line.open),
            Page::Divide => may_have_groups(line.open) || can_divide_sources(context.session),
            Page::Answers => answer_table::has_rows(answers),
            Page::OverTime => line.open.loaded.trace.is_some() && line.open.source.can_be_read(),
            Page::Ranking => ranking::rows(plotted, line) > 1,
            Page::PolicyRanking => whole_traces(context.session).nth(1).is_some(),
            Page::Knees | Page::Stages | Page::Source => true,
        };
        let pages: Vec<(Page, &str, &str)> = PAGES.into_iter().filter(has_content).collect();
        let shown: Page = match pages.iter().find(|(page, ..)| *page == self.shown) {
            _ if let Some(groups) = &plotted.groups => [Page::Groups, Page::Divide][usize::from(groups.is_dividing())],
            _ if context.session.view.shows_stages => Page::Stages,
            found => found.map_or(Page::Knees, |&(page, ..)| page),
        };
        if shown == Page::PolicyRanking {
            self.policy_ranking.update(context);
        }
        let shared =
            if is_comparing && shown == Page::Knees { detectors::shared_knees(plotted, line) } else { Vec::new() };
        let contents: Contents = match shown {
            Page::Knees if is_comparing => Contents::Rows(shared.len()),
            Page::Knees => Contents::Rows(line.main_knees().map_or(0, |found| found.knees.len())),
            Page::Groups | Page::Divide => plotted.groups.as_ref().map_or(Contents::Rows(0), Groups::contents),
            Page::Answers => Contents::Rows(answers.len()),
            Page::Ranking => Contents::Rows(ranking::rows(plotted, line)),
            Page::PolicyRanking => Contents::Rows(self.policy_ranking.rows()),
            Page::Stages | Page::OverTime | Page::Source => Contents::Height(PLOTS_HEIGHT),
        };
        let drawer = Drawer::new(ui, "curves", true).opened_if(std::mem::take(&mut self.is_called_for));
        drawer.show(ui, context.panels, contents, |ui, drawer| {
            if let Some(chosen) = drawer.tabs(ui, shown, &pages, |ui| self.tools(ui, context, shown, line)) {
                self.choose(context, chosen);
            }
            let curve: &Curve = &line.data.curve;
            match (shown, line.main_knees()) {
                _ if !drawer.is_open() => {}
                (Page::Groups | Page::Divide, _) => {
                    plotted.groups.iter().for_each(|groups| groups.show_page(ui, context, line))
                }
                (Page::Answers, _) => answer_table::show(ui, context, plotted, answers),
                (Page::Ranking, _) => ranking::show(ui, context, plotted, line),
                (Page::PolicyRanking, _) => self.policy_ranking.show(ui, context),
                (Page::Source, _) => summary::show(ui, context, line.open),
                (Page::OverTime, _) => self.strip.show(ui, context, line, replayer),
                (Page::Knees, _) if !shared.is_empty() => detectors::table(ui, plotted, line, &shared, picked),
                (Page::Knees, Some(knees)) if let Some(why) = knees.why_none(curve) => {
                    note(ui, format!("This method finds no knee: {why}. Lower limits on the right may find some."));
                }
                (Page::Knees, Some(knees)) => knee_table(ui, plotted.frame, curve, knees, picked),
                (Page::Stages, Some(knees)) => stage_table(ui, plotted.frame, curve, knees, picked),
                (_, None) => {}
            }
        });
    }

    pub(super) fn open(&mut self, context: &mut ViewContext<'_>, page: Page) {
        self.choose(context, page);
        self.is_called_for = true;
        context.look(|view| view.tab = Tab::Curves);
    }

    /// The pages that also change the picture are part of the view, and so of a session and its pinned steps.
    fn choose(&mut self, context: &mut ViewContext<'_>, page: Page) {
        let group_page: Option<GroupPage> = match page {
            Page::Groups => Some(GroupPage::Shared),
            Page::Divide if context.session.view.overlaid.iter().any(|&id| is_other_source(context, id)) => {
                Some(GroupPage::DivideSources)
            }
            Page::Divide => Some(GroupPage::Divide),
            _ => None,
        };
        if page != Page::Stages && group_page.is_none() {
            self.shown = page;
        }
        context.look(move |view| {
            view.shows_stages = page == Page::Stages;
            view.group_page = group_page;
            view.layout = group_page.map_or(view.layout, |_| CurveLayout::Together);
        });
    }

    fn tools(&self, ui: &mut Ui, context: &mut ViewContext<'_>, page: Page, line: &Line<'_>) {
        match page {
            Page::PolicyRanking => self.policy_ranking.buttons(ui, context),
            Page::OverTime => timeline::controls(ui, context, line.open.source),
            Page::Knees => command_icon(ui, context, Command::CopyKnees, Icon::Copy),
            Page::Groups | Page::Divide | Page::Answers | Page::Stages | Page::Ranking | Page::Source => {}
        }
    }
}

/// Whether it is a trace or a curve of its own, beside the selected one.
fn is_other_source(context: &ViewContext<'_>, id: SourceId) -> bool {
    let selected = context.session.selected_source();
    context.session.document().source(id).is_some_and(|other| selected.is_some_and(|own| own.origin != other.origin))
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
