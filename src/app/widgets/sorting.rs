//! Orders a column by what its cells say, as a spreadsheet would.

use std::cmp::Ordering;

use crate::base::units::parse_duration;
use crate::text::{DecimalMark, Number};

/// The indices of `texts` in order. In a column of numbers, a cell with none comes last either way.
pub(super) fn order_by_text(texts: &[String], is_number: bool, is_descending: bool) -> Vec<usize> {
    let values: Vec<Option<f64>> = texts.iter().map(|text| is_number.then(|| value(text)).flatten()).collect();
    let directed = |order: Ordering| if is_descending { order.reverse() } else { order };
    let mut order: Vec<usize> = (0..texts.len()).collect();
    order.sort_by(|&a, &b| match (values[a], values[b]) {
        (Some(a), Some(b)) => directed(a.total_cmp(&b)),
        (None, None) => directed(alphanumeric_sort::compare_str(texts[a].to_lowercase(), texts[b].to_lowercase())),
        (a, b) => a.is_none().cmp(&b.is_none()),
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
