//! Numbers as people and spreadsheets write them: `1,234.5`, `0,43`, `43 %`, `64 MiB`.

use crate::base::units::SizeSuffix;

const GROUP_MARKS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Suffix {
    None,
    Percent,
    Bytes,
}

/// A finite value, already multiplied by its size suffix. A percentage keeps its face value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub(crate) value: f64,
    pub(crate) suffix: Suffix,
}

impl Number {
    pub(crate) fn parse(cell: &str, mark: DecimalMark) -> Option<Self> {
        if mark == DecimalMark::Point
            && let Ok(value) = cell.parse::<f64>()
        {
            return value.is_finite().then_some(Self { value, suffix: Suffix::None });
        }
        let cell: &str = cell.trim();
        let digits: &str = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
        let (factor, suffix): (u64, Suffix) = match &cell[digits.len()..] {
            "%" => (1, Suffix::Percent),
            text => SizeSuffix::parse(text)
                .map(|size| (size.factor, if size.is_bytes { Suffix::Bytes } else { Suffix::None }))?,
        };
        let value = plain_digits(digits.trim(), mark)?.parse::<f64>().ok()? * factor as f64;
        value.is_finite().then_some(Self { value, suffix })
    }
}

/// Rewrites a number the way Rust reads it. Thousands must come in proper groups of three.
fn plain_digits(text: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, group): (char, char) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (sign, unsigned): (&str, &str) = match text.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (whole, fraction): (&str, Option<&str>) =
        unsigned.split_once(decimal).map_or((unsigned, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split(|c: char| c == group || GROUP_MARKS.contains(&c)).collect();
    let is_grouped_well = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    (groups.len() == 1 || is_grouped_well).then(|| {
        format!("{sign}{}{}", groups.concat(), fraction.map_or_else(String::new, |digits| format!(".{digits}")))
    })
}

impl DecimalMark {
    /// The decimal mark, if `cell` is a number with only one of the two. `1,234` is one with either, so it gives
    /// `None`.
    pub(crate) fn proven_by(cell: &str) -> Option<Self> {
        match (Number::parse(cell, Self::Point), Number::parse(cell, Self::Comma)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

pub(crate) fn is_numeric(cell: &str) -> bool {
    Number::parse(cell, DecimalMark::Point).or_else(|| Number::parse(cell, DecimalMark::Comma)).is_some()
}

/// So many decimal digits always fit in 64 bits.
const CANNOT_OVERFLOW: usize = 19;

/// The number that `text` starts with, and what follows it. Digits beyond the nineteenth are left in the rest.
#[inline]
pub(crate) fn leading_u64(text: &[u8]) -> Option<(u64, &[u8])> {
    let mut value: u64 = 0;
    let mut length: usize = 0;
    for digit in text.iter().take(CANNOT_OVERFLOW).map(|byte| byte.wrapping_sub(b'0')).take_while(|&digit| digit <= 9) {
        value = value * 10 + u64::from(digit);
        length += 1;
    }
    (length > 0).then(|| (value, &text[length..]))
}

/// Plain decimal digits only, exact over all 64 bits.
#[inline]
pub(crate) fn parse_u64(digits: &[u8]) -> Option<u64> {
    if digits.is_empty() {
        return None;
    }
    let mut value: u64 = 0;
    for (position, byte) in digits.iter().enumerate() {
        let digit = u64::from(byte.wrapping_sub(b'0'));
        if digit > 9 {
            return None;
        }
        value =
            if position < CANNOT_OVERFLOW { value * 10 + digit } else { value.checked_mul(10)?.checked_add(digit)? };
    }
    Some(value)
}

/// Up to 16 digits, with no prefix.
#[inline]
pub(crate) fn parse_hex(digits: &[u8]) -> Option<u64> {
    let append = |value: u64, &byte: &u8| Some(value << 4 | u64::from(char::from(byte).to_digit(16)?));
    (1..=16).contains(&digits.len()).then(|| digits.iter().try_fold(0, append))?
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn spellings_give_their_value() {
        for (cell, mark, value, suffix) in [
            ("1,234.5", Point, 1234.5, Suffix::None),
            ("1.234,5", Comma, 1234.5, Suffix::None),
            ("1\u{a0}234", Comma, 1234.0, Suffix::None),
            ("9,5E-01", Comma, 0.95, Suffix::None),
            ("43,5 %", Comma, 43.5, Suffix::Percent),
            ("1.5MiB", Point, 1_572_864.0, Suffix::Bytes),
            ("100k", Point, 100_000.0, Suffix::None),
            ("−2", Point, -2.0, Suffix::None),
        ] {
            assert_eq!(Number::parse(cell, mark), Some(Number { value, suffix }), "{cell}");
        }
        for cell in ["", "NaN", "inf", "1e999", "1,23", "0,123", "12 apples", "%", "1.2.3"] {
            assert_eq!(Number::parse(cell, Point), None, "{cell}");
        }
    }

    #[test]
    fn only_some_cells_prove_a_decimal_mark() {
        assert_eq!(DecimalMark::proven_by("0,123"), Some(Comma));
        assert_eq!(DecimalMark::proven_by("12.5"), Some(Point));
        assert_eq!(DecimalMark::proven_by("1,234"), None);
    }

    #[test]
    fn integers_are_exact_to_the_last_bit() {
        assert_eq!(parse_u64(b"18446744073709551615"), Some(u64::MAX));
        assert_eq!(parse_u64(b"18446744073709551616"), None);
    }
}
