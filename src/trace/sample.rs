//! Spatial sampling (Waldspurger et al., FAST 2015): a key is always in the sample or always out.

use super::request::mix;
use super::{DenseIds, Detail, Events, Key, Reference, References, ReferencesBuilder, Ticks};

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

/// The references that pass a rate. The rate can be lowered as the trace goes by.
pub(crate) struct Sample {
    sampler: Sampler,
    pub(crate) rate: Rate,
    kept: Vec<Reference>,
    ticks: Ticks,
}

impl Sample {
    pub(crate) fn new(sampler: Sampler, rate: Rate) -> Self {
        Self { sampler, rate, kept: Vec::new(), ticks: Ticks::default() }
    }

    pub(crate) fn kept(&self) -> Events<'_> {
        Events { references: &self.kept, ticks: &self.ticks }
    }

    pub(crate) fn add(&mut self, Events { references, ticks }: Events<'_>) {
        for (span, moment) in ticks.spans(references.len()) {
            self.ticks.note(self.kept.len(), moment);
            self.kept.extend(references[span].iter().filter(|reference| self.sampler.rank(reference.key) < self.rate));
        }
    }

    pub(crate) fn lower_to(&mut self, rate: Rate) {
        if rate < self.rate {
            self.rate = rate;
            let passes = |reference: &Reference| self.sampler.rank(reference.key) < rate;
            self.ticks = self.ticks.filtered(self.kept.len(), |position| passes(&self.kept[position]));
            self.kept.retain(passes);
        }
    }

    /// The whole sample, or one of its parts, under dense ids.
    pub(crate) fn references(&self, part: Option<usize>, detail: Detail) -> References {
        let mut ids = DenseIds::default();
        let mut references = ReferencesBuilder::new(detail);
        let is_in_part = |reference: &&Reference| part.is_none_or(|part| self.sampler.part(reference.key) == part);
        for (span, moment) in self.ticks.spans(self.kept.len()) {
            references.tick(moment);
            for &reference in self.kept[span].iter().filter(is_in_part) {
                references.push(ids.id(reference.key), reference);
            }
        }
        references.finish()
    }
}
