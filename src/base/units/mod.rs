//! Sizes, as people type and read them.

mod numbers;
mod time;

use serde::{Deserialize, Serialize};

pub(crate) use self::numbers::*;
pub(crate) use self::time::*;

pub(crate) const GIB: f64 = (1u64 << 30) as f64;

/// What the sizes of a curve count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SizeUnit {
    /// The file does not say.
    #[default]
    Unstated,
    /// Objects, whatever their size.
    Objects,
    /// Blocks of this many bytes each.
    Blocks(u64),
    /// Bytes.
    Bytes,
    /// The blocks of a language model's prompts.
    TokenBlocks {
        /// In each block.
        tokens: u64,
        /// Of each block, if the model is known.
        bytes: Option<u64>,
    },
}

impl SizeUnit {
    pub(crate) fn bytes_each(self) -> Option<f64> {
        match self {
            Self::Blocks(bytes) => Some(bytes as f64),
            Self::Bytes => Some(1.0),
            Self::TokenBlocks { bytes, .. } => bytes.map(|bytes| bytes as f64),
            Self::Unstated | Self::Objects => None,
        }
    }

    pub(crate) fn tokens_each(self) -> Option<f64> {
        if let Self::TokenBlocks { tokens, .. } = self { Some(tokens as f64) } else { None }
    }

    /// Whether its sizes are shown as tokens, for want of their bytes.
    pub(crate) fn is_in_tokens(self) -> bool {
        matches!(self, Self::TokenBlocks { bytes: None, .. })
    }

    /// What one of it is on an axis: its bytes, its tokens, or else 1.
    pub(crate) fn shown_each(self) -> f64 {
        self.bytes_each().or(self.tokens_each()).unwrap_or(1.0)
    }

    pub(crate) fn shares_axis_with(self, other: Self) -> bool {
        (self.bytes_each().is_some(), self.is_in_tokens()) == (other.bytes_each().is_some(), other.is_in_tokens())
    }

    pub(crate) fn describe(self) -> String {
        match self {
            Self::Unstated => "unit not stated".to_owned(),
            Self::Objects => "objects".to_owned(),
            Self::Blocks(bytes) => format!("{} blocks", format_bytes(bytes as f64)),
            Self::Bytes => "bytes".to_owned(),
            Self::TokenBlocks { tokens, bytes: None } => format!("blocks of {tokens} tokens"),
            Self::TokenBlocks { tokens, bytes: Some(bytes) } => {
                format!("blocks of {tokens} tokens and {}", format_bytes(bytes as f64))
            }
        }
    }

    /// The reverse of `describe`.
    pub(crate) fn described_as(text: &str) -> Option<Self> {
        if let Some((tokens, rest)) = text.strip_prefix("blocks of ").and_then(|rest| rest.split_once(" tokens")) {
            let bytes: Option<TypedSize> = rest.strip_prefix(" and ").and_then(|size| size.parse().ok());
            let tokens: u64 = tokens.parse().ok().filter(|&tokens| tokens > 0)?;
            return Some(Self::TokenBlocks { tokens, bytes: bytes.map(|size| size.amount).filter(|&bytes| bytes > 0) });
        }
        let block: Option<TypedSize> = text.strip_suffix(" blocks").and_then(|size| size.parse().ok());
        let block: Option<Self> = block.filter(|size| size.amount > 0).map(|size| Self::Blocks(size.amount));
        block.or_else(|| [Self::Unstated, Self::Objects, Self::Bytes].into_iter().find(|unit| unit.describe() == text))
    }

    pub(crate) fn format(self, size: f64) -> String {
        match (self.bytes_each(), self.tokens_each()) {
            (Some(bytes), _) => format_bytes(size * bytes),
            (None, Some(tokens)) => format_tokens(size * tokens),
            (None, None) => format_count(size),
        }
    }

    /// For a sentence, where a bare number of objects would not be understood.
    pub(crate) fn in_words(self, size: f64) -> String {
        if self == Self::Objects { counted(size as usize, "object") } else { self.format(size) }
    }

    /// Such as "8.5 to 11 MiB". A unit that both ends share is written once.
    pub(crate) fn format_range(self, ends: [f64; 2]) -> String {
        let [from, to] = ends.map(|size| self.format(size));
        let shared =
            from.split_once(' ').filter(|(_, unit)| to.split_once(' ').is_some_and(|(_, other)| other == *unit));
        format!("{} to {to}", shared.map_or(from.as_str(), |(number, _)| number))
    }

    /// `≈120 MiB`: to two figures, for a size that is only estimated.
    pub(crate) fn format_roughly(self, size: f64) -> String {
        let rounded = |value: f64| format!("{value:.1e}").parse::<f64>().unwrap_or(value);
        let Some(bytes) = self.bytes_each().map(|each| size * each) else {
            let count: f64 = rounded(size * self.shown_each());
            return format!("≈{}", if self.is_in_tokens() { format_tokens(count) } else { format_count(count) });
        };
        let (name, unit_bytes) = byte_unit(bytes);
        format!("≈{} {name}", rounded(bytes / unit_bytes))
    }
}

/// A suffix such as `k`, `MB` or `GiB`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SizeSuffix {
    pub(crate) factor: u64,
    pub(crate) is_bytes: bool,
}

impl SizeSuffix {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let lower = text.to_ascii_lowercase();
        let stem: Option<&str> = ["bytes", "byte", "b"].iter().find_map(|ending| lower.strip_suffix(ending));
        let factor: u64 = match stem.unwrap_or(&lower).as_bytes() {
            [] => 1,
            [prefix, binary @ ..] => {
                let power: u32 = b"kmgtp".iter().position(|known| known == prefix)? as u32 + 1;
                match binary {
                    [] => 1000u64.pow(power),
                    b"i" => 1024u64.pow(power),
                    _ => return None,
                }
            }
        };
        Some(Self { factor, is_bytes: stem.is_some() })
    }
}

/// A size as typed: `64MiB` is in bytes, `100k` is a bare count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypedSize {
    pub(crate) amount: u64,
    pub(crate) is_bytes: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{0}\" is not a size; write a whole number such as 4096, 100k, 64MiB or 10GB")]
pub(crate) struct NotASize(String);

impl std::str::FromStr for TypedSize {
    type Err = NotASize;

    fn from_str(text: &str) -> Result<Self, NotASize> {
        let refuse = || NotASize(text.to_owned());
        let digits: &str = text.trim().trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let suffix = SizeSuffix::parse(&text.trim()[digits.len()..]).ok_or_else(refuse)?;
        let digits: String = digits.trim().replace('_', "");
        let amount: Option<u64> = match digits.parse::<u64>() {
            Ok(whole) => whole.checked_mul(suffix.factor),
            Err(_) => (digits.parse::<f64>().ok())
                .map(|value| value * suffix.factor as f64)
                .filter(|&value| (0.0..1e19).contains(&value) && (suffix.factor > 1 || value.fract() == 0.0))
                .map(|value| value.round() as u64),
        };
        Ok(Self { amount: amount.ok_or_else(refuse)?, is_bytes: suffix.is_bytes })
    }
}

/// A cache size as a user asks for it, before it is known what a curve's sizes count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AskedSize {
    /// In the curve's own unit.
    Count(u64),
    Bytes(u64),
    /// Of the footprint.
    Share(f64),
    Tokens(u64),
}

impl AskedSize {
    /// In `unit`. `None` for bytes or tokens where sizes are not known in those.
    pub(crate) fn on(self, unit: SizeUnit, footprint: f64) -> Option<f64> {
        match (self, unit) {
            (Self::Share(share), _) => Some(share_of(footprint, share)),
            (Self::Tokens(count), _) => unit.tokens_each().map(|each| (count as f64 / each).floor()),
            (Self::Bytes(_), SizeUnit::Objects | SizeUnit::TokenBlocks { bytes: None, .. }) => None,
            (Self::Bytes(bytes), SizeUnit::Blocks(block) | SizeUnit::TokenBlocks { bytes: Some(block), .. }) => {
                Some((bytes / block.max(1)) as f64)
            }
            (Self::Count(amount) | Self::Bytes(amount), _) => Some(amount as f64),
        }
    }

    /// As a flag takes it, with no digit lost.
    pub(crate) fn exact_text(self) -> String {
        match self {
            Self::Count(count) => count.to_string(),
            Self::Tokens(count) => format!("{count}tokens"),
            Self::Bytes(bytes) => match byte_unit(bytes as f64) {
                (name, each) if bytes.is_multiple_of(each as u64) => format!("{}{name}", bytes / each as u64),
                _ => format!("{bytes}B"),
            },
            Self::Share(share) => format!("{}%", format_significant(share * 100.0, 12)),
        }
    }
}

impl std::fmt::Display for AskedSize {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Count(count) => f.write_str(&format_count(count as f64)),
            Self::Tokens(count) => f.write_str(&format_tokens(count as f64)),
            Self::Bytes(bytes) => f.write_str(&format_bytes(bytes as f64)),
            Self::Share(share) => write!(f, "{}%", format_significant(share * 100.0, 4)),
        }
    }
}

impl std::str::FromStr for AskedSize {
    type Err = NotASize;

    fn from_str(text: &str) -> Result<Self, NotASize> {
        if text.trim_end().ends_with('%') {
            let share = parse_percent(text).filter(|share| (0.0..=1000.0).contains(share));
            return share.map(Self::Share).ok_or_else(|| NotASize(text.to_owned()));
        }
        if let Some(count) = ["tokens", "token", "tok"].into_iter().find_map(|word| text.trim().strip_suffix(word)) {
            let count: Option<TypedSize> = count.parse().ok().filter(|count: &TypedSize| !count.is_bytes);
            return count.map(|count| Self::Tokens(count.amount)).ok_or_else(|| NotASize(text.to_owned()));
        }
        let TypedSize { amount, is_bytes } = text.parse()?;
        Ok(if is_bytes { Self::Bytes(amount) } else { Self::Count(amount) })
    }
}

/// The bytes a second in a rate such as `3GB/s`, `500 MiB` or `10Gbit/s`. `Gbps` is in bits too.
pub(crate) fn parse_bandwidth(text: &str) -> Option<f64> {
    let amount: &str = text.trim().trim_end_matches("/s");
    let bits: Option<&str> = ["bit", "bps"].into_iter().find_map(|ending| amount.strip_suffix(ending));
    let size: TypedSize = bits.unwrap_or(amount.trim_end_matches("ps")).parse().ok()?;
    Some(size.amount as f64 / if bits.is_some() { 8.0 } else { 1.0 }).filter(|rate| (1.0..=1e15).contains(rate))
}

/// The nearest whole size, but no cache only for a share of 0.
pub(crate) fn share_of(footprint: f64, share: f64) -> f64 {
    (share * footprint).round().max(if share > 0.0 { 1.0 } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_suffixes() {
        for (text, amount, is_bytes) in [
            ("64MiB", 64 << 20, true),
            ("10GB", 10_000_000_000, true),
            ("100k", 100_000, false),
            ("1.5 kib", 1536, true),
            ("1e6", 1_000_000, false),
            ("18446744073709551615", u64::MAX, false),
        ] {
            assert_eq!(text.parse(), Ok(TypedSize { amount, is_bytes }), "{text}");
        }
        for text in ["", "-1", "1.5", "ten", "5 parsecs", "nan", "99999999PiB"] {
            assert!(text.parse::<TypedSize>().is_err(), "{text}");
        }
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!(format_count(139_907.0), "139,907");
        assert_eq!(format_count(1000.0), "1,000");
        assert_eq!(format_count(0.25), "0.25");
        assert_eq!(SizeUnit::Blocks(4096).format(131_072.0), "512 MiB");
        assert_eq!(format_percent(0.43), "43.00%");
        assert_eq!(format_percent(0.000_012_3), "0.0012%");
        assert_eq!([7200.0, 0.002_5].map(format_duration), ["2 h", "2.5 ms"]);
        assert_eq!(format_score(-0.000_01), "0.000");
    }
}
