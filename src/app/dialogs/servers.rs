//! What the models of servers and of flash wear must be told where a trace is silent.

use std::num::NonZeroU64;
use std::time::Duration;

use egui::{Context, Ui};

use super::{buttons_or_enter, modal};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{Typed, choose, without_thousands};
use crate::base::units::{TypedSize, format_bytes, format_count, format_duration, parse_duration};
use crate::mrc::{ASSUMED_KEY_BYTES, DEFAULT_INACTIVE, MrcOptions};
use crate::session::{Gesture, Source};

/// What the question starts from: a moderately busy server.
const FIRST_RATE: f64 = 10_000.0;

pub(super) fn assumptions(ui: &mut Ui, options: &mut MrcOptions) {
    let amount = |text: &str, reason: &str| {
        let typed: Option<TypedSize> = without_thousands(text.trim_end_matches("/s")).parse().ok();
        typed.map(|typed| typed.amount).filter(|&amount| amount > 0).ok_or(reason.to_owned())
    };
    let help = "Requests a second, in place of the trace's own times. TTLs, Redis and memcached need one or the other";
    let rate = options.request_rate.map(|rate| format!("{}/s", format_count(rate)));
    if let Some(rate) = (Typed { name: "Request rate", help, shown: rate, hint: "The trace's own" }).labelled(
        ui,
        "Request rate",
        |text| amount(text, "Type requests a second, such as 5000 or 10k."),
    ) {
        options.request_rate = rate.map(|rate| rate as f64);
    }
    let help =
        "How much of an object's size is its key, where the trace does not say. Redis stores keys and values apart";
    let bytes = format_bytes(options.key_bytes.map_or(ASSUMED_KEY_BYTES, NonZeroU64::get) as f64);
    if let Some(bytes) =
        (Typed { name: "Key size", help, shown: Some(bytes), hint: "" })
            .labelled(ui, "Key size", |text| amount(text, "Type a size, such as 32 B."))
    {
        options.key_bytes = bytes.and_then(NonZeroU64::new);
    }
}

/// How the servers are set up.
pub(super) fn configuration(ui: &mut Ui, options: &mut MrcOptions) {
    choose(ui, "Redis is", &mut options.server);
    let help = "After this long with no use, nginx drops an object: the inactive of its proxy_cache_path";
    let shown = format_duration(options.inactive.unwrap_or(DEFAULT_INACTIVE).as_secs_f64());
    let time = |text: &str| {
        parse_duration(text)
            .filter(|&seconds| seconds > 0.0)
            .map(Duration::from_secs_f64)
            .ok_or("Type a time, such as 10 min.".to_owned())
    };
    if let Some(time) =
        (Typed { name: "nginx inactive", help, shown: Some(shown), hint: "" }).labelled(ui, "nginx inactive", time)
    {
        options.inactive = time;
    }
}

pub(in crate::app) struct RateQuestion {
    source: Source,
    had_rate: bool,
}

impl RateQuestion {
    pub(super) fn new(source: &Source) -> Self {
        let mut source = source.clone();
        let had_rate: bool = source.settings.mrc.request_rate.is_some();
        source.settings.mrc.request_rate.get_or_insert(FIRST_RATE);
        Self { source, had_rate }
    }

    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        let Source { id, name, settings, .. } = &mut self.source;
        let id = *id;
        let mut is_answered: bool = false;
        let is_open: bool = modal(egui_ctx, "How fast do requests come?", 420.0, |ui| {
            ui.label(format!(
                "{name} has no times. The curves of Redis and memcached depend on the rate, and so does a day's wear on flash."
            ));
            ui.add_space(6.0);
            assumptions(ui, &mut settings.mrc);
            let choice = buttons_or_enter(ui, "Cancel", &[("Simulate", "Compute this trace's curves at this rate")]);
            is_answered = choice.flatten().is_some() && settings.mrc.request_rate.is_some();
            choice.is_none()
        });
        if is_answered {
            context.act(Action::ReadAs(id, Box::new(settings.clone())));
        } else if !is_open && !self.had_rate {
            context.edit(Gesture::Single, move |document| {
                document
                    .source_mut(id)
                    .into_iter()
                    .for_each(|source| source.policies.retain(|policy| !policy.is_server()));
            });
        }
        is_open
    }
}
