//! From bytes to references: records, rows and lines are parsed into requests, which are filtered and split into
//! blocks.

pub(super) mod bad_rows;
pub(super) mod chronology;
mod column_names;
pub(super) mod columns;
pub(super) mod excerpt;
pub(super) mod irregularities;
pub(super) mod lines;
pub(super) mod numbering;
pub(super) mod parser;
pub(super) mod records;
pub(super) mod run;
pub(super) mod sink;
pub(super) mod size_classes;
pub(super) mod sorter;
pub(super) mod splitter;
pub(super) mod table;
pub(super) mod tally;
