//! Delimited text as people save it. Curves, labels and text traces are all read through here.

mod encoding;
mod fields;
mod layout;
mod lines;
mod number;
mod rows;
mod small_table;
mod write;

pub(crate) use encoding::{decode_file, decode_line, head_lines};
pub use fields::Delimiter;
pub(crate) use fields::Fields;
pub(crate) use layout::{Layout, is_blank, plain_name};
pub(crate) use lines::Lines;
pub(crate) use number::{DecimalMark, Number, Suffix, is_numeric, leading_u64, parse_hex, parse_u64};
pub(crate) use rows::Rows;
pub(crate) use small_table::SmallTable;
pub(crate) use write::{csv_text, for_shell, quoted_csv_text, spreadsheet_safe, unguarded};
