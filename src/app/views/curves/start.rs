//! What the cache holds when the trace begins: the switch, the size that a log was recorded at, and the other start's
//! curve.

use std::num::NonZeroU64;
use std::sync::Arc;

use egui::Ui;

use super::plotted::Plotted;
use super::questions;
use super::replay::Replayer;
use crate::app::context::{Action, Derived, ViewContext};
use crate::app::widgets::{Typed, segmented};
use crate::base::progress::Progress;
use crate::base::units::AskedSize;
use crate::curve::{Curve, Fingerprint};
use crate::mrc::{MrcOptions, Policy, Start};
use crate::session::{OpenCurve, Source};
use crate::trace::ReadReport;

/// The other start is drawn if it lies further than this from the curve, at any size.
const NOTABLE_DIFFERENCE: f64 = 0.01;
/// A longer trace is not read again only for that faint line.
const MAX_RECORDS_TO_READ_AGAIN: u64 = 20_000_000;

/// From right to left.
pub(super) fn switch(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    /// With less room than this, the title needs it more than the label does.
    const ROOM_FOR_LABEL: f32 = 220.0;
    if let Some(start) = segmented(ui, source.settings.mrc.start) {
        context.act(starting(source, start));
    }
    if ui.available_width() > ROOM_FOR_LABEL {
        ui.weak("Cache starts").on_hover_text("What the cache holds when the trace begins");
    }
}

pub(super) fn starting(source: &Source, start: Start) -> Action {
    read_with(source, MrcOptions { start, ..source.settings.mrc.clone() })
}

fn read_with(source: &Source, options: MrcOptions) -> Action {
    let mut settings = source.settings.clone();
    settings.mrc = options;
    Action::ReadAs(source.id, Box::new(settings))
}

/// The field is there for a running cache whose log records its misses.
pub(super) fn recorded_at(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>) {
    let (options, unit) = (&open.source.settings.mrc, open.entry.data.curve.unit());
    let knows_limit =
        |(reading, _): &(ReadReport, _)| reading.server.as_ref().is_some_and(|server| server.limit.is_some());
    let is_open: bool = open.source.can_be_read() && !open.loaded.trace.as_ref().is_some_and(knows_limit);
    let is_running: bool = options.start == Start::Running && is_open;
    let Some(recorded) = open.summary().and_then(|summary| summary.recorded_miss_ratio).filter(|_| is_running) else {
        return;
    };
    let help = format!(
        "The size of the cache that served this log. The curve then passes through the {:.1}% misses that the log records",
        recorded * 100.0
    );
    let shown = options.recorded_at.map(|size| unit.format(size.get() as f64));
    let parse = |text: &str| {
        let asked = Some(questions::parse_size(text, open)?).filter(|asked| !matches!(asked, AskedSize::Share(_)));
        let size = asked.and_then(|asked| NonZeroU64::new(asked.on(unit, 0.0)? as u64));
        size.ok_or("Type the server's own limit, in the unit of the size axis.".to_owned())
    };
    let field = Typed { name: "Recorded at", help: &help, shown, hint: "The cache's size" };
    if let Some(recorded_at) = field.labelled(ui, "Recorded at", parse) {
        let recorded_policy = recorded_at.and(options.recorded_policy.or(open.entry.policy));
        context.act(read_with(open.source, MrcOptions { recorded_at, recorded_policy, ..options.clone() }));
    }
}

/// The selected curve from the start that was not chosen.
#[derive(Default)]
pub(super) struct OtherStart {
    curve: Derived<(Fingerprint, Policy), Option<Arc<Curve>>>,
}

impl OtherStart {
    /// `None` where the two agree.
    pub(super) fn curve(
        &mut self,
        context: &ViewContext<'_>,
        plotted: &Plotted<'_>,
        replayer: &mut Replayer,
    ) -> Option<Arc<Curve>> {
        let line = plotted.selected().filter(|line| line.open.entry.is_complete && !line.is_hidden)?;
        let (source, policy) = (line.open.source, line.open.entry.policy?);
        // A generated workload has no past.
        if source.is_synthetic() && source.settings.mrc.start == Start::Empty {
            return None;
        }
        // What is held of these begins with the keys of a running cache.
        if line.open.loaded.trace.as_ref().is_some_and(|(reading, _)| reading.server.is_some() || reading.is_excerpt) {
            return None;
        }
        let key = (line.data.fingerprint, policy);
        let is_at_hand =
            context.loader.replay(source).is_some() || line.open.summary()?.records <= MAX_RECORDS_TO_READ_AGAIN;
        if self.curve.key() != Some(&key) && is_at_hand {
            let profile = replayer.profile(context, line.open)?;
            let (shown, is_by_bytes) = (line.data.curve.clone(), plotted.frame.is_by_bytes);
            self.curve.update(context.jobs, "Comparing the starts", key, |_| {
                move |progress: &Progress| {
                    let other = profile.curve_of_other_start(policy, shown.last_size() as u64, progress)?;
                    let other = other.by_bytes().filter(|_| is_by_bytes).unwrap_or(other);
                    Ok(differs(&other, &shown).then(|| Arc::new(other)))
                }
            });
        }
        self.curve.value_for(&key)?.clone()
    }
}

fn differs(coarse: &Curve, shown: &Curve) -> bool {
    let is_apart =
        |[size, ratio]: [f64; 2]| shown.miss_ratio_at(size).is_some_and(|own| (own - ratio).abs() > NOTABLE_DIFFERENCE);
    (0..coarse.len()).any(|row| is_apart(coarse.point(row)))
}
