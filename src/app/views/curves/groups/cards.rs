//! The answers about groups: which one to stop caching, and the keys of the one that is picked.

use std::time::Duration;

use egui::{Align, Label, Layout, Ui};

use super::work::LISTED_KEYS;
use super::{Groups, Size, page, share_text};
use crate::advice::Change;
use crate::app::context::ViewContext;
use crate::app::views::curves::plotted::Line;
use crate::app::views::curves::{expiry, what_if};
use crate::app::widgets::{
    Typed, card, close_button, figure, heading, note, primary, segmented_among, titled_card, toggle, warning,
};
use crate::base::units::{format_count, format_duration};
use crate::mrc::{Breakdown, Gain, Sharing, TopKey};
use crate::session::Source;
use crate::trace::{GroupTag, Grouping, TraceOptions};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, line: &Line<'_>) {
    let Some((breakdown, grouping)) = groups.breakdown.as_deref().zip(groups.grouping.as_ref()) else { return };
    let rules = Rules { grouping, line, what_if: context.session.what_if_pair(line.open.source).1 };
    match (groups.picked.get(), &groups.verdict) {
        (Some(index), _) => picked(ui, context, groups, breakdown, rules, index),
        // The what-if's own card then says the same.
        (None, Some((_, Some(gain)))) if rules.is_bypassed(&groups.names[gain.what]) => {}
        (None, _) => verdict(ui, context, groups, breakdown, rules),
    }
}

/// What the what-if does to the groups of one grouping.
#[derive(Clone, Copy)]
struct Rules<'a> {
    grouping: &'a Grouping,
    line: &'a Line<'a>,
    what_if: Option<&'a Source>,
}

impl Rules<'_> {
    fn options(&self) -> Option<&TraceOptions> {
        self.what_if.map(|source| &source.settings.trace).filter(|trace| trace.group_by.as_ref() == Some(self.grouping))
    }

    fn is_bypassed(self, name: &str) -> bool {
        self.options().is_some_and(|trace| trace.bypass.iter().any(|own| GroupTag::named(own) == GroupTag::named(name)))
    }

    fn ttl(self, name: &str) -> Option<Duration> {
        let ttls: &[(String, Duration)] = &self.options()?.group_ttls;
        ttls.iter().find(|(own, _)| GroupTag::named(own) == GroupTag::named(name)).map(|&(_, ttl)| ttl)
    }

    /// Replaces whatever rule the group has. Rules for the groups of another grouping go.
    fn set(self, context: &mut ViewContext<'_>, name: &str, is_bypassed: bool, ttl: Option<Duration>) {
        let (grouping, name) = (self.grouping.clone(), name.to_owned());
        what_if::change(context, self.line, move |trace| {
            let is_regrouped: bool = trace.group_by.replace(grouping.clone()) != Some(grouping);
            let stays = |own: &str| !is_regrouped && GroupTag::named(own) != GroupTag::named(&name);
            trace.bypass.retain(|own| stays(own));
            trace.group_ttls.retain(|(own, _)| stays(own));
            trace.bypass.extend(is_bypassed.then(|| name.clone()));
            trace.group_ttls.extend(ttl.map(|ttl| (name, ttl)));
        });
    }
}

/// Such as `75% of the room for 10% of the hits`.
fn room_for_hits(groups: &Groups, breakdown: &Breakdown, sharing: &Sharing, index: usize) -> String {
    let hits = |group: usize| (breakdown.groups[group].traffic - sharing.missed[group]).amount(groups.by).max(0.0);
    let of_hits: f64 = hits(index) / (0..groups.names.len()).map(hits).sum::<f64>().max(f64::MIN_POSITIVE);
    let of_room: f64 = sharing.held[index] / sharing.held.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    format!("{} of the room for {} of the hits", share_text(of_room), share_text(of_hits))
}

/// The answer to what should not be cached, and the reason for it.
pub(super) fn verdict_sentences(
    groups: &Groups,
    breakdown: &Breakdown,
    sharing: &Sharing,
    gain: Option<Gain<usize>>,
) -> [String; 2] {
    let size =
        Size { amount: sharing.size, stand_in: groups.size.and_then(|size| size.stand_in) }.in_words(breakdown.unit());
    let fullest: usize =
        (0..groups.names.len()).max_by(|&a, &b| sharing.held[a].total_cmp(&sharing.held[b])).unwrap_or(0);
    let index: usize = gain.map_or(fullest, |gain| gain.what);
    let answer: String = match gain {
        Some(gain) => Change::of_gain(&gain, breakdown.is_estimate())
            .sentence(&format!("Not storing {}", groups.names[index]), &size),
        None => format!("No group was found that is better not stored at {size}."),
    };
    [answer, format!("{} holds {}.", groups.marked_name(index), room_for_hits(groups, breakdown, sharing, index))]
}

fn verdict(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, breakdown: &Breakdown, rules: Rules<'_>) {
    if groups.trouble.is_some() {
        return;
    }
    titled_card(ui, "What should I stop caching?", |ui| {
        let Some((sharing, gain)) = &groups.verdict else { return drop(note(ui, "Trying the groups…")) };
        let [answer, reason] = verdict_sentences(groups, breakdown, sharing, *gain);
        let name: Option<&String> = gain.map(|gain| &groups.names[gain.what]);
        figure(ui, name.map_or("Nothing", String::as_str), "", &answer);
        ui.label(answer);
        note(ui, reason);
        if let Some(name) = name
            && ui.add(primary(ui, "Try it")).on_hover_text("Lay the curve without it over this one").clicked()
        {
            rules.set(context, name, true, None);
        }
    });
}

fn picked(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    groups: &Groups,
    breakdown: &Breakdown,
    rules: Rules<'_>,
    index: usize,
) {
    let (name, facts) = (&groups.names[index], &breakdown.groups[index]);
    card(ui, |ui| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if close_button(ui, "Close the group") {
                    groups.picked.set(None);
                }
                if let Some(deeper) = page::deeper(groups, rules.line, index)
                    && ui.button("Look inside").on_hover_text("Split it by the next word of its keys").clicked()
                {
                    context.look(move |view| view.split_by = Some(deeper));
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                    heading(ui, name);
                });
            });
        });
        if let Some(sharing) = &groups.sharing {
            note(ui, format!("It holds {}.", room_for_hits(groups, breakdown, sharing, index)));
        }
        if facts.is_uncertain {
            warning(ui, "The sample holds few of its keys, so only its requests are sure.");
        }
        keys(
            ui,
            groups,
            &facts.most_requested,
            groups.sharing.as_ref().map_or(&[], |sharing| &sharing.most_missed[index]),
        );
        if breakdown.sample_rate() < 1.0 {
            note(ui, "These are among the sampled keys only.");
        }
        if facts.tag.is_some() {
            ui.separator();
            what_ifs(ui, context, rules, name);
        }
    });
}

fn keys(ui: &mut Ui, groups: &Groups, most_requested: &[TopKey], most_missed: &[TopKey]) {
    let id = egui::Id::unique("keys by misses");
    let is_by_misses: bool = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let rankings = [
        (false, "Most requested", "Its keys by their requests"),
        (true, "Most missed", "Its keys by their misses at my size, in a cache that starts empty"),
    ];
    if let Some(chosen) = ui.horizontal(|ui| segmented_among(ui, is_by_misses, rankings)).inner {
        ui.data_mut(|data| data.insert_temp(id, chosen));
    }
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.spacing_mut().item_spacing.y = 2.0;
        for top in if is_by_misses { most_missed } else { most_requested }.iter().take(LISTED_KEYS) {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.weak(format_count(top.count.into()));
                    let name: &str = groups.key_names.get(&top.key).map_or("…", String::as_str);
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(name).truncate()));
                });
            });
        }
    });
}

fn what_ifs(ui: &mut Ui, context: &mut ViewContext<'_>, rules: Rules<'_>, name: &str) {
    let help = "Lay the curve without it over this one. Its requests still count, and all miss";
    if let Some(is_bypassed) = toggle(ui, rules.is_bypassed(name), "Stop caching it", help) {
        rules.set(context, name, is_bypassed, None);
    }
    if expiry::allows_group_ttls(rules.line.open) {
        let shown: Option<String> = rules.ttl(name).map(|ttl| format_duration(ttl.as_secs_f64()));
        let field = Typed {
            name: "Another TTL",
            help: "Lay the curve over this one that this TTL would give",
            shown,
            hint: "e.g. 5 min",
        };
        if let Some(ttl) = field.labelled(ui, "Another TTL", expiry::parse_ttl) {
            rules.set(context, name, false, ttl);
        }
    }
}
