//! Joins what another window has saved with the edits here. Labels have rules of their own, and are left to those.

use std::collections::BTreeMap;

use super::{Document, Gesture, Loaded, Origin, Revision, Session, Snapshot, Source, SourceId, TalkStep};
use crate::base::units::counted;
use crate::curve::Fingerprint;
use crate::plan::PlanSetup;

/// What a merge does, in words for the user.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Merge {
    /// What comes from the other window.
    pub(crate) taken: Vec<String>,
    /// What both have changed in different ways. The version here stays.
    pub(crate) lost: Vec<String>,
}

impl Merge {
    /// What [`Session::merge`] would do.
    pub(crate) fn preview(session: &Session, base: &Document, theirs: &Snapshot) -> Self {
        Session::from(session.snapshot()).merge(base, theirs)
    }

    /// Takes their version of a part that only they have changed. Returns whether it did.
    fn part<T: Clone + PartialEq>(&mut self, name: &str, ours: &mut T, base: &T, theirs: &T) -> bool {
        if theirs == base || theirs == ours {
            return false;
        }
        let is_taken: bool = ours == base;
        if is_taken {
            ours.clone_from(theirs);
        }
        (if is_taken { &mut self.taken } else { &mut self.lost }).push(name.to_owned());
        is_taken
    }

    /// Takes the items that they have added, and drops those that they have removed. A changed item is one of each.
    fn list<T: Clone + PartialEq>(&mut self, [item, of]: [&str; 2], ours: &mut Vec<T>, base: &[T], theirs: &[T]) {
        let added: Vec<T> = without(&without(theirs, base), &without(ours, base));
        let kept: Vec<T> = without(ours, &without(&without(base, theirs), &without(base, ours)));
        if !added.is_empty() {
            self.taken.push(format!("{} of {of}", counted(added.len(), item)));
        } else if kept.len() < ours.len() {
            self.taken.push(format!("the removal of {} of {of}", counted(ours.len() - kept.len(), item)));
        } else if ours == base && theirs != base {
            self.taken.push(format!("the order of {of}"));
        }
        *ours = if ours == base { theirs.to_vec() } else { [kept, added].concat() };
    }

    /// Results fit together only if they are of the same inputs.
    fn plan(&mut self, ours: &mut PlanSetup, base: &PlanSetup, theirs: &PlanSetup) {
        if ours.columns() != theirs.columns() {
            let results: String = counted(theirs.results.len(), "result");
            self.part(&format!("a plan of other inputs, with {results}"), ours, base, theirs);
            return;
        }
        let form = |plan: &PlanSetup| PlanSetup { results: Vec::new(), ..plan.clone() };
        let mut merged: PlanSetup = form(ours);
        self.part("the plan's settings", &mut merged, &form(base), &form(theirs));
        merged.results = std::mem::take(&mut ours.results);
        self.list(["result", "the plan"], &mut merged.results, &base.results, &theirs.results);
        *ours = merged;
    }
}

/// `items`, less one for each of `others`.
fn without<T: Clone + PartialEq>(items: &[T], others: &[T]) -> Vec<T> {
    let mut left: Vec<T> = items.to_vec();
    for other in others {
        if let Some(index) = left.iter().position(|item| item == other) {
            left.remove(index);
        }
    }
    left
}

fn fingerprints(loaded: Option<&Loaded>) -> Vec<Fingerprint> {
    loaded.iter().flat_map(|loaded| &loaded.entries).map(|entry| entry.data.fingerprint).collect()
}

impl Session {
    /// `base` is the document as this window last read or saved it. It is one step to undo.
    pub(crate) fn merge(&mut self, base: &Document, theirs: &Snapshot) -> Merge {
        let mut merge = Merge::default();
        let mut ours: Document = self.document().clone();
        let other: &Document = &theirs.document;
        let (ids, results) = self.merge_sources(&mut merge, &mut ours, base, theirs);
        merge.part("my size", &mut ours.question.size, &base.question.size, &other.question.size);
        merge.part("my target", &mut ours.question.target, &base.question.target, &other.question.target);
        merge.part("the knee settings", &mut ours.detection, &base.detection, &other.detection);
        merge.part("the tolerance", &mut ours.tolerance, &base.tolerance, &other.tolerance);
        merge.part("whose labels are scored against", &mut ours.truth, &base.truth, &other.truth);
        merge.part("the rules of labelling", &mut ours.labelling, &base.labelling, &other.labelling);
        merge.part("the division", &mut ours.division, &base.division, &other.division);
        merge.part(
            "whether key names are left out",
            &mut ours.hides_key_names,
            &base.hides_key_names,
            &other.hides_key_names,
        );
        merge.part("the tiers", &mut ours.tiers, &base.tiers, &other.tiers);
        merge.part("the traffic mix", &mut ours.traffic, &base.traffic, &other.traffic);
        let has_program: bool =
            merge.part("the program and its machines", &mut ours.memory, &base.memory, &other.memory);
        merge.plan(&mut ours.plan, &base.plan, &other.plan);
        let renumbered = |step: &TalkStep| match base.talk.contains(step) {
            true => step.clone(),
            false => TalkStep { shows: step.shows.renumbered(&ids), ..step.clone() },
        };
        merge.list(
            ["step", "the talk"],
            &mut ours.talk,
            &base.talk,
            &Vec::from_iter(other.talk.iter().map(renumbered)),
        );
        self.edit(Gesture::Single, |document| *document = ours);
        if self.document().hides_key_names {
            self.set_hides_key_names(true);
        }
        for (revision, loaded) in results {
            self.put_loaded(revision, loaded.clone());
        }
        if let Some(profile) = theirs.profile.clone().filter(|_| has_program) {
            self.put_profiled(super::Profiled::new(other.memory.program.as_far_as_given(), profile));
        }
        merge
    }

    /// Returns the id here of each of their sources, and the results that come with them. No source is removed, since
    /// labels or steps here may still need it.
    fn merge_sources<'a>(
        &mut self,
        merge: &mut Merge,
        ours: &mut Document,
        base: &Document,
        theirs: &'a Snapshot,
    ) -> (BTreeMap<SourceId, SourceId>, Vec<(Revision, &'a Loaded)>) {
        let mut ids: BTreeMap<SourceId, SourceId> = BTreeMap::new();
        let mut results: Vec<(Revision, &Loaded)> = Vec::new();
        for source in &theirs.document.sources {
            let loaded: Option<&Loaded> = theirs.results.get(&source.revision).map(AsRef::as_ref);
            // Each window numbers its new sources by itself, so an id alone does not tell that two are one.
            let is_same_data = |own: &Source| {
                own.origin == source.origin
                    && (own.origin != Origin::Detached || fingerprints(self.loaded(own)) == fingerprints(loaded))
            };
            let before: Option<&Source> = base.source(source.id).filter(|own| is_same_data(own));
            let known: Option<SourceId> = match before {
                Some(before) if ours.source(before.id).is_some() || before == source => Some(before.id),
                _ => ours
                    .sources
                    .iter()
                    .find(|own| is_same_data(own) && own.settings == source.settings)
                    .map(|own| own.id),
            };
            let revision: Revision = self.new_revision();
            let id: SourceId = known.unwrap_or(SourceId(revision.0));
            ids.insert(source.id, id);
            let is_read_their_way: bool = match (ours.source_mut(id), before) {
                (Some(own), Some(before)) => {
                    let of = |part: &str| format!("{part} of {}", before.name);
                    merge.part(&of("the name"), &mut own.name, &before.name, &source.name);
                    merge.part(&of("the policies"), &mut own.policies, &before.policies, &source.policies);
                    let is_taken =
                        merge.part(&of("the reading options"), &mut own.settings, &before.settings, &source.settings);
                    if is_taken {
                        own.revision = revision;
                    }
                    is_taken
                }
                _ if known.is_some() => false,
                _ => {
                    merge.taken.push(source.caption());
                    ours.sources.push(Source { id, revision, ..source.clone() });
                    true
                }
            };
            results.extend(loaded.filter(|_| is_read_their_way).map(|loaded| (revision, loaded)));
        }
        (ids, results)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::named::Named;
    use crate::plan::Outcome;
    use crate::trace::Synthetic;

    fn add_source(session: &mut Session, workload: Synthetic) -> SourceId {
        let source = session.new_source(Origin::Synthetic(workload));
        let id = source.id;
        session.edit(Gesture::Single, |document| document.sources.push(source));
        id
    }

    fn measure(session: &mut Session, size: f64) {
        let outcome = Outcome { values: vec![size], response: 1.0 };
        session.edit(Gesture::Single, |document| document.plan.results.push(outcome));
    }

    #[test]
    fn both_windows_keep_their_work_and_what_cannot_be_kept_is_named() {
        let mut ours = Session::default();
        measure(&mut ours, 64.0);
        measure(&mut ours, 999.0);
        let base = ours.document().clone();
        let mut theirs = Session::from(ours.snapshot());

        add_source(&mut ours, Synthetic::ALL[0]);
        measure(&mut ours, 128.0);
        ours.edit(Gesture::Single, |document| document.question.target = Some(0.1));
        let their_source = add_source(&mut theirs, Synthetic::ALL[1]);
        measure(&mut theirs, 256.0);
        theirs.view.overlaid.insert(their_source);
        let step = TalkStep { caption: "Theirs".into(), has_controls: false, shows: theirs.view.clone() };
        theirs.edit(Gesture::Single, |document| {
            document.plan.results.remove(1);
            document.question.target = Some(0.2);
            document.labelling.guidelines = "Only cliffs".into();
            document.talk.push(step);
        });

        let foreseen = Merge::preview(&ours, &base, &theirs.snapshot());
        assert_eq!(ours.merge(&base, &theirs.snapshot()), foreseen);
        assert_eq!(foreseen.lost, ["my target"]);
        let merged = ours.document().clone();
        assert_eq!(Vec::from_iter(merged.plan.results.iter().map(|result| result.values[0])), [64.0, 128.0, 256.0]);
        assert_eq!((merged.question.target, merged.labelling.guidelines.as_str()), (Some(0.1), "Only cliffs"));
        let shown = merged.source(*merged.talk[0].shows.overlaid.first().unwrap()).unwrap();
        assert_eq!((merged.sources.len(), &shown.origin), (2, &Origin::Synthetic(Synthetic::ALL[1])));

        // A save that fails after a merge leads to the same merge again.
        assert!(ours.merge(&base, &theirs.snapshot()).taken.is_empty());
        assert_eq!(*ours.document(), merged);
    }

    #[test]
    fn results_of_other_inputs_are_named_as_lost() {
        let (mut ours, mut theirs) = (Session::default(), Session::default());
        measure(&mut ours, 64.0);
        measure(&mut theirs, 128.0);
        theirs.edit(Gesture::Single, |document| document.plan.factors[0].name = "threads".into());
        let merge = ours.merge(&Document::default(), &theirs.snapshot());
        assert_eq!(merge.lost, ["a plan of other inputs, with 1 result"]);
    }
}
