//! A quick look at a line of JSON that is plain, as nearly all lines of a log are.
//!
//! serde_json takes several times as long, as it hands over each name and value through a visitor. It stays the judge of
//! everything else: most lists, escapes where they matter, and all errors.

use std::ops::Range;

/// Deeper objects are left to the full parser, which has the rules for them.
const MAX_DEPTH: usize = 3;

/// The value of one field.
pub(super) enum Value {
    /// Where its text lies in the line, without quotes. It is empty for `null`.
    Plain(Range<usize>),
    /// Where it lies, with its brackets.
    List(Range<usize>),
    /// A string with escapes.
    Other,
}

/// Calls `take` with the name and value of each field. Returns `None` if the line is not plain, or `take` does.
///
/// Fields of nested objects have names like `request.uri`, which are put together in `path`.
#[inline]
pub(super) fn each_field(
    line: &[u8],
    path: &mut Vec<u8>,
    take: &mut impl FnMut(&[u8], Value) -> Option<()>,
) -> Option<()> {
    let mut scanner = Scanner { line, at: 0 };
    path.clear();
    scanner.object(path, 0, take)?;
    scanner.peek().is_none().then_some(())
}

/// Calls `take` with the text of each item of a [`Value::List`]. Returns `None` if one is not plain, or is empty.
#[inline]
pub(super) fn each_item(list: &[u8], mut take: impl FnMut(&[u8])) -> Option<()> {
    Scanner { line: list, at: 0 }.list(|scanner| match scanner.scalar()? {
        Value::Plain(text) if !text.is_empty() => {
            take(&list[text]);
            Some(())
        }
        _ => None,
    })
}

/// The standard library's takes up to 31 bytes one by one, which on a short line is most of its time.
#[inline]
pub(super) fn is_ascii(line: &[u8]) -> bool {
    let Some(last) = line.last_chunk::<16>() else { return line.is_ascii() };
    let bits = line.as_chunks::<16>().0.iter().chain([last]).fold(0, |bits, &word| bits | u128::from_le_bytes(word));
    bits & u128::from_le_bytes([0x80; 16]) == 0
}

struct Scanner<'a> {
    line: &'a [u8],
    at: usize,
}

impl Scanner<'_> {
    /// The next byte that is no space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        while *self.line.get(self.at)? == b' ' {
            self.at += 1;
        }
        Some(self.line[self.at])
    }

    #[inline(always)]
    fn skip(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn object(
        &mut self,
        path: &mut Vec<u8>,
        depth: usize,
        take: &mut impl FnMut(&[u8], Value) -> Option<()>,
    ) -> Option<()> {
        self.skip(b'{').then_some(())?;
        let prefix = path.len();
        loop {
            let Value::Plain(name) = self.string()? else { return None };
            (!name.is_empty() && self.skip(b':')).then_some(())?;
            let name = &self.line[name];
            if self.peek()? == b'{' {
                (depth < MAX_DEPTH).then_some(())?;
                path.extend_from_slice(name);
                path.push(b'.');
                self.object(path, depth + 1, take)?;
            } else if prefix == 0 {
                take(name, self.value()?)?;
            } else {
                path.extend_from_slice(name);
                take(path, self.value()?)?;
            }
            path.truncate(prefix);
            if !self.skip(b',') {
                return self.skip(b'}').then_some(());
            }
        }
    }

    #[inline(always)]
    fn value(&mut self) -> Option<Value> {
        if self.peek()? != b'[' {
            return self.scalar();
        }
        let start = self.at;
        self.skip_list(MAX_DEPTH)?;
        Some(Value::List(start..self.at))
    }

    fn skip_list(&mut self, depth: usize) -> Option<()> {
        self.list(|scanner| match scanner.peek()? {
            b'[' => scanner.skip_list(depth.checked_sub(1)?),
            _ => scanner.scalar().map(drop),
        })
    }

    /// `item` must move past one item.
    #[inline(always)]
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        self.skip(b'[').then_some(())?;
        if !self.skip(b']') {
            item(self)?;
            while self.skip(b',') {
                item(self)?;
            }
            self.skip(b']').then_some(())?;
        }
        Some(())
    }

    #[inline(always)]
    fn scalar(&mut self) -> Option<Value> {
        let first = self.peek()?;
        let start = self.at;
        match first {
            b'"' => return self.string(),
            b'-' | b'0'..=b'9' => self.number()?,
            _ => {
                let word = ["null", "true", "false"]
                    .into_iter()
                    .find(|word| self.line[start..].starts_with(word.as_bytes()))?;
                self.at += word.len();
            }
        }
        Some(Value::Plain(if first == b'n' { start..start } else { start..self.at }))
    }

    /// One with no exponent.
    #[inline(always)]
    fn number(&mut self) -> Option<()> {
        self.at += usize::from(self.line[self.at] == b'-');
        let whole = self.digits()?;
        (whole == 1 || self.line[self.at - whole] != b'0').then_some(())?;
        if self.line.get(self.at) == Some(&b'.') {
            self.at += 1;
            self.digits()?;
        }
        Some(())
    }

    /// How many there are, if there is one.
    #[inline(always)]
    fn digits(&mut self) -> Option<usize> {
        let count = self.line[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        (count > 0).then_some(count)
    }

    #[inline(always)]
    fn string(&mut self) -> Option<Value> {
        self.skip(b'"').then_some(())?;
        let start = self.at;
        let mut has_escapes = false;
        loop {
            self.at += first_special(self.line.get(self.at..)?)?;
            match self.line[self.at..] {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => self.at += 2,
                [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => self.at += 6,
                _ => return None,
            }
            has_escapes = true;
        }
        self.at += 1;
        Some(if has_escapes { Value::Other } else { Value::Plain(start..self.at - 1) })
    }
}

/// The place of the first quote, backslash or control character. Most strings are short, so it takes eight bytes at a
/// time in a plain number.
#[inline(always)]
fn first_special(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // The high bit of the first byte that is below `limit` is set, and none before it.
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7);
    let (words, rest) = text.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let found =
            below(word ^ (ONES * u64::from(b'"')), 1) | below(word ^ (ONES * u64::from(b'\\')), 1) | below(word, b' ');
        if found != 0 {
            return Some(8 * index + found.trailing_zeros() as usize / 8);
        }
    }
    Some(8 * words.len() + rest.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ')?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;
    use crate::trace::detect::json;

    const LINE: &str =
        r#"{"t": -10.50, "a":{"uri":"/größe?x=1","n":null}, "agent": "x \"y\" \u00e9", "tags": [0, "z"], "ok": true}"#;

    fn quickly(line: &str) -> Option<Vec<(String, Option<String>)>> {
        let mut fields = Vec::new();
        each_field(line.as_bytes(), &mut Vec::new(), &mut |name, value| {
            let text = if let Value::Plain(range) = value { Some(line[range].to_owned()) } else { None };
            fields.push((String::from_utf8_lossy(name).into_owned(), text));
            Some(())
        })?;
        Some(fields)
    }

    #[test]
    fn a_plain_line_gives_its_fields() {
        let expected = [
            ("t", Some("-10.50")),
            ("a.uri", Some("/größe?x=1")),
            ("a.n", Some("")),
            ("agent", None),
            ("tags", None),
            ("ok", Some("true")),
        ];
        assert_eq!(quickly(LINE).unwrap(), expected.map(|(name, text)| (name.to_owned(), text.map(str::to_owned))));
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn whatever_it_accepts_of_a_damaged_line_serde_reads_alike(place in 0..LINE.chars().count(), cut in 0..3usize, new in "[{}\\[\\]\",:. 0e\\\\\t-]{0,2}") {
            let line: String = LINE.chars().take(place).chain(new.chars()).chain(LINE.chars().skip(place + cut)).collect();
            if let Some(fields) = quickly(&line) {
                let mut fields = fields.into_iter();
                json::each_field(&line, &mut |name, value| {
                    let (own_name, text) = fields.next().unwrap();
                    assert_eq!(own_name, name);
                    assert!(text.is_none_or(|text| text == json::text(value).unwrap()));
                    Ok(())
                }).unwrap();
                prop_assert!(fields.next().is_none());
            }
        }
    }
}
