//! A run of rows that is taken from a stream, for another thread to parse.

/// Rows with no quotes come as whole lines, whose ends [`Self::find_ends`] has still to find.
#[derive(Default)]
pub(crate) struct Rows {
    text: Vec<u8>,
    /// Each row's line number, and where it ends. One byte follows it.
    ends: Vec<(u64, usize)>,
    /// The number of the first of the whole lines at the end of `text`, and the byte that ends each.
    unsplit: Option<(u64, u8)>,
    /// Whether the last row ends the file, and has no line ending.
    pub(crate) is_cut_short: bool,
}

impl Rows {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.unsplit = None;
        self.is_cut_short = false;
    }

    /// All rows, each with a line ending.
    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn push(&mut self, number: u64, row: &[u8]) {
        // With the ending that `iter` takes off, so that a row's own last byte is safe from that.
        self.text.extend_from_slice(row);
        self.text.extend_from_slice(b"\r\n");
        self.ends.push((number, self.text.len() - 1));
    }

    /// Nothing may be pushed after them.
    pub(super) fn push_lines(&mut self, first_number: u64, lines: &[u8], ending: u8) {
        self.text.extend_from_slice(lines);
        self.unsplit = Some((first_number, ending));
    }

    pub(crate) fn find_ends(&mut self) {
        if let Some((first_number, ending)) = self.unsplit.take() {
            let start: usize = self.ends.last().map_or(0, |&(_, end)| end + 1);
            self.ends
                .extend((first_number..).zip(memchr::memchr_iter(ending, &self.text[start..]).map(|end| start + end)));
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn number(&self, index: usize) -> u64 {
        self.ends[index].0
    }

    /// Each row's line number and text.
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.ends.iter().scan(0, |start: &mut usize, &(number, end)| {
            let row: &[u8] = &self.text[std::mem::replace(start, end + 1)..end];
            Some((number, row.strip_suffix(b"\r").unwrap_or(row)))
        })
    }
}
