//! Times as traces write them: numbers in some unit, or dates. All become nanoseconds.

use jiff::fmt::strtime;
use jiff::tz::Offset;
use jiff::{Timestamp, civil};

use crate::text::{DecimalMark, Number, decode_line, parse_u64};
use crate::trace::options::TimeUnit;
use crate::trace::request::NANOS_PER_SECOND;

/// Plain numbers are parsed as integers, because a float would lose the last digits of a time since 1970.
#[inline]
pub(crate) fn nanos(cell: &[u8], unit: TimeUnit) -> Option<i128> {
    plain_nanos(cell, unit).or_else(|| spelled_nanos(cell, unit))
}

/// Reads digits, with or without a point and up to nine decimals, such as `1700000000.123456`.
#[inline]
fn plain_nanos(cell: &[u8], unit: TimeUnit) -> Option<i128> {
    const BILLIONTHS_PER_DECIMAL: [u64; 10] =
        [0, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1000, 100, 10, 1];
    // A point is among the last ten bytes, if anywhere.
    let Some(decimals) = cell.iter().rev().take(10).position(|&byte| byte == b'.') else {
        return Some(i128::from(parse_u64(cell)?) * unit.nanos());
    };
    let point = cell.len() - decimals - 1;
    let billionths = parse_u64(&cell[point + 1..])? * BILLIONTHS_PER_DECIMAL[decimals];
    let fraction = billionths * unit.nanos() as u64 / NANOS_PER_SECOND as u64;
    Some(i128::from(parse_u64(&cell[..point])?) * unit.nanos() + i128::from(fraction))
}

#[cold]
fn spelled_nanos(cell: &[u8], unit: TimeUnit) -> Option<i128> {
    let text = decode_line(cell);
    let number = Number::parse(&text, DecimalMark::Point).or_else(|| Number::parse(&text, DecimalMark::Comma))?;
    (number.value.abs() < 1e20).then_some((number.value * unit.nanos() as f64) as i128)
}

/// Reads ISO 8601, the access log's `17/May/2015:10:05:03 +0000`, and other forms whose day and month cannot be
/// mistaken. A date with no offset is taken as UTC.
pub(crate) fn date_nanos(cell: &[u8]) -> Option<i128> {
    const FORMS: [&str; 9] = [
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

    #[test]
    fn decimal_times_keep_every_digit() {
        assert_eq!(nanos(b"1700000000.000000001", TimeUnit::Seconds), Some(1_700_000_000_000_000_001));
        assert_eq!(nanos(b"2.5", TimeUnit::Milliseconds), Some(2_500_000));
        assert_eq!(nanos(b"2,5", TimeUnit::Seconds), Some(2_500_000_000));
        assert_eq!(time_of_day_nanos(b"00:01:02.5"), Some(62_500_000_000));
    }
}
