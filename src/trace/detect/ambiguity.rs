//! What the user is asked when a file can be read in more than one way.

use crate::base::error::Error;
use crate::base::remedy::Remedy;
use crate::text::for_shell;
use crate::trace::options::{Column, TraceOptions};

/// One possible reading of an ambiguous file, with the options that select it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    /// What must be true of the file for this to be right, such as "the sizes count sectors".
    pub(crate) condition: String,
    pub(crate) options: TraceOptions,
}

/// A question for the user about a file that can be read in more than one way, such as one whose sizes may count bytes
/// or sectors, or whose key column is unclear.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ambiguity {
    /// Why the file's content does not settle it.
    pub(crate) reason: String,
    pub(crate) candidates: Vec<Candidate>,
}

impl From<Ambiguity> for Error {
    fn from(Ambiguity { reason, candidates }: Ambiguity) -> Self {
        let error = Self::ambiguous(format!("{reason}; "));
        if candidates.is_empty() {
            return error.with_remedy(Remedy::ChooseKeyColumn);
        }
        let ways =
            candidates.iter().map(|candidate| format!("\n  If {}: {}", candidate.condition, flags(&candidate.options)));
        let otherwise = format!("\n  Otherwise name the columns, starting with {}", Remedy::ChooseKeyColumn);
        error.with_remedy_printed_as(
            Remedy::ChooseKeyColumn,
            &format!("say how to read it:{}{otherwise}", ways.collect::<String>()),
        )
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
        let values: [(&str, Option<String>); 11] = [
            ("format", self.format.map(|format| format.to_string())),
            ("log-format", self.log_format.clone()),
            ("key-column", self.key_column.as_ref().map(name)),
            ("size-column", several(&self.size_columns)),
            ("time-column", self.time_column.as_ref().map(name)),
            ("time-unit", self.time_unit.map(|unit| unit.to_string())),
            ("order", self.order.map(|order| order.to_string())),
            ("op-column", self.op_column.as_ref().map(name)),
            ("volume-column", several(&self.volume_columns)),
            ("address-unit", self.address_unit.map(|bytes| bytes.to_string())),
            ("size-unit", self.size_unit.map(|bytes| bytes.to_string())),
        ];
        values.into_iter().filter_map(|(flag, value)| Some((flag, value?))).collect()
    }
}
