//! Says in a few words what an edit did, for undo and redo.

use super::{Document, Source};
use crate::base::units::counted;

fn named(sources: &[&Source]) -> String {
    if let [only] = sources { only.name.clone() } else { counted(sources.len(), "source") }
}

/// Fits after "Undid".
pub(super) fn describe(before: &Document, after: &Document) -> String {
    let only_in = |one: &'_ Document, other: &Document| -> Option<String> {
        let sources: Vec<&Source> = one.sources.iter().filter(|source| other.source(source.id).is_none()).collect();
        (!sources.is_empty()).then(|| named(&sources))
    };
    let changed = |differs: fn(&Source, &Source) -> bool| -> Option<String> {
        let has_changed = |source: &&Source| after.source(source.id).is_some_and(|now| differs(source, now));
        let sources: Vec<&Source> = before.sources.iter().filter(has_changed).collect();
        (!sources.is_empty()).then(|| named(&sources))
    };
    let parts = [
        (before.question.size != after.question.size, "my size"),
        (before.question.target != after.question.target, "my target"),
        (before.hides_key_names != after.hides_key_names, "whether key names are left out"),
        (before.division != after.division, "the division"),
        (before.labels != after.labels, "the labels"),
        (before.detection != after.detection, "the knee settings"),
        (before.labelling.guidelines != after.labelling.guidelines, "the guidelines"),
        (
            before.tolerance != after.tolerance || before.truth != after.truth || before.labelling != after.labelling,
            "the scoring",
        ),
        (before.tiers != after.tiers, "the tiers"),
        (before.traffic != after.traffic, "the traffic mix"),
        (before.plan != after.plan, "the plan"),
        (before.talk != after.talk, "the steps of the talk"),
        (before.memory != after.memory, "the program or its machines"),
    ];
    let part = parts.into_iter().find_map(|(differs, part)| differs.then_some(part));
    (changed(|a, b| a.revision != b.revision).map(|name| format!("reading {name} anew")))
        .or_else(|| only_in(after, before).map(|name| format!("adding {name}")))
        .or_else(|| only_in(before, after).map(|name| format!("removing {name}")))
        .or_else(|| changed(|a, b| a.name != b.name).map(|name| format!("renaming {name}")))
        .or_else(|| changed(|a, b| a.policies != b.policies).map(|name| format!("the choice of policies for {name}")))
        .unwrap_or_else(|| format!("the change to {}", part.unwrap_or("what is plotted")))
}
