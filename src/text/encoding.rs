//! Tells text from binary data, and brings every encoding to one that is compatible with ASCII.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::input::{Input, Stream};

fn utf16_encoding(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return (encoding != UTF_8).then_some(encoding);
    }
    // Without a byte-order mark, UTF-16 still shows as a zero byte beside nearly every character.
    let pairs: &[[u8; 2]] = head.as_chunks().0;
    let mostly =
        |zero: usize| pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() * 10 > pairs.len() * 9;
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, encoding)| encoding)
}

/// UTF-8 where the bytes allow it, else Windows-1252. Only names can differ: numbers are ASCII.
pub(crate) fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

fn head_bytes(input: &Input) -> Cow<'_, [u8]> {
    match utf16_encoding(&input.head) {
        Some(encoding) => Cow::Owned(encoding.decode(&input.head).0.into_owned().into_bytes()),
        None => Cow::Borrowed(input.head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&input.head)),
    }
}

/// Old Mac programs, and Excel's "CSV (Macintosh)", end lines with a lone carriage return.
pub(super) fn line_ending(input: &Input) -> u8 {
    let head: Cow<'_, [u8]> = head_bytes(input);
    if head.contains(&b'\r') && !head.contains(&b'\n') { b'\r' } else { b'\n' }
}

/// The whole lines at the start of `input`, or `None` if it is not text.
pub(crate) fn head_lines(input: &Input) -> Option<Vec<String>> {
    const ESCAPE: u8 = 0x1B;
    let head: Cow<'_, [u8]> = head_bytes(input);
    let is_control = |&byte: &u8| byte < b' ' && !byte.is_ascii_whitespace() && byte != ESCAPE;
    let mostly_ascii = head.iter().filter(|byte| byte.is_ascii()).count() * 2 > head.len();
    let is_utf8 = utf16_encoding(&input.head).is_none()
        && std::str::from_utf8(&head).err().is_none_or(|error| error.error_len().is_none());
    if head.iter().any(is_control) || !(mostly_ascii || is_utf8) {
        return None;
    }
    let ending: u8 = line_ending(input);
    let mut lines: Vec<String> =
        head.split(|&byte| byte == ending).map(|line| decode_line(line).trim_end_matches('\r').to_owned()).collect();
    if !input.head_is_whole_file() && lines.len() > 1 {
        lines.pop();
    }
    Some(lines)
}

pub(super) fn decoded_stream(input: Input) -> Stream {
    let encoding: Option<&'static Encoding> = utf16_encoding(&input.head);
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    builder.encoding(encoding).utf8_passthru(true).strip_bom(true);
    Box::new(builder.build(input.into_stream()))
}

/// A whole file in UTF-8, in whatever its byte-order mark says, or failing both in Windows-1252.
pub(crate) fn decode_file(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::Encoding::for_bom(bytes).map_or_else(|| decode_line(bytes), |(encoding, _)| encoding.decode(bytes).0)
}
