//! What is known of a program: its reuse profile, as a whole and block by block.

use super::ReuseProfile;
use super::events::BlockId;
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
    pub(super) branches: Vec<(BlockId, Option<BlockId>, u64)>,
    pub(crate) references: Option<f64>,
    pub(crate) instructions: Option<f64>,
    pub(crate) warnings: Vec<String>,
}

impl Program {
    /// Which of the profiles holds for lines of this size.
    pub(crate) fn line_index(&self, line: u64) -> Result<usize> {
        let Some(own) = self.line_sizes.first() else { return Ok(0) };
        self.line_sizes.iter().position(|&size| size == line).ok_or_else(|| {
            Error::unsupported(format!(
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
