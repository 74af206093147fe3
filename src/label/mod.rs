//! Ground truth: people's labels, how they agree, and how well detectors match them.

mod agreement;
mod annotation;
mod book;
mod bootstrap;
mod delivery;
#[cfg(test)]
mod delivery_tests;
mod dependence;
mod expected;
mod leader;
mod matching;
mod range;
#[cfg(test)]
mod range_tests;
#[cfg(test)]
mod reference_tests;
mod review;
mod score;
mod table;
#[cfg(test)]
mod tests;
mod tune;

pub(crate) use agreement::{Agreement, Truth};
pub(crate) use annotation::{Annotation, Label, Origin, Placing, Status};
pub(crate) use book::{Annotator, Author, CurveLabels, LabelBook};

pub(crate) use delivery::{Delivery, Difference, Prefer, Receipt};
pub(crate) use dependence::Dependence;
pub(crate) use expected::{curve_stem, expected_path, expected_text, is_expected_path, labels_beside, read_expected};
pub(crate) use leader::{Scored, Standing, leader_in_words};
pub(crate) use matching::{Confusion, Matching};
pub(crate) use range::{SizeRange, Tolerance, ToleranceOf};
pub(crate) use review::Proposal;
pub(crate) use score::{Case, Entrant, Fold, Spread, score_all};
pub(crate) use table::{is_label_file, read_table, table_text};
pub(crate) use tune::{Tuned, truth_digest, tune};
