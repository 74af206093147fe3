//! PPT's reuse profiles: `distance,probability` or `distance count probability`, where -1 is cold.
//!
//! The format has no room for a line size, so we write that into a second file beside it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Program, ReuseProfile};
use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::input::Input;
use crate::text::{SmallTable, Suffix};

/// Probabilities that were rounded for print miss 1 by this much at most.
const SUM_TOLERANCE: f64 = 0.005;

#[derive(Serialize, Deserialize)]
struct Companion {
    line_bytes: u64,
    references: Option<f64>,
    instructions: Option<f64>,
    /// A hash of the profile's file, so that these facts are not applied to another profile of the same name.
    checksum: String,
}

/// Where the line size and the counts of a profile are kept.
pub(crate) fn companion_path(profile: &Path) -> PathBuf {
    profile.with_added_extension("json")
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

fn companion_of(profile: &Path) -> Option<Companion> {
    let companion: Companion = serde_json::from_slice(&std::fs::read(companion_path(profile)).ok()?).ok()?;
    (companion.checksum == checksum(&std::fs::read(profile).ok()?)).then_some(companion)
}

/// The profile, and its number of references if its counts agree with its probabilities.
pub(super) fn parse(sheet: &SmallTable) -> Result<(ReuseProfile, Option<f64>)> {
    let columns: Vec<usize> = sheet.columns(&[&["distance", "count", "probability"], &["distance", "probability"]]);
    let ([first, last] | [first, _, last]) = columns[..] else {
        return Err(Error::new(
            if columns.is_empty() { ErrorKind::Empty } else { ErrorKind::Malformed },
            "this is neither a lackey or PPT trace nor a reuse profile, which has a distance and a probability on each line",
        ));
    };
    let mut entries: Vec<(Option<u64>, f64)> = Vec::new();
    let mut counts: Vec<f64> = Vec::new();
    sheet.each_row(|_, cells| {
        SmallTable::check_width(cells, sheet.layout.columns())?;
        let distance = sheet.number(cells, first)?.value;
        let share = sheet.number(cells, last)?;
        if distance.fract() != 0.0 || !(-1.0..1e15).contains(&distance) {
            return Err(Error::malformed(format!(
                "the distance {} is not a whole number from -1 up",
                quoted(&cells[first])
            )));
        }
        let share = if share.suffix == Suffix::Percent { share.value / 100.0 } else { share.value };
        if !(0.0..=1.0).contains(&share) {
            return Err(Error::malformed(format!("the probability {} is not between 0 and 1", quoted(&cells[last]))));
        }
        counts.extend(
            (columns.len() == 3).then(|| sheet.number(cells, columns[1])).transpose()?.map(|count| count.value),
        );
        entries.push(((distance >= 0.0).then_some(distance as u64), share));
        Ok(())
    })?;
    let sum: f64 = entries.iter().map(|(_, share)| share).sum();
    let references: f64 = counts.iter().sum();
    if (sum - 1.0).abs() > SUM_TOLERANCE {
        return Err(Error::malformed(format!("the probabilities sum to {sum:.4}, not to 1")));
    }
    let is_counted = references >= 1.0
        && counts.iter().zip(&entries).all(|(count, (_, share))| (count / references - share).abs() < 1e-6);
    Ok((entries.into_iter().collect(), is_counted.then_some(references)))
}

impl Program {
    /// `line` is the line size that the user says the distances count.
    pub(super) fn read_profile(input: Input, line: Option<u64>) -> Result<Self> {
        let companion: Option<Companion> = companion_of(&input.path);
        let (profile, counted): (ReuseProfile, Option<f64>) = parse(&SmallTable::read(input)?)?;
        let line: Option<u64> = line.or(companion.as_ref().map(|known| known.line_bytes));
        let unknown: &str = "the profile's granularity is unknown, so its distances are taken for cache lines. If they \
                             count bytes or addresses, as some of PPT's do, the miss ratios are too high";
        Ok(Self {
            line_sizes: Vec::from_iter(line),
            profiles: vec![profile],
            references: companion.as_ref().and_then(|known| known.references).or(counted),
            instructions: companion.and_then(|known| known.instructions),
            warnings: Vec::from_iter(line.is_none().then(|| unknown.to_owned())),
            ..Self::default()
        })
    }

    pub(crate) fn write_profile(&self, path: &Path, line: u64) -> Result<()> {
        let row = |(distance, share): (Option<u64>, f64)| {
            format!("{},{share}\n", distance.map_or(-1, |distance| distance as i64))
        };
        let text: String = self.profiles[self.line_index(line)?].scaled_to(1.0).map(row).collect();
        let beside: PathBuf = companion_path(path);
        if std::fs::read(&beside).is_ok_and(|bytes| serde_json::from_slice::<Companion>(&bytes).is_err()) {
            let cause: &str = "the profile's line size would be written over this file; choose another name";
            return Err(Error::missing_data(cause).in_file(&beside));
        }
        atomic::write(path, text.as_bytes())?;
        if self.line_sizes.is_empty() || !path.is_file() {
            return Ok(());
        }
        let companion = Companion {
            line_bytes: line,
            references: self.references,
            instructions: self.instructions,
            checksum: checksum(text.as_bytes()),
        };
        atomic::write_with(&beside, |out| Ok(serde_json::to_writer_pretty(out, &companion)?))
    }
}
