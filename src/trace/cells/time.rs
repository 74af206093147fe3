//! Times as traces write them: numbers in some unit, or dates. All become nanoseconds.

use jiff::fmt::strtime;
use jiff::tz::Offset;
use jiff::{Timestamp, civil};

use crate::text::{DecimalMark, Number, decode_line, leading_u64, parse_u64};
use crate::trace::options::TimeUnit;
use crate::trace::request::NANOS_PER_SECOND;

/// How a column of times is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TimeNotation {
    Number,
    Date,
    /// Such as `20260304100000`.
    CompactDate,
    TimeOfDay,
}

/// A time that a column's decimal mark has had a say in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marked {
    Plainly(i128),
    /// The other mark would give another time, as for `1,250`.
    ByTheColumn(i128),
    /// Only the other mark reads it.
    AgainstTheColumn(i128),
}

#[inline]
pub(crate) fn marked_nanos(cell: &[u8], unit: TimeUnit, mark: DecimalMark) -> Option<Marked> {
    let is_plain: bool = mark == DecimalMark::Point || !cell.contains(&b'.');
    plain_nanos(cell, unit).filter(|_| is_plain).map(Marked::Plainly).or_else(|| spelled_with(cell, unit, mark))
}

fn spelled_with(cell: &[u8], unit: TimeUnit, mark: DecimalMark) -> Option<Marked> {
    let text = decode_line(cell);
    let read = |mark: DecimalMark| {
        let number: Number = Number::parse(&text, mark).filter(|number| number.value.abs() < 1e20)?;
        let digits: String =
            if mark == DecimalMark::Comma { text.replace('.', "").replace(',', ".") } else { text.replace(',', "") };
        plain_nanos(digits.as_bytes(), unit).or(Some((number.value * unit.nanos() as f64) as i128))
    };
    let other = if mark == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
    match (read(mark), read(other)) {
        (Some(own), Some(other)) if own != other => Some(Marked::ByTheColumn(own)),
        (own, other) => own.map(Marked::Plainly).or(other.map(Marked::AgainstTheColumn)),
    }
}

impl Marked {
    #[inline]
    pub(crate) fn nanos(self) -> i128 {
        let (Self::Plainly(nanos) | Self::ByTheColumn(nanos) | Self::AgainstTheColumn(nanos)) = self;
        nanos
    }
}

/// Plain numbers are parsed as integers, because a float would lose the last digits of a time since 1970.
#[inline]
pub(crate) fn nanos(cell: &[u8], unit: TimeUnit) -> Option<i128> {
    marked_nanos(cell, unit, DecimalMark::Point).map(Marked::nanos)
}

/// Reads digits, with or without a point and up to nine decimals, such as `1700000000.123456`.
#[inline(always)]
fn plain_nanos(cell: &[u8], unit: TimeUnit) -> Option<i128> {
    const BILLIONTHS_PER_DECIMAL: [u64; 10] =
        [0, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1000, 100, 10, 1];
    let (whole, rest) = leading_u64(cell)?;
    let billionths: u64 = match rest {
        [] => return Some(i128::from(whole) * unit.nanos()),
        [b'.', decimals @ ..] => *BILLIONTHS_PER_DECIMAL.get(decimals.len())? * parse_u64(decimals)?,
        _ => return Some(i128::from(parse_u64(cell)?) * unit.nanos()),
    };
    let fraction: u64 = match unit {
        TimeUnit::Days => billionths * 86_400,
        _ => billionths * unit.nanos() as u64 / NANOS_PER_SECOND as u64,
    };
    Some(i128::from(whole) * unit.nanos() + i128::from(fraction))
}

/// Reads ISO 8601, the access log's `17/May/2015:10:05:03 +0000`, and other forms whose day and month cannot be
/// mistaken. A date with no offset is taken as UTC.
pub(crate) fn date_nanos(cell: &[u8]) -> Option<i128> {
    usual_date_nanos(cell).or_else(|| any_date_nanos(cell))
}

/// The two forms that logs have on every line, read by the places of their digits.
#[inline]
fn usual_date_nanos(cell: &[u8]) -> Option<i128> {
    const MONTHS: [&[u8; 3]; 12] =
        [b"Jan", b"Feb", b"Mar", b"Apr", b"May", b"Jun", b"Jul", b"Aug", b"Sep", b"Oct", b"Nov", b"Dec"];
    let number = |from: usize, to: usize| parse_u64(cell.get(from..to)?);
    let (date, time): ([u64; 3], usize) = match cell {
        [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', ..] => ([number(0, 4)?, number(5, 7)?, number(8, 10)?], 11),
        [_, _, b'/', a, b, c, b'/', _, _, _, _, b':', ..] => {
            let month: usize = MONTHS.iter().position(|name| **name == [*a, *b, *c])?;
            ([number(7, 11)?, month as u64 + 1, number(0, 2)?], 12)
        }
        _ => return None,
    };
    let [_, _, b':', _, _, b':', _, _, rest @ ..] = &cell[time..] else { return None };
    let fraction_end: usize = rest.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'.').count();
    let nanos: i128 = plain_nanos(&cell[time + 6..time + 8 + fraction_end], TimeUnit::Seconds)?;
    let offset_minutes: i128 = match rest[fraction_end..].trim_ascii_start() {
        [] | [b'Z'] => 0,
        [sign @ (b'+' | b'-'), a, b, b':', c, d] | [sign @ (b'+' | b'-'), a, b, c, d] => {
            i128::from(60 * parse_u64(&[*a, *b])? + parse_u64(&[*c, *d])?) * if *sign == b'-' { -1 } else { 1 }
        }
        _ => return None,
    };
    let minute: i128 = minute_nanos(date, [number(time, time + 2)?, number(time + 3, time + 5)?])?;
    (nanos < 60 * NANOS_PER_SECOND).then_some(minute + nanos - offset_minutes * 60 * NANOS_PER_SECOND)
}

fn minute_nanos([year, month, day]: [u64; 3], [hour, minute]: [u64; 2]) -> Option<i128> {
    let time = civil::DateTime::new(year as i16, month as i8, day as i8, hour as i8, minute as i8, 0, 0).ok()?;
    Some(Offset::UTC.to_timestamp(time).ok()?.as_nanosecond())
}

/// Reads `20260304100000`, for the years 1990 to 2099.
pub(crate) fn compact_date_nanos(cell: &[u8]) -> Option<i128> {
    let number = |from: usize, to: usize| parse_u64(cell.get(from..to).filter(|_| cell.len() == 14)?);
    let year: u64 = number(0, 4).filter(|year| (1990..2100).contains(year))?;
    let second: u64 = number(12, 14).filter(|&second| second < 60)?;
    let minute: i128 = minute_nanos([year, number(4, 6)?, number(6, 8)?], [number(8, 10)?, number(10, 12)?])?;
    Some(minute + i128::from(second) * NANOS_PER_SECOND)
}

fn any_date_nanos(cell: &[u8]) -> Option<i128> {
    const FORMS: [&str; 11] = [
        "%a %b %d %H:%M:%S%.f %Y",
        "%Y/%m/%d - %H:%M:%S%.f",
        "%d %b %Y %H:%M:%S%.f",
        "%d-%b-%Y %H:%M:%S%.f",
        "%b %d, %Y %H:%M:%S%.f",
        "%d/%b/%Y:%H:%M:%S%.f %z",
        "%d/%b/%Y:%H:%M:%S%.f",
        "%Y/%m/%d %H:%M:%S%.f",
        "%d.%m.%Y %H:%M:%S%.f",
        "%d.%m.%Y %H:%M",
        "%a, %d %b %Y %H:%M:%S GMT",
    ];
    let text = std::str::from_utf8(cell).ok()?.trim_matches(['[', ']']);
    if text.as_bytes().get(4) == Some(&b'-') {
        let text = text.trim_end_matches(" UTC");
        let with_offset = || text.parse::<Timestamp>().ok().or_else(|| in_form("%Y-%m-%d %H:%M:%S%.f %z", text));
        let has_offset = text.get(10..).is_some_and(|time| time.contains(['Z', 'z', '+', '-']));
        let time = if has_offset { with_offset() } else { Offset::UTC.to_timestamp(text.parse().ok()?).ok() };
        return time.map(Timestamp::as_nanosecond);
    }
    FORMS.iter().find_map(|form| in_form(form, text)).map(Timestamp::as_nanosecond)
}

fn in_form(form: &str, text: &str) -> Option<Timestamp> {
    let parts = strtime::parse(form, text).ok()?;
    parts.offset().unwrap_or(Offset::UTC).to_timestamp(parts.to_datetime().ok()?).ok()
}

/// Since midnight, for a time such as `10:05:03.25`.
pub(crate) fn time_of_day_nanos(cell: &[u8]) -> Option<i128> {
    let text = std::str::from_utf8(cell).ok().filter(|text| text.as_bytes().get(2) == Some(&b':'))?;
    Some(text.parse::<civil::Time>().ok()?.duration_since(civil::Time::MIN).as_nanos())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_one_moment_agrees() {
        for text in [
            "2015-05-17T10:05:03Z",
            "2015-05-17 10:05:03",
            "2015-05-17 10:05:03 UTC",
            "2015-05-17T12:05:03.000+02:00",
            "2015-05-17 08:05:03 -0200",
            "[17/May/2015:11:05:03 +0100]",
            "2015/05/17 10:05:03",
            "17 May 2015 10:05:03",
            "May 17, 2015 10:05:03",
            "17.05.2015 10:05:03",
            "Sun, 17 May 2015 10:05:03 GMT",
        ] {
            assert_eq!(date_nanos(text.as_bytes()), Some(1_431_857_103 * NANOS_PER_SECOND), "{text}");
        }
        for text in ["5/6/2015 10:05", "2015-13-01 10:05:03", "soon", ""] {
            assert_eq!(date_nanos(text.as_bytes()), None, "{text}");
        }
    }

    proptest::proptest! {
        #[test]
        fn the_quick_reading_of_a_date_agrees_with_the_full_one(
            text in r"(20[0-9]{2}-[01][0-9]-[0-3][0-9][T ]|[0-3][0-9]/(Feb|Dec)/20[0-9]{2}:)[0-2][0-9]:[0-6][0-9]:[0-6][0-9](\.[0-9]{1,9})?",
            offset in "( [+-][01][0-9][0-5][0-9])?",
        ) {
            let text = if text.contains('T') { text + offset.trim() } else { text + &offset };
            if let Some(quick) = usual_date_nanos(text.as_bytes()) {
                proptest::prop_assert_eq!(Some(quick), any_date_nanos(text.as_bytes()));
            }
        }
    }

    #[test]
    fn decimal_times_keep_every_digit() {
        assert_eq!(nanos(b"1700000000.000000001", TimeUnit::Seconds), Some(1_700_000_000_000_000_001));
        assert_eq!(nanos(b"2.5", TimeUnit::Milliseconds), Some(2_500_000));
        assert_eq!(nanos(b"2,5", TimeUnit::Seconds), Some(2_500_000_000));
        assert_eq!(time_of_day_nanos(b"00:01:02.5"), Some(62_500_000_000));
    }
}
