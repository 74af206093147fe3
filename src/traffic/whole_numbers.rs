//! A model as TRAGEN can load it: in whole seconds and whole KB, none of them 0.

use std::collections::BTreeMap;

use super::Matched;
use super::model::{ClassTotals, Descriptor, Row, SizeDistribution};

pub(super) const KB: f64 = 1000.0;
/// Too small to move any curve.
const TOKEN_SHARE: f64 = 1e-12;

/// The nearest whole KB above 0, in bytes.
fn whole_kb(bytes: f64) -> f64 {
    (bytes / KB).round().max(1.0) * KB
}

impl ClassTotals {
    pub(super) fn in_whole_numbers(self) -> Self {
        let cold_bytes: f64 = whole_kb(self.cold_bytes);
        // Rounding must not make every byte of a tiny trace cold.
        let least_reused: f64 = if self.cold_requests < self.requests { KB } else { 0.0 };
        let bytes: f64 = whole_kb(self.bytes).max(cold_bytes + least_reused);
        Self { bytes, cold_bytes, seconds: self.seconds.round().max(1.0), ..self }
    }
}

impl Descriptor {
    /// For a descriptor with fixed bins, whose edges are whole already.
    pub(super) fn for_tragen(mut self, of: Matched) -> Self {
        let exact: ClassTotals = self.totals;
        self.totals = exact.in_whole_numbers();
        // The shares and the header's cold share must still add up to 1.
        let scale: f64 = (1.0 - self.totals.cold_share(of)) / (1.0 - exact.cold_share(of));
        self.rows.iter_mut().flat_map(|row| &mut row.shares).for_each(|(_, share)| *share *= scale);
        // TRAGEN weighs a class by the lower edges of its distance bins, and divides by zero if they are all 0.
        if self.rows.iter().flat_map(|row| &row.shares).all(|&(bin, _)| bin == 0) {
            if self.rows.is_empty() {
                self.rows.push(Row { seconds: super::model_files::fixed_seconds(0), shares: Vec::new() });
            }
            self.rows[0].shares.push((1, TOKEN_SHARE));
        }
        self
    }
}

impl SizeDistribution {
    /// Whether `rounded` is this distribution in whole KB.
    pub(super) fn rounds_to(&self, rounded: &Self) -> bool {
        let own = Self::normalised(self.0.iter().map(|&(size, share)| (whole_kb(size), share)).collect());
        own.0.len() == rounded.0.len()
            && own.0.iter().zip(&rounded.0).all(|(own, other)| own.0 == other.0 && (own.1 - other.1).abs() < 1e-9)
    }
}

/// Shares by group and size, with the sizes that round alike taken together.
pub(super) fn groups_in_whole_kb(exact: &BTreeMap<(i64, u64), f64>) -> BTreeMap<(i64, u64), f64> {
    let mut shares: BTreeMap<(i64, u64), f64> = BTreeMap::new();
    for (&(group, size), share) in exact {
        *shares.entry((group, whole_kb(size as f64) as u64)).or_default() += share;
    }
    shares
}
