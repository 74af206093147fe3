//! Splits one line into trimmed, unquoted fields, without copying it.

use std::ops::Range;

use wide::u8x16;

use super::decode_line;
use crate::base::named::named_enum;

const LANES: usize = 16;

named_enum! {
    /// What separates the fields of a line.
    pub enum Delimiter {
        Tab = "tab", "Tab", "A tab between fields";
        Semicolon = "semicolon", "Semicolon", "A semicolon between fields";
        Pipe = "pipe", "Vertical bar", "A vertical bar between fields";
        Comma = "comma", "Comma", "A comma between fields";
        Spaces = "space", "Spaces", "Any run of spaces and tabs between fields";
        None = "none", "None", "The whole line is one field";
    }
}

impl Delimiter {
    pub(crate) fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
            Self::Semicolon => b';',
            Self::Pipe => b'|',
            Self::Comma => b',',
            Self::Spaces => b' ',
            Self::None => b'\n',
        }
    }

    /// The fields of `line` as owned text, for headers and previews.
    pub(crate) fn split(self, line: &str) -> Vec<String> {
        let mut fields = Fields::new(self);
        fields.split(line.as_bytes());
        (0..fields.len()).map(|index| decode_line(fields.get(line.as_bytes(), index)).replace("\"\"", "\"")).collect()
    }
}

/// The positions of the fields in the latest line. It is reused for every line, to save allocating.
#[derive(Clone)]
pub(crate) struct Fields {
    delimiter: Delimiter,
    ranges: Vec<Range<usize>>,
}

impl Fields {
    pub(crate) fn new(delimiter: Delimiter) -> Self {
        Self { delimiter, ranges: Vec::new() }
    }

    #[inline]
    pub(crate) fn split(&mut self, line: &[u8]) {
        if self.delimiter == Delimiter::Spaces || !self.split_plain(line) {
            self.split_any(line);
        }
    }

    /// Splits a line with no padding and no quotes, as most are, sixteen bytes at a time. Returns whether it was one.
    #[inline]
    fn split_plain(&mut self, line: &[u8]) -> bool {
        self.ranges.clear();
        let mut start: usize = 0;
        for offset in (0..line.len()).step_by(64) {
            // A short last block starts early, to fill the lanes.
            let early: usize = offset - offset.min(line.len().saturating_sub(LANES));
            let block: &[u8] = &line[offset - early..line.len().min(offset + 64)];
            let Some(mut separators) = separators_in(block, self.delimiter.byte()) else { return false };
            separators >>= early;
            while separators != 0 {
                let end: usize = offset + separators.trailing_zeros() as usize;
                self.ranges.push(start..end);
                start = end + 1;
                separators &= separators - 1;
            }
        }
        self.ranges.push(start..line.len());
        true
    }

    fn split_any(&mut self, line: &[u8]) {
        self.ranges.clear();
        let by_spaces = self.delimiter == Delimiter::Spaces;
        let separator: u8 = self.delimiter.byte();
        let separates = |byte: u8| byte == separator || (by_spaces && byte == b'\t');
        let is_padding = |byte: u8| matches!(byte, b' ' | b'\t') && (by_spaces || byte != separator);
        let mut start: usize = 0;
        loop {
            while start < line.len() && is_padding(line[start]) {
                start += 1;
            }
            if by_spaces && start >= line.len() {
                return;
            }
            let closing: Option<usize> = (line.get(start) == Some(&b'"')).then(|| closing_quote(line, start)).flatten();
            let mut end = closing.unwrap_or(start);
            while end < line.len() && !separates(line[end]) {
                end += 1;
            }
            let mut last = end;
            while last > start && is_padding(line[last - 1]) {
                last -= 1;
            }
            self.ranges.push(if closing.is_some_and(|quote| quote + 1 == last) {
                start + 1..last - 1
            } else {
                start..last
            });
            if end >= line.len() {
                return;
            }
            start = end + 1;
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Empty past the last field.
    #[inline]
    pub(crate) fn get<'a>(&self, line: &'a [u8], index: usize) -> &'a [u8] {
        self.ranges.get(index).map_or(&[], |range| &line[range.clone()])
    }

    /// If the line has more than `count` fields, joins the surplus into the field at `index`, such as a key with
    /// commas.
    pub(crate) fn join_surplus(&mut self, index: usize, count: usize) {
        // A separator at the end of the line is no part of the key.
        if self.ranges.len() > count {
            self.ranges.pop_if(|last| last.start == last.end);
        }
        if let Some(surplus @ 1..) = self.ranges.len().checked_sub(count).filter(|_| index < count) {
            self.ranges[index].end = self.ranges[index + surplus].end;
            self.ranges.drain(index + 1..=index + surplus);
        }
    }
}

/// A bit for each of 16 to 64 bytes that is `separator`, or `None` if they are fewer, or if another may be padding or a
/// quote.
#[inline]
fn separators_in(block: &[u8], separator: u8) -> Option<u64> {
    let (mut separators, mut doubtful): (u64, u32) = (0, 0);
    let mut look_at = |bytes: &[u8; LANES], offset: usize| {
        let bytes = u8x16::from(*bytes);
        let matches: u32 = bytes.simd_eq(u8x16::splat(separator)).to_bitmask();
        doubtful |= bytes.min(u8x16::splat(b'"')).simd_eq(bytes).to_bitmask() & !matches;
        separators |= u64::from(matches) << offset;
    };
    // The last bytes may overlap those before them.
    look_at(block.last_chunk()?, block.len() - LANES);
    block.as_chunks().0.iter().enumerate().for_each(|(index, bytes)| look_at(bytes, LANES * index));
    (doubtful == 0).then_some(separators)
}

/// The most lines that one row may run over.
pub(super) const MAX_RECORD_LINES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quoting {
    Closed,
    /// The text ends inside a quoted field.
    Open,
    /// A quote ends in the middle of a field, so it was not one that quotes.
    Broken,
}

/// Only the delimiters of spreadsheets allow a line break in a field.
pub(super) fn quoting(text: &[u8], delimiter: Delimiter) -> Quoting {
    if matches!(delimiter, Delimiter::Spaces | Delimiter::None) {
        return Quoting::Closed;
    }
    let after_spaces =
        |from: usize| from + text[from..].iter().take_while(|&&byte| byte == b' ' || byte == b'\r').count();
    let mut start: usize = 0;
    loop {
        start = after_spaces(start);
        if text.get(start) == Some(&b'"') {
            let Some(closing) = closing_quote(text, start) else { return Quoting::Open };
            start = after_spaces(closing + 1);
            if text.get(start).is_some_and(|&byte| byte != delimiter.byte()) {
                return Quoting::Broken;
            }
        }
        match memchr::memchr(delimiter.byte(), &text[start..]) {
            Some(length) => start += length + 1,
            None => return Quoting::Closed,
        }
    }
}

fn closing_quote(line: &[u8], opening: usize) -> Option<usize> {
    let mut position = opening + 1;
    loop {
        position += memchr::memchr(b'"', &line[position..])?;
        if line.get(position + 1) != Some(&b'"') {
            return Some(position);
        }
        position += 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn sixteen_bytes_at_a_time_split_as_one_at_a_time(line in "[a1,;é#\\-]{0,200}[ \t\"]?[a,\t]{0,9}") {
            for delimiter in [Delimiter::Comma, Delimiter::Tab, Delimiter::None] {
                let (mut fast, mut slow) = (Fields::new(delimiter), Fields::new(delimiter));
                fast.split(line.as_bytes());
                slow.split_any(line.as_bytes());
                proptest::prop_assert_eq!(fast.ranges, slow.ranges);
            }
        }
    }

    #[test]
    fn fields_are_trimmed_and_unquoted() {
        assert_eq!(Delimiter::Comma.split(r#" a , "b,""c""" ,,"d"#), ["a", "b,\"c\"", "", "\"d"]);
        assert_eq!(Delimiter::Tab.split("\t1 \t"), ["", "1", ""]);
        assert_eq!(Delimiter::Spaces.split("  1 \t \"a b\" "), ["1", "a b"]);
        assert_eq!(Delimiter::None.split(" a, b "), ["a, b"]);
    }
}
