//! How far the selected curve's answers can be trusted.

use super::answers::Answer;
use super::export::assumptions;
use super::groups::Groups;
use super::plotted::Plotted;
use super::server_card::span_in_words;
use super::start;
use crate::advice::Advice;
use crate::app::widgets::{Fix, Level, Trust};
use crate::base::remedy::{Warning, capitalised};
use crate::base::units::{counted, format_significant};
use crate::mrc::{Policy, Start};
use crate::session::OpenCurve;
use crate::trace::recording::tells_of_gap;

pub(super) fn first_use_warning(plotted: &Plotted<'_>, answer: &Answer<'_>) -> Option<String> {
    let share = answer.first_use_share(plotted)?;
    let place = if answer.advice.miss_ratio().is_some() { "at my size" } else { "at the best knee" };
    Some(format!("{:.0}% of the misses {place} are first uses, which an empty cache cannot hit.", share * 100.0))
}

fn start_running(open: OpenCurve<'_>) -> Option<Fix> {
    open.source.can_be_read().then(|| Fix {
        title: "Start from running".to_owned(),
        help: "Estimate the ratios of a cache that was in service before the trace began",
        action: start::starting(open.source, Start::Running),
    })
}

pub(super) fn of(plotted: &Plotted<'_>, answer: &Answer<'_>) -> Trust {
    let open: OpenCurve<'_> = answer.line.open;
    let mut first_uses: Option<String> = first_use_warning(plotted, answer);
    let skipped: u64 = open.loaded.trace.as_ref().map_or(0, |(reading, _)| reading.skipped_rows);
    let mut trust: Trust = if skipped > 0 {
        Trust::new(Level::Doubtful, format!("{} skipped", counted(skipped as usize, "bad row")))
    } else if let Some(gap) = open.loaded.warnings.iter().find(|warning| tells_of_gap(warning)) {
        Trust::new(Level::Doubtful, capitalised(gap.split([':', ',']).next().unwrap_or_default()))
    } else if let Some(trust) = Trust::of_prompts(open.loaded.warnings.iter().chain(&open.entry.warnings), open.source)
    {
        trust
    } else if let Some(text) = first_uses.take_if(|_| answer.advice.at.is_some()) {
        // They are a doubt only once they bear on the user's own size.
        Trust::new(Level::Doubtful, text).with_fix(start_running(open))
    } else {
        basis(answer)
    };
    let engine = (!open.loaded.is_current())
        .then(|| "another version of the engine computed this curve, and this one may give another".to_owned());
    for text in engine.iter().chain(&open.loaded.warnings).chain(&open.entry.warnings) {
        let said = Warning::of(text);
        trust.assume(format!("{}.", said.in_words()), Fix::of_remedy(said.remedy, open.source));
    }
    if open.entry.policy == Some(Policy::Lru)
        && open.loaded.trace.as_ref().is_some_and(|(reading, _)| reading.is_of_http())
    {
        trust.assume(
            "LRU stands in for the server. nginx and Varnish have models of their own, under Policies.".to_owned(),
            None,
        );
    }
    if let Some(span) = span_in_words(open) {
        trust.assume(format!("A live curve is of {span}, at few sizes. Earlier requests only fill its cache."), None);
    }
    if let Some(text) = first_uses {
        trust.assume(text, start_running(open));
    }
    if let Some(caveat) = plotted.groups.as_ref().and_then(Groups::caveat) {
        trust.assume(caveat, None);
    }
    let limits = [Advice::on_anchor, Advice::on_evidence, Advice::on_enough];
    trust
        .assuming(limits.iter().filter_map(|on| Some(on(&answer.advice)?.text().to_owned())).chain([assumptions(open)]))
}

/// What the curve rests on, where nothing is wrong with it.
fn basis(answer: &Answer<'_>) -> Trust {
    let open: OpenCurve<'_> = answer.line.open;
    match open.summary() {
        _ if !open.loaded.is_current() => Trust::new(Level::Estimate, "Computed by another version"),
        _ if !open.entry.is_complete => Trust::new(Level::Estimate, "Still being simulated"),
        None => Trust::new(Level::Sound, "The curve as it was given"),
        Some(_) if let Some(trust) = evidence(&answer.advice) => trust,
        Some(_) if open.entry.sample_rate < 1.0 => {
            let share: String = format_significant(100.0 * open.entry.sample_rate, 2);
            Trust::new(Level::Estimate, format!("Estimated from {share}% of the keys"))
        }
        Some(summary) if summary.warm_up.is_some() => Trust::new(Level::Sound, "Exact, after a warm-up"),
        Some(_) => Trust::new(Level::Sound, "Exact for a cache that starts empty"),
    }
}

/// `None` unless the cache was already running.
fn evidence(advice: &Advice) -> Option<Trust> {
    let is_asked: bool = advice.at.is_some() || advice.target.is_some();
    let is_unknown: bool =
        advice.is_target_unknown() || advice.at_size().is_some_and(|stated| stated.known().is_none());
    let size = |reach: f64| advice.unit.format_roughly(reach);
    Some(match advice.coverage?.reach {
        _ if is_unknown => Trust::new(Level::Doubtful, "The policy remembers longer than this recording lasts"),
        None => Trust::new(Level::Sound, "Measured at every size"),
        Some(..=0.0) => Trust::new(Level::Estimate, "An estimate: no size is measured"),
        Some(reach) if is_asked && advice.is_estimate() => {
            Trust::new(Level::Estimate, format!("An estimate beyond {}", size(reach)))
        }
        Some(reach) => Trust::new(Level::Sound, format!("Measured up to {}", size(reach))),
    })
}
