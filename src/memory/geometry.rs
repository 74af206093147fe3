//! The shape of a cache, and the chance of a hit in it: the stack-distance cache model of Brehob and Enbody.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::units::format_bytes;

/// Limited because the simulation keeps a tag in memory for every line.
const MAX_LINES: u64 = 1 << 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Geometry {
    pub(crate) bytes: u64,
    pub(crate) ways: u64,
    /// In bytes.
    pub(crate) line: u64,
}

impl Geometry {
    pub(crate) fn check(self) -> Result<()> {
        let Self { bytes, ways, line } = self;
        let size = format_bytes(self.bytes as f64);
        let cause: String = if !line.is_power_of_two() {
            format!("the line size of {line} bytes is not a power of two")
        } else if ways == 0 {
            "a cache cannot have 0 ways".to_owned()
        } else if ways > self.lines() {
            format!("a size of {size} is too small for {ways} ways of {line}-byte lines")
        } else if !bytes.is_multiple_of(ways * line) {
            format!("a size of {size} is not a whole number of sets of {ways} ways and {line}-byte lines")
        } else if self.lines() > MAX_LINES {
            format!("a size of {size} is more than the limit of {MAX_LINES} lines")
        } else {
            return Ok(());
        };
        Err(Error::invalid_option(cause))
    }

    /// The possible geometry that is nearest in size.
    pub(crate) fn rounded(self) -> Self {
        let line: u64 = self.line.clamp(1, 1 << 30).next_power_of_two();
        let lines: u64 = (self.bytes / line).clamp(1, MAX_LINES / 2);
        let ways: u64 = self.ways.clamp(1, lines);
        Self { bytes: (lines + ways / 2) / ways * ways * line, ways, line }
    }

    pub(crate) fn lines(self) -> u64 {
        self.bytes / self.line
    }

    pub(super) fn sets(self) -> u64 {
        self.lines() / self.ways
    }

    /// P(h|D): the chance that fewer than `ways` of the `distance` lines in between fall into the same set.
    pub(crate) fn hit_chance(self, distance: u64) -> f64 {
        const RESCALE: f64 = 1e150;
        if distance < self.ways || self.ways >= self.lines() {
            return f64::from(distance < self.ways);
        }
        let ways = self.ways as f64;
        let distance = distance as f64;
        let chance = ways / self.lines() as f64;
        let mean = distance * chance;
        // By Chernoff's bound, the tail beyond this is below 1e-17.
        if (ways - mean).abs() > 9.0 * mean.sqrt() + 40.0 {
            return f64::from(mean < ways);
        }
        // The first term can underflow, so the sum is kept relative to it.
        let mut term: f64 = 1.0;
        let mut sum: f64 = 1.0;
        let mut log_scale = distance * (-chance).ln_1p();
        for in_set in 1..self.ways {
            term *= (distance - (in_set - 1) as f64) / in_set as f64 * (chance / (1.0 - chance));
            sum += term;
            if sum > RESCALE {
                term /= RESCALE;
                sum /= RESCALE;
                log_scale += RESCALE.ln();
            }
        }
        (log_scale + sum.ln()).exp().min(1.0)
    }

    pub(crate) fn describe(self) -> String {
        let ways: String = if self.sets() == 1 { "fully associative".to_owned() } else { format!("{}-way", self.ways) };
        format!("{}, {ways}", format_bytes(self.bytes as f64))
    }
}
