//! How far the surface and the prices can be trusted.

use super::{Study, TiersView};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{Fix, Level, Trust};
use crate::base::error::Error;
use crate::base::remedy::Warning;
use crate::base::units::format_percent;
use crate::figure::SCORES_KEY;
use crate::mrc::Start;
use crate::tiers::{Pricing, WritePolicy};
use crate::trace::Ops;

impl TiersView {
    pub(super) fn trust(&self, context: &ViewContext<'_>, study: &Study<'_>) -> Trust {
        let is_running: bool = study.source.settings.mrc.start == Start::Running;
        let warnings: Vec<String> = study.warnings();
        let mut trust: Trust = if let Some(error) = &context.explorer.stopped {
            Trust::new(Level::Doubtful, error.cause_in_words()).with_fix(Some(way_on(context, study, error)))
        } else if let Some(trust) = Trust::of_prompts(warnings.iter(), study.source) {
            trust
        } else if let Some(warning) = self.length_warning(study) {
            Trust::new(Level::Doubtful, warning).with_fix(self.longer_trace(study))
        } else if !study.is_complete() {
            Trust::new(Level::Estimate, "Still being simulated")
        } else if let Some(sampling) = study.sampling() {
            Trust::new(Level::Estimate, sampling)
        } else if is_running {
            Trust::new(Level::Estimate, "Tiers start empty, unlike the curves")
        } else {
            Trust::new(Level::Sound, "Simulated for caches that start empty")
        };
        for said in warnings.iter().map(|text| Warning::of(text)) {
            trust.assume(format!("{}.", said.in_words()), Fix::of_remedy(said.remedy, study.source));
        }
        let start = is_running.then(|| "Tiers start empty, so they miss more than a cache that is running.".to_owned());
        let Some(pricing) = &study.pricing else {
            return trust.assuming(start.into_iter().chain([format!("{SCORES_KEY}.")]));
        };
        let searches = pricing.answers().map(|answer| format!("{}. {}.", answer.title(), answer.certainty()));
        let presets = "The devices' presets are round figures, not quotes: type your own.".to_owned();
        trust.assuming(start).assuming(self.remarks(study, pricing)).assuming(searches).assuming([presets])
    }

    /// The model, and what a buyer should know beside the answers.
    pub(super) fn remarks(&self, study: &Study<'_>, pricing: &Pricing) -> Vec<String> {
        let of_prices = std::iter::once(pricing.prices.model()).chain(pricing.bargain());
        of_prices.chain(self.remarks_on_trace(study, pricing)).collect()
    }

    pub(super) fn remarks_on_trace(&self, study: &Study<'_>, pricing: &Pricing) -> Vec<String> {
        let unpriced = study.loaded.trace.as_ref().filter(|_| study.setup.writes == WritePolicy::Free);
        let writes: Option<String> = unpriced.and_then(|(reading, summary)| {
            let share: f64 = 1.0 - summary.read_share.filter(|&share| share < 1.0 && reading.ops == Ops::All)?;
            Some(format!("Here {} of the requests are not reads, and count as reads.", format_percent(share)))
        });
        let cold_start: Option<String> = pricing
            .cold_start()
            .filter(|_| self.shortfall(study).is_none() && study.source.settings.mrc.warm_up.is_none());
        [writes, cold_start].into_iter().flatten().collect()
    }
}

/// After the simulation has stopped.
fn way_on(context: &ViewContext<'_>, study: &Study<'_>, error: &Error) -> Fix {
    Fix::of_remedy(error.remedy(), study.source).unwrap_or_else(|| Fix {
        title: if error.is_cancelled() { "Resume" } else { "Try again" }.to_owned(),
        help: "Simulate what is missing",
        action: Action::TierRequest(context.explorer.requests().to_vec()),
    })
}
