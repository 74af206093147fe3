//! What the user is asked when a file can be read in more than one way.

use super::formats::{csv, jsonl, published};
use super::{Column, Format, Head, TraceOptions};
use crate::base::error::Error;

/// One way to read the file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    /// What must be true of the file for this to be right, such as "the sizes count sectors".
    pub(crate) condition: String,
    pub(crate) options: TraceOptions,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Question {
    /// Why the file's content does not settle it.
    pub(crate) reason: String,
    pub(crate) candidates: Vec<Candidate>,
}

impl Question {
    /// `None` if `options` and the file's content leave one reading, or none at all.
    pub(crate) fn open(head: &Head<'_>, options: &TraceOptions) -> Option<Self> {
        let layout = head.layout.as_ref()?;
        match Format::choose(head, options).ok()? {
            Format::Csv => csv::question(layout, options),
            Format::Jsonl => csv::question(&jsonl::layout(&head.lines)?, options),
            Format::Tencent if options.format.is_none() => published::tencent_question(layout, options),
            _ => None,
        }
    }
}

impl From<Question> for Error {
    fn from(Question { reason, candidates }: Question) -> Self {
        let ways =
            candidates.iter().map(|candidate| format!("\n  If {}: {}", candidate.condition, flags(&candidate.options)));
        let otherwise = if candidates.is_empty() {
            ". Give --key-column"
        } else {
            "\n  Otherwise name the columns, starting with --key-column"
        };
        Self::ambiguous(format!("{reason}{}{otherwise}", ways.collect::<String>()))
    }
}

/// The flags that ask for the format, columns and units of `options`.
fn flags(options: &TraceOptions) -> String {
    let name = |column: &Column| match column {
        Column::Name(name) if name.chars().all(|letter| letter.is_alphanumeric() || "_.-".contains(letter)) => {
            name.clone()
        }
        other => other.to_string(),
    };
    let several = |columns: &[Column]| {
        Some(columns.iter().map(name).collect::<Vec<String>>().join("+")).filter(|text| !text.is_empty())
    };
    let values: [(&str, Option<String>); 8] = [
        ("format", options.format.map(|format| format.to_string())),
        ("key-column", options.key_column.as_ref().map(name)),
        ("size-column", several(&options.size_columns)),
        ("time-column", options.time_column.as_ref().map(name)),
        ("op-column", options.op_column.as_ref().map(name)),
        ("volume-column", several(&options.volume_columns)),
        ("address-unit", options.address_unit.map(|bytes| bytes.to_string())),
        ("size-unit", options.size_unit.map(|bytes| bytes.to_string())),
    ];
    values
        .into_iter()
        .filter_map(|(flag, value)| Some(format!("--{flag} {}", value?)))
        .collect::<Vec<String>>()
        .join(" ")
}
