//! Turns what a file holds into a snapshot. What does not make sense is set aside with a warning, and the rest opens.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::convert::Stores;
use super::maps::repeated;
use super::{Packed, SessionFile, schema};
use crate::base::error::{Error, Result, quoted};
use crate::base::version::{ENGINE_VERSION, UNKNOWN_ENGINE};
use crate::curve::curve_title;
use crate::mrc::CapacityUnit;
use crate::session::{CurveData, Document, Entry, Loaded, Origin, Revision, Settings, Snapshot, Source, SourceId};
use crate::tiers::Explored;

/// The sound curves of a file, by their keys.
type Curves = BTreeMap<String, Arc<CurveData>>;

/// What a file gave.
pub(in crate::session) struct Restored {
    pub(in crate::session) snapshot: Snapshot,
    /// Whether the file holds something that the snapshot lacks, or lacks something that it should hold.
    pub(in crate::session) is_damaged: bool,
}

impl SessionFile {
    pub(in crate::session) fn into_snapshot(self) -> Result<Snapshot> {
        Ok(self.restore()?.snapshot)
    }

    pub(in crate::session) fn restore(self) -> Result<Restored> {
        let mut warnings = self.damage;
        warnings.extend(repeated_labels(&self.document.labels));
        let mut snapshot =
            Snapshot { document: self.document.restore(), view: self.view.restore(), warnings, ..Snapshot::default() };
        snapshot.document.labels.check()?;
        if let Some(text) = self.profile {
            snapshot.profile = super::profile::unpack(text).map(Arc::new);
            let lost = "The stored profile of the program is damaged. The CPU caches view reads its trace again.";
            snapshot.warnings.extend(snapshot.profile.is_none().then(|| lost.to_owned()));
        }
        reset_impossible_settings(&mut snapshot);
        let mut numbers = FreeNumbers::new(&snapshot.document, self.results.0.iter().map(|(revision, _)| *revision));
        separate_sources(&mut snapshot, &mut numbers);
        let curves = unpack(&self.curves, &self.curve_lines, &mut snapshot.warnings);
        let used = attach_results(&mut snapshot, self.results.0, &curves);
        let is_damaged = !snapshot.warnings.is_empty();
        if is_damaged {
            let unclaimed = curves.into_iter().filter(|(key, _)| !used.contains(key)).map(|(_, data)| data);
            adopt(&mut snapshot, unclaimed.collect(), numbers.take());
        } else if self.fails_checksum {
            snapshot.warnings.push(
                "The file has changed since kneescope saved it. If nobody edited it, a value in it is damaged."
                    .to_owned(),
            );
        }
        snapshot.warnings.extend(other_engines(&snapshot));
        Ok(Restored { snapshot, is_damaged })
    }
}

fn repeated_labels(labels: &schema::Labels) -> Vec<String> {
    let mut warnings: Vec<String> = Vec::new();
    let mut curves = BTreeSet::new();
    for (curve, labels) in &labels.0 {
        let name = quoted(&labels.name);
        if !curves.insert(curve) {
            warnings.push(format!("The labels have two entries for the curve {name} ({curve}). Both were kept."));
        }
        for annotator in repeated(labels.by.0.iter().map(|(annotator, _)| annotator)) {
            warnings.push(format!(
                "The labels of {name} have two entries for the annotator {}. Where they differ, the later one was kept under a numbered name.",
                quoted(annotator)
            ));
        }
    }
    warnings
}

fn reset_impossible_settings(Snapshot { document, view, profile, warnings, .. }: &mut Snapshot) {
    let mut warn = |field: &str, error: Error| {
        warnings.push(format!("The field \"{field}\" was reset to its default, because {error}."));
    };
    if let Err(error) = document.tiers.hierarchy.check(CapacityUnit::Objects).and_then(|()| document.tiers.check()) {
        warn("tiers", error);
        document.tiers = Default::default();
    }
    if let Err(error) = document.memory.check() {
        warn("memory", error);
        document.memory = Default::default();
        *profile = None;
    }
    if !(0.0..=1.0).contains(&document.tolerance.0) {
        warn("tolerance", Error::malformed(format!("{} does not lie between 0 and 1", document.tolerance.0)));
        document.tolerance = Default::default();
    }
    if let Some(share) = document.labelling.size_tolerance.take_if(|share| !(0.0..=1.0).contains(share)) {
        warn("tolerance", Error::malformed(format!("{share} does not lie between 0 and 1")));
    }
    view.bounds
        .take_if(|[low, high]| !(0..2).all(|axis| low[axis] < high[axis] && (high[axis] - low[axis]).is_finite()));
}

/// Hands out numbers that no source or result of the file has.
struct FreeNumbers(BTreeSet<u32>);

impl FreeNumbers {
    fn new(document: &Document, revisions: impl Iterator<Item = u32>) -> Self {
        Self(document.sources.iter().flat_map(|source| [source.id.0, source.revision.0]).chain(revisions).collect())
    }

    fn take(&mut self) -> u32 {
        let mut number = self.0.last().copied().unwrap_or(0);
        loop {
            number = number.wrapping_add(1);
            if self.0.insert(number) {
                return number;
            }
        }
    }
}

/// Gives sources that share an id or a revision their own.
fn separate_sources(Snapshot { document, warnings, .. }: &mut Snapshot, numbers: &mut FreeNumbers) {
    let mut ids = BTreeSet::new();
    for source in &mut document.sources {
        if !ids.insert(source.id) {
            let name = quoted(&source.name);
            let id = source.id.0;
            warnings.push(format!("The source {name} repeats the id {id}. Both sources were kept."));
            source.id = SourceId(numbers.take());
        }
    }
    for revision in repeated(document.sources.iter().map(|source| source.revision)) {
        let sharing: Vec<&mut Source> =
            document.sources.iter_mut().filter(|source| source.revision == revision).collect();
        // Copies of one source may share its results.
        if sharing.iter().all(|source| source.origin == sharing[0].origin && source.settings == sharing[0].settings) {
            continue;
        }
        warnings.push(format!(
            "The sources {} share the revision {}, so its results were given to none of them.",
            listed(sharing.iter().map(|source| &source.name)),
            revision.0
        ));
        sharing.into_iter().for_each(|source| source.revision = Revision(numbers.take()));
    }
}

fn unpack(packed: &[Arc<Packed>], lines: &BTreeMap<String, usize>, warnings: &mut Vec<String>) -> Curves {
    let unpacked: Vec<_> = packed.par_iter().map(CurveData::unpacked).collect();
    let mut curves = Curves::new();
    for (packed, data) in packed.iter().zip(unpacked) {
        match data {
            Ok(data) => drop(curves.insert(packed.key.clone(), data)),
            Err(_) => {
                let place = lines.get(&packed.key).map(|line| format!(" on line {line}")).unwrap_or_default();
                warnings.push(format!("The stored curve {}{place} is damaged.", quoted(&packed.key)));
            }
        }
    }
    curves
}

/// Gives each source its results, and returns the keys of the curves that they use.
fn attach_results(snapshot: &mut Snapshot, results: Vec<(u32, schema::Results)>, curves: &Curves) -> BTreeSet<String> {
    let Snapshot { document, warnings, .. } = snapshot;
    let ambiguous = repeated(results.iter().map(|(revision, _)| *revision));
    warnings
        .extend(ambiguous.iter().map(|key| format!("The results repeat the key {key}, so none under it were used.")));
    let mut used = BTreeSet::new();
    let mut to_compute: Vec<String> = Vec::new();
    let mut gone: Vec<String> = Vec::new();
    for (revision, stored) in results.into_iter().filter(|(revision, _)| !ambiguous.contains(revision)) {
        let Some(source) = document.sources.iter().find(|source| source.revision.0 == revision) else {
            warnings.push(format!("The results under the key {revision} belong to no source."));
            continue;
        };
        let keyed: Loaded<String> = stored.restore();
        let mut loaded = keyed.filter_map(|entry| curves.get(&entry.data).cloned());
        for entry in keyed.entries {
            if !curves.contains_key(&entry.data) {
                let list = if source.origin == Origin::Detached { &mut gone } else { &mut to_compute };
                list.push(curve_title(&source.name, &entry.name));
                loaded.lost.push(entry.name);
            }
            used.insert(entry.data);
        }
        if !loaded.explored.iter().all(|explored| is_possible(explored)) {
            warnings.push(format!("A tier result of {} is damaged, and was left out.", quoted(&source.name)));
            loaded.explored.retain(|explored| is_possible(explored));
        }
        snapshot.results.insert(source.revision, Arc::new(loaded));
    }
    if !warnings.is_empty() {
        // In a sound file, a source with no results is only one that had not been read yet.
        for source in document.sources.iter().filter(|source| !snapshot.results.contains_key(&source.revision)) {
            if source.origin == Origin::Detached { &mut gone } else { &mut to_compute }.push(source.name.clone());
        }
    }
    if !to_compute.is_empty() {
        warnings.push(format!(
            "The session lacks curves of {}. The window computes them again if their source can be read.",
            listed(&to_compute)
        ));
    }
    if !gone.is_empty() {
        warnings.push(format!(
            "The session lacks curves of {}. They have no source to compute them from, so they are gone.",
            listed(&gone)
        ));
    }
    used
}

fn is_possible(explored: &Explored) -> bool {
    explored.hierarchy.check(CapacityUnit::Objects).is_ok()
        && explored.front.iter().all(|&index| index < explored.points.len())
}

/// Keeps sound curves that have lost their source, so that their labels still have a curve.
fn adopt(snapshot: &mut Snapshot, curves: Vec<Arc<CurveData>>, number: u32) {
    const NAME: &str = "Recovered curves";
    if curves.is_empty() {
        return;
    }
    let entries = curves.into_iter().zip(1..).map(|(data, place): (_, usize)| {
        let labels = snapshot.document.labels.curves().find(|(curve, _)| *curve == data.fingerprint);
        let name =
            labels.map_or_else(|| format!("Curve {place}"), |(_, labels)| format!("Curve {place}, {}", labels.name));
        Entry::of_file(name, data)
    });
    let loaded = Loaded { engine: UNKNOWN_ENGINE, entries: entries.collect(), ..Loaded::new(None) };
    snapshot.results.insert(Revision(number), Arc::new(loaded));
    snapshot.document.sources.push(Source {
        id: SourceId(number),
        revision: Revision(number),
        name: NAME.to_owned(),
        origin: Origin::Detached,
        settings: Settings::default(),
        policies: Vec::new(),
        generated_from: None,
        feed: None,
    });
    snapshot.warnings.push(format!("Sound curves that no source claims were kept as \"{NAME}\"."));
}

fn other_engines(snapshot: &Snapshot) -> Vec<String> {
    let mut sources: BTreeMap<u32, Vec<&String>> = BTreeMap::new();
    for source in &snapshot.document.sources {
        if let Some(loaded) = snapshot.results.get(&source.revision).filter(|loaded| !loaded.is_current()) {
            sources.entry(loaded.engine).or_default().push(&source.name);
        }
    }
    let warning = |(engine, names): (u32, Vec<&String>)| {
        let maker = match engine {
            UNKNOWN_ENGINE => "may come from another version of the engine".to_owned(),
            _ => format!("come from version {engine} of the engine, and this is version {ENGINE_VERSION}"),
        };
        format!("The results of {} {maker}. Computing them again may change them.", listed(names))
    };
    sources.into_iter().map(warning).collect()
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    const MAX_LISTED: usize = 12;
    let mut names = names.into_iter();
    let first = names.by_ref().take(MAX_LISTED).map(quoted).collect::<Vec<String>>().join(", ");
    match names.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
