//! The prompts of a language model, as a prefix cache meets them: in blocks of tokens that each depend on those before.

mod model_config;
mod prefix_order;

use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};

pub(crate) use self::model_config::{bytes_of_number, bytes_per_token};
pub(crate) use self::prefix_order::PrefixOrder;
use super::options::TraceOptions;
use super::request::{Key, PromptBlock, Request, Target};
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::base::units::SizeUnit;

/// What is known of the blocks of a trace of prompts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PromptFacts {
    pub(crate) block_tokens: Option<NonZeroU64>,
    pub(crate) bytes_per_token: Option<NonZeroU64>,
    /// How many run at once, if it holds conversations that were recorded apart.
    pub(crate) conversations: Option<NonZeroU64>,
}

impl PromptFacts {
    /// The user's word comes before the trace's.
    pub(super) fn overruled_by(self, options: &TraceOptions) -> Result<Self> {
        let facts = Self {
            block_tokens: options.block_tokens.or(self.block_tokens),
            bytes_per_token: options.bytes_per_token.or(self.bytes_per_token),
            ..self
        };
        if facts.bytes_per_token.is_some() && facts.block_tokens.is_none() {
            return Err(Error::missing_data("the trace does not show how many tokens a block holds; ")
                .with_remedy(Remedy::GiveBlockTokens));
        }
        if facts.block_tokens.is_some_and(|tokens| tokens.get() > MAX_BLOCK_TOKENS) {
            return Err(Error::invalid_option(format!("a block holds at most {MAX_BLOCK_TOKENS} tokens")));
        }
        Ok(facts)
    }

    pub(crate) fn block_bytes(self) -> Option<NonZeroU64> {
        Some(self.block_tokens?.saturating_mul(self.bytes_per_token?))
    }

    /// `bytes` is what a block weighs.
    pub(crate) fn unit(self, bytes: Option<NonZeroU64>) -> Option<SizeUnit> {
        Some(SizeUnit::TokenBlocks { tokens: self.block_tokens?.get(), bytes: bytes.map(NonZeroU64::get) })
    }
}

const MAX_BLOCK_TOKENS: u64 = 1 << 24;

/// A prompt, apart from its blocks.
#[derive(Clone, Copy)]
pub(super) struct Prompt {
    /// What its first block follows. Prompts with different roots share nothing.
    pub(super) root: Key,
    /// In tokens. Without it, every block is full.
    pub(super) length: Option<u64>,
    /// Without it, every block counts as one token.
    pub(super) block_tokens: Option<NonZeroU64>,
}

impl Prompt {
    /// Turns the requests from `start` on, which are for its ids, into its blocks. Then adds the tokens that are in no
    /// block. Returns whether the blocks fit the length.
    pub(super) fn chain(self, requests: &mut Vec<Request>, start: usize) -> bool {
        let each: u64 = self.block_tokens.map_or(1, NonZeroU64::get);
        let mut left: Option<u64> = self.length.filter(|_| self.block_tokens.is_some());
        let mut chained: Key = self.root;
        let mut tokens: u64 = each;
        for (index, request) in requests[start..].iter_mut().enumerate() {
            let Some(key) = request.target.key() else { continue };
            chained = key.after(chained);
            tokens = left.map_or(each, |left| left.min(each));
            left = left.map(|left| left - tokens);
            request.target = Target::Block(key, PromptBlock { chained, tokens: tokens as u32, is_first: index == 0 });
        }
        let loose: Option<Request> = left.filter(|&left| left > 0).map(|left| {
            let nanos: Option<i128> = requests[start..].last().and_then(|last| last.nanos);
            Request { nanos, ..Request::new(Target::LooseTokens(left), 1) }
        });
        requests.extend(loose);
        tokens > 0 && left.is_none_or(|left| left <= each)
    }
}

/// For a trace in which [`Prompt::chain`] finds a misfit.
pub(super) fn misfit_warning(block_tokens: Option<NonZeroU64>) -> String {
    let tokens: u64 = block_tokens.map_or(1, NonZeroU64::get);
    Remedy::GiveBlockTokens.after(&format!(
        "some prompts' lengths do not fit their number of blocks, at {tokens} tokens each; if that is wrong, "
    ))
}

/// The size of a block, from the `(tokens, blocks)` of some prompts. A trace lists either every block, or the full ones.
pub(super) fn likely_block_tokens(prompts: &[(u64, u64)]) -> Option<NonZeroU64> {
    let tightest =
        prompts.iter().filter(|(_, blocks)| *blocks > 0).map(|(tokens, blocks)| tokens.div_ceil(*blocks)).max();
    let powers = (0..=MAX_BLOCK_TOKENS.ilog2()).map(|power| 1 << power);
    let rules: [fn(u64, u64) -> u64; 2] = [u64::div_ceil, |tokens, size| tokens / size];
    let fits_most = |&(size, rule): &(u64, fn(u64, u64) -> u64)| {
        10 * prompts.iter().filter(|&&(tokens, blocks)| rule(tokens, size) == blocks).count() > 9 * prompts.len()
    };
    let usual = rules.into_iter().flat_map(|rule| powers.clone().map(move |size| (size, rule)));
    let odd = tightest.filter(|size| (1..=MAX_BLOCK_TOKENS).contains(size)).map(|size| (size, rules[0]));
    usual.chain(odd).find(fits_most).and_then(|(size, _)| NonZeroU64::new(size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_of_a_block_follows_from_the_prompts() {
        let size = |prompts: &[(u64, u64)]| likely_block_tokens(prompts).map(NonZeroU64::get);
        assert_eq!(size(&[(6755, 14), (300, 1)]), Some(512));
        assert_eq!(size(&[(777, 3), (100, 0), (2600, 10)]), Some(256));
        assert_eq!(size(&[(1000, 10), (950, 10), (4001, 41)]), Some(100));
        assert_eq!(size(&[(10, 9), (5000, 2)]), None);
        assert_eq!(size(&[]), None);
    }
}
