//! An open session: the document, its history, the view and the results.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{
    CurveId, Document, Entry, KeptProfile, Loaded, Origin, Profiled, Revision, Settings, Source, SourceId, Stamp,
    ViewState, change,
};
use crate::advice::Question;
use crate::base::named::Named;

use crate::mrc::{CapacityUnit, Policy};
use crate::tiers::{Explored, Findings, Hierarchy, Selection, TableOne, TierSetup};
use crate::trace::{Ops, Summary, Synthetic};

const UNDO_STEPS: usize = 300;
/// For each trace.
const TIER_RESULTS: usize = 32;
pub(super) const FIRST_POLICIES: [Policy; 2] = [Policy::Lru, Policy::Arc];

/// All that is saved. Copying one is cheap, so saving can go on beside further edits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub(crate) document: Document,
    pub(crate) view: ViewState,
    pub(crate) results: BTreeMap<Revision, Arc<Loaded>>,
    /// That of the document's program.
    pub(crate) profile: Option<Arc<KeptProfile>>,
    /// What could not be read from its file, a sentence each. They are not saved.
    pub(crate) warnings: Vec<String>,
}

/// Edits of one gesture, such as the drag of a slider, are undone together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gesture {
    Single,
    Ongoing(&'static str),
}

#[derive(Debug)]
struct Step {
    document: Document,
    /// Undo goes back to the curve that the edit was made on.
    selected: Option<CurveId>,
    /// What was plotted, if the edit changed that too.
    plotted: Option<PlottedCurves>,
}

#[derive(Debug, PartialEq)]
struct PlottedCurves {
    overlaid: BTreeSet<SourceId>,
    hidden: BTreeSet<CurveId>,
}

impl PlottedCurves {
    fn of(view: &ViewState) -> Self {
        Self { overlaid: view.overlaid.clone(), hidden: view.hidden.clone() }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Session {
    document: Document,
    pub(crate) view: ViewState,
    results: BTreeMap<Revision, Arc<Loaded>>,
    profiled: Option<Profiled>,
    undo: Vec<Step>,
    redo: Vec<Step>,
    gesture: Option<Gesture>,
    last_number: u32,
    /// Rises with every change to the document or the results.
    edition: u64,
}

/// A curve of the library.
#[derive(Clone, Copy)]
pub(crate) struct OpenCurve<'a> {
    pub(crate) source: &'a Source,
    pub(crate) loaded: &'a Loaded,
    pub(crate) entry: &'a Entry,
}

impl OpenCurve<'_> {
    pub(crate) fn id(&self) -> CurveId {
        CurveId { source: self.source.id, name: self.entry.name.clone() }
    }

    pub(crate) fn is(&self, id: &CurveId) -> bool {
        self.source.id == id.source && self.entry.name == id.name
    }

    pub(crate) fn title(&self) -> String {
        crate::curve::curve_title(&self.source.name, &self.entry.name)
    }

    pub(crate) fn provenance(&self) -> crate::figure::Provenance {
        crate::figure::Provenance::new(
            self.entry.policy,
            &self.source.settings.mrc,
            self.entry.sample_rate,
            self.summary(),
        )
    }

    /// `None` for a curve that was read from a file.
    pub(crate) fn summary(&self) -> Option<&Summary> {
        self.loaded.trace.as_ref().map(|(_, summary)| summary)
    }
}

impl From<Snapshot> for Session {
    fn from(Snapshot { document, view, results, profile, .. }: Snapshot) -> Self {
        let numbers = document
            .sources
            .iter()
            .flat_map(|source| [source.id.0, source.revision.0])
            .chain(results.keys().map(|revision| revision.0));
        let profiled = profile.map(|profile| Profiled::new(document.memory.program.as_far_as_given(), profile));
        Self { last_number: numbers.max().unwrap_or(0), profiled, document, view, results, ..Self::default() }
    }
}

impl Session {
    /// Synthetic workloads, whose curves are still to be computed.
    pub(crate) fn demo() -> Self {
        let mut session = Self::default();
        session.document.sources =
            Synthetic::ALL.iter().map(|&workload| session.new_source(Origin::Synthetic(workload))).collect();
        session.document.tiers = TierSetup::demo();
        session.document.question = Question::DEMO;
        session
    }

    pub(crate) fn document(&self) -> &Document {
        &self.document
    }

    pub(crate) fn edition(&self) -> u64 {
        self.edition
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let results = self
            .document
            .sources
            .iter()
            // A file that is still live will have more to say when it is read whole.
            .filter(|source| source.feed.is_none() || source.path().is_none())
            .filter_map(|source| Some((source.revision, self.results.get(&source.revision)?.clone())));
        Snapshot {
            document: self.document.clone(),
            view: self.view.clone(),
            results: results.collect(),
            profile: (self.profiled.as_ref())
                .filter(|profiled| profiled.setup == self.document.memory.program.as_far_as_given())
                .map(|profiled| profiled.profile.clone()),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn new_source(&mut self, origin: Origin) -> Source {
        let revision = self.new_revision();
        // A table that was asked for is of the traces that were ticked then.
        self.view.table_one_without.extend(self.view.wants_table_one.then_some(SourceId(revision.0)));
        let mut settings = Settings::default();
        if matches!(origin, Origin::File(_)) {
            settings.trace.ops = Ops::Auto;
        }
        if matches!(origin, Origin::Synthetic(workload) if workload.has_objects()) {
            settings.mrc.unit = CapacityUnit::Bytes;
        }
        Source {
            id: SourceId(revision.0),
            revision,
            name: origin.name(),
            origin,
            settings,
            policies: FIRST_POLICIES.to_vec(),
            generated_from: None,
            feed: None,
        }
    }

    /// Adds a copy of a source that is read in another way, and plots it over the original. `variant` still has the
    /// original's id. It takes the place of `replaced`, if there is one.
    pub(crate) fn lay_over(&mut self, mut variant: Source, replaced: Option<SourceId>) -> SourceId {
        let original = variant.id;
        if let Some(source) = self.document.source(original) {
            variant.settings.drop_stale_anchor(&source.settings);
        }
        variant.revision = self.new_revision();
        variant.id = replaced.unwrap_or(SourceId(variant.revision.0));
        let id = variant.id;
        self.view.bounds = None;
        self.edit_and_tick(
            |view| view.overlaid.extend([original, id]),
            |document| match document.source_mut(id) {
                Some(earlier) => *earlier = variant,
                None => document.sources.push(variant),
            },
        );
        id
    }

    /// Adds curves that no file holds, and selects them.
    pub(crate) fn add_detached(&mut self, name: String, loaded: Loaded) {
        let source = Source { name, ..self.new_source(Origin::Detached) };
        let revision = source.revision;
        self.view.bounds = None;
        self.view.selected = Some(CurveId::first_of(source.id));
        self.edit(Gesture::Single, |document| document.sources.push(source));
        self.put_loaded(revision, loaded);
    }

    pub(crate) fn new_revision(&mut self) -> Revision {
        self.last_number = self.last_number.wrapping_add(1);
        Revision(self.last_number)
    }

    /// An edit that changes nothing leaves no step to undo.
    pub(crate) fn edit(&mut self, gesture: Gesture, change: impl FnOnce(&mut Document)) {
        self.record(gesture, None, change);
    }

    /// An edit that also changes which curves are plotted. Undo takes back both.
    pub(crate) fn edit_and_tick(&mut self, tick: impl FnOnce(&mut ViewState), change: impl FnOnce(&mut Document)) {
        let before = PlottedCurves::of(&self.view);
        tick(&mut self.view);
        self.record(Gesture::Single, Some(before).filter(|before| *before != PlottedCurves::of(&self.view)), change);
    }

    fn record(&mut self, gesture: Gesture, plotted: Option<PlottedCurves>, change: impl FnOnce(&mut Document)) {
        let before: Document = self.document.clone();
        change(&mut self.document);
        if self.document == before && plotted.is_none() {
            return;
        }
        if self.gesture.replace(gesture) != Some(gesture) || gesture == Gesture::Single {
            self.undo.push(Step { document: before, selected: self.view.selected.clone(), plotted });
            self.undo.drain(..self.undo.len().saturating_sub(UNDO_STEPS));
        }
        self.redo.clear();
        self.edition += 1;
        if self.results.len() > self.document.sources.len() {
            let documents = self.undo.iter().map(|step| &step.document).chain([&self.document]);
            let wanted: BTreeSet<Revision> =
                documents.flat_map(|document| &document.sources).map(|source| source.revision).collect();
            self.results.retain(|revision, _| wanted.contains(revision));
        }
    }

    pub(crate) fn end_gesture(&mut self) {
        self.gesture = None;
    }

    /// Makes a change that follows from having opened `source`, such as adding the labels found beside it. It is no
    /// step of its own: every step of the history that has the source gets it too, so undo does not take it away.
    pub(crate) fn amend(&mut self, source: SourceId, change: impl Fn(&mut Document)) {
        let history = self.undo.iter_mut().chain(&mut self.redo).map(|step| &mut step.document);
        history.chain([&mut self.document]).filter(|document| document.source(source).is_some()).for_each(change);
        self.edition += 1;
    }

    /// Makes a change to the document, and to every step of its history.
    pub(super) fn amend_all(&mut self, change: impl FnMut(&mut Document)) {
        let history = self.undo.iter_mut().chain(&mut self.redo).map(|step| &mut step.document);
        history.chain([&mut self.document]).for_each(change);
        self.edition += 1;
    }

    /// While a source `is_growing`, its results are soon out of date. They then make no new edition, which would be saved.
    pub(crate) fn put_live(&mut self, revision: Revision, mut loaded: Loaded, is_growing: bool) {
        // Tiers take too long to follow it, and stay as they were when they were asked for.
        if let Some(earlier) = self.results.get(&revision) {
            (loaded.explored, loaded.findings) = (earlier.explored.clone(), earlier.findings.clone());
        }
        self.results.insert(revision, Arc::new(loaded));
        self.edition += u64::from(!is_growing);
    }

    pub(crate) fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Returns what was undone, in words.
    pub(crate) fn undo(&mut self) -> Option<String> {
        let step = self.undo.pop()?;
        let words = change::describe(&step.document, &self.document);
        let back = self.go_to(step);
        self.redo.push(back);
        Some(words)
    }

    pub(crate) fn redo(&mut self) -> Option<String> {
        let step = self.redo.pop()?;
        let words = change::describe(&self.document, &step.document);
        let back = self.go_to(step);
        self.undo.push(back);
        Some(words)
    }

    fn go_to(&mut self, step: Step) -> Step {
        let plotted = step.plotted.map(|PlottedCurves { overlaid, hidden }| PlottedCurves {
            overlaid: std::mem::replace(&mut self.view.overlaid, overlaid),
            hidden: std::mem::replace(&mut self.view.hidden, hidden),
        });
        if step.document.labels != self.document.labels {
            self.view.selected.clone_from(&step.selected);
        }
        self.gesture = None;
        self.edition += 1;
        Step { document: std::mem::replace(&mut self.document, step.document), selected: step.selected, plotted }
    }

    pub(crate) fn loaded(&self, source: &Source) -> Option<&Loaded> {
        self.results.get(&source.revision).map(Arc::as_ref)
    }

    /// What the file of `source` was when another source read it.
    pub(crate) fn stamp_of_sibling(&self, source: &Source) -> Option<Stamp> {
        let siblings =
            self.document.sources.iter().filter(|other| other.id != source.id && other.origin == source.origin);
        siblings.filter_map(|other| self.loaded(other)?.stamp).next()
    }

    /// The last profile of a program, which may be of other settings than the document's.
    pub(crate) fn profiled(&self) -> Option<&Profiled> {
        self.profiled.as_ref()
    }

    pub(crate) fn put_profiled(&mut self, profiled: Profiled) {
        self.profiled = Some(profiled);
        self.edition += 1;
    }

    /// A second pass over a trace, for more policies, keeps the curves of the first.
    pub(crate) fn put_loaded(&mut self, revision: Revision, loaded: Loaded) {
        match self.results.get_mut(&revision) {
            Some(known) => Arc::make_mut(known).refill(&loaded),
            None => drop(self.results.insert(revision, Arc::new(loaded))),
        }
        self.edition += 1;
    }

    pub(crate) fn put_curve(&mut self, revision: Revision, entry: Entry) {
        if let Some(loaded) = self.results.get_mut(&revision) {
            Arc::make_mut(loaded).put(entry);
            self.edition += 1;
        }
    }

    /// A surface is large, so beside Table I's results only those of the present hierarchy and the one before stay.
    pub(crate) fn put_explored(&mut self, revision: Revision, explored: Explored) {
        let Some(loaded) = self.results.get_mut(&revision).map(Arc::make_mut) else { return };
        let setup: &TierSetup = &self.document.tiers;
        let is_for_table = |other: &Explored| TableOne::needs(other, &self.view.table_one_policies, &setup.selections);
        loaded.note_new_result();
        let kept: &mut Vec<Arc<Explored>> = &mut loaded.explored;
        let earlier = kept.iter().rfind(|other| other.hierarchy != setup.hierarchy && !is_for_table(other));
        let earlier: Option<Hierarchy> = earlier.map(|other| other.hierarchy.clone());
        kept.retain(|other| {
            let is_of_use: bool = other.hierarchy == setup.hierarchy || Some(&other.hierarchy) == earlier.as_ref();
            // Each picked point has sizes of its own simulated.
            let is_passing: bool =
                matches!(other.selection, Selection::Given(_)) && !setup.selections.contains(&other.selection);
            let is_replaced: bool = other.is_of(&explored.hierarchy, &explored.selection)
                || (is_passing && matches!(explored.selection, Selection::Given(_)));
            (is_of_use || is_for_table(other)) && !is_replaced
        });
        kept.push(Arc::new(explored));
        let others: usize = kept.iter().filter(|other| !is_for_table(other)).count();
        kept.extract_if(.., |other| !is_for_table(other)).take(others.saturating_sub(TIER_RESULTS)).for_each(drop);
        self.edition += 1;
    }

    pub(crate) fn put_findings(&mut self, revision: Revision, findings: Findings) {
        let Some(loaded) = self.results.get_mut(&revision).map(Arc::make_mut) else { return };
        loaded.note_new_result();
        loaded.findings.retain(|other| !other.query.is_of_kind(&findings.query));
        loaded.findings.push(Arc::new(findings));
        self.edition += 1;
    }

    /// The policies still to compute, or `None` if the source needs no work.
    pub(crate) fn missing_work(&self, source: &Source) -> Option<Vec<Policy>> {
        if source.origin == Origin::Detached || source.feed.is_some() {
            return None;
        }
        let Some(loaded) = self.loaded(source) else { return Some(source.policies.clone()) };
        if loaded.trace.is_none() {
            // A file of curves has no policies, but is read again for those that the session has lost.
            return (!loaded.lost.is_empty()).then(Vec::new);
        }
        let is_missing =
            |policy: &Policy| !loaded.entries.iter().any(|entry| entry.policy == Some(*policy) && entry.is_complete);
        Some(source.policies.iter().copied().filter(is_missing).collect::<Vec<Policy>>())
            .filter(|missing| !missing.is_empty())
    }

    pub(crate) fn curves_of<'a>(&'a self, source: &'a Source) -> impl Iterator<Item = OpenCurve<'a>> {
        let all = self
            .loaded(source)
            .into_iter()
            .flat_map(move |loaded| loaded.entries.iter().map(move |entry| OpenCurve { source, loaded, entry }));
        all.filter(|open| open.entry.policy.is_none_or(|policy| open.source.policies.contains(&policy)))
    }

    pub(crate) fn curves(&self) -> impl Iterator<Item = OpenCurve<'_>> {
        self.document.sources.iter().flat_map(|source| self.curves_of(source))
    }

    /// The sources that have been read as traces.
    pub(crate) fn traces(&self) -> impl Iterator<Item = &Source> {
        self.document.sources.iter().filter(|source| self.loaded(source).is_some_and(|loaded| loaded.trace.is_some()))
    }

    /// The traces that can be read again for more simulations, or whose tier results were saved.
    pub(crate) fn replayable_traces(&self) -> impl Iterator<Item = (&Source, &Loaded)> {
        self.traces().filter_map(|source| Some((source, self.loaded(source)?))).filter(|(source, loaded)| {
            source.can_be_read() || !loaded.explored.is_empty() || !loaded.findings.is_empty()
        })
    }

    /// The selected one of the replayable traces, or else the one that was selected last, or else the first.
    pub(crate) fn selected_trace(&self) -> Option<(&Source, &Loaded)> {
        let find = |id: SourceId| self.replayable_traces().find(|(source, _)| source.id == id);
        let wanted = self.selected_source().map(|source| source.id).into_iter().chain(self.view.last_trace);
        wanted.filter_map(find).chain(self.replayable_traces()).next()
    }

    pub(crate) fn selected_source(&self) -> Option<&Source> {
        self.view.selected.as_ref().and_then(|id| self.document.source(id.source)).or(self.document.sources.first())
    }

    pub(crate) fn selected(&self) -> Option<OpenCurve<'_>> {
        let source: &Source = self.selected_source()?;
        self.curves_of(source)
            .find(|open| self.view.selected.as_ref().is_some_and(|id| open.is(id)))
            .or_else(|| self.curves_of(source).next())
    }
}
