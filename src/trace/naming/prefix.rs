//! The words of a key, with its ids left out.

use super::name::Name;

/// A number with this many digits counts things. A shorter one may be part of a name, as in `s3` or `tenant12`.
const ID_DIGITS: usize = 4;

/// The words that a trace follows with ids, such as `user` in `user48211:cart`. With these, `user7` is an id too.
#[derive(Clone, Debug, Default)]
pub(crate) struct IdStems(Vec<Vec<u8>>);

impl IdStems {
    pub(crate) fn among<'a>(keys: impl Iterator<Item = &'a [u8]>) -> Self {
        const MAX_STEMS: usize = 32;
        let mut stems: Vec<Vec<u8>> = Vec::new();
        for part in keys.flat_map(|key| key.split(|&byte| is_separator(byte))) {
            let (stem, digits) = part.split_at(part.iter().position(u8::is_ascii_digit).unwrap_or(part.len()));
            let is_id: bool = !stem.is_empty() && digits.len() >= ID_DIGITS && digits.iter().all(u8::is_ascii_digit);
            if is_id && stems.len() < MAX_STEMS && stems.iter().all(|known| known != stem) {
                stems.push(stem.to_vec());
            }
        }
        Self(stems)
    }
}

#[inline]
fn is_separator(byte: u8) -> bool {
    matches!(byte, b':' | b'/' | b'|')
}

/// These part the words only of a key that has no other separator.
#[inline]
fn is_joiner(byte: u8) -> bool {
    matches!(byte, b'_' | b'-' | b'.' | b'#' | b' ')
}

/// The host and the rest of a whole URL. Any other key has no host.
#[inline]
pub(super) fn host_and_path(key: &[u8]) -> (&[u8], &[u8]) {
    let Some(rest) = key.strip_prefix(b"http://").or_else(|| key.strip_prefix(b"https://")) else { return (b"", key) };
    match rest.split_at(memchr::memchr2(b'/', b'?', rest).unwrap_or(rest.len())) {
        (host, [] | [b'?', ..]) => (host, b"/"),
        parts => parts,
    }
}

#[inline]
fn path_of(key: &[u8]) -> &[u8] {
    let (_, path) = host_and_path(key);
    &path[..memchr::memchr(b'?', path).unwrap_or(path.len())]
}

pub(super) fn write_extension(key: &[u8], name: &mut Name) {
    let path: &[u8] = path_of(key);
    let ending: &[u8] = memchr::memrchr(b'.', path).map_or(b"", |dot| &path[dot + 1..]);
    if ending.len() <= 6 && ending.iter().all(u8::is_ascii_alphanumeric) && ending.iter().any(u8::is_ascii_alphabetic) {
        name.push(ending);
        name.make_lowercase();
    }
}

/// Where a part stands in its key.
#[derive(Clone, Copy)]
struct Place {
    is_last: bool,
    follows_slash: bool,
    follows_id: bool,
}

/// If `part` is or ends in an id, the word before that, which may be empty.
#[inline]
fn stem_of_id<'a>(part: &'a [u8], place: Place, stems: &IdStems) -> Option<&'a [u8]> {
    let is_hex = || part.iter().all(|&byte| byte.is_ascii_hexdigit() || byte == b'-');
    if place.is_last && place.follows_slash && part.contains(&b'.') {
        // The name of a file.
        return Some(b"");
    }
    if place.follows_id && part.len() >= 4 && is_hex() {
        return Some(b"");
    }
    let Some(first_digit) = part.iter().position(|&byte| byte.is_ascii_digit() || byte == b'@') else {
        return (part.len() >= 8 && is_hex()).then_some(b"");
    };
    let (stem, rest) = part.split_at(first_digit);
    if rest.iter().all(u8::is_ascii_digit) {
        if part.len() >= 6 && stem.len() > 1 && is_hex() {
            return Some(b"");
        }
        let is_counted = || rest.len() >= ID_DIGITS || stems.0.iter().any(|known| known == stem);
        return (stem.is_empty() || place.is_last || is_counted()).then_some(stem);
    }
    let numbers = || rest.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let is_random: bool = rest.contains(&b'@')
        || (part.len() >= 4 && is_hex())
        || part.len() >= 16
        || (part.len() > 5 && numbers().count() > 1)
        || numbers().any(|digits| digits.len() >= ID_DIGITS);
    let word_end: usize = stem.iter().rposition(|byte| b"_=".contains(byte)).map_or(0, |joiner| joiner + 1);
    is_random.then_some(&stem[..word_end])
}

/// Writes the first `depth` words of `key`, with a star for each id among them. It writes nothing for a key that is one
/// word or only ids.
#[inline]
pub(super) fn write_prefix(key: &[u8], depth: u8, stems: &IdStems, name: &mut Name) {
    let path: &[u8] = path_of(key);
    let has_separators: bool = path.iter().any(|&byte| is_separator(byte));
    let parts_at = |byte: u8| if has_separators { is_separator(byte) } else { is_joiner(byte) };
    let mut words: u8 = 0;
    let mut start: usize = 0;
    let mut follows_id: bool = false;
    while words < depth && start <= path.len() {
        let end: usize = path[start..].iter().position(|&byte| parts_at(byte)).map_or(path.len(), |end| start + end);
        let (separator, part) = (&path[start.saturating_sub(1)..start], &path[start..end]);
        let place = Place { is_last: end == path.len(), follows_slash: separator == b"/", follows_id };
        match stem_of_id(part, place, stems) {
            // Several ids in a row, as the pieces of a UUID, are one.
            Some([]) if follows_id => {}
            Some(stem) => {
                [separator, stem, b"*"].iter().for_each(|text| name.push(text));
                words += u8::from(!stem.is_empty());
                follows_id = true;
            }
            None if part.len() == path.len() => {}
            None => {
                name.push(separator);
                name.push(part);
                words += u8::from(!part.is_empty());
                follows_id = false;
            }
        }
        start = end + 1;
    }
    if words == 0 {
        name.clear();
        name.push(if path.starts_with(b"/") { b"/" } else { b"" });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prefix(key: &str, depth: u8, stems: &IdStems) -> String {
        let mut name = Name::default();
        write_prefix(key.as_bytes(), depth, stems, &mut name);
        name.text()
    }

    #[test]
    fn ids_make_no_group_of_their_own() {
        let cases = [
            ("user:17:cart", ["user", "user:*:cart"]),
            ("user:17", ["user", "user:*"]),
            ("user_profile:17", ["user_profile", "user_profile:*"]),
            ("17:cart", ["*:cart", "*:cart"]),
            ("tenant3:s3:9", ["tenant3", "tenant3:s3"]),
            ("user48211:cart", ["user*", "user*:cart"]),
            ("k7", ["k*", "k*"]),
            ("sess_550e8400-e29b-abcd-a716-446655440000", ["sess", "sess_*"]),
            ("session:550e8400-e29b-41d4-a716-446655440000:flash", ["session", "session:*:flash"]),
            ("mail:ann@example.org:seen", ["mail", "mail:*:seen"]),
            ("token:Zk3xQ9pLw2", ["token", "token:*"]),
            ("a::b", ["a", "a::b"]),
            ("/img/a.png", ["/img", "/img/*"]),
            ("/api/v2/users/5?full=1", ["/api", "/api/v2"]),
            ("/index.html", ["/", "/"]),
            ("https://example.org/css/site.css?v=3", ["/css", "/css/*"]),
            ("https://example.org", ["/", "/"]),
            ("apple", ["", ""]),
            ("48211", ["", ""]),
            ("", ["", ""]),
            ("\u{1b}é:1", ["\\x1bé", "\\x1bé:*"]),
        ];
        for (key, expected) in cases {
            assert_eq!([1, 2].map(|depth| prefix(key, depth, &IdStems::default())), expected, "{key}");
        }
    }

    #[test]
    fn a_word_that_counts_into_thousands_is_followed_by_an_id_everywhere() {
        let stems = IdStems::among([&b"user48211:cart"[..], b"shard7:x"].into_iter());
        assert_eq!(["user7:cart", "shard7:x"].map(|key| prefix(key, 1, &stems)), ["user*", "shard7"]);
    }
}
