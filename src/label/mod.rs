//! Ground truth: people's labels, how they agree, and how well detectors match them.

mod agreement;
mod book;
mod expected;
mod matching;
#[cfg(test)]
mod reference_tests;
mod score;
mod table;
#[cfg(test)]
mod tests;
mod tune;

pub(crate) use agreement::{Agreement, Truth};
pub(crate) use book::{Annotation, Annotator, CurveLabels, Label, LabelBook, Merged, Origin, Status};
pub(crate) use expected::{curve_stem, expected_path, expected_text, is_expected_path, labels_beside, read_expected};
pub(crate) use matching::{Confusion, Matching, Tolerance};
pub(crate) use score::{Case, Spread, score_all};
pub(crate) use table::{is_label_file, read_table, table_text};
pub(crate) use tune::{Tuned, tune};
