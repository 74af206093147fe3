//! What is known of a program: its reuse profile, as a whole and block by block.

use super::events::BlockId;
use super::{Geometry, ReuseProfile, Simulated, SourcePlace};
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;

named_enum! {
    /// What a block counts for in the program's profile.
    #[derive(Default)]
    pub(crate) enum Weights {
        #[default]
        References = "references", "References", "Each block counts for its references, which gives the trace's own profile";
        Executions = "executions", "Executions, as printed", "Each block counts for its executions, as in the paper's Eq. 2 and 3";
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Block {
    pub(crate) name: String,
    /// Where it starts, if the user has given the program and the block is in it.
    pub(crate) source: Option<SourcePlace>,
    pub(crate) executions: f64,
    pub(crate) references: f64,
    pub(crate) instructions: f64,
    /// One for each of the program's line sizes, with coarse distances.
    pub(crate) profiles: Vec<ReuseProfile>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Program {
    /// In bytes; none for a profile of unknown granularity.
    pub(crate) line_sizes: Vec<u64>,
    /// One for each line size.
    pub(crate) profiles: Vec<ReuseProfile>,
    pub(crate) blocks: Vec<Block>,
    /// How often each block led to another, or with `None` to the end.
    pub(crate) branches: Vec<(BlockId, Option<BlockId>, u64)>,
    pub(crate) references: Option<f64>,
    pub(crate) instructions: Option<f64>,
    pub(crate) warnings: Vec<String>,
}

impl Block {
    /// Its function and line where they are known, and else its label.
    pub(crate) fn title(&self) -> String {
        self.source.as_ref().map_or_else(|| self.name.clone(), SourcePlace::to_string)
    }
}

/// How often one block misses at each level.
pub(crate) struct BlockMisses {
    pub(crate) block: usize,
    pub(crate) modelled: Vec<f64>,
    pub(crate) simulated: Option<Vec<f64>>,
}

impl BlockMisses {
    /// The simulation's, if there is one.
    pub(crate) fn best_known(&self) -> &[f64] {
        self.simulated.as_ref().unwrap_or(&self.modelled)
    }
}

impl Program {
    /// The blocks that miss most in L1, the worst first.
    pub(crate) fn worst_blocks(&self, caches: &[Geometry], simulated: Option<&Simulated>) -> Result<Vec<BlockMisses>> {
        const MAX_BLOCKS: usize = 500;
        let lines: Vec<usize> = caches.iter().map(|cache| self.line_index(cache.line)).collect::<Result<_>>()?;
        let misses = |(index, block): (usize, &Block)| {
            let modelled = caches.iter().zip(&lines).scan(1.0, |least: &mut f64, (&cache, &line)| {
                *least = least.min(block.profiles[line].miss_ratio(cache));
                Some(*least * block.references)
            });
            let counted = |level: &Vec<u64>| level.get(index).map_or(0.0, |&misses| misses as f64);
            let simulated: Option<Vec<f64>> = simulated.map(|found| found.by_block.iter().map(counted).collect());
            BlockMisses { block: index, modelled: modelled.collect(), simulated }
        };
        let mut blocks: Vec<BlockMisses> =
            self.blocks.iter().enumerate().filter(|(_, block)| block.references > 0.0).map(misses).collect();
        blocks.sort_by(|a, b| b.best_known()[0].total_cmp(&a.best_known()[0]));
        blocks.truncate(MAX_BLOCKS);
        Ok(blocks)
    }

    /// Which of the profiles holds for lines of this size.
    pub(crate) fn line_index(&self, line: u64) -> Result<usize> {
        let Some(own) = self.line_sizes.first() else { return Ok(0) };
        self.line_sizes.iter().position(|&size| size == line).ok_or_else(|| {
            Error::missing_data(format!(
                "the profile's granularity is {own}-byte lines, so it says nothing of a cache with {line}-byte lines"
            ))
        })
    }

    pub(super) fn count_up(&mut self) {
        self.references = Some(self.blocks.iter().map(|block| block.references).sum());
        self.instructions = Some(self.blocks.iter().map(|block| block.instructions).sum()).filter(|&count| count > 0.0);
    }

    /// Makes the whole from the blocks: the paper's Eq. 2.
    pub(super) fn add_up(&mut self, weights: Weights) {
        let weight = |block: &Block| if weights == Weights::References { block.references } else { block.executions };
        self.profiles = (0..self.line_sizes.len())
            .map(|line| self.blocks.iter().flat_map(|block| block.profiles[line].scaled_to(weight(block))).collect())
            .collect();
        self.count_up();
    }
}
