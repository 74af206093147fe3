//! Stepping through marks or curves by key.

/// The next or the previous of the rising `rows`. It stops at the ends.
pub(in crate::app) fn neighbour(rows: &[usize], here: Option<usize>, is_next: bool) -> Option<usize> {
    let found = if is_next {
        rows.iter().find(|&&row| here.is_none_or(|here| row > here)).or(rows.last())
    } else {
        rows.iter().rfind(|&&row| here.is_none_or(|here| row < here)).or(rows.first())
    };
    found.copied()
}

/// The same for a list of `count` items.
pub(in crate::app) fn neighbour_index(count: usize, here: Option<usize>, is_next: bool) -> Option<usize> {
    neighbour(&Vec::from_iter(0..count), here, is_next)
}
