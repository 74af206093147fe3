//! A curve as a short text, exact to the last bit.
//!
//! Each column's bit patterns are stored as differences, lowest bytes first, then zstd, then base64.

use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::convert::Stores;
use super::schema;
use crate::base::error::{Error, Result};
use crate::base::units::SizeUnit;
use crate::curve::{Coverage, Curve};

const MAX_POINTS: usize = 1 << 27;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::session) struct Packed {
    /// Names the curve in its session file, and shows damage.
    pub(in crate::session) key: String,
    unit: schema::SizeUnit,
    points: usize,
    /// Sizes, miss ratios, byte miss ratios and errors; an absent column is empty.
    columns: Vec<String>,
    /// Since version 3, for a running cache.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    coverage: Option<schema::Coverage>,
}

impl Packed {
    pub(in crate::session) fn new(curve: &Curve) -> Self {
        let columns: Vec<String> = curve.columns().into_iter().map(pack).collect();
        Self {
            key: key(curve.unit(), &columns, curve.coverage()),
            unit: Stores::store(&curve.unit()),
            points: curve.len(),
            columns,
            coverage: Stores::store(&curve.coverage()),
        }
    }

    pub(in crate::session) fn unpack(&self) -> Result<Curve> {
        let unit: SizeUnit = self.unit.restore();
        let columns = || -> Option<[Vec<f64>; 4]> {
            let columns: Vec<_> = self.columns.iter().map(|text| unpack(text, self.points)).collect::<Option<_>>()?;
            columns.try_into().ok()
        };
        let coverage: Option<Coverage> = self.coverage.restore();
        let sound = (key(unit, &self.columns, coverage) == self.key).then(columns).flatten();
        let curve = Curve::from_columns(sound.ok_or_else(|| Error::malformed("the stored curve is damaged"))?, unit)?;
        Ok(curve.with_coverage(coverage))
    }
}

fn key(unit: SizeUnit, columns: &[String], coverage: Option<Coverage>) -> String {
    let mut hasher = Xxh3::with_seed(match unit {
        SizeUnit::Unstated => 0,
        SizeUnit::Objects => 1,
        SizeUnit::Bytes => 2,
        SizeUnit::Blocks(bytes) => bytes.wrapping_add(2),
        SizeUnit::TokenBlocks { tokens, bytes } => tokens.rotate_right(20) ^ bytes.unwrap_or(0),
    });
    for column in columns {
        hasher.update(column.as_bytes());
        hasher.update(b",");
    }
    for number in coverage.into_iter().flat_map(numbers_of) {
        hasher.update(&number.to_le_bytes());
    }
    format!("{:016x}", hasher.digest())
}

/// Stored keys depend on their order. One that is absent counts as -1.
fn numbers_of(coverage: Coverage) -> Vec<f64> {
    let Coverage { reach, data_end, footprint, outlasts_recording, ends_level, ceiling, anchor, length } = coverage;
    let mut numbers = vec![reach.unwrap_or(-1.0), data_end, footprint, outlasts_recording.into(), ends_level.into()];
    numbers.extend(ceiling);
    numbers.extend(
        anchor.into_iter().flat_map(|anchor| [&[anchor.size][..], &anchor.recorded, &anchor.predicted].concat()),
    );
    numbers.extend(
        length
            .into_iter()
            .flat_map(|length| [length.requests, length.seconds.unwrap_or(-1.0), length.growth, length.overhead]),
    );
    numbers
}

fn pack(values: &[f64]) -> String {
    if values.is_empty() {
        return String::new();
    }
    let mut previous: u64 = 0;
    let steps: Vec<u64> = values
        .iter()
        .map(|value| value.to_bits().wrapping_sub(std::mem::replace(&mut previous, value.to_bits())))
        .collect();
    let planes: Vec<u8> = (0..8).flat_map(|plane| steps.iter().map(move |step| step.to_le_bytes()[plane])).collect();
    STANDARD.encode(zstd::bulk::compress(&planes, 1).expect("compressing to memory cannot fail"))
}

fn unpack(text: &str, count: usize) -> Option<Vec<f64>> {
    if text.is_empty() {
        return Some(Vec::new());
    }
    let mut planes: Vec<u8> = Vec::new();
    zstd::Decoder::new(STANDARD.decode(text).ok()?.as_slice())
        .ok()?
        // The key does not cover the count, so one byte more shows a count that is too low.
        .take(8 * count.min(MAX_POINTS) as u64 + 1)
        .read_to_end(&mut planes)
        .ok()?;
    let mut bits: u64 = 0;
    (Some(planes.len()) == count.checked_mul(8)).then(|| {
        (0..count)
            .map(|index| {
                bits =
                    bits.wrapping_add(u64::from_le_bytes(std::array::from_fn(|plane| planes[plane * count + index])));
                f64::from_bits(bits)
            })
            .collect()
    })
}
