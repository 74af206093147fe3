//! Spatial sampling (Waldspurger et al., FAST 2015): a key is always in the sample or always out.

use super::request::{Key, mix};

/// The share of keys kept, as a threshold on their hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rate(u64);

impl Rate {
    const ALL: u64 = 1 << 48;
    pub(crate) const EXACT: Self = Self(Self::ALL);

    pub(crate) fn new(share: f64) -> Self {
        Self(((share * Self::ALL as f64).round() as u64).clamp(1, Self::ALL))
    }

    pub(crate) fn share(self) -> f64 {
        self.0 as f64 / Self::ALL as f64
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampler {
    salt: u64,
}

impl Sampler {
    /// A sample splits by key into this many independent ones, whose spread gives the error band.
    pub(crate) const PARTS: usize = 8;

    pub(crate) fn new(seed: u64) -> Self {
        Self { salt: mix(seed ^ 0x9E37_79B9_7F4A_7C15) }
    }

    /// The hash of `key`, as a rate: the key is in every sample whose rate is above this.
    #[inline]
    pub(crate) fn rank(self, key: Key) -> Rate {
        Rate(mix(key.0 ^ self.salt) >> 16)
    }

    pub(crate) fn part(self, key: Key) -> usize {
        mix(key.0 ^ self.salt) as usize % Self::PARTS
    }
}

/// Lets a reader leave out, as early as it can, references that a sample will not keep. It need not leave out any.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyFilter {
    pub(crate) sampler: Sampler,
    pub(crate) rate: Rate,
}
