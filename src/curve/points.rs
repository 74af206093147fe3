//! The curve itself: miss ratios at strictly rising sizes.

use std::fmt;
use std::io::{self, Write};
use std::num::ParseIntError;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::coverage::Coverage;
use crate::base::error::Error;
use crate::base::units::SizeUnit;

/// A miss-ratio curve. It has at least one point, all are finite, and sizes strictly rise.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    sizes: Vec<f64>,
    miss_ratios: Vec<f64>,
    byte_miss_ratios: Vec<f64>,
    errors: Vec<f64>,
    unit: SizeUnit,
    coverage: Option<Coverage>,
}

/// Identifies a curve by its points, whatever file they came from and however they were written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Fingerprint(u64);

/// The leading letter keeps a spreadsheet from taking it for a number.
impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "c{:016x}", self.0)
    }
}

impl FromStr for Fingerprint {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        u64::from_str_radix(text.strip_prefix(['c', 'C']).filter(|digits| digits.len() == 16).unwrap_or("?"), 16)
            .map(Self)
    }
}

impl From<Fingerprint> for String {
    fn from(fingerprint: Fingerprint) -> Self {
        fingerprint.to_string()
    }
}

impl TryFrom<String> for Fingerprint {
    type Error = ParseIntError;

    fn try_from(text: String) -> Result<Self, ParseIntError> {
        text.parse()
    }
}

impl Curve {
    /// Makes a curve of `(size, miss ratio)` points in any order.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>, unit: SizeUnit) -> Result<Self, Error> {
        let mut points: Vec<(f64, f64)> = points.into_iter().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (sizes, miss_ratios) = points.into_iter().unzip();
        Self::from_columns([sizes, miss_ratios, Vec::new(), Vec::new()], unit)
    }

    /// Checks columns in the order of [`Self::columns`].
    pub(crate) fn from_columns(columns: [Vec<f64>; 4], unit: SizeUnit) -> Result<Self, Error> {
        let count = columns[0].len();
        if count == 0 || columns[1].len() != count || columns.iter().any(|column| ![0, count].contains(&column.len())) {
            return Err(Error::malformed("a curve needs at least one point, and a miss ratio for every size"));
        }
        if let Some(value) = columns.iter().flatten().find(|value| !value.is_finite()) {
            return Err(Error::malformed(format!("a curve cannot hold {value}")));
        }
        if let Some(pair) = columns[0].windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(Error::malformed(format!("size {} is repeated or out of order", pair[1])));
        }
        if columns[0][0] < 0.0 {
            return Err(Error::malformed(format!("size {} is negative", columns[0][0])));
        }
        let [sizes, miss_ratios, byte_miss_ratios, errors] = columns;
        Ok(Self { sizes, miss_ratios, byte_miss_ratios, errors, unit, coverage: None })
    }

    pub(crate) fn from_sorted(sizes: Vec<f64>, miss_ratios: Vec<f64>, unit: SizeUnit) -> Self {
        if cfg!(test) {
            assert!(!sizes.is_empty());
            assert_eq!(sizes.len(), miss_ratios.len());
            assert!(sizes.is_sorted());
        }
        Self { sizes, miss_ratios, byte_miss_ratios: Vec::new(), errors: Vec::new(), unit, coverage: None }
    }

    pub(crate) fn with_byte_miss_ratios(self, byte_miss_ratios: Vec<f64>) -> Self {
        Self { byte_miss_ratios, ..self }
    }

    pub(crate) fn with_errors(self, errors: Vec<f64>) -> Self {
        Self { errors, ..self }
    }

    pub(crate) fn with_coverage(self, coverage: Option<Coverage>) -> Self {
        Self { coverage, ..self }
    }

    /// Only the curve of a running cache has it.
    pub(crate) fn coverage(&self) -> Option<Coverage> {
        self.coverage
    }

    /// For a cache that [was running](crate::mrc::Start::Running), the largest size that its recording measures.
    pub fn measured_up_to(&self) -> Option<f64> {
        self.coverage.map(|coverage| coverage.measured_up_to(self.last_size()))
    }

    /// Whether the recording of a running cache cannot speak for this size, so that the curve only estimates it.
    pub fn is_estimate(&self, size: f64) -> bool {
        self.coverage.is_some_and(|coverage| coverage.is_estimate(size))
    }

    /// The rows that have their shape from the data. Any after them only continue the curve.
    pub(crate) fn rows_with_data(&self) -> usize {
        let end = self.coverage.filter(|coverage| coverage.reach.is_some()).map(|coverage| coverage.data_end);
        end.map_or(self.len(), |end| self.sizes.partition_point(|&size| size <= end))
    }

    /// The row at which a first view of it ends. A running cache's curve goes on far beyond all that is known.
    pub(crate) fn last_row_of_interest(&self) -> usize {
        let end = self
            .coverage
            .map(|coverage| 2.0 * coverage.footprint.max(coverage.anchor.map_or(0.0, |anchor| anchor.size)));
        end.map_or(self.len() - 1, |end| self.nearest_row(end))
    }

    pub(crate) fn last_size(&self) -> f64 {
        self.sizes[self.len() - 1]
    }

    /// The size that shares such as `10%` are taken of.
    pub(crate) fn footprint(&self) -> f64 {
        self.coverage.map_or(self.last_size(), |coverage| coverage.footprint)
    }

    /// Half the width of the band at the first point from `size` on.
    pub(crate) fn error_near(&self, size: f64) -> f64 {
        let row = self.sizes.partition_point(|&own| own < size).min(self.len() - 1);
        self.errors.get(row).copied().unwrap_or(0.0)
    }

    /// The cache sizes, rising.
    pub fn sizes(&self) -> &[f64] {
        &self.sizes
    }

    /// The share of requests that miss at each size.
    pub fn miss_ratios(&self) -> &[f64] {
        &self.miss_ratios
    }

    /// The share of requested bytes that miss at each size, where requests differ in size.
    pub fn byte_miss_ratios(&self) -> Option<&[f64]> {
        Some(self.byte_miss_ratios.as_slice()).filter(|column| !column.is_empty())
    }

    /// For a sampled curve, half the width of the 95% band around each miss ratio. For a running cache, it also has how
    /// far off each [estimate](Self::is_estimate) may be.
    pub fn errors(&self) -> Option<&[f64]> {
        Some(self.errors.as_slice()).filter(|column| !column.is_empty())
    }

    /// What the sizes count.
    pub fn unit(&self) -> SizeUnit {
        self.unit
    }

    /// Sizes, miss ratios, byte miss ratios and errors. The last two may be empty.
    pub(crate) fn columns(&self) -> [&[f64]; 4] {
        [&self.sizes, &self.miss_ratios, &self.byte_miss_ratios, &self.errors]
    }

    /// The curve whose miss ratios are this one's byte miss ratios.
    pub(crate) fn by_bytes(&self) -> Option<Self> {
        let ratios = self.byte_miss_ratios()?;
        let curve = Self::from_sorted(self.sizes.clone(), ratios.to_vec(), self.unit);
        let Some(coverage) = self.coverage else { return Some(curve) };
        // An estimate must keep its band. It is taken to be as wide, for the size of its ratio, as that of requests.
        let scaled = |(row, error): (usize, &f64)| error * ratios[row] / self.miss_ratios[row].max(f64::MIN_POSITIVE);
        let errors = self.errors.iter().enumerate().map(scaled).map(|error| error.min(1.0)).collect();
        Some(curve.with_errors(errors).with_coverage(Some(coverage.by_bytes())))
    }

    pub(crate) fn len(&self) -> usize {
        self.sizes.len()
    }

    pub(crate) fn point(&self, row: usize) -> [f64; 2] {
        [self.sizes[row], self.miss_ratios[row]]
    }

    pub(crate) fn width(&self) -> f64 {
        self.sizes[self.len() - 1] - self.sizes[0]
    }

    pub(crate) fn nearest_row(&self, size: f64) -> usize {
        let above = self.sizes.partition_point(|&other| other < size).min(self.len() - 1);
        let below = above.saturating_sub(1);
        if size - self.sizes[below] <= self.sizes[above] - size { below } else { above }
    }

    /// The miss ratio at `size`, on a straight line between the points on either side. `None` outside the curve.
    pub fn miss_ratio_at(&self, size: f64) -> Option<f64> {
        let above = self.sizes.partition_point(|&other| other < size);
        if *self.sizes.get(above)? == size {
            return Some(self.miss_ratios[above]);
        }
        let [x0, y0] = self.point(above.checked_sub(1)?);
        let [x1, y1] = self.point(above);
        Some(y0 + (y1 - y0) * (size - x0) / (x1 - x0))
    }

    /// In a form that reads back as the same points. Of their unit it keeps only whether they are bytes.
    pub(crate) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: [&str; 4] = [
            if self.unit.bytes_each().is_some() { "size_bytes" } else { "size" },
            "miss_ratio",
            "byte_miss_ratio",
            "error",
        ];
        let (names, columns): (Vec<&str>, Vec<&[f64]>) =
            names.into_iter().zip(self.columns()).filter(|(_, column)| !column.is_empty()).unzip();
        writeln!(out, "{}{}", names.join(","), if self.coverage.is_some() { ",estimated" } else { "" })?;
        for row in 0..self.len() {
            write!(out, "{}", self.sizes[row] * self.unit.bytes_each().unwrap_or(1.0))?;
            columns[1..].iter().try_for_each(|column| write!(out, ",{}", column[row]))?;
            if let Some(coverage) = self.coverage {
                write!(out, ",{}", coverage.is_estimate(self.sizes[row]))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    /// Saved labels depend on this value, so its definition must never change.
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        let mut hasher = Xxh3::new();
        for (size, ratio) in self.sizes.iter().zip(&self.miss_ratios) {
            hasher.update(&(size + 0.0).to_le_bytes());
            // Rounding lets 43.1% and 0.431 be the same curve.
            hasher.update(&((ratio * 1e9).round() as i64).to_le_bytes());
        }
        Fingerprint(hasher.digest())
    }
}
