//! What if objects expired otherwise? Each answer is the same trace, open once more with another expiry.

use std::time::Duration;

use egui::Ui;

use crate::app::context::ViewContext;
use crate::app::widgets::{Parsed, Typed, note, toggle};
use crate::base::units::{format_bytes, format_count, format_duration, parse_duration};
use crate::mrc::{Expiry, Policy};
use crate::session::{CurveId, OpenCurve, Session, Source};
use crate::trace::{Operations, Ops, Summary};

/// The TTL that is offered first is this share of the trace's duration, so that it is seen to matter.
const FIRST_TTL_SHARE: f64 = 0.1;

/// The most that is stored at once, in the unit that says most.
pub(super) fn peak_text(operations: Operations) -> String {
    let about = if operations.is_estimated { "≈ " } else { "" };
    let objects = || format!("{} objects", format_count(operations.peak_objects as f64));
    format!("{about}{}", operations.peak_bytes.map_or_else(objects, |bytes| format_bytes(bytes as f64)))
}

/// The sources that differ from `source` in their expiry at most.
fn family<'a>(session: &'a Session, source: &'a Source) -> impl Iterator<Item = &'a Source> {
    let apart_from_expiry = |source: &Source| {
        let mut settings = source.settings.clone();
        settings.mrc.expiry = Expiry::Trace;
        (settings.mrc.recorded_at, settings.mrc.recorded_policy) = (None, None);
        settings.trace.ops = if settings.trace.ops == Ops::All { Ops::Gets } else { settings.trace.ops };
        settings
    };
    let sources = session.document().sources.iter();
    sources.filter(move |other| other.origin == source.origin && apart_from_expiry(other) == apart_from_expiry(source))
}

fn is_same_kind(one: Expiry, other: Expiry) -> bool {
    std::mem::discriminant(&one) == std::mem::discriminant(&other)
}

/// A round time, in the unit that it will be shown in.
fn first_ttl(summary: &Summary) -> Duration {
    const ROUND_SECONDS: [u64; 8] = [1, 10, 30, 60, 300, 1800, 3600, 86_400];
    let wanted = summary.seconds.unwrap_or(0.0) * FIRST_TTL_SHARE;
    Duration::from_secs(ROUND_SECONDS.into_iter().rfind(|&seconds| seconds as f64 <= wanted).unwrap_or(1))
}

/// Whether the question makes sense: gets are scored, or the trace has nothing else, and it has a clock.
pub(super) fn applies_to(open: OpenCurve<'_>) -> bool {
    let Some((reading, summary)) = &open.loaded.trace else { return false };
    let has_only_gets =
        reading.ops == Ops::All && !reading.contents.byte_ranges && summary.read_share.is_none_or(|share| share == 1.0);
    let has_clock =
        summary.seconds.is_some_and(|seconds| seconds > 0.0) || open.source.settings.mrc.request_rate.is_some();
    open.source.can_be_read() && has_clock && (reading.ops == Ops::Gets || has_only_gets)
}

/// A group's TTL is one of the trace's own, which any other expiry would replace.
pub(super) fn allows_group_ttls(open: OpenCurve<'_>) -> bool {
    applies_to(open) && open.source.settings.mrc.expiry == Expiry::Trace
}

pub(super) fn parse_ttl(text: &str) -> Parsed<Duration> {
    let seconds: Option<f64> = parse_duration(text).filter(|&seconds| seconds > 0.0);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "Type a time, such as 30 s, 5 min or 2 h.".to_owned())
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>) {
    if let Some(summary) = open.summary().filter(|_| applies_to(open)) {
        choices(ui, context, open, summary);
    }
}

fn choices(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>, summary: &Summary) {
    let session = context.session;
    let plotted: Vec<&Source> = family(session, open.source)
        .filter(|other| other.id == open.source.id || session.view.overlaid.contains(&other.id))
        .collect();
    let typed_ttl = plotted.iter().find_map(|source| match source.settings.mrc.expiry {
        Expiry::After(ttl) => Some(ttl),
        _ => None,
    });
    let ttl: Duration = typed_ttl.unwrap_or_else(|| first_ttl(summary));
    let has_ttls = summary.operations.is_some_and(|operations| operations.ttls > 0);
    let choices = [
        Some((Expiry::Trace, if has_ttls { "The trace's TTLs" } else { "No expiry" }, "As the trace was recorded")),
        has_ttls.then_some((Expiry::Never, "No expiry", "Objects stay until they are evicted or deleted")),
        Some((Expiry::After(ttl), "TTL of", "Every object expires this long after it is set, or first fetched")),
    ];
    for (expiry, title, help) in choices.into_iter().flatten() {
        let shown = plotted.iter().copied().find(|source| is_same_kind(source.settings.mrc.expiry, expiry));
        ui.horizontal(|ui| {
            match (toggle(ui, shown.is_some(), title, help), shown) {
                (Some(true), _) => lay_over(context, open, expiry),
                (Some(false), Some(shown)) => take_off(context, shown, &plotted),
                _ => {}
            }
            if let Expiry::After(ttl) = expiry {
                ttl_field(ui, context, open, ttl);
            }
            let peak = shown.and_then(|source| session.loaded(source)?.trace.as_ref()?.1.operations);
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                peak.map(|peak| ui.weak(peak_text(peak)).on_hover_text("The peak of unexpired data"))
            });
        });
    }
    note(ui, "Each peak is the most that is stored at once. Under LRU, more memory than that buys nothing.");
}

fn ttl_field(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>, ttl: Duration) {
    let shown = Some(format_duration(ttl.as_secs_f64()));
    let field = Typed { name: "TTL", help: "Such as 30 s, 5 min or 2 h", shown, hint: "" };
    if let Some(ttl) = field.inline(ui, 70.0, parse_ttl).flatten() {
        lay_over(context, open, Expiry::After(ttl));
    }
}

/// A what-if takes the place of any earlier one of its kind.
fn lay_over(context: &mut ViewContext<'_>, open: OpenCurve<'_>, expiry: Expiry) {
    let source: Source = open.source.clone();
    let policy: Policy = open.entry.policy.unwrap_or_default();
    context.change(move |workspace| {
        let session = &mut *workspace.session;
        let earlier: Option<Source> =
            family(session, &source).find(|other| is_same_kind(other.settings.mrc.expiry, expiry)).cloned();
        if let Some(known) = earlier.as_ref().filter(|earlier| earlier.settings.mrc.expiry == expiry) {
            session.view.bounds = None;
            return session.view.overlaid.extend([source.id, known.id]);
        }
        let plain_name = source.name.trim_end_matches(&format!(", {}", source.settings.mrc.expiry));
        let mut variant = Source { name: format!("{plain_name}, {expiry}"), policies: vec![policy], ..source.clone() };
        variant.settings.trace.ops = Ops::Gets;
        variant.settings.mrc.expiry = expiry;
        session.lay_over(variant, earlier.map(|earlier| earlier.id));
    });
}

/// A what-if leaves the library, and the trace as recorded only the plot. The last one stays.
fn take_off(context: &mut ViewContext<'_>, source: &Source, plotted: &[&Source]) {
    let id = source.id;
    let Some(other) = plotted.iter().map(|other| other.id).find(|&other| other != id) else { return };
    context.look(move |view| {
        view.overlaid.remove(&id);
        view.bounds = None;
        if view.selected.as_ref().is_none_or(|selected| selected.source == id) {
            view.selected = Some(CurveId::first_of(other));
        }
    });
    if source.settings.mrc.expiry != Expiry::Trace {
        context.remove_source(id);
    }
}
