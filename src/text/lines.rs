//! A streaming line reader that counts lines and refuses endless ones.

use std::io::Read;

use super::encoding::{decoded_stream, line_ending};
use crate::base::error::{Error, Place, Result};
use crate::base::input::{Input, Stream};

const LONGEST_LINE: usize = 1 << 20;

pub(crate) struct Lines {
    stream: Stream,
    ending: u8,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
    number: u64,
}

impl Lines {
    pub(crate) fn new(input: Input) -> Self {
        let ending: u8 = line_ending(&input);
        Self {
            stream: decoded_stream(input),
            ending,
            buffer: vec![0; LONGEST_LINE + 1],
            start: 0,
            end: 0,
            exhausted: false,
            number: 0,
        }
    }

    /// The next line and its number, without its ending.
    #[inline]
    pub(crate) fn next_line(&mut self) -> Result<Option<(u64, &[u8])>> {
        loop {
            let pending: &[u8] = &self.buffer[self.start..self.end];
            let length: usize = match memchr::memchr(self.ending, pending) {
                Some(length) => length,
                None if !self.exhausted => {
                    self.refill()?;
                    continue;
                }
                None if pending.is_empty() => return Ok(None),
                None => pending.len(),
            };
            let line: &[u8] = &self.buffer[self.start..self.start + length];
            self.start = (self.start + length + 1).min(self.end);
            self.number += 1;
            return Ok(Some((self.number, line.strip_suffix(b"\r").unwrap_or(line))));
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        if self.end == self.buffer.len() {
            return Err(Error::malformed("the line is longer than the limit of 1 MiB").at(Place::Line(self.number + 1)));
        }
        let count = self.stream.read(&mut self.buffer[self.end..])?;
        if let Some(zero) = memchr::memchr(0, &self.buffer[self.end..self.end + count]) {
            let line =
                self.number + 1 + memchr::memchr_iter(self.ending, &self.buffer[..self.end + zero]).count() as u64;
            return Err(Error::malformed("binary data where text was expected").at(Place::Line(line)));
        }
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
    fn an_endless_line_and_a_zero_byte_name_their_line() {
        let endless = format!("a\n{}", "x".repeat(LONGEST_LINE + 1));
        assert_eq!(lines(endless).unwrap_err().to_string(), "line 2: the line is longer than the limit of 1 MiB");
        assert!(lines("aaaa\nbbbb\nc\0\n").unwrap_err().to_string().starts_with("line 3: binary data"));
    }
}
