//! The response in what a program printed.

use crate::base::error::quoted;
use crate::text::{DecimalMark, Number};

/// The last number in a program's output, such as 12.5 in `p99=12.5ms`. The error completes "the run…".
/// `inputs` tell a row of CSV that repeats one, `50,125`, from a number with a separator.
pub(crate) fn last_number(output: &str, inputs: &[f64]) -> Result<f64, String> {
    let text: String = without_colours(output).replace('−', "-");
    let (number, before, own) = (text.split_whitespace().rev().find_map(last_in_word))
        .filter(|(number, ..)| number.is_finite())
        .ok_or("printed no finite number")?;
    let start = before.trim_end_matches(|c: char| c.is_ascii_digit() || ",.-".contains(c)).len();
    let whole = format!("{}{own}", before[start..].trim_start_matches([',', '.']));
    match whole.split_once(',') {
        Some((first, _)) if first.parse().is_ok_and(|first: f64| inputs.contains(&first)) => Ok(number),
        Some(_) if let Some(grouped) = Number::parse(&whole, DecimalMark::Point) => Ok(grouped.value),
        Some(_) if Number::parse(&whole, DecimalMark::Comma).is_some() => {
            Err(format!("printed {}, which may be one number or two; print it with a decimal point", quoted(&whole)))
        }
        _ => Ok(number),
    }
}

fn without_colours(output: &str) -> String {
    let mut parts = output.split("\x1b[");
    let first: Option<&str> = parts.next();
    let rest = parts.map(|part| part.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |(_, after)| after));
    first.into_iter().chain(rest).collect()
}

/// The number, the text before it, and its own. NaN and infinity count, so that they can be refused.
fn last_in_word(word: &str) -> Option<(f64, &str, &str)> {
    let is_start = |start: usize| !word[..start].ends_with(|c: char| c.is_alphanumeric() || c == '.');
    let longest = |start: usize| {
        (start + 1..=word.len().min(start + 64))
            .rev()
            .filter(|&end| word.is_char_boundary(end))
            .find_map(|end| Some((word[start..end].parse::<f64>().ok()?, start, end)))
    };
    // A word such as "info" starts as infinity does.
    let is_whole =
        |&(number, _, end): &(f64, usize, usize)| number.is_finite() || !word[end..].starts_with(char::is_alphabetic);
    let mut found: Option<(f64, usize, usize)> = None;
    for (start, _) in word.char_indices().filter(|&(start, _)| is_start(start)) {
        if found.is_none_or(|(.., end)| start >= end) {
            found = longest(start).filter(is_whole).or(found);
        }
    }
    found.map(|(number, start, end)| (number, &word[..start], &word[start..end]))
}
