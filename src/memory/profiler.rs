//! One pass over a trace gives every block's reuse profile, in memory that follows the distinct lines.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::events::{BlockId, Event, MemoryAccess};
use super::profile::coarse;
use super::program::Block;
use super::{Program, ReuseProfile, Weights};
use crate::cache::{CapacityUnit, StackDistances};
use crate::trace::{DenseIds, Key};

/// A longer execution is sampled in parts, so that a trace with no labels is sampled too.
const MAX_WINDOW: u64 = 1024;

/// Counts by a pair of numbers, in order of first appearance.
#[derive(Default)]
struct PairCounts {
    ids: DenseIds,
    counts: Vec<(BlockId, Option<u64>, u64)>,
}

impl PairCounts {
    #[inline]
    fn add(&mut self, block: BlockId, value: Option<u64>, count: u64) {
        let key: u64 = (block as u64) << 32 ^ value.map_or(0, |value| value + 1);
        let id = self.ids.id(Key::number(key)) as usize;
        if id == self.counts.len() {
            self.counts.push((block, value, 0));
        }
        self.counts[id].2 += count;
    }
}

/// The distances in lines of one size.
struct Granularity {
    line: u64,
    ids: DenseIds,
    stack: StackDistances,
    /// The cold references, then those at each distance.
    whole: Vec<u64>,
    by_block: PairCounts,
}

impl Granularity {
    /// An access that straddles lines counts once, at the larger distance.
    #[inline]
    fn distance(&mut self, access: MemoryAccess) -> Option<u64> {
        let depths = access.lines(self.line).map(|line| self.stack.access(self.ids.id(Key::number(line)), 1));
        let depth: u64 = depths.fold(1, |deepest, depth| depth.unwrap_or(u64::MAX).max(deepest));
        let slot: usize = if depth == u64::MAX { 0 } else { depth as usize };
        self.whole.resize(self.whole.len().max(slot + 1), 0);
        self.whole[slot] += 1;
        (slot > 0).then(|| depth - 1)
    }
}

#[derive(Clone, Default)]
struct BlockCounts {
    executions: u64,
    references: u64,
    instructions: u64,
    /// The executions of the current group so far.
    grouped: u64,
    /// The distances in the execution sampled from that group, each with the index of its line size.
    sample: Vec<(usize, Option<u64>)>,
}

/// Sampling takes one execution at random from each group of a block's executions. So a block that runs only
/// once is never lost, and none counts for more than its share.
pub(super) struct Profiler {
    granularities: Vec<Granularity>,
    blocks: Vec<BlockCounts>,
    branches: PairCounts,
    current: BlockId,
    last_entered: Option<BlockId>,
    group: u64,
    random: Pcg64Mcg,
    /// The references so far in the current execution.
    window_length: u64,
    is_window_sampled: bool,
}

impl Profiler {
    pub(super) fn new(line_sizes: &[u64], share: f64, seed: u64) -> Self {
        let granularity = |&line: &u64| Granularity {
            line,
            ids: DenseIds::default(),
            stack: StackDistances::new(CapacityUnit::Objects),
            whole: Vec::new(),
            by_block: PairCounts::default(),
        };
        Self {
            granularities: line_sizes.iter().map(granularity).collect(),
            blocks: vec![BlockCounts::default()],
            branches: PairCounts::default(),
            current: 0,
            last_entered: None,
            group: (share.recip().round() as u64).max(1),
            random: Pcg64Mcg::seed_from_u64(seed),
            window_length: 0,
            is_window_sampled: false,
        }
    }

    #[inline]
    pub(super) fn observe(&mut self, event: Event) {
        match event {
            Event::Instruction => self.blocks[self.current].instructions += 1,
            Event::Access(access) => self.access(access),
            Event::Resume(block) => {
                self.current = block;
                self.window_length = 0;
            }
            Event::Enter(block) => {
                self.blocks.resize_with(self.blocks.len().max(block + 1), BlockCounts::default);
                self.blocks[block].executions += 1;
                if let Some(from) = self.last_entered.replace(block) {
                    self.branches.add(from, Some(block as u64), 1);
                }
                self.current = block;
                self.window_length = 0;
            }
        }
    }

    #[inline]
    fn access(&mut self, access: MemoryAccess) {
        if self.group > 1 && self.window_length.is_multiple_of(MAX_WINDOW) {
            self.open_window();
        }
        let tally: &mut BlockCounts = &mut self.blocks[self.current];
        tally.references += 1;
        self.window_length += 1;
        for (index, granularity) in self.granularities.iter_mut().enumerate() {
            let distance: Option<u64> = granularity.distance(access).map(coarse);
            if self.group == 1 {
                granularity.by_block.add(self.current, distance, 1);
            } else if self.is_window_sampled {
                tally.sample.push((index, distance));
            }
        }
    }

    fn open_window(&mut self) {
        if self.blocks[self.current].grouped == self.group {
            self.close_group(self.current);
        }
        let tally: &mut BlockCounts = &mut self.blocks[self.current];
        tally.grouped += 1;
        self.is_window_sampled = self.random.random_range(0..tally.grouped) == 0;
        if self.is_window_sampled {
            tally.sample.clear();
        }
    }

    fn close_group(&mut self, block: BlockId) {
        let size: u64 = std::mem::take(&mut self.blocks[block].grouped);
        for (index, distance) in self.blocks[block].sample.drain(..) {
            self.granularities[index].by_block.add(block, distance, size);
        }
    }

    pub(super) fn finish(mut self, names: Vec<String>) -> Program {
        (0..self.blocks.len()).for_each(|block| self.close_group(block));
        self.last_entered.into_iter().for_each(|last| self.branches.add(last, None, 1));
        let block = |(name, tally): (String, &BlockCounts)| Block {
            name,
            source: None,
            executions: tally.executions.max(u64::from(tally.references > 0)) as f64,
            references: tally.references as f64,
            instructions: tally.instructions as f64,
            profiles: vec![ReuseProfile::default(); self.granularities.len()],
        };
        let mut program = Program {
            blocks: names.into_iter().zip(&self.blocks).map(block).collect(),
            branches: self
                .branches
                .counts
                .iter()
                .map(|&(from, to, count)| (from, to.map(|to| to as usize), count))
                .collect(),
            ..Program::default()
        };
        for (index, Granularity { line, whole, mut by_block, .. }) in self.granularities.into_iter().enumerate() {
            program.line_sizes.push(line);
            program
                .profiles
                .push((0u64..).zip(whole).map(|(slot, count)| (slot.checked_sub(1), count as f64)).collect());
            by_block.counts.sort_unstable();
            for run in by_block.counts.chunk_by(|a, b| a.0 == b.0) {
                program.blocks[run[0].0].profiles[index] =
                    run.iter().map(|&(_, distance, count)| (distance, count as f64)).collect();
            }
        }
        if self.group > 1 {
            program.add_up(Weights::References)
        } else {
            program.count_up()
        }
        program
    }
}
