//! The jobs behind the groups. Each follows its own inputs, so a dragged size does not read the trace again.

use std::cell::Cell;
use std::sync::Arc;

use super::dividing::Dividing;
use super::{Groups, KeyNames, Size, Verdict, page_for};
use crate::app::context::{Derived, KneeCache, ViewContext};
use crate::app::views::curves::plotted::{Line, Plotted};
use crate::base::error::Error;
use crate::base::progress::Progress;
use crate::curve::Fingerprint;
use crate::figure::Bounds;
use crate::mrc::{Breakdown, Policy, Sharing, Stack, Weighting};
use crate::session::{CurveData, GroupPage, Revision, Source};
use crate::trace::{GroupTag, Grouping, Key, Offer};

pub(super) const LISTED_KEYS: usize = 5;

/// Which trace is split, how, and under which policy. A live one also has an edition.
pub(super) type Subject = (Revision, Grouping, Policy, Option<Fingerprint>);
/// A value that follows some inputs of its own, beside the subject.
type Following<K, V> = Derived<(Subject, K), V>;

#[derive(Default)]
pub(in crate::app::views::curves) struct GroupWork {
    offers: Derived<Revision, Arc<[Offer]>>,
    breakdown: Derived<Subject, Arc<Breakdown>>,
    stack: Following<Fingerprint, Stack>,
    sharing: Following<u64, Arc<Sharing>>,
    verdict: Following<(u64, Weighting), Verdict>,
    own_curves: Following<(), Vec<Option<Arc<CurveData>>>>,
    key_names: Following<(Vec<Key>, bool), KeyNames>,
    dividing: Dividing,
    picked: Option<GroupTag>,
    /// The edition of a live curve that is being worked on. The next is taken up only when that is done.
    in_hand: Option<Arc<CurveData>>,
    in_hand_of: Option<(Revision, Policy)>,
    /// Those of the edition before, which are shown meanwhile.
    finished: Option<(Revision, bool, Groups)>,
    /// Those of the own curves' plot, which stand still while something is dragged.
    pub(super) held_bounds: Option<Bounds>,
}

/// The last value for `subject`, while `prepare` starts on one for `key`.
fn follow<K: PartialEq, V: Clone + Send + 'static, W>(
    derived: &mut Following<K, V>,
    context: &ViewContext<'_>,
    title: &str,
    (subject, key): (&Subject, K),
    work: W,
) -> Option<V>
where
    W: FnOnce(&Progress) -> Result<V, Error> + Send + 'static,
{
    derived.update(context.jobs, title, (subject.clone(), key), |_| work);
    derived.value().filter(|_| derived.key().is_some_and(|(own, _)| own == subject)).cloned()
}

/// Rules that name groups tie a source to its grouping.
fn grouping_for(source: &Source, wanted: Option<&Grouping>, offers: &[Offer]) -> Option<Grouping> {
    let is_possible = |wanted: &&Grouping| match wanted {
        Grouping::Pattern(_) => true,
        Grouping::Prefix { .. } => offers.iter().any(|offer| matches!(offer.grouping, Grouping::Prefix { .. })),
        _ => offers.iter().any(|offer| offer.grouping == **wanted),
    };
    let tied: Option<&Grouping> = source.settings.trace.group_by.as_ref();
    tied.or(wanted.filter(is_possible))
        .or(offers.iter().find(|offer| offer.is_telling()).map(|offer| &offer.grouping))
        .cloned()
}

impl GroupWork {
    /// `None` unless a page of groups is shown.
    pub(in crate::app::views::curves) fn update(
        &mut self,
        context: &mut ViewContext<'_>,
        plotted: &Plotted<'_>,
    ) -> Option<Groups> {
        let session = context.session;
        let Some((line, page)) = plotted.selected().and_then(|line| Some((line, page_for(session, line.open)?))) else {
            // Its copy of the trace may be large, so it goes with its source.
            if self.breakdown.key().is_some_and(|(revision, ..)| session.document().revised(*revision).is_none()) {
                *self = Self::default();
            }
            return None;
        };
        let mut groups = Groups {
            page,
            size: Size::on(line, session),
            by: if plotted.frame.is_by_bytes { Weighting::Bytes } else { Weighting::Requests },
            offers: Arc::default(),
            grouping: None,
            trouble: None,
            breakdown: None,
            names: Vec::new(),
            stack: None,
            sharing: None,
            verdict: None,
            own_curves: Vec::new(),
            knees: Vec::new(),
            key_names: Arc::default(),
            divided: None,
            picked: Cell::new(None),
            wants_retry: Cell::new(false),
        };
        if page == GroupPage::DivideSources {
            self.dividing.among_sources(context, plotted, &mut groups);
        } else if let Some((subject, breakdown)) = self.read(context, line, &mut groups) {
            self.ask(context, line, &subject, &breakdown, &mut groups);
        }
        if line.open.source.feed.is_some() {
            groups = self.steadied(groups, line.open.source.revision, session.document().hides_key_names);
        }
        groups.picked.set(self.picked_among(&groups.names));
        Some(groups)
    }

    /// The latest groups of a live source that are complete, so that its table does not empty at every refresh.
    fn steadied(&mut self, groups: Groups, revision: Revision, hides_names: bool) -> Groups {
        if groups.is_complete() {
            (self.in_hand, self.finished) = (None, Some((revision, hides_names, groups.clone())));
            return groups;
        }
        match &self.finished {
            Some((own, hides, last))
                if (*own, *hides, last.page, &last.grouping)
                    == (revision, hides_names, groups.page, &groups.grouping) =>
            {
                last.clone()
            }
            _ => groups,
        }
    }

    /// Takes back what the user has done to `groups` in this frame.
    pub(in crate::app::views::curves) fn remember(&mut self, groups: &Groups) {
        if groups.wants_retry.get() {
            *self = Self::default();
        } else if !groups.names.is_empty() {
            self.picked = groups.picked.get().map(|index| GroupTag::named(&groups.names[index]));
        }
    }

    fn picked_among(&self, names: &[String]) -> Option<usize> {
        names.iter().position(|name| Some(GroupTag::named(name)) == self.picked)
    }

    fn read(
        &mut self,
        context: &ViewContext<'_>,
        line: &Line<'_>,
        groups: &mut Groups,
    ) -> Option<(Subject, Arc<Breakdown>)> {
        let (source, stamp) = (line.open.source, line.open.loaded.stamp);
        self.offers.update(context.jobs, "Looking for groups", source.revision, |_| {
            let source: Source = source.clone();
            move |progress: &_| source.offers(progress).map(Arc::from)
        });
        groups.trouble = self.offers.error().cloned();
        groups.offers = self.offers.value_for(&source.revision)?.clone();
        groups.grouping = grouping_for(source, context.session.view.split_by.as_ref(), &groups.offers);
        let Some(grouping) = groups.grouping.clone() else {
            groups.trouble =
                Some(Error::invalid_option("nothing in this trace's keys, sizes or columns was found to make groups"));
            return None;
        };
        let policy: Policy = line.open.entry.policy.unwrap_or_default();
        if self.in_hand_of.replace((source.revision, policy)) != Some((source.revision, policy)) {
            self.in_hand = None;
        }
        let in_hand = source.feed.as_ref().map(|_| self.in_hand.get_or_insert_with(|| line.open.entry.data.clone()));
        let subject: Subject = (source.revision, grouping, policy, in_hand.map(|data| data.fingerprint));
        self.breakdown.update(context.jobs, "Reading the groups", subject.clone(), |(_, grouping, policy, _)| {
            let (source, grouping, policy) = (source.clone(), grouping.clone(), *policy);
            move |progress: &_| source.breakdown(stamp, grouping, policy, progress).map(Arc::new)
        });
        groups.trouble = self.breakdown.error().cloned();
        let breakdown: Arc<Breakdown> = self.breakdown.value_for(&subject)?.clone();
        let hides_names: bool = context.session.document().hides_key_names;
        groups.names = breakdown.groups.iter().map(|group| group.shown_name(hides_names)).collect();
        groups.breakdown = Some(breakdown.clone());
        Some((subject, breakdown))
    }

    fn ask(
        &mut self,
        context: &mut ViewContext<'_>,
        line: &Line<'_>,
        subject: &Subject,
        breakdown: &Arc<Breakdown>,
        groups: &mut Groups,
    ) {
        let own: Arc<Breakdown> = breakdown.clone();
        let alone = move |progress: &Progress| {
            Ok(own.own_curves(progress)?.into_iter().map(|mrc| Some(CurveData::new(mrc?.curve))).collect())
        };
        let counted =
            |data: Arc<CurveData>| data.by_bytes.clone().filter(|_| groups.by == Weighting::Bytes).unwrap_or(data);
        let curves = follow(&mut self.own_curves, context, "Simulating each group alone", (subject, ()), alone);
        groups.own_curves = curves.into_iter().flatten().map(|data| data.map(counted)).collect();
        groups.trouble = self.own_curves.error().cloned();
        if groups.is_dividing() {
            return self.dividing.among_groups(context, line, subject, breakdown, groups);
        }
        let detection = &context.session.document().detection;
        let knees = |data: &Option<Arc<CurveData>>| {
            let find = if self.in_hand.is_some() { KneeCache::live_knees } else { KneeCache::knees };
            find(context.knees, data.as_ref()?, detection.shown_options(detection.method))
        };
        groups.knees = groups.own_curves.iter().map(knees).collect();
        if groups.page == GroupPage::Shared && line.open.entry.is_complete {
            let (own, whole) = (breakdown.clone(), self.in_hand.as_ref().unwrap_or(&line.open.entry.data).clone());
            let key = (subject, whole.fingerprint);
            groups.stack = follow(&mut self.stack, context, "Stacking the misses", key, move |progress| {
                own.stack(&whole.curve, progress)
            });
        }
        if let Some(size) = groups.size.map(|size| size.amount) {
            self.ask_at(size, context, subject, breakdown, groups);
        }
    }

    fn ask_at(
        &mut self,
        size: u64,
        context: &ViewContext<'_>,
        subject: &Subject,
        breakdown: &Arc<Breakdown>,
        groups: &mut Groups,
    ) {
        let own: Arc<Breakdown> = breakdown.clone();
        let share = move |progress: &Progress| own.sharing(size, progress).map(Arc::new);
        groups.sharing = follow(&mut self.sharing, context, "Simulating the groups", (subject, size), share);
        groups.trouble = groups.trouble.take().or_else(|| self.sharing.error().cloned());
        let Some(sharing) = groups.sharing.clone() else { return };

        let (own, tried, by) = (breakdown.clone(), sharing.clone(), groups.by);
        let judge = move |progress: &Progress| Ok((tried.clone(), own.best_to_bypass(&tried, by, progress)?));
        groups.verdict = follow(&mut self.verdict, context, "Trying the groups", (subject, (sharing.size, by)), judge);

        let Some(picked) = self.picked_among(&groups.names) else { return };
        let lists = [&breakdown.groups[picked].most_requested, &sharing.most_missed[picked]];
        let keys: Vec<Key> =
            lists.into_iter().flat_map(|list| list.iter().take(LISTED_KEYS).map(|top| top.key)).collect();
        let hides_names: bool = context.session.document().hides_key_names;
        let (own, wanted) = (breakdown.clone(), keys.clone());
        let find = move |progress: &Progress| own.names_of(&wanted, hides_names, progress).map(Arc::new);
        follow(&mut self.key_names, context, "Finding the names of keys", (subject, (keys, hides_names)), find);
        // A key has the same name in every edition of a live trace.
        let names: Option<KeyNames> = self.key_names.value().cloned();
        let is_as_private =
            |(own, (_, hides)): &(Subject, (Vec<Key>, bool))| (own.0, *hides) == (subject.0, hides_names);
        groups.key_names = names.filter(|_| self.key_names.key().is_some_and(is_as_private)).unwrap_or_default();
    }
}
