//! The knees and hulls of the curves on screen.

use std::collections::HashMap;
use std::sync::Arc;

use super::derived::Derived;
use super::job::Jobs;
use crate::curve::{Curve, Fingerprint, SizeAxis};
use crate::knee::{self, KneeOptions, Knees, Method};
use crate::session::CurveData;

/// Any method takes well under a millisecond on this many.
const MAX_POINTS_AT_ONCE: usize = 600;

/// Rows that depend on the curve and on little else.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Rows {
    Hull,
    Floors(SizeAxis),
}

struct Slot<K, V> {
    derived: Derived<K, Arc<V>>,
    is_used: bool,
}

impl<K, V> Default for Slot<K, V> {
    fn default() -> Self {
        Self { derived: Derived::default(), is_used: false }
    }
}

impl<K: PartialEq + Clone + Send + 'static, V: Send + Sync + 'static> Slot<K, V> {
    fn get(&mut self, jobs: &Jobs, data: &CurveData, key: K, compute: fn(&Curve, &K) -> V) -> Option<Arc<V>> {
        self.is_used = true;
        let prepare = |key: &K| {
            let curve: Arc<Curve> = data.curve.clone();
            let key: K = key.clone();
            move |_: &_| Ok(Arc::new(compute(&curve, &key)))
        };
        self.derived.update(jobs, "Finding knees", key, prepare).cloned()
    }
}

/// Results are filed under the curve's fingerprint. One for older parameters may be shown while the next is
/// computed, but never one for another curve.
pub(in crate::app) struct KneeCache {
    jobs: Jobs,
    knees: HashMap<(Fingerprint, Method), Slot<KneeOptions, Knees>>,
    rows: HashMap<(Fingerprint, Rows), Slot<Rows, Vec<usize>>>,
}

impl KneeCache {
    pub(in crate::app) fn new(jobs: &Jobs) -> Self {
        Self { jobs: jobs.clone(), knees: HashMap::new(), rows: HashMap::new() }
    }

    pub(in crate::app) fn knees(&mut self, data: &CurveData, options: KneeOptions) -> Option<Arc<Knees>> {
        self.knees.entry((data.fingerprint, options.method)).or_default().get(&self.jobs, data, options, knee::find)
    }

    /// The same for a curve that is replaced every moment. Its knees would flicker if they came a frame after it.
    pub(in crate::app) fn live_knees(&mut self, data: &CurveData, options: KneeOptions) -> Option<Arc<Knees>> {
        if data.curve.len() <= MAX_POINTS_AT_ONCE {
            let slot = self.knees.entry((data.fingerprint, options.method)).or_default();
            slot.derived.compute_now(options.clone(), |options| Arc::new(knee::find(&data.curve, options)));
        }
        self.knees(data, options)
    }

    pub(in crate::app) fn hull(&mut self, data: &CurveData) -> Option<Arc<Vec<usize>>> {
        self.rows(data, Rows::Hull)
    }

    pub(in crate::app) fn floors(&mut self, data: &CurveData, axis: SizeAxis) -> Option<Arc<Vec<usize>>> {
        self.rows(data, Rows::Floors(axis))
    }

    fn rows(&mut self, data: &CurveData, which: Rows) -> Option<Arc<Vec<usize>>> {
        self.rows.entry((data.fingerprint, which)).or_default().get(&self.jobs, data, which, |curve, which| match which
        {
            Rows::Hull => knee::lower_hull(curve),
            Rows::Floors(axis) => knee::cliff_floors(curve, *axis),
        })
    }

    /// Drops what the last frame did not ask for.
    pub(in crate::app) fn forget_unused(&mut self) {
        self.knees.retain(|_, slot| std::mem::take(&mut slot.is_used));
        self.rows.retain(|_, slot| std::mem::take(&mut slot.is_used));
    }
}
