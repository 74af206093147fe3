//! TRAGEN's folder layout. Sizes in it are in KB of 1,000 bytes.
//!
//! A model that we write also has `fd-fine.txt`, `bfd-fine.txt` and `sz-fine.txt`, with geometric bins and with times
//! and sizes that are not rounded. TRAGEN ignores them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use super::bins::{Bins, FIXED_SECONDS, MAX_BINS};
use super::model::{ClassTotals, Descriptor, Model, SizeDistribution, gap_bin};
use super::portrait::Share;
use super::whole_numbers::{KB, groups_in_whole_kb};
use super::{Matched, Measured};
use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::text::{DecimalMark, Delimiter, Fields, Lines, Number, decode_line, is_blank};

pub(super) const REQUIRED: [&str; 3] = ["fd.txt", "bfd.txt", "sz.txt"];
/// Shares are written with about twelve digits, so a larger gap in their sum means lost rows.
const SUM_TOLERANCE: f64 = 0.005;

pub(super) fn fixed_seconds(gap: u32) -> [f64; 2] {
    [f64::from(gap), f64::from(gap) + 1.0].map(|edge| edge * FIXED_SECONDS)
}

/// Calls `take` with the numbers of each line.
fn read_numbers(path: &Path, mut take: impl FnMut(&[f64]) -> Result<()>) -> Result<()> {
    let mut lines = Lines::new(Input::open(path, &Progress::default())?);
    let mut fields = Fields::new(Delimiter::Spaces);
    let mut numbers = Vec::new();
    while let Some((number, line)) = lines.next_line().map_err(|error| error.in_file(path))? {
        if is_blank(line) {
            continue;
        }
        fields.split(line);
        numbers.clear();
        let mut parse = || {
            for cell in (0..fields.len()).map(|index| decode_line(fields.get(line, index))) {
                numbers.push(
                    Number::parse(&cell, DecimalMark::Point)
                        .ok_or_else(|| Error::malformed(format!("{} is not a finite number", quoted(&*cell))))?
                        .value,
                );
            }
            take(&numbers)
        };
        parse().map_err(|error| error.at(Place::Line(number)).in_file(path))?;
    }
    Ok(())
}

fn read_descriptor(path: &Path, bins: Bins, of: Matched) -> Result<Descriptor> {
    let mut totals: Option<ClassTotals> = None;
    let mut cells: Vec<(u32, u32, f64)> = Vec::new();
    read_numbers(path, |numbers| {
        match (totals, numbers) {
            (None, &[requests, kb, first, last, cold_requests, cold_kb]) => {
                let is_sound = [requests, kb, last - first].iter().all(|total| (1e-9..1e30).contains(total))
                    && (0.0..=requests).contains(&cold_requests)
                    && (0.0..=kb * 1.000_001).contains(&cold_kb);
                totals = Some(
                    Some(ClassTotals {
                        requests,
                        bytes: kb * KB,
                        seconds: last - first,
                        cold_requests,
                        cold_bytes: cold_kb * KB,
                    })
                    .filter(|_| is_sound)
                    .ok_or_else(|| {
                        Error::malformed(
                            "the header's totals and duration must be above 0, and its cold counts within the totals",
                        )
                    })?,
                );
            }
            (None, _) => {
                return Err(Error::malformed(format!("the header needs 6 numbers, and has {}", numbers.len())));
            }
            (Some(totals), &[seconds, kb, share]) => {
                if !(0.0..=1e12).contains(&seconds)
                    || !(0.0..=f64::from(MAX_BINS) * super::bins::FIXED_BYTES / KB).contains(&kb)
                    || !(0.0..=1.0).contains(&share)
                {
                    return Err(Error::malformed(format!(
                        "the gap {seconds}, the distance {kb} or the share {share} is negative or too large"
                    )));
                }
                // Each number is a bin's lower edge. It is raised a little, so that rounding cannot put it in the bin
                // below.
                let gap: u32 = if bins == Bins::Fixed {
                    (seconds / FIXED_SECONDS) as u32
                } else {
                    gap_bin(seconds * totals.rate(Matched::Requests) * 1.01)
                };
                cells.push((gap, bins.of(kb * KB * if bins == Bins::Fixed { 1.0 } else { 1.01 }), share));
            }
            (Some(_), _) => {
                return Err(Error::malformed(format!(
                    "a row needs a gap, a distance and a share, and this has {} numbers",
                    numbers.len()
                )));
            }
        }
        Ok(())
    })?;
    let totals = totals.ok_or_else(|| Error::new(ErrorKind::Empty, "the file has no header").in_file(path))?;
    let sum = cells.iter().fold(0.0, |sum, cell| sum + cell.2);
    let warm = 1.0 - totals.cold_share(of);
    if (sum - warm).abs() > SUM_TOLERANCE {
        return Err(Error::malformed(format!(
            "the shares add up to {sum:.4}, where the header says {warm:.4}; rows are missing or repeated"
        ))
        .in_file(path));
    }
    Ok(if bins == Bins::Fixed {
        Descriptor::new(totals, bins, cells, fixed_seconds)
    } else {
        Descriptor::geometric(totals, cells)
    })
}

fn read_sizes(path: &Path, warnings: &mut Vec<String>) -> Result<SizeDistribution> {
    let mut weights: Vec<(f64, f64)> = Vec::new();
    read_numbers(path, |numbers| match *numbers {
        [_group] => Ok(()),
        [kb, share] if (0.0..=1e10).contains(&kb) && (0.0..=1e12).contains(&share) => {
            weights.push((if kb > 0.0 { (kb * KB).round().max(1.0) } else { KB }, share));
            Ok(())
        }
        _ => Err(Error::malformed(
            "a line must open a group with one number, or give a size and a share that are not negative",
        )),
    })?;
    let sum: f64 = weights.iter().map(|(_, share)| share).sum();
    if sum == 0.0 {
        return Err(Error::new(ErrorKind::Empty, "the file gives no sizes").in_file(path));
    }
    warnings.extend(
        ((sum - 1.0).abs() > SUM_TOLERANCE)
            .then(|| format!("the shares in sz.txt add up to {sum:.3}, and are scaled to 1")),
    );
    Ok(SizeDistribution::normalised(weights))
}

/// The share of the objects that have each number of requests. A class need not have the file.
pub(super) fn read_popularity(folder: &Path) -> Result<Vec<Share>> {
    let path = folder.join("popularity.txt");
    let mut groups: Vec<Share> = Vec::new();
    if path.exists() {
        read_numbers(&path, |numbers| {
            match (numbers, groups.last_mut()) {
                (&[requests], _) if (0.0..=1e15).contains(&requests) => {
                    groups.push(Share { value: requests, weight: 0.0 })
                }
                (&[_size, share], Some(group)) if (0.0..=1e12).contains(&share) => group.weight += share,
                _ => {
                    let cause = "a line must open a group with its requests, or give a size and a share in one";
                    return Err(Error::malformed(cause));
                }
            }
            Ok(())
        })?;
    }
    groups.retain(|group| group.weight > 0.0 && group.value > 0.0);
    Ok(groups)
}

/// What `STEM-fine.txt` holds, if it is there and `STEM.txt` was made from it. Otherwise `coarse`.
fn finest<T>(
    folder: &Path,
    stem: &str,
    coarse: T,
    read: impl FnOnce(&Path) -> Result<T>,
    is_source_of: impl FnOnce(&T, &T) -> bool,
    warnings: &mut Vec<String>,
) -> Result<T> {
    let path = folder.join(format!("{stem}-fine.txt"));
    if !path.exists() {
        return Ok(coarse);
    }
    let fine: T = read(&path)?;
    if is_source_of(&fine, &coarse) {
        return Ok(fine);
    }
    warnings.push(format!("{stem}-fine.txt is of another trace than {stem}.txt, and is not used"));
    Ok(coarse)
}

impl Model {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let mut warnings: Vec<String> = Vec::new();
        let mut descriptor = |stem: &str, of: Matched| -> Result<Descriptor> {
            let coarse = read_descriptor(&folder.join(format!("{stem}.txt")), Bins::Fixed, of)?;
            // Older models have the exact totals in both files.
            let is_source_of = |fine: &Descriptor, coarse: &Descriptor| {
                [fine.totals.in_whole_numbers(), fine.totals].contains(&coarse.totals)
            };
            finest(folder, stem, coarse, |path| read_descriptor(path, Bins::Geometric, of), is_source_of, &mut warnings)
        };
        let by_requests = descriptor("fd", Matched::Requests)?;
        let by_bytes = descriptor("bfd", Matched::Bytes)?;
        let coarse = read_sizes(&folder.join("sz.txt"), &mut warnings)?;
        let read_fine = |path: &Path| read_sizes(path, &mut Vec::new());
        let sizes = finest(folder, "sz", coarse, read_fine, SizeDistribution::rounds_to, &mut warnings)?;
        Ok(Self { by_requests, by_bytes, sizes, warnings })
    }
}

fn descriptor_text(descriptor: &Descriptor) -> String {
    let ClassTotals { requests, bytes, seconds, cold_requests, cold_bytes } = descriptor.totals;
    let mut text = format!("{requests} {} 0 {seconds} {cold_requests} {}\n", bytes / KB, cold_bytes / KB);
    for row in &descriptor.rows {
        row.shares
            .iter()
            .try_for_each(|&(bin, share)| {
                writeln!(text, "{} {} {share}", row.seconds[0], descriptor.bins.edges(bin)[0] / KB)
            })
            .ok();
    }
    text
}

fn groups_text(shares: &BTreeMap<(i64, u64), f64>) -> String {
    let mut text = String::new();
    let mut open: Option<i64> = None;
    for (&(group, size), share) in shares {
        let opening: String = if open.replace(group) == Some(group) { String::new() } else { format!("{group}\n") };
        writeln!(text, "{opening}{} {share}", size as f64 / KB).ok();
    }
    text
}

/// TRAGEN counts a group only when the next one opens, so an empty group comes last.
fn popularity_text(shares: &BTreeMap<(i64, u64), f64>) -> String {
    let most_requests: i64 = shares.last_key_value().map_or(0, |(&(requests, _), _)| requests);
    format!("{}{}\n", groups_text(shares), most_requests + 1)
}

impl Measured {
    /// `trace` is kept from being overwritten.
    pub(crate) fn write(&self, folder: &Path, trace: Option<&Path>) -> Result<()> {
        let [fd, bfd] = self.descriptors(Bins::Fixed);
        let [fine_fd, fine_bfd] = self.descriptors(Bins::Geometric);
        let by_gap = |requests: u64, gap: f64| {
            if requests == 1 { -1 } else { ((gap / FIXED_SECONDS).floor() * FIXED_SECONDS) as i64 }
        };
        let sizes = self.size_groups(by_gap);
        let popularity = self.size_groups(|requests, _| requests as i64);
        // `fd.txt` comes last, since a folder is a class once it has that.
        let files: [(&str, String); 7] = [
            ("sz-fine.txt", groups_text(&sizes)),
            ("sz.txt", groups_text(&groups_in_whole_kb(&sizes))),
            ("popularity.txt", popularity_text(&groups_in_whole_kb(&popularity))),
            ("bfd-fine.txt", descriptor_text(&fine_bfd)),
            ("fd-fine.txt", descriptor_text(&fine_fd)),
            ("bfd.txt", descriptor_text(&bfd.for_tragen(Matched::Bytes))),
            ("fd.txt", descriptor_text(&fd.for_tragen(Matched::Requests))),
        ];
        files.iter().try_for_each(|(name, _)| atomic::protect_inputs(&folder.join(name), trace))?;
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
        atomic::write_together(&files.each_ref().map(|(name, text)| (folder.join(name), text.as_bytes())))
    }
}
