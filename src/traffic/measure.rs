//! Computes a model from a trace, in one pass.

use std::collections::{BTreeMap, HashMap};

use super::bins::{Bins, FIXED_SECONDS};
use super::model::{ClassTotals, Descriptor, Model, SizeDistribution, gap_bin};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::cache::StackDistances;
use crate::mrc::{CapacityUnit, TraceStream};
use crate::trace::{DenseIds, DenseTrace, Id, PlaceholderSizes};
use crate::trace::{Ops, TimedReference};

/// TRAGEN's smallest size, for traces that give none.
const UNSTATED_BYTES: u64 = 1000;

struct ObjectHistory {
    size: u64,
    requests: u64,
    last_request: u64,
    first_seconds: f64,
    last_seconds: f64,
}

/// Requests and bytes, by gap bin and distance bin.
type Cells = HashMap<(u32, u32), [f64; 2]>;

/// A trace's reuses, both in geometric bins and in TRAGEN's.
pub(crate) struct Measured {
    stack: StackDistances,
    objects: Vec<ObjectHistory>,
    geometric: Cells,
    fixed: Cells,
    totals: ClassTotals,
    /// Clocks step backwards in real traces, so this is the latest time seen.
    now: f64,
    pub(crate) warnings: Vec<String>,
}

impl Default for Measured {
    fn default() -> Self {
        let totals = ClassTotals { requests: 0.0, bytes: 0.0, seconds: 0.0, cold_requests: 0.0, cold_bytes: 0.0 };
        Self {
            stack: StackDistances::new(CapacityUnit::Bytes),
            objects: Vec::new(),
            geometric: Cells::new(),
            fixed: Cells::new(),
            totals,
            now: 0.0,
            warnings: Vec::new(),
        }
    }
}

impl Measured {
    pub(crate) fn of_stream(trace: TraceStream, progress: &Progress) -> Result<Self> {
        let mut measured = Self::default();
        let mut ids = DenseIds::default();
        let mut placeholder_sizes = PlaceholderSizes::default();
        let has_sizes = trace.reading.contents.sizes;
        let mut first: Option<i128> = None;
        let mut seconds: Option<f64> = None;
        let mut clock: Option<i128> = None;

        let (reading, tally) = trace.stream(progress, |batch| {
            for TimedReference { reference, nanos, .. } in batch.timed(&mut clock) {
                seconds = nanos.map(|nanos| (nanos - *first.get_or_insert(nanos)) as f64 / 1e9);

                let id: Id = ids.id(reference.key);
                let size: u64 = if has_sizes { reference.size() } else { UNSTATED_BYTES };
                if placeholder_sizes.note(id, reference, id as usize == measured.objects()).is_some() {
                    measured.resize(id, size);
                }
                measured.add(id, size, seconds);
            }
            Ok(())
        })?;
        measured.warnings = reading.warnings.iter().cloned().chain(reading.idle_bypass_warning()).collect();
        measured.warnings.extend((reading.ops == Ops::Gets && tally.has_operations()).then(|| {
            Remedy::KeepReads
                .after("a model has no operations or TTLs, so sets and deletes count as requests. For the gets alone, ")
        }));
        measured
            .warnings
            .extend((!has_sizes).then(|| "the trace gives no sizes, so every object counts as 1 KB".to_owned()));
        measured.warnings.extend((seconds.is_none() || measured.now == 0.0).then(|| {
            "the trace gives no times that differ, so its own rate is taken as one request a second".to_owned()
        }));
        Ok(measured)
    }

    fn resize(&mut self, id: Id, size: u64) {
        self.stack.resize(id, size.max(1));
        self.objects[id as usize].size = size.max(1);
    }

    /// A model of the gets that `references` scores. Its warm-up, sets, deletes and expiry decide how far apart those are.
    pub(super) fn of_references(references: &DenseTrace) -> Self {
        let mut measured = Self::default();
        let warm_up = references.warm_up();
        for (position, &id) in references.ids().iter().enumerate() {
            let (action, size) = (references.action(position), references.size(position).max(1));
            measured.meet(id, size);
            let distance = measured.stack.apply(id, action, size, true);
            if action.is_scored() && position >= warm_up {
                measured.now = measured.totals.requests;
                measured.count(id, references.request_size(position), distance);
            }
        }
        measured
    }

    /// `size` counts as the object's only if that is new.
    fn add(&mut self, id: Id, size: u64, seconds: Option<f64>) {
        self.now = self.now.max(seconds.unwrap_or(self.totals.requests));
        self.meet(id, size.max(1));
        let distance = self.stack.access(id, size.max(1));
        self.count(id, size, distance);
    }

    /// Starts the history of an object that is new. Ids must be dense.
    fn meet(&mut self, id: Id, size: u64) {
        if id as usize == self.objects.len() {
            let (last_request, now) = (self.totals.requests as u64, self.now);
            self.objects.push(ObjectHistory { size, requests: 0, last_request, first_seconds: now, last_seconds: now });
        }
    }

    /// Counts a request. With no `distance`, it misses at any size.
    fn count(&mut self, id: Id, request_size: u64, distance: Option<u64>) {
        let bytes = request_size.max(1) as f64;
        let request = self.totals.requests as u64;
        self.totals.requests += 1.0;
        self.totals.bytes += bytes;
        let object = &mut self.objects[id as usize];
        let requests_between = (request - std::mem::replace(&mut object.last_request, request)).max(1);
        let seconds_between = self.now - std::mem::replace(&mut object.last_seconds, self.now);
        object.requests += 1;
        let Some(distance) = distance else {
            self.totals.cold_requests += 1.0;
            self.totals.cold_bytes += bytes;
            return;
        };
        // Counting the gap in requests keeps a clock that ticks once a second from blurring it.
        let fine: (u32, u32) = (gap_bin(requests_between as f64), Bins::Geometric.of(distance as f64));
        let coarse: (u32, u32) =
            ((seconds_between / FIXED_SECONDS) as u32, Bins::Fixed.of(distance as f64).min(super::bins::MAX_BINS));
        for cell in [self.geometric.entry(fine).or_default(), self.fixed.entry(coarse).or_default()] {
            *cell = [cell[0] + 1.0, cell[1] + bytes];
        }
    }

    fn totals(&self) -> ClassTotals {
        ClassTotals { seconds: if self.now > 0.0 { self.now } else { self.totals.requests }, ..self.totals }
    }

    /// By requests, and by bytes.
    pub(super) fn descriptors(&self, bins: Bins) -> [Descriptor; 2] {
        let totals = self.totals();
        [(0, totals.requests), (1, totals.bytes)].map(|(part, whole)| {
            let cells = (if bins == Bins::Fixed { &self.fixed } else { &self.geometric })
                .iter()
                .map(|(&(gap, distance), cell)| (gap, distance, cell[part] / whole));
            if bins == Bins::Fixed {
                Descriptor::new(totals, bins, cells, super::model_files::fixed_seconds)
            } else {
                Descriptor::geometric(totals, cells)
            }
        })
    }

    pub(super) fn model(&self) -> Model {
        let [by_requests, by_bytes] = self.descriptors(Bins::Geometric);
        let sizes = SizeDistribution::normalised(
            self.size_groups(|_, _| 0).into_iter().map(|((_, size), share)| (size as f64, share)).collect(),
        );
        Model { by_requests, by_bytes, sizes, warnings: Vec::new() }
    }

    /// The share of objects in each group and of each size. `group` gets an object's requests and mean gap.
    pub(super) fn size_groups(&self, group: impl Fn(u64, f64) -> i64) -> BTreeMap<(i64, u64), f64> {
        let mut shares: BTreeMap<(i64, u64), f64> = BTreeMap::new();
        for object in &self.objects {
            let gap = (object.last_seconds - object.first_seconds) / object.requests.saturating_sub(1).max(1) as f64;
            *shares.entry((group(object.requests, gap), rounded(object.size))).or_default() +=
                1.0 / self.objects.len() as f64;
        }
        shares
    }

    pub(crate) fn requests(&self) -> u64 {
        self.totals.requests as u64
    }

    pub(super) fn bytes(&self) -> f64 {
        self.totals.bytes
    }

    /// The bytes of all objects, each at its first size.
    pub(super) fn footprint(&self) -> u64 {
        self.objects.iter().map(|object| object.size).sum()
    }

    pub(crate) fn objects(&self) -> usize {
        self.objects.len()
    }

    pub(crate) fn requests_per_second(&self) -> f64 {
        self.totals().rate(super::Matched::Requests)
    }
}

/// To within 0.1%, which bounds the number of sizes. Whole kilobytes and sectors stay as they are.
fn rounded(size: u64) -> u64 {
    let step: u64 = 1 << size.ilog2().saturating_sub(9);
    if size.is_multiple_of(1000) || size.is_multiple_of(512) { size } else { (size + step / 2) / step * step }
}
