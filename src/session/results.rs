//! What reading a source gave. `D` is the curve itself in memory, and its key in a file.

use std::sync::{Arc, OnceLock};

use super::stamp::Stamp;
use super::stored::Packed;
use crate::base::error::Result;
use crate::base::version::{ENGINE_VERSION, OLDEST_ENGINE_WITHOUT_TRACE_FILE, UNKNOWN_ENGINE};
use crate::curve::{Curve, CurveFile, Fingerprint, Outline};
use crate::mrc::Policy;
use crate::tiers::{Explored, Findings, Hierarchy, Selection};
use crate::trace::{ReadReport, Summary};

/// A curve with what drawing and saving it need. Making one is slow work.
#[derive(Debug)]
pub(crate) struct CurveData {
    pub(crate) curve: Arc<Curve>,
    pub(crate) outline: Outline,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) by_bytes: Option<Arc<CurveData>>,
    packed: OnceLock<Arc<Packed>>,
}

impl CurveData {
    pub(crate) fn new(curve: Curve) -> Arc<Self> {
        let outline = Outline::new(&curve);
        let fingerprint = curve.fingerprint();
        let by_bytes = curve.by_bytes().map(Self::new);
        Arc::new(Self { curve: Arc::new(curve), outline, fingerprint, by_bytes, packed: OnceLock::new() })
    }

    /// With the form that it was stored in, which saves making that again.
    pub(super) fn unpacked(packed: &Arc<Packed>) -> Result<Arc<Self>> {
        let data: Arc<Self> = Self::new(packed.unpack()?);
        data.packed.get_or_init(|| packed.clone());
        Ok(data)
    }

    /// Its key, if that takes no work.
    pub(super) fn known_key(&self) -> Option<&str> {
        self.packed.get().map(|packed| packed.key.as_str())
    }

    pub(super) fn packed(&self) -> &Arc<Packed> {
        self.packed.get_or_init(|| Arc::new(Packed::new(&self.curve)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry<D = Arc<CurveData>> {
    /// Unique within its source; empty for the only curve of a file.
    pub(crate) name: String,
    pub(crate) policy: Option<Policy>,
    pub(crate) sample_rate: f64,
    /// False while more sizes are still to be simulated.
    pub(crate) is_complete: bool,
    pub(crate) warnings: Vec<String>,
    pub(crate) data: D,
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded<D = Arc<CurveData>> {
    /// The version of the engine that computed all of this.
    pub(crate) engine: u32,
    pub(crate) stamp: Option<Stamp>,
    /// `None` for a file of curves.
    pub(crate) trace: Option<(ReadReport, Summary)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) entries: Vec<Entry<D>>,
    /// The names of curves that a damaged session file has cost, until they are computed again.
    pub(crate) lost: Vec<String>,
    /// Tier results, the newest last.
    pub(crate) explored: Vec<Arc<Explored>>,
    /// The last search for what to buy, for each kind of goal.
    pub(crate) findings: Vec<Arc<Findings>>,
}

impl<D> Loaded<D> {
    pub(crate) fn explored(&self, hierarchy: &Hierarchy, selection: &Selection) -> Option<&Explored> {
        self.explored.iter().map(Arc::as_ref).find(|explored| explored.is_of(hierarchy, selection))
    }

    pub(crate) fn is_of_same_file(&self, other: &Self) -> bool {
        self.stamp.zip(other.stamp).is_none_or(|(own, other)| own.has_content_of(other))
    }

    /// Whether these results can stand as this engine's own.
    pub(crate) fn is_current(&self) -> bool {
        let is_of_trace_file = self.trace.as_ref().is_some_and(|(reading, _)| reading.format.is_some());
        let oldest: u32 = if is_of_trace_file { ENGINE_VERSION } else { OLDEST_ENGINE_WITHOUT_TRACE_FILE };
        (oldest..=ENGINE_VERSION).contains(&self.engine)
    }

    /// With each curve in another form. Those for which `convert` has none are left out.
    pub(super) fn filter_map<T>(&self, convert: impl Fn(&Entry<D>) -> Option<T>) -> Loaded<T> {
        let entries = self.entries.iter().filter_map(|entry| {
            Some(Entry {
                name: entry.name.clone(),
                policy: entry.policy,
                sample_rate: entry.sample_rate,
                is_complete: entry.is_complete,
                warnings: entry.warnings.clone(),
                data: convert(entry)?,
            })
        });
        Loaded {
            engine: self.engine,
            stamp: self.stamp,
            trace: self.trace.clone(),
            warnings: self.warnings.clone(),
            entries: entries.collect(),
            lost: self.lost.clone(),
            explored: self.explored.clone(),
            findings: self.findings.clone(),
        }
    }
}

impl Entry {
    /// A curve that was read, not computed.
    pub(super) fn of_file(name: String, data: Arc<CurveData>) -> Self {
        Self { name, policy: None, sample_rate: 1.0, is_complete: true, warnings: Vec::new(), data }
    }
}

impl Loaded {
    pub(super) fn new(stamp: Option<Stamp>) -> Self {
        Self {
            engine: ENGINE_VERSION,
            stamp,
            trace: None,
            warnings: Vec::new(),
            entries: Vec::new(),
            lost: Vec::new(),
            explored: Vec::new(),
            findings: Vec::new(),
        }
    }

    pub(crate) fn of_file(file: CurveFile, stamp: Option<Stamp>) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        for named in file.curves {
            let mut names = std::iter::once(named.name.clone())
                .chain((2..).map(|number: u32| format!("{} ({number})", named.name)));
            let name = names.find(|name| entries.iter().all(|entry| entry.name != *name)).unwrap_or_default();
            entries.push(Entry::of_file(name, CurveData::new(named.curve)));
        }
        Self { warnings: file.warnings, entries, ..Self::new(stamp) }
    }

    /// Replaces a coarser curve of the same policy.
    pub(super) fn put(&mut self, entry: Entry) {
        // A resumed sweep starts coarse again, and the finer curve stays until that catches up.
        let is_finer = |other: &Entry| other.policy == entry.policy && other.data.curve.len() > entry.data.curve.len();
        if !entry.is_complete && self.entries.iter().any(is_finer) {
            return;
        }
        self.note_new_result();
        self.lost.retain(|name| *name != entry.name);
        self.entries.retain(|other| other.policy != entry.policy);
        self.entries.push(entry);
        self.entries.sort_by_key(|entry| entry.policy);
    }

    /// Takes the lost curves of a file of curves from a new reading of it. The others stay as they are.
    pub(super) fn refill(&mut self, again: &Self) {
        if self.trace.is_some() || self.lost.is_empty() {
            return;
        }
        self.note_new_result();
        let lost = std::mem::take(&mut self.lost);
        self.entries.extend(again.entries.iter().filter(|entry| lost.contains(&entry.name)).cloned());
        self.entries.sort_by_key(|entry| again.entries.iter().position(|other| other.name == entry.name));
    }

    /// Once this engine adds to the results of another, neither may take them all for its own.
    pub(super) fn note_new_result(&mut self) {
        self.engine = if self.is_current() { ENGINE_VERSION } else { UNKNOWN_ENGINE };
    }
}
