//! An input of the experiments, and its map to the unit interval.

use crate::base::error::{Error, Result};
use crate::base::units::format_significant;

pub(crate) const MAX_FACTORS: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factor {
    pub(crate) name: String,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) is_integer: bool,
    pub(crate) is_log: bool,
}

impl Factor {
    pub(crate) fn real(name: &str, low: f64, high: f64) -> Self {
        Self { name: name.to_owned(), low, high, is_integer: false, is_log: false }
    }

    pub(crate) fn integer(name: &str, low: u64, high: u64) -> Self {
        Self { is_integer: true, ..Self::real(name, low as f64, high as f64) }
    }

    pub(crate) fn check_all(factors: &[Self]) -> Result<()> {
        if !(1..=MAX_FACTORS).contains(&factors.len()) {
            return Err(Error::invalid_option(format!("a plan has 1 to {MAX_FACTORS} inputs, not {}", factors.len())));
        }
        for (index, Self { name, low, high, is_integer, is_log }) in factors.iter().enumerate() {
            let fault: &str = match () {
                () if name.trim().is_empty()
                    || factors[..index].iter().any(|other| other.name.eq_ignore_ascii_case(name)) =>
                {
                    "needs a name of its own"
                }
                () if !(high - low).is_finite() || high - low <= 1e-9 * high.abs() => {
                    "needs a lower end below its upper end"
                }
                () if *is_log && *low <= 0.0 => "is on a log scale, so its range must lie above 0",
                () if *is_integer && (low.fract() != 0.0 || high.fract() != 0.0) => {
                    "takes whole numbers, so its ends must be whole"
                }
                () => continue,
            };
            return Err(Error::invalid_option(format!("the input \"{name}\" {fault}")));
        }
        Ok(())
    }

    /// `threads = 8, mib = 512`.
    pub(crate) fn settings(factors: &[Self], values: &[f64]) -> String {
        let setting = |(factor, &value): (&Self, &f64)| format!("{} = {}", factor.name, format_significant(value, 6));
        factors.iter().zip(values).map(setting).collect::<Vec<String>>().join(", ")
    }

    pub(crate) fn admits(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(crate) fn unit(&self, value: f64) -> f64 {
        if self.is_log {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// The value at `unit`, where 0 is the low end and 1 the high. It is neither rounded nor clamped.
    pub(crate) fn at(&self, unit: f64) -> f64 {
        if self.is_log {
            self.low * (self.high / self.low).powf(unit)
        } else {
            self.low + unit * (self.high - self.low)
        }
    }

    /// Like `at`, but fit for an experiment: in range, and rounded to a whole number or to 13 digits.
    pub(crate) fn value(&self, unit: f64, to_whole: fn(f64) -> f64) -> f64 {
        let tidy: f64 = format!("{:.12e}", self.at(unit)).parse().unwrap_or(self.low);
        match unit {
            ..=0.0 => self.low,
            1.0.. => self.high,
            _ => (if self.is_integer { to_whole(tidy) } else { tidy }).clamp(self.low, self.high) + 0.0,
        }
    }

    /// `count` values from end to end, or fewer where whole numbers run out.
    pub(super) fn even(&self, count: usize) -> Vec<f64> {
        let mut values: Vec<f64> =
            (0..count).map(|step| self.value(step as f64 / (count - 1) as f64, f64::floor)).collect();
        values.dedup();
        values
    }
}

/// Every combination, with the last list changing fastest.
pub(super) fn combinations(lists: &[Vec<f64>]) -> Vec<Vec<f64>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        starts.iter().flat_map(|start| list.iter().map(move |&value| [start.as_slice(), &[value]].concat())).collect()
    })
}
