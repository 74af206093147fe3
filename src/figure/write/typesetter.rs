//! Finds each text of an exported figure a place where it is whole, and clear of all other text.

use std::borrow::Cow;

use crate::figure::parts::painter::{Spot, Text, overlap};

/// Text that is too wide shrinks to this share of its size, and is then cut short.
const SMALLEST: f32 = 0.75;
/// The height that letters take, as a share of the font's size.
const INK_HEIGHT: f32 = 1.05;
/// How many lines up or down a remark on a plot may move, in the order of trying.
const MOVES: [f32; 7] = [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0];

#[derive(Default)]
pub(super) struct Typesetter {
    taken: Vec<[Spot; 2]>,
}

/// A text as it will be written.
pub(super) struct SetText<'a> {
    pub(super) content: Cow<'a, str>,
    pub(super) size: f32,
    /// The upper left and the lower right.
    pub(super) corners: [Spot; 2],
}

impl Typesetter {
    pub(super) fn is_free(&self, corners: [Spot; 2]) -> bool {
        self.taken.iter().all(|&other| !overlap(corners, other))
    }

    pub(super) fn reserve(&mut self, corners: [Spot; 2]) {
        self.taken.push(corners);
    }

    /// Within `room`. `None` if it would overprint, as a tick's label may: that must not move.
    pub(super) fn set<'a>(&mut self, text: Text<'a>, room: [Spot; 2], may_move: bool) -> Option<SetText<'a>> {
        let (content, size) = fitted(text, room[1][0] - room[0][0]);
        let extent: [f32; 2] = [Text { content: &content, size, ..text }.width(), INK_HEIGHT * size];
        let centre: Spot = [text.at[0] + text.side[0] * extent[0] / 2.0, text.at[1] + 0.6 * size * text.side[1]];
        let moved = |lines: f32| {
            let centre: Spot = [centre[0], centre[1] + 1.2 * size * lines];
            let start: Spot = [0, 1]
                .map(|axis| (centre[axis] - extent[axis] / 2.0).min(room[1][axis] - extent[axis]).max(room[0][axis]));
            [start, [start[0] + extent[0], start[1] + extent[1]]]
        };
        let moves: &[f32] = if may_move { &MOVES } else { &MOVES[..1] };
        let corners: [Spot; 2] = moves.iter().copied().map(moved).find(|&corners| self.is_free(corners))?;
        self.reserve(corners);
        Some(SetText { content, size, corners })
    }
}

/// The content and the font size with which `text` is no wider than `width`.
pub(super) fn fitted(text: Text<'_>, width: f32) -> (Cow<'_, str>, f32) {
    let share: f32 = width / text.width();
    if share >= SMALLEST || text.content.is_empty() {
        return (text.content.into(), text.size * share.min(1.0));
    }
    let size: f32 = SMALLEST * text.size;
    let mut left: f32 = width - Text { content: "…", size, ..text }.width();
    let fits = |letter: &char| {
        left -= Text { content: letter.encode_utf8(&mut [0; 4]), size, ..text }.width();
        left >= 0.0
    };
    (text.content.chars().take_while(fits).chain(['…']).collect::<String>().into(), size)
}
