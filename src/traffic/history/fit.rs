//! Fits the cohorts and the tree of a model to a trace.

use std::ops::Range;

use super::buckets::{Buckets, bucket_of};
use super::cohorts::{BIRTH_SLOTS, Cohort, Lifetime};
use super::features::Feature::{BeforeLast, BeforeLastLong, Largest, Last, LastLong, Mean};
use super::features::{Distance, Feature, History};
use super::leaf::cells_of;
use super::pooling::LEAST_OBJECTS;
use super::splitting::{Gain, Question, Row, Splitter};
use super::tree::{DistanceTree, Node, Split};
use crate::base::progress::{Cancelled, Progress};
use crate::cache::{CapacityUnit, StackDistances};
use crate::trace::Id;

const MAX_LEAVES: usize = 1024;

/// One way to fit a tree. Which is best depends on the trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variant {
    gain: Gain,
    /// A split must be worth so many bits.
    least_gain: f64,
    /// Distances are kept coarsely below this share of the objects.
    fine_from: f64,
    /// The earlier distances that it may not ask about. They tell much, but also pass one odd draw on to the next.
    ignored: &'static [Feature],
}

impl Variant {
    pub(crate) const ALL: [Self; 4] = [
        Self { gain: Gain::Exact, least_gain: 100.0, fine_from: 1.0 / 256.0, ignored: &[Mean] },
        Self { gain: Gain::Ordered, least_gain: 60.0, fine_from: 1.0 / 2048.0, ignored: &[] },
        Self::ordered(&[BeforeLast, BeforeLastLong, Largest, Mean]),
        Self::ordered(&[Last, BeforeLast, LastLong, BeforeLastLong, Mean]),
    ];

    const fn ordered(ignored: &'static [Feature]) -> Self {
        Self { gain: Gain::Ordered, least_gain: 30.0, fine_from: 1.0 / 2048.0, ignored }
    }
}

/// A request, and the stack distance to its object's next one. The last has 0.
#[derive(Clone, Copy, Default)]
struct Use {
    position: u32,
    distance: u32,
}

/// A trace's requests, object by object.
pub(super) struct Histories {
    uses: Vec<Use>,
    /// Where each object's uses start, and then where the last one's end.
    starts: Vec<u32>,
    sizes: Vec<u64>,
}

/// The part of a model that makes requests.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fitted {
    pub(super) buckets: Buckets,
    pub(super) cohorts: Vec<Cohort>,
    pub(super) tree: DistanceTree,
}

/// A leaf that may yet be split.
struct OpenLeaf {
    node: usize,
    rows: Range<usize>,
    question: Option<Question>,
}

impl Histories {
    /// `ids` count up in order of first request, and each has one of `sizes`.
    pub(super) fn new(ids: &[Id], sizes: Vec<u64>) -> Self {
        let mut starts: Vec<u32> = vec![0; sizes.len() + 1];
        for &id in ids {
            starts[id as usize + 1] += 1;
        }
        for id in 0..sizes.len() {
            starts[id + 1] += starts[id];
        }
        let mut next: Vec<u32> = starts.clone();
        let mut uses = vec![Use::default(); ids.len()];
        let mut stack = StackDistances::new(CapacityUnit::Objects);
        for (position, &id) in (0..).zip(ids) {
            let index = next[id as usize] as usize;
            next[id as usize] += 1;
            uses[index].position = position;
            if let Some(distance) = stack.access(id, 1) {
                uses[index - 1].distance = distance as u32;
            }
        }
        Self { uses, starts, sizes }
    }

    pub(super) fn objects(&self) -> u64 {
        self.sizes.len() as u64
    }

    pub(super) fn requests(&self) -> u64 {
        self.uses.len() as u64
    }

    fn uses_of(&self, id: usize) -> &[Use] {
        &self.uses[self.starts[id] as usize..self.starts[id + 1] as usize]
    }

    pub(super) fn fit(&self, variant: Variant, progress: &Progress) -> Result<Fitted, Cancelled> {
        let objects = self.objects() as f64;
        let buckets = Buckets::new(self.objects(), objects * variant.fine_from);
        let mut lifetimes: Vec<Lifetime> = self.lifetimes(&buckets);
        let reused: usize = lifetimes.iter().filter(|object| object.requests > 1).count();
        let rows = if reused < LEAST_OBJECTS {
            // Any distance would then describe too few objects.
            for object in &mut lifetimes {
                (object.requests, object.long) = (1, 0);
            }
            Vec::new()
        } else {
            self.rows(&lifetimes, &buckets, variant)
        };
        let splitter = Splitter::new(variant.gain, &buckets, objects * variant.fine_from);
        let tree = grow(rows, splitter, variant.least_gain, buckets.count(), progress)?;
        Ok(Fitted { buckets, cohorts: Cohort::of_all(lifetimes), tree })
    }

    fn lifetimes(&self, buckets: &Buckets) -> Vec<Lifetime> {
        let long_from: u64 = buckets.first_long_distance();
        let lifetime = |(id, &size): (usize, &u64)| Lifetime {
            requests: self.uses_of(id).len() as u32,
            long: self.uses_of(id).iter().filter(|used| u64::from(used.distance) >= long_from).count() as u32,
            size,
            birth_slot: (u64::from(BIRTH_SLOTS) * id as u64 / self.objects()) as u16,
        };
        self.sizes.iter().enumerate().map(lifetime).collect()
    }

    fn rows(&self, lifetimes: &[Lifetime], buckets: &Buckets, variant: Variant) -> Vec<Row> {
        let distances: Vec<Distance> = Distance::of_each(buckets);
        let mut rows: Vec<Row> = Vec::with_capacity(self.uses.len() - lifetimes.len());
        for (object, lifetime) in (0..).zip(lifetimes) {
            let mut history =
                History::new(lifetime.requests, lifetime.long, lifetime.size, u64::from(object), self.objects());
            for used in &self.uses_of(object as usize)[..lifetime.requests as usize - 1] {
                let mut features = history.features(used.position.into(), self.requests());
                for &feature in variant.ignored {
                    features[feature as usize] = 0;
                }
                let place: u16 = buckets.place(used.distance.into());
                rows.push(Row { features, place, object });
                history.advance(distances[usize::from(bucket_of(place))]);
            }
        }
        rows
    }
}

/// Always splits the leaf that gains most.
fn grow(
    mut rows: Vec<Row>,
    mut splitter: Splitter,
    least_gain: f64,
    buckets: usize,
    progress: &Progress,
) -> Result<DistanceTree, Cancelled> {
    let mut nodes: Vec<Node> = vec![Node::Leaf(Vec::new())];
    let mut leaves = vec![OpenLeaf { node: 0, rows: 0..rows.len(), question: splitter.best(&rows) }];
    while leaves.len() < MAX_LEAVES {
        progress.check()?;
        let questions = leaves.iter().enumerate().filter_map(|(index, leaf)| Some((index, leaf.question?)));
        let best = questions.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain));
        let Some((index, Question { feature, at_most, .. })) = best.filter(|(_, best)| best.gain > least_gain) else {
            break;
        };
        let OpenLeaf { node, rows: span, .. } = leaves.swap_remove(index);
        let middle = span.start + partition(&mut rows[span.clone()], |row| row.features[feature as usize] <= at_most);
        nodes[node] = Node::Split(Split { feature, at_most, first_child: nodes.len() as u32 });
        for side in [span.start..middle, middle..span.end] {
            leaves.push(OpenLeaf { node: nodes.len(), question: splitter.best(&rows[side.clone()]), rows: side });
            nodes.push(Node::Leaf(Vec::new()));
        }
    }
    for leaf in leaves {
        nodes[leaf.node] = Node::Leaf(cells_of(&rows[leaf.rows], buckets));
    }
    Ok(DistanceTree(nodes))
}

/// Moves the rows that pass to the front, and returns their number. Both parts keep their order.
fn partition(rows: &mut [Row], passes: impl Fn(&Row) -> bool) -> usize {
    let mut others: Vec<Row> = Vec::with_capacity(rows.iter().filter(|row| !passes(row)).count());
    let mut passed: usize = 0;
    for index in 0..rows.len() {
        let row = rows[index];
        if passes(&row) {
            rows[passed] = row;
            passed += 1;
        } else {
            others.push(row);
        }
    }
    rows[passed..].copy_from_slice(&others);
    passed
}

impl Fitted {
    pub(super) fn objects(&self) -> u64 {
        self.cohorts.iter().map(Cohort::objects).sum()
    }

    pub(super) fn requests(&self) -> u64 {
        self.cohorts.iter().flat_map(|cohort| &cohort.uses).map(|cell| u64::from(cell.requests)).sum()
    }
}
