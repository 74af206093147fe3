//! Counts, bytes and ratios, as people read them.

/// The share that `12.5%` stands for. The sign is optional.
pub(crate) fn parse_percent(text: &str) -> Option<f64> {
    // Moving the point in the text keeps 7% equal to 0.07, which dividing would not.
    format!("{}e-2", text.trim().trim_end_matches('%').trim_end()).parse().ok()
}

/// A difference of two ratios, in percentage points.
pub(crate) fn format_points(difference: f64) -> String {
    format!("{:.2} points", difference * 100.0)
}

/// `value` to about `digits` significant figures, with no trailing zeros.
pub(crate) fn format_significant(value: f64, digits: i32) -> String {
    if value == 0.0 || !value.is_finite() {
        return "0".to_owned();
    }
    let magnitude = value.abs().log10().floor() as i32;
    if !(-7..18).contains(&magnitude) {
        return format!("{value:.*e}", (digits - 1).max(0) as usize);
    }
    let text = format!("{value:.*}", (digits - 1 - magnitude).max(0) as usize);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// A pointer is no finer than this, nor is a coarse curve.
pub(crate) fn three_figures(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// The binary unit in which `bytes` reads best, and its size.
pub(crate) fn byte_unit(bytes: f64) -> (&'static str, f64) {
    const NAMES: [&str; 6] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    let power = ((bytes.abs().max(1.0).log2() / 10.0) as usize).min(NAMES.len() - 1);
    (NAMES[power], 1024f64.powi(power as i32))
}

pub(crate) fn format_bytes(bytes: f64) -> String {
    let (name, size) = byte_unit(bytes);
    format!("{} {name}", format_significant(bytes / size, 4))
}

/// `139,907`; fractions keep five figures.
pub(crate) fn format_count(count: f64) -> String {
    if !(1000.0..1e18).contains(&count) {
        return format_significant(count, 5);
    }
    let mut text = format!("{count:.0}");
    for position in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(position, ',');
    }
    text
}

/// `1 point`, `1,024 points`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", format_count(count as f64), if count == 1 { "" } else { "s" })
}

pub(crate) fn format_percent(ratio: f64) -> String {
    let percent = ratio * 100.0;
    if percent != 0.0 && percent.abs() < 0.1 {
        format!("{}%", format_significant(percent, 2))
    } else {
        format!("{percent:.2}%")
    }
}

/// In whole percent, for a ratio that is only roughly known.
pub(crate) fn format_rough_percent(ratio: f64) -> String {
    format!("{:.0}%", ratio * 100.0)
}

/// To three decimals, and never `-0.000`.
pub(crate) fn format_score(score: f64) -> String {
    format!("{:.3}", (score * 1000.0).round() / 1000.0 + 0.0)
}

/// `12k`, `3.5M`: for axes with little room.
pub(crate) fn format_short(count: f64) -> String {
    let (size, suffix) =
        [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter().find(|(size, _)| count >= *size).unwrap_or((1.0, ""));
    format!("{}{suffix}", format_significant(count / size, 3))
}

pub(crate) fn format_tokens(count: f64) -> String {
    format!("{} tokens", format_short(count))
}
