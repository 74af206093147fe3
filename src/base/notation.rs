//! Sizes as the configuration files of servers write them.

use super::units::{AskedSize, NotASize, TypedSize, format_bytes};

/// What a suffix in lower case means. `MB` and `MiB` keep their standard meanings in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Standard,
    /// `64mb` is 64 MiB.
    Redis,
    /// `64m` is 64 MiB, as for nginx and Varnish.
    WebCache,
}

/// A size as it was typed, before it is known which cache it is for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WrittenSize {
    text: String,
    standard: AskedSize,
}

impl WrittenSize {
    pub(crate) fn read_in(&self, notation: Notation) -> AskedSize {
        let stem = match notation {
            Notation::Standard => None,
            Notation::Redis => self.text.strip_suffix('b'),
            Notation::WebCache => Some(self.text.as_str()),
        };
        let binary = stem.filter(|stem| stem.ends_with(['k', 'm', 'g'])).and_then(in_binary_units);
        binary.map_or(self.standard, AskedSize::Bytes)
    }

    /// Redis itself ignores the case, so one who types `64MB` may mean what it does.
    pub(crate) fn remark_in(&self, notation: Notation) -> Option<String> {
        let lower = Self { text: self.text.to_ascii_lowercase(), standard: self.standard };
        match (self.read_in(notation), lower.read_in(notation)) {
            (AskedSize::Bytes(taken), meant @ AskedSize::Bytes(other)) if taken != other => Some(format!(
                "{} is taken as {}; for Redis's own {meant}, write {}",
                self.text,
                format_bytes(taken as f64),
                lower.text
            )),
            _ => None,
        }
    }
}

fn in_binary_units(stem: &str) -> Option<u64> {
    Some(format!("{stem}iB").parse::<TypedSize>().ok()?.amount)
}

impl std::str::FromStr for WrittenSize {
    type Err = NotASize;

    fn from_str(text: &str) -> Result<Self, NotASize> {
        Ok(Self { text: text.trim().to_owned(), standard: text.parse()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_means_what_it_does_to_its_server() {
        let read = |text: &str, notation| text.parse::<WrittenSize>().unwrap().read_in(notation);
        assert_eq!(read("64mb", Notation::Redis), AskedSize::Bytes(64 << 20));
        assert_eq!(read("1.5 gb", Notation::Redis), AskedSize::Bytes(3 << 29));
        assert_eq!(read("64m", Notation::Redis), AskedSize::Count(64_000_000));
        assert_eq!(read("64m", Notation::WebCache), AskedSize::Bytes(64 << 20));
        assert_eq!(read("64mb", Notation::Standard), AskedSize::Bytes(64_000_000));
        assert_eq!(read("10%", Notation::Redis), AskedSize::Share(0.1));
    }

    #[test]
    fn capitals_keep_their_released_meaning_with_a_remark() {
        let remark = |text: &str| text.parse::<WrittenSize>().unwrap().remark_in(Notation::Redis);
        assert_eq!(remark("64MB").unwrap(), "64MB is taken as 61.04 MiB; for Redis's own 64 MiB, write 64mb");
        assert_eq!([remark("64mb"), remark("64MiB"), remark("64M")], [None, None, None]);
    }
}
