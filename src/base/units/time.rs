//! Times, as people type and read them.

use super::{format_count, format_significant};

/// The unit in which `seconds` reads best, in seconds, and its name.
pub(crate) fn time_unit(seconds: f64) -> (f64, &'static str) {
    [(86_400.0, "days"), (3600.0, "h"), (60.0, "min")]
        .into_iter()
        .find(|(size, _)| seconds >= 2.0 * size)
        .unwrap_or((1.0, "s"))
}

/// `80 µs`, `1.5 s`, `2 min 25 s`.
pub(crate) fn format_duration(seconds: f64) -> String {
    if seconds > 0.0 && seconds < 1e-9 {
        return "under 1 ns".to_owned();
    }
    let short =
        [(1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")].into_iter().find(|(size, _)| (*size..1.0).contains(&seconds));
    let (size, name) = short.unwrap_or_else(|| time_unit(seconds));
    let (step, step_name): (f64, &str) = match name {
        "days" => (3600.0, "h"),
        "h" => (60.0, "min"),
        "min" => (1.0, "s"),
        _ => return format!("{} {name}", format_significant(seconds / size, 3)),
    };
    let steps: f64 = (seconds / step).round();
    let whole: String = format!("{} {name}", format_count((steps * step / size).floor()));
    match steps % (size / step) {
        0.0 => whole,
        rest => format!("{whole} {rest} {step_name}"),
    }
}

/// `5 minutes ago`.
#[cfg(feature = "gui")]
pub(crate) fn format_age(seconds: u64) -> String {
    let unit = [(86_400, "day"), (3600, "hour"), (60, "minute")].into_iter().find(|&(size, _)| seconds >= size);
    unit.map_or_else(
        || "a moment ago".to_owned(),
        |(size, name)| format!("{} ago", super::counted((seconds / size) as usize, name)),
    )
}

/// The seconds in a time such as `80us`, `1.5 h`, `2 min 25 s` or `30`. A bare number is in seconds.
pub(crate) fn parse_duration(text: &str) -> Option<f64> {
    if let [large, large_unit, small, small_unit] = text.split_whitespace().collect::<Vec<&str>>()[..] {
        return Some(
            parse_duration(&format!("{large}{large_unit}"))? + parse_duration(&format!("{small}{small_unit}"))?,
        );
    }
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit: f64 = match text[number.len()..].to_lowercase().as_str() {
        "ns" => 1e-9,
        "us" | "µs" | "μs" => 1e-6,
        "ms" => 1e-3,
        "" | "s" | "sec" | "second" | "seconds" => 1.0,
        "m" | "min" | "minute" | "minutes" => 60.0,
        "h" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        _ => return None,
    };
    Some(number.trim().parse::<f64>().ok()? * unit).filter(|seconds| (0.0..1e15).contains(seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_human_forms() {
        let texts = [9.59e-14, 145.0, 3599.9, 9000.0, 200_000.0].map(format_duration);
        assert_eq!(texts, ["under 1 ns", "2 min 25 s", "60 min", "2 h 30 min", "2 days 8 h"]);
        assert_eq!(parse_duration("2 min 25 s"), Some(145.0));
    }

    #[test]
    fn durations_are_read_as_they_are_typed_and_shown() {
        for (text, seconds) in
            [("30", 30.0), ("250ms", 0.25), ("5 min", 300.0), ("1.5H", 5400.0), ("2 days", 172_800.0)]
        {
            assert_eq!(parse_duration(text), Some(seconds), "{text}");
            assert_eq!(parse_duration(&format_duration(seconds)), Some(seconds), "{text}");
        }
        assert_eq!(["", "-1", "h", "3 weeks", "inf", "nan"].map(parse_duration), [None; 6]);
    }
}
