//! Stored maps. Serde's own keep only the last entry of a repeated key, without a word.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::convert::Stores;

pub(super) const REPEATED_KEY: &str = "this key is repeated";

/// A map's entries in the order of the file. With `UNIQUE`, a repeated key is an error at its place.
pub(super) struct Pairs<K, V, const UNIQUE: bool>(pub(super) Vec<(K, V)>);

pub(super) type Map<K, V> = Pairs<K, V, true>;

/// Keeps every entry of a repeated key, for the reader to settle.
pub(super) type MultiMap<K, V> = Pairs<K, V, false>;

/// The values that come more than once.
pub(super) fn repeated<T: Ord + Copy>(values: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    let mut seen = BTreeSet::new();
    values.into_iter().filter(|&value| !seen.insert(value)).collect()
}

impl<K, V, const UNIQUE: bool> Default for Pairs<K, V, UNIQUE> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Clone + Ord, S: Stores<M>, M> Stores<BTreeMap<K, M>> for Map<K, S> {
    fn store(map: &BTreeMap<K, M>) -> Self {
        Self(map.iter().map(|(key, value)| (key.clone(), S::store(value))).collect())
    }

    fn restore(self) -> BTreeMap<K, M> {
        self.0.into_iter().map(|(key, value)| (key, value.restore())).collect()
    }
}

impl<K: Serialize, V: Serialize, const UNIQUE: bool> Serialize for Pairs<K, V, UNIQUE> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, K, V, const UNIQUE: bool> Deserialize<'de> for Pairs<K, V, UNIQUE>
where
    K: Deserialize<'de> + PartialEq,
    V: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PairsVisitor(PhantomData))
    }
}

struct PairsVisitor<K, V, const UNIQUE: bool>(PhantomData<(K, V)>);

impl<'de, K, V, const UNIQUE: bool> Visitor<'de> for PairsVisitor<K, V, UNIQUE>
where
    K: Deserialize<'de> + PartialEq,
    V: Deserialize<'de>,
{
    type Value = Pairs<K, V, UNIQUE>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut pairs: Vec<(K, V)> = Vec::new();
        while let Some(key) = map.next_key()? {
            if UNIQUE && pairs.iter().any(|(earlier, _)| *earlier == key) {
                return Err(A::Error::custom(REPEATED_KEY));
            }
            pairs.push((key, map.next_value()?));
        }
        Ok(Pairs(pairs))
    }
}
