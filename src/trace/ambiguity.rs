//! What the user is asked when a file can be read in more than one way.

use super::formats::{csv, jsonl, published};
use super::{Column, Format, Head, TraceOptions};
use crate::base::error::Error;
use crate::text::for_shell;

/// One way to read the file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    /// What must be true of the file for this to be right, such as "the sizes count sectors".
    pub(crate) condition: String,
    pub(crate) options: TraceOptions,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ambiguity {
    /// Why the file's content does not settle it.
    pub(crate) reason: String,
    pub(crate) candidates: Vec<Candidate>,
}

impl Ambiguity {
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

impl From<Ambiguity> for Error {
    fn from(Ambiguity { reason, candidates }: Ambiguity) -> Self {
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

fn flags(options: &TraceOptions) -> String {
    let flags = options.layout_flags().into_iter().map(|(flag, value)| format!("--{flag} {}", for_shell(&value)));
    flags.collect::<Vec<String>>().join(" ")
}

impl TraceOptions {
    /// The flags that ask for its format, columns and units, each with its value.
    pub(crate) fn layout_flags(&self) -> Vec<(&'static str, String)> {
        let name = |column: &Column| if let Column::Name(name) = column { name.clone() } else { column.to_string() };
        let several = |columns: &[Column]| {
            Some(columns.iter().map(name).collect::<Vec<String>>().join("+")).filter(|text| !text.is_empty())
        };
        let values: [(&str, Option<String>); 8] = [
            ("format", self.format.map(|format| format.to_string())),
            ("key-column", self.key_column.as_ref().map(name)),
            ("size-column", several(&self.size_columns)),
            ("time-column", self.time_column.as_ref().map(name)),
            ("op-column", self.op_column.as_ref().map(name)),
            ("volume-column", several(&self.volume_columns)),
            ("address-unit", self.address_unit.map(|bytes| bytes.to_string())),
            ("size-unit", self.size_unit.map(|bytes| bytes.to_string())),
        ];
        values.into_iter().filter_map(|(flag, value)| Some((flag, value?))).collect()
    }
}
