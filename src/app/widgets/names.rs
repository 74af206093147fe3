//! Shortening a name to its room, so that it can still be told from the others.

use egui::{Color32, Ui};

use crate::app::theme::body_font;

/// `name`, or as much of it as fits in `room`.
pub(in crate::app) fn fitted<'a>(ui: &Ui, name: &str, others: impl IntoIterator<Item = &'a str>, room: f32) -> String {
    let width = |text: &str| ui.painter().layout_no_wrap(text.to_owned(), body_font(), Color32::WHITE).size().x;
    if width(name) <= room {
        return name.to_owned();
    }
    let letters: Vec<char> = name.chars().collect();
    let telling: Option<usize> = first_difference(&letters, others);
    let lengths = (0..letters.len().min((room / 5.0) as usize)).rev();
    lengths.map(|kept| shortened(&letters, telling, kept)).find(|text| width(text) <= room).unwrap_or_default()
}

/// Where it parts from the other name that starts most like it.
fn first_difference<'a>(letters: &[char], others: impl IntoIterator<Item = &'a str>) -> Option<usize> {
    let shared = |other: &str| letters.iter().zip(other.chars()).take_while(|(own, other)| *own == other).count();
    others.into_iter().map(shared).filter(|&count| count < letters.len()).max()
}

/// The middle goes, as names tend to differ at their ends. If the `telling` letter is there, the end goes in its place.
fn shortened(letters: &[char], telling: Option<usize>, kept: usize) -> String {
    let head: usize = kept / 3;
    let tail_start: usize = letters.len() - (kept - head);
    let start: usize = match telling {
        Some(place) if (head..tail_start).contains(&place) => place.saturating_sub((kept - head) / 2).max(head),
        _ => tail_start,
    };
    let end: usize = start + kept - head;
    let gap = |is_cut: bool| is_cut.then_some(&'…');
    let start_part = letters[..head].iter().chain(gap(start > head));
    start_part.chain(&letters[start..end]).chain(gap(end < letters.len())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_anywhere_still_differ_when_they_are_cut() {
        let pairs = [
            ["Redis LRU", "Redis LFU"],
            ["production-eu-west-1-cache-access.log", "production-us-west-1-cache-access.log"],
            ["a-very-long-name-of-a-trace.csv", "b-very-long-name-of-a-trace.csv"],
        ];
        for pair in pairs {
            let [one, other] = pair.map(|name| {
                let letters: Vec<char> = name.chars().collect();
                shortened(&letters, first_difference(&letters, pair), 8)
            });
            assert_ne!(one, other);
        }
    }
}
