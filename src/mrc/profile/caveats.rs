//! What a policy needs of a trace, and what must be said of its curve there.

use super::Profile;
use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::base::units::format_bytes;
use crate::cache::{ASSUMED_KEY_BYTES, CapacityUnit, DEFAULT_INACTIVE, MemoryLimits, Policy};
use crate::mrc::options::Sizes;
use crate::mrc::sweep::Extent;
use crate::trace::Expiry;

const VARNISH_DEFAULT_TTL_SECONDS: f64 = 120.0;

impl Policy {
    /// `has_times` is true too if the user has given a request rate.
    pub(crate) fn check_times(self, has_times: bool) -> Result<()> {
        if self.is_server() && !has_times {
            return Err(Error::ambiguous(format!(
                "what {} evicts depends on how fast requests come, and the trace has no times; ",
                self.title()
            ))
            .with_remedy(Remedy::GiveRequestRate));
        }
        Ok(())
    }
}

impl Profile {
    /// `limits` are those of a server whose capacity counts bytes.
    pub(super) fn caveats(&self, policy: Policy, limits: Option<MemoryLimits>) -> Vec<String> {
        let is_in_bytes = self.options.unit == CapacityUnit::Bytes;
        let has_unfilled_misses = self.summary.operations.is_some_and(|operations| operations.has_unfilled_misses);
        let mut caveats: Vec<String> = Vec::new();
        if policy == Policy::Belady && is_in_bytes && self.totals.sizes_differ {
            caveats.push(
                "Belady is no bound where objects differ in size and capacity counts bytes; PFOO-L is".to_owned(),
            );
        } else if policy.is_bound() && self.trace.as_ref().is_some_and(|trace| trace.references.has_lifetimes()) {
            caveats.push(format!(
                "{} keeps objects past their lifetimes, so it lies further below what can be had",
                policy.title()
            ));
        } else if policy == Policy::Belady && has_unfilled_misses {
            caveats.push("Belady is no bound on this trace, whose recorded misses store nothing; PFOO-L is".to_owned());
        }
        if policy.is_server() {
            caveats.extend(self.server_caveats(policy, limits));
        }
        caveats
    }

    fn server_caveats(&self, policy: Policy, limits: Option<MemoryLimits>) -> Vec<String> {
        let name = policy.title();
        let mut caveats = Vec::new();
        if limits.is_none() {
            caveats.push(Remedy::CountBytes.after(&format!("{name}'s sizes count keys; for its memory limit, ")));
        }
        if self.options.request_rate.is_none() && self.summary.seconds == Some(0.0) {
            let lead = format!("every request has the same time, so {name} sees no key grow old; ");
            caveats.push(Remedy::GiveRequestRate.after(&lead));
        }
        let is_unsaid =
            |warning: &String| self.options.request_rate.is_none() && !self.reading.warnings.contains(warning);
        caveats.extend(self.reading.guessed_unit_warning().filter(is_unsaid));
        let has_key_lengths = self.trace.as_ref().is_some_and(|trace| trace.references.has_key_lengths());
        if limits.is_some() && policy.is_redis() && !has_key_lengths {
            let bytes = self.options.key_bytes.map_or(ASSUMED_KEY_BYTES, Into::into);
            caveats.push(Remedy::GiveKeySize.after(&format!(
                "the trace gives no key lengths, so {bytes} bytes of each object are taken as its key; to change that, "
            )));
        }
        let lasts = |seconds: f64| self.recording.seconds.is_some_and(|own| own > seconds);
        if policy == Policy::Nginx && self.options.inactive.is_none() && lasts(DEFAULT_INACTIVE.as_secs_f64()) {
            caveats.push(
                Remedy::GiveInactive.after("nginx drops what is not used for 10 minutes; if yours is set otherwise, "),
            );
        }
        if policy == Policy::Varnish && self.options.expiry == Expiry::Trace && lasts(VARNISH_DEFAULT_TTL_SECONDS) {
            caveats.push(
                "responses with no max-age in the log never expire here, where Varnish has its default_ttl".to_owned(),
            );
        }
        let is_asked_for = |limits: &MemoryLimits| match &self.options.sizes {
            given @ (Sizes::Given(_) | Sizes::WithShares { .. }) => given
                .fixed(Extent::of_server(*limits).footprint)
                .into_iter()
                .flatten()
                .any(|size| size < limits.taken_anyway),
            Sizes::Auto | Sizes::Even(_) | Sizes::Iris(_) => limits.least + limits.step < limits.taken_anyway,
        };
        if let Some(limits) = limits.filter(is_asked_for) {
            let least = format_bytes(limits.taken_anyway as f64);
            caveats.push(format!(
                "{name} gives every slab class a page even past its limit, so here it takes at least {least}"
            ));
        }
        caveats
    }
}

/// `None` where every key is kept.
pub(in crate::mrc) fn sample_caveat(share: f64) -> Option<String> {
    (share < 1.0).then(|| format!("the ratios are estimated from a sample of the keys, at the rate {share:.3e}"))
}
