//! A source's groups, the what-if that lies over it, and the key names that a session holds.

use std::sync::Arc;

use super::load::open_trace;
use super::{Gesture, Origin, Session, Settings, Source, Stamp};
use crate::base::error::Result;
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::base::units::{format_bytes, format_duration};
use crate::mrc::{Breakdown, Opener, Policy, Sampling, SharedCache, TraceStream};
use crate::trace::{GroupTag, Grouping, Offer, Ops, TraceOptions};

impl Source {
    /// Whether there are requests behind it that could be told apart.
    pub(crate) fn may_have_groups(&self) -> bool {
        matches!(self.origin, Origin::File(_) | Origin::Synthetic(_)) || self.feed.is_some()
    }

    /// Its groupings, the most telling first.
    pub(crate) fn offers(&self, progress: &Progress) -> Result<Vec<Offer>> {
        match &self.origin {
            _ if let Some(feed) = &self.feed => feed.offers(),
            Origin::File(path) => TraceStream::offers(&Input::open(path, progress)?, &self.settings.trace),
            Origin::Synthetic(workload) => Ok(workload.offers()),
            _ => Ok(Vec::new()),
        }
    }

    /// Reads it again. It must still be the file that had `stamp`.
    pub(crate) fn breakdown(
        mut self,
        stamp: Option<Stamp>,
        grouping: Grouping,
        policy: Policy,
        progress: &Progress,
    ) -> Result<Breakdown> {
        self.settings.trace.group_by = Some(grouping);
        let mut options = self.settings.mrc.clone();
        // An exact LRU curve may be of a trace that is far too long to hold.
        if options.sampling == Sampling::Rate(1.0) && policy == Policy::Lru {
            options.sampling = Sampling::Auto;
        }
        let open: Opener = Arc::new(move |progress| open_trace(&self, stamp, progress));
        Breakdown::read(open, policy, &options, SharedCache::Curve, progress)
    }
}

fn listed(names: &[String]) -> Option<String> {
    (!names.is_empty()).then(|| names.join(", "))
}

impl Settings {
    /// A few words for each rule that changes what the cache stores.
    pub(crate) fn what_if_words(&self) -> Vec<String> {
        let TraceOptions { bypass, group_ttls, max_object_size, .. } = &self.trace;
        let limit = max_object_size.map(|limit| format!("storing nothing above {}", format_bytes(limit.get() as f64)));
        let ttls = group_ttls
            .iter()
            .map(|(group, ttl)| format!("a TTL of {} for {group}", format_duration(ttl.as_secs_f64())));
        listed(bypass).map(|names| format!("not storing {names}")).into_iter().chain(limit).chain(ttls).collect()
    }

    pub(super) fn group_qualifiers(&self) -> Vec<String> {
        let only = listed(&self.trace.only).map(|names| format!("only {names}"));
        let without = listed(&self.trace.exclude).map(|names| format!("without {names}"));
        only.into_iter().chain(without).chain(self.what_if_words()).collect()
    }

    /// What a source and its what-if have in common.
    fn apart_from_what_if(&self) -> Self {
        let mut settings = Self { trace: self.trace.without_what_if(), ..self.clone() };
        (settings.mrc.recorded_at, settings.mrc.recorded_policy) = (None, None);
        // A TTL has gets scored.
        settings.trace.ops = if settings.trace.ops == Ops::All { Ops::Gets } else { settings.trace.ops };
        settings
    }
}

impl Session {
    /// The source as it was recorded, and its what-if. `source` may be either.
    pub(crate) fn what_if_pair<'a>(&'a self, source: &'a Source) -> (Option<&'a Source>, Option<&'a Source>) {
        let is_kin = |other: &&Source| {
            (&other.origin, &other.feed) == (&source.origin, &source.feed)
                && other.settings.apart_from_what_if() == source.settings.apart_from_what_if()
        };
        let find = |is_what_if: bool| {
            let mut all = std::iter::once(source).chain(&self.document().sources);
            all.find(|other| other.settings.trace.is_what_if() == is_what_if && is_kin(other))
        };
        (find(false), find(true))
    }

    /// Changes the rules of the what-if of `source`. With the first rule it is laid over, and with the last it goes.
    pub(crate) fn change_what_if(&mut self, source: &Source, policy: Policy, change: impl FnOnce(&mut TraceOptions)) {
        let (recorded, earlier) = self.what_if_pair(source);
        let mut variant = Source { policies: vec![policy], ..recorded.unwrap_or(source).clone() };
        if let Some(earlier) = earlier {
            variant.settings.trace = TraceOptions { ops: variant.settings.trace.ops, ..earlier.settings.trace.clone() };
        }
        let (recorded, earlier) = (recorded.map(|source| source.id), earlier.map(|source| source.id));
        let trace: &mut TraceOptions = &mut variant.settings.trace;
        change(trace);
        trace.group_by = trace.group_by.clone().filter(|_| trace.has_group_rules());
        trace.ops = if trace.group_ttls.is_empty() { trace.ops } else { Ops::Gets };
        if trace.is_what_if() || recorded.is_none() {
            self.lay_over(variant, earlier);
        } else {
            let id = variant.id;
            self.view.selected.take_if(|selected| Some(selected.source) == earlier).into_iter().for_each(|selected| {
                self.view.selected = Some(super::CurveId { source: id, ..selected });
            });
            self.edit(Gesture::Single, |document| document.sources.retain(|source| Some(source.id) != earlier));
        }
    }

    /// Whether a saved file would show the name of any group.
    pub(crate) fn holds_key_names(&self) -> bool {
        let document = self.document();
        let views = document.talk.iter().map(|step| &step.shows).chain([&self.view]);
        let groupings = (document.sources.iter().map(|source| &source.settings.trace.group_by))
            .chain(views.map(|view| &view.split_by));
        let in_rules = document.sources.iter().flat_map(|source| source.settings.trace.named_groups());
        let mut names = in_rules
            .chain(document.division.names())
            .map(String::as_str)
            .chain(groupings.flatten().filter_map(Grouping::parent));
        names.any(|name| GroupTag::hiding(name) != name)
    }

    /// Hiding also replaces every name that the session holds by its tag. Results stay as they are.
    pub(crate) fn set_hides_key_names(&mut self, hides: bool) {
        self.view.split_by.iter_mut().filter(|_| hides).for_each(Grouping::hide_names);
        self.edit(Gesture::Single, |document| {
            document.hides_key_names = hides;
            if hides {
                document.sources.iter_mut().for_each(|source| source.settings.trace.hide_names());
                document.talk.iter_mut().flat_map(|step| &mut step.shows.split_by).for_each(Grouping::hide_names);
                document.division.hide_names();
            }
        });
    }
}
