//! A name that is built without allocating, and is safe to show.

const CAPACITY: usize = 120;

/// Text of at most [`CAPACITY`] bytes. What does not fit is dropped.
pub(crate) struct Name {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Default for Name {
    #[inline]
    fn default() -> Self {
        Self { bytes: [0; CAPACITY], length: 0 }
    }
}

impl Name {
    /// Control characters and bytes that are not UTF-8 are written as `\xNN`, so that the name can be typed again.
    #[inline]
    pub(crate) fn push(&mut self, text: &[u8]) {
        if text.iter().all(|byte| (b' '..=b'~').contains(byte)) {
            self.push_raw(&text[..text.len().min(CAPACITY - self.length)]);
        } else {
            self.push_escaped(text);
        }
    }

    #[cold]
    fn push_escaped(&mut self, text: &[u8]) {
        for chunk in text.utf8_chunks() {
            for letter in chunk.valid().chars() {
                let text: String =
                    if letter.is_control() { format!("\\x{:02x}", u32::from(letter)) } else { letter.into() };
                self.push_raw(text.as_bytes());
            }
            chunk.invalid().iter().for_each(|byte| self.push_raw(format!("\\x{byte:02x}").as_bytes()));
        }
    }

    #[inline]
    fn push_raw(&mut self, text: &[u8]) {
        if let Some(room) = self.bytes.get_mut(self.length..self.length + text.len()) {
            room.copy_from_slice(text);
            self.length += text.len();
        }
    }

    /// With a slash between them.
    #[inline]
    pub(crate) fn of_parts<'a>(parts: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut name = Self::default();
        for (index, part) in parts.enumerate() {
            name.push_raw(if index > 0 { b"/" } else { b"" });
            name.push(part);
        }
        name
    }

    #[inline]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(self.as_bytes()).into_owned()
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.length = 0;
    }

    pub(super) fn make_lowercase(&mut self) {
        self.bytes[..self.length].make_ascii_lowercase();
    }
}
