//! What the decision tree may ask about a request. All of it is computed in whole numbers, so that a model gives the
//! same twin on every machine.

use super::buckets::Buckets;
use crate::base::named::{Named, named_enum};

/// Objects are told apart by which of this many equal groups they are in, in order of first request.
pub(super) const BIRTH_GROUPS: u64 = 32;
const CLOCK_TICKS: u64 = 64;
/// The mean distance follows about this many of an object's latest distances.
const MEAN_MEMORY: u32 = 16;

named_enum! {
    /// One fact about a request, as a number below 256.
    pub(super) enum Feature {
        Clock = "clock", "Clock", "How far the trace has got";
        Pace = "pace", "Pace", "The trace's remaining requests for each of the object's";
        Requests = "requests", "Requests", "All of the object's requests";
        Long = "long", "Long distances", "All of its long distances";
        Birth = "birth", "Birth", "How early it is first requested";
        Size = "size", "Size", "Its size";
        RequestsSoFar = "requests-so-far", "Requests so far", "Its requests up to this one";
        RequestsLeft = "requests-left", "Requests left", "Its requests after this one";
        LongSoFar = "long-so-far", "Long distances so far", "Its long distances before this request";
        LongLeft = "long-left", "Long distances left", "Those that are still to come";
        ShortLeft = "short-left", "Short distances left", "Its other distances that are still to come";
        Last = "last", "Last distance", "The bucket of its last distance";
        BeforeLast = "before-last", "Distance before last", "The bucket of the one before";
        LastLong = "last-long", "Last long distance", "The bucket of its last long distance";
        BeforeLastLong = "before-last-long", "Long distance before last", "The bucket of the long one before";
        Largest = "largest", "Largest distance", "The bucket of its largest distance so far";
        Mean = "mean", "Mean distance", "A moving mean of the logarithms of its distances";
    }
}

/// A value for each [`Feature`], in their order.
pub(super) type Features = [u8; Feature::ALL.len()];

/// 0 for 0, and otherwise 1 + ⌊`per_octave` · log₂ `value`⌋.
#[inline]
pub(super) fn log_class(value: u64, per_octave: u32) -> u8 {
    u128::from(value).saturating_pow(per_octave).checked_ilog2().map_or(0, |log| log as u8 + 1)
}

/// ⌊256 · log₂ `value`⌋, by squaring once for each bit.
fn fine_log(value: u64) -> u16 {
    let mut log = value.ilog2();
    let mut mantissa: u128 = (u128::from(value) << 32) >> log;
    for _ in 0..8 {
        mantissa = (mantissa * mantissa) >> 32;
        let bit = (mantissa >> 33) as u32;
        mantissa >>= bit;
        log = 2 * log + bit;
    }
    log as u16
}

/// A bucket, with all that a [`History`] needs to know of it.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    /// From 1, so that 0 can stand for none.
    number: u8,
    is_long: bool,
    log: u16,
}

impl Distance {
    pub(super) fn of_each(buckets: &Buckets) -> Vec<Self> {
        let of_bucket = |bucket: u8| Self {
            number: bucket + 1,
            is_long: buckets.is_long(bucket),
            log: fine_log(buckets.upper_edge(bucket)),
        };
        (0..buckets.count() as u8).map(of_bucket).collect()
    }
}

/// One object: what it was given at birth, and the distances that it has had since.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    requests: u32,
    long: u32,
    birth_group: u8,
    size_class: u8,
    distances: u32,
    long_so_far: u32,
    /// The last bucket, and the one before.
    recent: [u8; 2],
    recent_long: [u8; 2],
    largest: u8,
    mean_log: u16,
}

impl History {
    /// It is the object of this `rank` among `objects`, in order of first request.
    pub(super) fn new(requests: u32, long: u32, size: u64, rank: u64, objects: u64) -> Self {
        let birth_group = (BIRTH_GROUPS * rank / objects) as u8;
        Self { requests, long, birth_group, size_class: log_class(size, 2), ..Self::default() }
    }

    /// Whether its present request is its last.
    pub(super) fn is_over(&self) -> bool {
        self.distances + 1 >= self.requests
    }

    /// Those of its present request, which has this `position` in a trace of this `length`.
    #[inline]
    pub(super) fn features(&self, position: u64, length: u64) -> Features {
        let left = u64::from(self.requests - self.distances - 1);
        let long_left = u64::from(self.long.saturating_sub(self.long_so_far));
        [
            (CLOCK_TICKS * position / length) as u8,
            log_class((length - position) / (left + 1), 3),
            log_class(self.requests.into(), 2),
            log_class(self.long.into(), 1),
            self.birth_group,
            self.size_class,
            log_class(u64::from(self.distances) + 1, 3),
            log_class(left, 3),
            log_class(self.long_so_far.into(), 3),
            log_class(long_left, 3),
            log_class(left.saturating_sub(long_left), 3),
            self.recent[0],
            self.recent[1],
            self.recent_long[0],
            self.recent_long[1],
            self.largest,
            (self.mean_log / 32).min(255) as u8,
        ]
    }

    /// Moves on to its next request, which comes after `distance`.
    #[inline]
    pub(super) fn advance(&mut self, distance: Distance) {
        self.distances += 1;
        self.recent = [distance.number, self.recent[0]];
        self.largest = self.largest.max(distance.number);
        if distance.is_long {
            self.long_so_far += 1;
            self.recent_long = [distance.number, self.recent_long[0]];
        }
        let step = (i32::from(distance.log) - i32::from(self.mean_log)) / self.distances.min(MEAN_MEMORY) as i32;
        self.mean_log = (i32::from(self.mean_log) + step) as u16;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_in_whole_numbers_equal_those_in_floats() {
        for value in (1..3000).chain([1 << 20, 123_456_789, 1 << 40]) {
            let log = (value as f64).log2();
            assert_eq!(fine_log(value), (256.0 * log) as u16, "{value}");
            assert_eq!(log_class(value, 3), 1 + (3.0 * log) as u8, "{value}");
        }
        assert_eq!(log_class(0, 2), 0);
    }
}
