//! What a log says of a response and the cache: whether it hit, and what `Cache-Control` allows.

use super::time::nanos;
use crate::trace::options::TimeUnit;
use crate::trace::request::{CacheStatus, Lookup, Request, Ttl};

/// How a web cache dealt with a request, as nginx's `$upstream_cache_status` or Varnish's handling tells it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Handling {
    Hit,
    /// The origin was asked, if only to confirm a stale copy.
    Miss,
    /// The cache was not even tried.
    Bypass,
}

impl Handling {
    /// Knows the words of nginx, Varnish, Squid, CloudFront and Cloudflare, in any case.
    pub(crate) fn parse(cell: &[u8]) -> Option<Self> {
        // As in `Hit from cloudfront`, or `MISS, HIT` from a chain of caches, of which the last is the nearest.
        let nearest = cell.rsplit(|&byte| byte == b',').next()?.trim_ascii();
        let word = nearest.split(|&byte| byte == b' ').next()?;
        let mut buffer = [0; 32];
        let upper = buffer.get_mut(..word.len())?;
        upper.copy_from_slice(word);
        upper.make_ascii_uppercase();
        Some(match &*upper {
            b"HIT" | b"STALE" | b"UPDATING" => Self::Hit,
            b"MISS" | b"EXPIRED" | b"REVALIDATED" | b"REFRESHHIT" | b"ORIGINSHIELDHIT" => Self::Miss,
            b"BYPASS" | b"PASS" | b"PIPE" | b"HITPASS" | b"HITMISS" | b"DYNAMIC" => Self::Bypass,
            [b'T', b'C', b'P', b'_', result @ ..] => {
                let has = |word: &[u8]| memchr::memmem::find(result, word).is_some();
                if has(b"MISS") || has(b"REFRESH") { Self::Miss } else { has(b"HIT").then_some(Self::Hit)? }
            }
            _ => return None,
        })
    }

    /// For a column such as `cache_hit`.
    pub(crate) fn of_flag(cell: &[u8]) -> Option<Self> {
        let is_any = |words: [&str; 4]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
        if is_any(["1", "true", "t", "yes"]) {
            Some(Self::Hit)
        } else {
            is_any(["0", "false", "f", "no"]).then_some(Self::Miss)
        }
    }
}

/// What a response's `Cache-Control` allows a shared cache.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CacheControl {
    /// It must not be served again without asking the origin.
    Uncacheable,
    /// For this many nanoseconds.
    Fresh(u64),
    NoLimit,
}

impl CacheControl {
    /// `None` unless the text is a list of directives, of which one is known.
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let [mut max_age, mut shared_max_age]: [Option<i128>; 2] = [None; 2];
        let [mut is_known, mut is_forbidden] = [false; 2];
        for directive in text.split(|&byte| byte == b',') {
            let mut parts = directive.trim_ascii().splitn(2, |&byte| byte == b'=');
            let (name, value) = (parts.next()?, parts.next());
            if !name.iter().all(|&byte| byte.is_ascii_alphabetic() || byte == b'-') {
                return None;
            }
            let is_any = |names: &[&str]| names.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()));
            if is_any(&["max-age"]) {
                max_age = Some(nanos(value?, TimeUnit::Seconds)?);
            } else if is_any(&["s-maxage"]) {
                shared_max_age = Some(nanos(value?, TimeUnit::Seconds)?);
            } else if is_any(&["no-store", "no-cache", "private"]) {
                // With a value, it forbids only the headers that it names.
                is_forbidden |= value.is_none();
            } else if !is_any(&["public", "immutable", "must-revalidate"]) {
                continue;
            }
            is_known = true;
        }
        is_known.then(|| match shared_max_age.or(max_age) {
            _ if is_forbidden => Self::Uncacheable,
            Some(..=0) => Self::Uncacheable,
            Some(nanos) => Self::Fresh(u64::try_from(nanos).unwrap_or(u64::MAX)),
            None => Self::NoLimit,
        })
    }
}

/// Both, as far as one line of a log gives them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Caching {
    pub(crate) handling: Option<Handling>,
    pub(crate) control: Option<CacheControl>,
}

impl Caching {
    pub(crate) const OVERRULED: &str = "responses that Cache-Control forbids to be cached are hits, so the cache overrules that header and it is not used";

    /// Whether the cache hit where the header forbids it, as one does that is set to ignore it.
    pub(crate) fn is_overruled(self) -> bool {
        self.handling == Some(Handling::Hit) && self.control == Some(CacheControl::Uncacheable)
    }

    #[inline]
    pub(crate) fn apply_to(self, request: &mut Request) {
        request.status =
            self.handling.map(|handling| if handling == Handling::Hit { CacheStatus::Hit } else { CacheStatus::Miss });
        match (self.handling, self.control) {
            (Some(Handling::Bypass), _) | (None | Some(Handling::Miss), Some(CacheControl::Uncacheable)) => {
                request.lookup = Lookup::Bypass;
            }
            (_, Some(CacheControl::Fresh(nanos))) => request.ttl = Ttl::Lifetime(nanos),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_servers_words_say_whether_the_origin_was_asked() {
        for (words, handling) in [
            ("HIT;hit;STALE;TCP_MEM_HIT;Hit from cloudfront;MISS, HIT", Some(Handling::Hit)),
            ("MISS;EXPIRED;RefreshHit;TCP_REFRESH_UNMODIFIED;TCP_MISS_ABORTED", Some(Handling::Miss)),
            ("BYPASS;pass;dynamic", Some(Handling::Bypass)),
            ("-;;hitchhiker;TCP_TUNNEL;200", None),
        ] {
            for word in words.split(';') {
                assert_eq!(Handling::parse(word.as_bytes()), handling, "{word}");
            }
        }
    }

    #[test]
    fn cache_control_is_read_as_a_shared_cache_reads_it() {
        for (text, control) in [
            ("public, max-age=600, s-maxage=10", Some(CacheControl::Fresh(10_000_000_000))),
            ("Max-Age=2,stale-if-error=60", Some(CacheControl::Fresh(2_000_000_000))),
            ("max-age=60, private", Some(CacheControl::Uncacheable)),
            ("max-age=0", Some(CacheControl::Uncacheable)),
            ("public, no-cache=Set-Cookie", Some(CacheControl::NoLimit)),
            ("https://example.org/?max-age=5", None),
            ("curl", None),
            ("-", None),
        ] {
            assert_eq!(CacheControl::parse(text.as_bytes()), control, "{text}");
        }
    }
}
