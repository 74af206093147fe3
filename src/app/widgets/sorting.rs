//! Orders a column by what its cells say, as a spreadsheet would.

use std::cmp::Ordering;

use crate::base::units::parse_duration;
use crate::text::{DecimalMark, Number};

pub(super) enum SortKey {
    Number(f64),
    Text(String),
}

impl SortKey {
    /// In a column of numbers, a cell with no `exact` value has the one that its text gives.
    pub(super) fn new(text: &str, exact: Option<f64>, is_number: bool) -> Self {
        let number: Option<f64> = exact.or_else(|| is_number.then(|| value(text)).flatten());
        number.map_or_else(|| Self::Text(text.to_lowercase()), Self::Number)
    }
}

/// The indices of `keys` in order. Among numbers, a text comes last either way.
pub(super) fn order_of(keys: &[SortKey], is_descending: bool) -> Vec<usize> {
    let directed = |order: Ordering| if is_descending { order.reverse() } else { order };
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| match (&keys[a], &keys[b]) {
        (SortKey::Number(a), SortKey::Number(b)) => directed(a.total_cmp(b)),
        (SortKey::Text(a), SortKey::Text(b)) => directed(alphanumeric_sort::compare_str(a, b)),
        (SortKey::Number(_), SortKey::Text(_)) => Ordering::Less,
        (SortKey::Text(_), SortKey::Number(_)) => Ordering::Greater,
    });
    order
}

/// The first quantity in a cell, with its unit applied.
fn value(text: &str) -> Option<f64> {
    let text: String = text.replace(['$', '(', ')', '×'], "");
    let mut words = text.split_whitespace().skip_while(|word| !word.contains(|c: char| c.is_ascii_digit()));
    let first: &str = words.next()?;
    let with_unit: String = format!("{first} {}", words.next().unwrap_or_default());
    let number = |text: &str| Number::parse(text, DecimalMark::Point).map(|number| number.value);
    number(&with_unit).or_else(|| parse_duration(&with_unit.replace(',', ""))).or_else(|| number(first))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order_by_text(texts: &[String], is_number: bool, is_descending: bool) -> Vec<usize> {
        order_of(&texts.iter().map(|text| SortKey::new(text, None, is_number)).collect::<Vec<_>>(), is_descending)
    }

    #[test]
    fn an_exact_value_parts_what_rounding_has_tied() {
        assert_eq!(order_of(&[0.9712, 0.9708].map(|value| SortKey::new("0.971", Some(value), true)), false), [1, 0]);
    }

    #[test]
    fn quantities_sort_by_their_value_and_names_by_their_numbers() {
        let rising: [&[&str]; 5] = [
            &["900 B", "512 MiB", "1.5 GiB", "none"],
            &["999 objects", "1,200 objects"],
            &["80 µs", "1.2 ms", "2 s"],
            &["−12.5%", "+3.00%", "⚠ 20.00%"],
            &["$0.50", "$99", "$1,200", "–"],
        ];
        for texts in rising {
            let reversed: Vec<String> = texts.iter().rev().map(|text| text.to_string()).collect();
            assert!(order_by_text(&reversed, true, false).into_iter().rev().eq(0..texts.len()), "{texts:?}");
        }
        assert_eq!(order_by_text(&["web10", "Web2", "web1"].map(String::from), false, true), [0, 1, 2]);
    }
}
