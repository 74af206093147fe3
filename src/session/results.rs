//! What reading a source gave. `D` is the curve itself in memory, and its key in a file.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::packed::Packed;
use super::stamp::Stamp;
use crate::curve::{Curve, Fingerprint, Outline};
use crate::mrc::Policy;
use crate::tiers::{Explored, Hierarchy, Selection};
use crate::trace::{Reading, Summary};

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

    pub(super) fn packed(&self) -> &Arc<Packed> {
        self.packed.get_or_init(|| Arc::new(Packed::new(&self.curve)))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Loaded<D = Arc<CurveData>> {
    pub(crate) stamp: Option<Stamp>,
    /// `None` for a file of curves.
    pub(crate) trace: Option<(Reading, Summary)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) entries: Vec<Entry<D>>,
    /// Tier results, the newest last.
    #[serde(default)]
    pub(crate) explored: Vec<Arc<Explored>>,
}

impl<D> Loaded<D> {
    pub(crate) fn explored(&self, hierarchy: &Hierarchy, selection: &Selection) -> Option<&Explored> {
        self.explored
            .iter()
            .map(Arc::as_ref)
            .find(|explored| explored.hierarchy == *hierarchy && explored.selection == *selection)
    }

    pub(crate) fn is_of_same_file(&self, other: &Self) -> bool {
        self.stamp.zip(other.stamp).is_none_or(|(own, other)| own.has_content_of(other))
    }

    pub(super) fn try_map<T, E>(&self, mut convert: impl FnMut(&D) -> Result<T, E>) -> Result<Loaded<T>, E> {
        let entries = self.entries.iter().map(|Entry { name, policy, sample_rate, is_complete, warnings, data }| {
            Ok(Entry {
                name: name.clone(),
                policy: *policy,
                sample_rate: *sample_rate,
                is_complete: *is_complete,
                warnings: warnings.clone(),
                data: convert(data)?,
            })
        });
        Ok(Loaded {
            stamp: self.stamp,
            trace: self.trace.clone(),
            warnings: self.warnings.clone(),
            entries: entries.collect::<Result<_, E>>()?,
            explored: self.explored.clone(),
        })
    }
}
