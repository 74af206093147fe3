//! The drawer's page of groups: how the trace is split, and a row for each group.

use egui::{Align, Layout, Ui};
use lucide_icons::Icon;

use super::{Groups, share_text};
use crate::advice::Change;
use crate::app::context::ViewContext;
use crate::app::theme::space;
use crate::app::views::curves::plotted::Line;
use crate::app::widgets::{
    Cell, Column, Contents, Table, Typed, failed_note, icon_button, key_names_switch, list_of, note, progress_bar,
    segmented_among,
};
use crate::base::error::Refusal;
use crate::base::named::Named;
use crate::base::remedy::capitalised;
use crate::mrc::{Breakdown, GroupFacts, Weighting};
use crate::session::GroupPage;
use crate::trace::{Grouping, NAMELESS, Offer};

/// More rows than this scroll, unless the drawer is dragged taller.
const SHOWN_ROWS: usize = 5;
const FIRST_PATTERN: &str = "^([A-Za-z/]+)";

/// For the row of controls, and the rows of the table.
pub(super) fn height(groups: &Groups) -> f32 {
    space::ROW + space::GAP + Table::height_of(groups.names.len().clamp(2, SHOWN_ROWS))
}

pub(super) fn contents(groups: &Groups) -> Contents {
    Contents::Height(height(groups))
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, line: &Line<'_>) {
    controls(ui, context, groups, line, Some([GroupPage::Shared, GroupPage::Alone]));
    match groups.breakdown.as_deref().filter(|_| groups.trouble.is_none()) {
        Some(breakdown) => table(ui, context, groups, line, breakdown),
        None => not_ready(ui, groups),
    }
}

pub(super) fn not_ready(ui: &mut Ui, groups: &Groups) {
    match &groups.trouble {
        Some(error) if matches!(error.refusal(), Some(Refusal::InvalidOption | Refusal::MissingData)) => {
            note(ui, format!("{}.", capitalised(error.message())));
        }
        Some(error) => groups.wants_retry.set(failed_note(ui, error)),
        None => progress_bar(ui, 160.0, None),
    }
}

/// `pages` are those that a switch chooses between.
pub(super) fn controls(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    groups: &Groups,
    line: &Line<'_>,
    pages: Option<[GroupPage; 2]>,
) {
    ui.horizontal(|ui| {
        let choices = pages.into_iter().flatten().map(|page| (page, page.title(), page.help()));
        if let Some(page) = pages.and_then(|_| segmented_among(ui, groups.page, choices)) {
            context.look(move |view| view.group_page = Some(page));
        }
        if groups.offers.is_empty() {
            return;
        }
        ui.weak("Split by");
        let is_free: bool = line.open.source.settings.trace.group_by.is_none();
        let shown = ui.add_enabled_ui(is_free, |ui| chosen_grouping(ui, groups));
        shown.response.on_disabled_hover_text("This source's rules name groups, which ties it to one way of splitting");
        if let Some(grouping) = shown.inner {
            context.look(move |view| view.split_by = Some(grouping));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| key_names_switch(ui, context));
    });
}

fn chosen_grouping(ui: &mut Ui, groups: &Groups) -> Option<Grouping> {
    let current: Option<&Grouping> = groups.grouping.as_ref();
    let examples = |offer: &Offer| format!("Such as {}", offer.examples[..offer.examples.len().min(3)].join(", "));
    let helps: Vec<String> = groups.offers.iter().map(examples).collect();
    let offered = || groups.offers.iter().map(|offer| &offer.grouping);
    let mut choices: Vec<(Grouping, &str)> = offered().cloned().zip(helps.iter().map(String::as_str)).collect();
    choices.extend(current.filter(|current| offered().all(|other| other != *current)).map(|own| (own.clone(), "")));
    let has_words: bool = offered().any(|other| matches!(other, Grouping::Prefix { .. } | Grouping::Extension));
    if has_words && !matches!(current, Some(Grouping::Pattern(_))) {
        choices.push((Grouping::Pattern(FIRST_PATTERN.to_owned()), "What a regular expression captures in the key"));
    }
    let choices = choices.into_iter().map(|(choice, help)| (Some(choice.clone()), choice.title(), help));
    let choices = current.is_none().then(|| (None, "Nothing".to_owned(), "")).into_iter().chain(choices).collect();
    let mut chosen: Option<Grouping> = current.cloned();
    ui.scope(|ui| {
        ui.set_max_width(160.0);
        list_of(ui, "Split by", "The ways that this trace can be split, the most telling first", &mut chosen, choices)
    });
    let back = "Back to all prefixes";
    match current {
        Some(Grouping::Pattern(pattern)) => chosen = typed_pattern(ui, pattern).or(chosen),
        Some(Grouping::Prefix { within: Some(_), .. }) if icon_button(ui, Icon::CornerLeftUp, back, back).clicked() => {
            chosen = offered().find(|other| matches!(other, Grouping::Prefix { .. })).cloned();
        }
        _ => {}
    }
    chosen.filter(|chosen| Some(chosen) != current)
}

fn typed_pattern(ui: &mut Ui, pattern: &str) -> Option<Grouping> {
    let help = "A regular expression. What its first brackets capture in a key names the group";
    let parse = |text: &str| {
        let typed = Grouping::Pattern(text.to_owned());
        typed.regex().map(|_| typed).map_err(|cause| format!("{cause}."))
    };
    Typed { name: "Pattern", help, shown: Some(pattern.to_owned()), hint: "" }.inline(ui, 140.0, parse).flatten()
}

/// The grouping that splits a group further, if there is one.
pub(super) fn deeper(groups: &Groups, line: &Line<'_>, index: usize) -> Option<Grouping> {
    let facts: &GroupFacts = &groups.breakdown.as_ref()?.groups[index];
    let is_free: bool = line.open.source.settings.trace.group_by.is_none();
    groups
        .grouping
        .as_ref()?
        .deeper_into(&groups.names[index])
        .filter(|_| is_free && facts.tag.is_some() && facts.name != NAMELESS)
}

const TITLES: [&str; 7] = ["Group", "Requests", "Bytes", "Misses", "Room", "Miss ratio", "Own knee"];

/// The figures of one group, each with what it sorts by.
pub(super) fn figures(groups: &Groups, breakdown: &Breakdown, index: usize) -> [Option<(f64, String)>; 6] {
    let about = |is_estimate: bool, text: String| if is_estimate { format!("≈{text}") } else { text };
    let share = |own: f64, all: f64, is_estimate: bool| {
        (all > 0.0).then(|| (own / all, about(is_estimate, share_text(own / all))))
    };
    let (facts, is_estimate) = (&breakdown.groups[index], breakdown.is_estimate());
    let footprint = |group: &GroupFacts| group.unique_bytes.unwrap_or(group.objects) as f64;
    let size = |size: f64| {
        if is_estimate { breakdown.unit().format_roughly(size) } else { breakdown.unit().format(size.round()) }
    };
    let sharing = groups.sharing.as_deref();
    let ratio = sharing
        .filter(|_| facts.traffic.requests > 0.0)
        .map(|sharing| sharing.missed[index].share_of(facts.traffic, groups.by));
    let knee = groups.knees.get(index).and_then(|found| found.as_ref()?.knees.iter().min_by_key(|knee| knee.rank));
    [
        share(facts.traffic.requests, breakdown.traffic().requests, false),
        share(footprint(facts), breakdown.groups.iter().map(footprint).sum(), breakdown.sample_rate() < 1.0),
        sharing.and_then(|sharing| {
            share(
                sharing.missed[index].amount(groups.by),
                sharing.missed.iter().map(|own| own.amount(groups.by)).sum(),
                is_estimate,
            )
        }),
        sharing.map(|sharing| (sharing.held[index], size(sharing.held[index]))),
        ratio.map(|ratio| (ratio, Change::ratio_in_short(ratio, is_estimate))),
        knee.map(|knee| (knee.size, size(knee.size))),
    ]
}

/// With the word for what the third column counts.
pub(super) fn titles(breakdown: &Breakdown) -> [&'static str; 7] {
    TITLES.map(|title| if title == "Bytes" && !breakdown.profile.reading.contents.sizes { "Keys" } else { title })
}

fn table(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, line: &Line<'_>, breakdown: &Breakdown) {
    let [name, requests, bytes, misses, room, ratio, knee] = titles(breakdown);
    let of_misses = if groups.by == Weighting::Bytes {
        "Its share of the missed bytes at my size"
    } else {
        "Its share of the misses at my size"
    };
    let columns = [
        Column::name(name, "Click one for its keys, and again to go into its prefix", 2.0),
        Column::number(requests, "Its share of the scored requests"),
        Column::number(bytes, "Its share of all the distinct objects that the trace touches"),
        Column::number(misses, of_misses),
        Column::number(room, "What it holds of the shared cache at my size, in the mean"),
        Column::number(ratio, "How much of its own traffic misses in the shared cache at my size"),
        Column::number(knee, "The best knee of its curve in a cache of its own"),
    ];
    let table = Table {
        name: "groups",
        columns: &columns,
        rows: groups.names.len(),
        selected: groups.picked.get(),
        sort: None,
    };
    let clicked: Option<usize> = table.show(ui, |index| {
        let cell = |figure: Option<(f64, String)>| {
            figure.map_or_else(|| String::new().into(), |(value, text)| Cell::number(value, |_| text))
        };
        std::iter::once(Cell::of_series(groups.marked_name(index), groups.pen(index)))
            .chain(figures(groups, breakdown, index).map(cell))
            .collect()
    });
    let Some(index) = clicked else { return };
    if let Some(deeper) = deeper(groups, line, index).filter(|_| groups.picked.get() == Some(index)) {
        context.look(move |view| view.split_by = Some(deeper));
    }
    groups.toggle_pick(index);
}
