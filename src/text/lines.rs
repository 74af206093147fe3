//! A streaming line reader that counts lines and refuses endless ones.

use std::io::Read;

use super::encoding::{decoded_stream, line_ending};
use super::fields::{MAX_RECORD_LINES, Quoting, quoting};
use super::{Delimiter, Rows};
use crate::base::error::{Error, Place, Result};
use crate::base::input::{Input, Stream};

const MAX_LINE_BYTES: usize = 1 << 20;
/// More at once would not stay in the core's cache until it is used.
const READ_BYTES: usize = 1 << 16;

pub(crate) struct Line<'a> {
    pub(crate) number: u64,
    pub(crate) text: &'a [u8],
    /// Only the last line of a file can lack one.
    pub(crate) has_ending: bool,
}

pub(crate) struct Lines {
    stream: Stream,
    ending: u8,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
    /// False while the buffer has no quote in it, which saves looking for one in each line.
    may_hold_quote: bool,
    number: u64,
}

impl Lines {
    pub(crate) fn new(input: Input) -> Self {
        let ending: u8 = line_ending(&input);
        Self {
            stream: decoded_stream(input),
            ending,
            buffer: vec![0; MAX_LINE_BYTES + 1],
            start: 0,
            end: 0,
            exhausted: false,
            may_hold_quote: false,
            number: 0,
        }
    }

    /// The next line and its number, without its ending.
    #[inline]
    pub(crate) fn next_line(&mut self) -> Result<Option<(u64, &[u8])>> {
        Ok(self.next_with_ending()?.map(|line| (line.number, line.text)))
    }

    #[inline]
    pub(crate) fn next_with_ending(&mut self) -> Result<Option<Line<'_>>> {
        Ok(self.length_from(0)?.map(|length| self.take(length, 1)))
    }

    /// Like [`Self::next_line`], but a quoted field may hold line breaks. The number is that of the first line.
    #[inline]
    pub(crate) fn next_record(&mut self, delimiter: Delimiter) -> Result<Option<(u64, &[u8])>> {
        let Some(length) = self.length_from(0)? else { return Ok(None) };
        let has_quote =
            self.may_hold_quote && memchr::memchr(b'"', &self.buffer[self.start..self.start + length]).is_some();
        let (length, lines) = if has_quote { self.record_length(length, delimiter)? } else { (length, 1) };
        let line = self.take(length, lines);
        Ok(Some((line.number, line.text)))
    }

    /// Replaces `rows` by the next records, of about `bytes` in all. Returns whether more may follow. After an error,
    /// `rows` holds those before it.
    pub(crate) fn next_rows(&mut self, delimiter: Delimiter, bytes: usize, rows: &mut Rows) -> Result<bool> {
        rows.clear();
        while rows.bytes() < bytes {
            if !self.may_hold_quote && self.take_whole_lines(bytes, rows) {
                break;
            }
            let Some((number, row)) = self.next_record(delimiter)? else { return Ok(false) };
            rows.push(number, row);
            // The next read of a log that is still growing may be a long wait.
            if self.start == self.end {
                break;
            }
        }
        Ok(true)
    }

    /// The same for lines, in which a quote is a character like any other.
    pub(crate) fn next_lines(&mut self, bytes: usize, rows: &mut Rows) -> Result<bool> {
        rows.clear();
        let Some(line) = self.next_with_ending()? else { return Ok(false) };
        rows.push(line.number, line.text);
        rows.is_cut_short = !line.has_ending;
        self.take_whole_lines(bytes, rows);
        Ok(true)
    }

    /// Moves the whole lines among the next `bytes` of the buffer to `rows`. Returns whether there were any.
    fn take_whole_lines(&mut self, bytes: usize, rows: &mut Rows) -> bool {
        let pending: &[u8] = &self.buffer[self.start..self.end.min(self.start + bytes)];
        let Some(last) = memchr::memrchr(self.ending, pending) else { return false };
        rows.push_lines(self.number + 1, &pending[..=last], self.ending);
        self.number += memchr::memchr_iter(self.ending, pending).count() as u64;
        self.start += last + 1;
        true
    }

    /// The bytes and the lines of the record whose first line is `first` bytes long. A quote that is never closed
    /// properly is just a character, and the record is then that line alone.
    #[cold]
    fn record_length(&mut self, first: usize, delimiter: Delimiter) -> Result<(usize, u64)> {
        let mut length = first;
        for lines in 1..=MAX_RECORD_LINES {
            match quoting(&self.buffer[self.start..self.start + length], delimiter) {
                Quoting::Closed => return Ok((length, lines as u64)),
                Quoting::Broken => break,
                Quoting::Open if length > MAX_LINE_BYTES / 2 => break,
                Quoting::Open => match self.length_from(length + 1)? {
                    Some(longer) => length = longer,
                    None => break,
                },
            }
        }
        Ok((first, 1))
    }

    /// How many unread bytes come before the first line ending at or after `offset`.
    #[inline]
    fn length_from(&mut self, offset: usize) -> Result<Option<usize>> {
        loop {
            let pending: &[u8] = self.buffer.get(self.start + offset..self.end).unwrap_or_default();
            match memchr::memchr(self.ending, pending) {
                Some(length) => return Ok(Some(offset + length)),
                None if !self.exhausted => self.refill()?,
                None => return Ok((!pending.is_empty()).then_some(offset + pending.len())),
            }
        }
    }

    #[inline]
    fn take(&mut self, length: usize, lines: u64) -> Line<'_> {
        let text: &[u8] = &self.buffer[self.start..self.start + length];
        let has_ending = self.start + length < self.end;
        let number = self.number + 1;
        self.start += length + usize::from(has_ending);
        self.number += lines;
        Line { number, text: text.strip_suffix(b"\r").unwrap_or(text), has_ending }
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        if self.end == self.buffer.len() {
            return Err(Error::malformed("the line is longer than the limit of 1 MiB").at(Place::Line(self.number + 1)));
        }
        let count = self.stream.read(&mut self.buffer[self.end..(self.end + READ_BYTES).min(MAX_LINE_BYTES + 1)])?;
        let fresh: &[u8] = &self.buffer[self.end..self.end + count];
        let is_plain: bool = memchr::memchr2(0, b'"', fresh).is_none();
        if !is_plain && let Some(zero) = memchr::memchr(0, fresh) {
            let line =
                self.number + 1 + memchr::memchr_iter(self.ending, &self.buffer[..self.end + zero]).count() as u64;
            return Err(Error::malformed("binary data where text was expected").at(Place::Line(line)));
        }
        self.may_hold_quote = !is_plain || self.buffer[..self.end].contains(&b'"');
        self.end += count;
        self.exhausted = count == 0;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: impl AsRef<[u8]>) -> Result<Vec<String>> {
        let mut reader = Lines::new(Input::from_bytes(bytes)?);
        let mut all = Vec::new();
        while let Some((_, line)) = reader.next_line()? {
            all.push(crate::text::decode_line(line).into_owned());
        }
        Ok(all)
    }

    #[test]
    fn encodings_and_line_endings_give_the_same_lines() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            "größe\n1\n".as_bytes().to_vec(),
            "\u{feff}größe\r\n1".as_bytes().to_vec(),
            "größe\r1\r".as_bytes().to_vec(),
            b"gr\xF6\xDFe\n1\n".to_vec(),
            utf16("\u{feff}größe\r\n1\r\n", u16::to_le_bytes),
            utf16("\u{feff}größe\n1", u16::to_be_bytes),
            utf16("größe\n1\n", u16::to_le_bytes),
        ] {
            assert_eq!(lines(&bytes).unwrap(), ["größe", "1"], "{bytes:?}");
        }
    }

    #[test]
    fn a_quoted_field_may_hold_line_breaks_but_a_stray_quote_swallows_nothing() {
        let records = |text: &str| {
            let mut reader = Lines::new(Input::from_bytes(text).unwrap());
            std::iter::from_fn(|| reader.next_record(Delimiter::Comma).unwrap().map(|(number, _)| number))
                .collect::<Vec<u64>>()
        };
        assert_eq!(records("a,\"x\r\n\n\"\"y\"\"\",1\r\nb,\"z\"\r\nc"), [1, 4, 5]);
        assert_eq!(records("a,\"x\nb,y\nc,\"z\nd,5\" disk"), [1, 2, 3, 4]);
    }

    #[test]
    fn an_endless_line_and_a_zero_byte_name_their_line() {
        let endless = format!("a\n{}", "x".repeat(MAX_LINE_BYTES + 1));
        assert_eq!(lines(endless).unwrap_err().to_string(), "line 2: the line is longer than the limit of 1 MiB");
        assert!(lines("aaaa\nbbbb\nc\0\n").unwrap_err().to_string().starts_with("line 3: binary data"));
    }
}
