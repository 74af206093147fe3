//! Cuts a line of a log into fields, minding quotes, brackets, labels, dates and lists.

use std::ops::Range;

/// How the fields of a log are parted and labelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Punctuation {
    separator: u8,
    /// Between a label and its value.
    label_mark: u8,
}

/// Where a field lies in its line, without its quotes or brackets.
#[derive(Clone, Debug, Default)]
pub(super) struct Field {
    /// Empty unless it is written like `status=200` or `[Length 512]`.
    pub(super) label: Range<usize>,
    pub(super) value: Range<usize>,
}

impl Punctuation {
    /// The likeliest first. With a colon it is LTSV.
    pub(super) const ALL: [Self; 6] = [
        Self { separator: b'\t', label_mark: b':' },
        Self { separator: b'\t', label_mark: b'=' },
        Self { separator: b'|', label_mark: b'=' },
        Self { separator: b';', label_mark: b'=' },
        Self { separator: b',', label_mark: b'=' },
        Self { separator: b' ', label_mark: b'=' },
    ];

    /// Whether `fields` are a fair cut of `line`. A separator that is not the log's own leaves a request inside a field.
    pub(super) fn suits(self, line: &[u8], fields: &[Field]) -> bool {
        let labelled: usize = fields.iter().filter(|field| !field.label.is_empty()).count();
        let hides_fields = |field: &Field| {
            let value: &[u8] = &line[field.value.clone()];
            memchr::memmem::find(value, b" HTTP/").is_some_and(|start| value.len() > start + " HTTP/1.1".len())
        };
        (self.separator == b' ' || (fields.len() >= 3 && !fields.iter().any(hides_fields)))
            && (self.label_mark == b'=' || 5 * labelled >= 4 * fields.len())
    }

    #[inline]
    fn separates(self, byte: u8) -> bool {
        byte == self.separator || (self.separator == b' ' && byte == b'\t')
    }

    fn after_spaces(self, line: &[u8], from: usize) -> usize {
        from + line[from..]
            .iter()
            .take_while(|&&byte| byte == b' ' || (self.separator == b' ' && byte == b'\t'))
            .count()
    }

    /// Whether a field may end before `at`. People often put a comma after a quote, whatever the separator.
    #[inline]
    fn ends_field(self, line: &[u8], at: usize) -> bool {
        match line[at..] {
            // A terminal's colour may end right after a quote.
            [] | [0x1B, ..] => true,
            [b',' | b';' | b':', b' ', ..] if self.separator == b' ' => true,
            [byte, ..] => {
                self.separates(byte) || line.get(self.after_spaces(line, at)).is_none_or(|&byte| byte == self.separator)
            }
        }
    }

    pub(super) fn split(self, line: &[u8], fields: &mut Vec<Field>) {
        fields.clear();
        let mut at: usize = self.after_spaces(line, 0);
        while at < line.len() {
            let name_length: usize =
                line[at..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
            let has_label: bool =
                line[at].is_ascii_alphabetic() && line.get(at + name_length) == Some(&self.label_mark);
            let (label, start) = if has_label { (at..at + name_length, at + name_length + 1) } else { (at..at, at) };
            let end: usize = match self.closing(line, start) {
                Some(closing) => {
                    push_enclosed(line, label, start..closing, fields);
                    self.next_separator(line, closing)
                }
                None => {
                    let end: usize = self.end_of_word(line, start);
                    let value: &[u8] = line[start..end].trim_ascii_end();
                    let value: &[u8] = value.strip_suffix(b",").unwrap_or(value);
                    fields.push(Field { label, value: start..start + value.len() });
                    end
                }
            };
            at = self.after_spaces(line, (end + 1).min(line.len()));
        }
    }

    #[inline]
    fn next_separator(self, line: &[u8], from: usize) -> usize {
        from + line[from..].iter().take_while(|&&byte| !self.separates(byte)).count()
    }

    /// Where the quote or bracket that opens at `start` closes, if one does.
    #[inline]
    fn closing(self, line: &[u8], start: usize) -> Option<usize> {
        let mark: u8 = match line.get(start)? {
            b'"' => b'"',
            b'\'' => b'\'',
            b'[' => b']',
            b'{' => b'}',
            _ => return None,
        };
        let mut marks = memchr::memchr_iter(mark, &line[start + 1..]).map(|offset| start + 1 + offset);
        if mark == b']' || mark == b'}' {
            // Brackets that go on, as in `[::1]:80`, are part of a word.
            return marks.next().filter(|&closing| self.ends_field(line, closing + 1));
        }
        let is_escaped = |at: usize| line[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        marks.find(|&closing| self.ends_field(line, closing + 1) && !is_escaped(closing))
    }

    /// Spaces do not part a date from its time, a time from its offset, or the items of a list.
    fn end_of_word(self, line: &[u8], start: usize) -> usize {
        let mut end: usize = self.next_separator(line, start);
        while self.separator == b' ' && end < line.len() {
            let (word, rest) = (&line[start..end], &line[end + 1..]);
            let is_date: bool = matches!(word, [_, _, _, _, b'-' | b'/', _, _, b'-' | b'/', _, _]);
            let is_time: bool =
                word.len() >= 19 && word[word.len() - 3..].iter().all(|byte| byte.is_ascii_digit() || *byte == b':');
            let goes_on: bool = match rest {
                [b'0'..=b'2', _, b':', _, _, b':', ..] if is_date => true,
                [b'+' | b'-', b'0' | b'1', b'0'..=b'9', b'0'..=b'5', b'0'..=b'9', ..] => is_time,
                [b'0'..=b'9' | b'a'..=b'z' | b':', ..] => word.ends_with(b","),
                _ => false,
            };
            if !goes_on {
                break;
            }
            end = self.next_separator(line, end + 1);
        }
        end
    }
}

/// `marks` are the places of the opening and the closing one.
fn push_enclosed(line: &[u8], label: Range<usize>, marks: Range<usize>, fields: &mut Vec<Field>) {
    let (mut start, end) = (marks.start + 1, marks.end);
    let inside: &[u8] = &line[start..end];
    match line[marks.start] {
        // HAProxy's captured headers.
        b'{' => {
            for part in inside.split(|&byte| byte == b'|') {
                fields.push(Field { label: start..start, value: start..start + part.len() });
                start += part.len() + 1;
            }
        }
        b'[' if let Some(space) = label_end(inside) => {
            fields.push(Field { label: start..start + space, value: start + space + 1..end })
        }
        _ => fields.push(Field { label, value: start..end }),
    }
}

/// For two words, of which the first is a name.
fn label_end(text: &[u8]) -> Option<usize> {
    let space: usize = memchr::memchr(b' ', text)?;
    let is_name: bool = space > 0 && text[..space].iter().all(|&byte| byte.is_ascii_alphabetic() || byte == b'-');
    let is_method: bool = text[..space].iter().all(u8::is_ascii_uppercase);
    (is_name && !is_method && !text[space + 1..].contains(&b' ')).then_some(space)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(punctuation: usize, line: &str) -> String {
        let mut fields = Vec::new();
        Punctuation::ALL[punctuation].split(line.as_bytes(), &mut fields);
        let shown = |field: &Field| format!("{}<{}>", &line[field.label.clone()], &line[field.value.clone()]);
        fields.iter().map(shown).collect()
    }

    #[test]
    fn quotes_brackets_dates_and_lists_hold_a_field_together() {
        assert_eq!(
            cut(5, r#"[::1]:80  "a \" b" rt=0.1 ua="x y" [Length 5]"#),
            r#"<[::1]:80><a \" b>rt<0.1>ua<x y>Length<5>"#
        );
        assert_eq!(
            cut(5, "2026-03-04 10:00:00 +0100 ::1, 10.0.0.1 {a|b c} /?v=1"),
            "<2026-03-04 10:00:00 +0100><::1, 10.0.0.1><a><b c></?v=1>"
        );
        assert_eq!(cut(2, r#"a b | "c|d" || e"#), "<a b><c|d><><e>");
        assert_eq!(cut(0, "time:[1 2]\treq:GET /"), "time<1 2>req<GET />");
    }
}
