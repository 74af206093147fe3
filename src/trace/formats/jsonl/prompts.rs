//! JSON Lines in which each line is a prompt with a list of its blocks, as Mooncake, Qwen and LMCache write them.

use std::num::NonZeroU64;

use serde_json::Value;

use crate::base::error::{Error, Result, quoted};
use crate::text::{Layout, parse_u64};
use crate::trace::cells::values::whole_number;
use crate::trace::decode::columns::{Addressing, Columns};
use crate::trace::detect::names::{self, Header};
use crate::trace::options::TraceOptions;
use crate::trace::prompts::{Prompt, PromptFacts, bytes_of_number, likely_block_tokens};
use crate::trace::request::Key;

const LENGTHS: &[&str] = &["input_length", "seq_len", "input_len", "input_tokens", "prompt_tokens", "prompt_length"];
const BLOCK_SIZES: &[&str] = &["block_size", "chunk_size", "page_size"];
const SAMPLED_LINES: usize = 200;

/// The fields that tell of a whole prompt.
#[derive(Clone, Copy)]
pub(super) struct PromptFields {
    length: Option<usize>,
    model: Option<usize>,
    pub(super) facts: PromptFacts,
}

impl PromptFields {
    /// `None` unless the keys are lists of blocks, by their name or by the user's word.
    pub(super) fn find(lines: &[String], layout: &Layout, columns: &Columns, options: &TraceOptions) -> Option<Self> {
        let header = Header::of(layout);
        let is_named: bool = header.name(columns.key).is_any(names::PROMPT_BLOCKS);
        let is_told: bool = options.block_tokens.or(options.bytes_per_token).is_some();
        ((is_named || is_told) && columns.addressing == Addressing::Opaque).then_some(())?;
        let objects: Vec<Value> =
            lines.iter().take(SAMPLED_LINES).flat_map(|line| serde_json::from_str(line)).collect();
        let field = |object: &Value, column: usize| -> Option<Value> {
            let name: &str = &layout.header.as_ref()?[column];
            object.get(name).or_else(|| object.pointer(&format!("/{}", name.replace('.', "/")))).cloned()
        };
        let blocks_of = |object: &Value| Some(field(object, columns.key)?.as_array()?.len() as u64);
        objects.iter().find_map(blocks_of)?;

        let first = |names: &[&str]| header.all(names).first().copied();
        let number = |column: usize, object: &Value| count_in(&field(object, column)?);
        let length: Option<usize> = first(LENGTHS);
        let stated = first(BLOCK_SIZES).and_then(|column| objects.iter().find_map(|object| number(column, object)));
        let measure = |object: &Value| Some((number(length?, object)?, blocks_of(object)?));
        let block_tokens: Option<NonZeroU64> = (stated.and_then(NonZeroU64::new))
            .or_else(|| likely_block_tokens(&objects.iter().filter_map(measure).collect::<Vec<_>>()));
        let bytes = objects.iter().find_map(chunk_bytes).zip(block_tokens).map(|(bytes, tokens)| bytes / tokens);
        let bytes_per_token = bytes.and_then(NonZeroU64::new).filter(|_| options.object_size.is_none());
        let facts = PromptFacts { block_tokens, bytes_per_token, conversations: None };
        Some(Self { length, model: first(&["model_name"]), facts })
    }

    /// Each role with the column that fills it.
    pub(super) fn roles(self) -> impl Iterator<Item = (&'static str, usize)> {
        [("tokens", self.length), ("model", self.model)].into_iter().filter_map(|(role, column)| Some((role, column?)))
    }

    pub(super) fn prompt<'a>(self, cell: impl Fn(usize) -> &'a [u8]) -> Result<Prompt> {
        let read = |text: &[u8]| {
            let refusal = || Error::malformed(format!("{} is not a number of tokens", quoted(text)));
            whole_number(text, 1).filter(|&tokens| tokens < 1 << 40).ok_or_else(refusal)
        };
        let filled = |column: Option<usize>| column.map(&cell).filter(|text| !text.is_empty());
        Ok(Prompt {
            root: filled(self.model).map_or(Key(0), Key::text),
            length: filled(self.length).map(read).transpose()?,
            block_tokens: self.facts.block_tokens,
        })
    }
}

/// Some tools write whole numbers with a point, or as text.
fn count_in(value: &Value) -> Option<u64> {
    value.as_str().map_or_else(|| value.as_f64().map(|count| count as u64), |text| parse_u64(text.as_bytes()))
}

/// LMCache gives the shape and the type of each tensor of a chunk.
fn chunk_bytes(object: &Value) -> Option<u64> {
    let (shapes, types) = (object.get("shapes")?.as_array()?, object.get("dtypes")?.as_array()?);
    (shapes.len() == types.len()).then_some(())?;
    shapes.iter().zip(types).try_fold(0, |sum: u64, (shape, name)| {
        let each: u64 = bytes_of_number(name.as_str()?)?;
        sum.checked_add(shape.as_array()?.iter().try_fold(each, |bytes, size| bytes.checked_mul(count_in(size)?))?)
    })
}
