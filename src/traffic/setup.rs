//! A mix as the user describes it.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::OutputFormat;
use crate::base::named::{Named, named_enum};

named_enum! {
    /// Which hit rate a mix predicts and its traces reproduce. One trace cannot match both.
    #[derive(Default)]
    pub enum Matched {
        #[default]
        Requests = "requests", "Request hit rate", "The trace has the mix's share of requests that hit";
        Bytes = "bytes", "Byte hit rate", "The trace has the mix's share of bytes that hit";
    }
}

named_enum! {
    /// The unit of a [`Volume`].
    #[derive(Default)]
    pub enum VolumeUnit {
        #[default]
        Requests = "req/s", "Requests per second", "Requests in each second";
        Gigabits = "Gbit/s", "Gigabits per second", "1 Gbit/s is 125 million bytes in each second";
        Gigabytes = "GB/s", "Gigabytes per second", "1 GB/s is 1,000 million bytes in each second, or 8 Gbit/s";
    }
}

impl VolumeUnit {
    /// What the unit counts, and how many of those in each second one of it is.
    pub(super) fn per_second(self) -> (Matched, f64) {
        match self {
            Self::Requests => (Matched::Requests, 1.0),
            Self::Gigabits => (Matched::Bytes, 1.25e8),
            Self::Gigabytes => (Matched::Bytes, 1e9),
        }
    }
}

/// How much of a class a mix has. It also parses from text such as `100` or `2Gbit/s`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Volume {
    pub(crate) amount: f64,
    pub(crate) unit: VolumeUnit,
}

impl Volume {
    /// A rate of `amount` in `unit`. A mix refuses one that is not above 0.
    pub fn new(amount: f64, unit: VolumeUnit) -> Self {
        Self { amount, unit }
    }
}

impl FromStr for Volume {
    type Err = String;

    /// Bits and bytes differ by one letter's case, so only spellings that cannot be mistaken are taken.
    fn from_str(text: &str) -> Result<Self, String> {
        let spellings = VolumeUnit::ALL.iter().map(|&unit| (unit.name(), unit)).chain([
            ("reqs/s", VolumeUnit::Requests),
            ("requests/s", VolumeUnit::Requests),
            ("", VolumeUnit::Requests),
        ]);
        let mut readings = spellings.filter_map(|(name, unit)| {
            let amount =
                crate::text::Number::parse(text.trim().strip_suffix(name)?.trim(), crate::text::DecimalMark::Point)?;
            (amount.suffix == crate::text::Suffix::None).then_some(Self { amount: amount.value, unit })
        });
        readings
            .next()
            .ok_or_else(|| format!("\"{text}\" is not a rate; write 100 for requests per second, 2Gbit/s or 0.25GB/s"))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MixSetup {
    pub(crate) matched: Matched,
    pub(crate) requests: u64,
    /// The unit that the form shows.
    pub(crate) unit: VolumeUnit,
    pub(crate) classes: BTreeMap<String, Volume>,
    pub(crate) seed: u64,
    pub(crate) format: OutputFormat,
}

impl Default for MixSetup {
    fn default() -> Self {
        let classes = [("web", 1000.0), ("images", 600.0)]
            .map(|(name, amount)| (name.to_owned(), Volume { amount, unit: VolumeUnit::Requests }));
        Self {
            matched: Matched::Requests,
            requests: 1_000_000,
            unit: VolumeUnit::Requests,
            classes: classes.into(),
            seed: 0,
            format: OutputFormat::Csv,
        }
    }
}
