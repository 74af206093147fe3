//! The flags for cache sizes, and what those mean on a trace.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::Path;

use super::values::point_count;
use crate::base::error::{Error, Result};
use crate::base::notation::{Notation, WrittenSize};
use crate::base::units::{AskedSize, format_bytes};
use crate::cli::output::say;
use crate::cli::size_list::SizeList;
use crate::mrc::{CapacityUnit, Sizes};
use crate::trace::ReadReport;

/// Says so if the size may not be what the user meant.
pub(in crate::cli) fn read_size(size: &WrittenSize, path: &Path, notation: Notation) -> AskedSize {
    size.remark_in(notation).into_iter().for_each(|remark| say(format_args!("note: {}: {remark}", path.display())));
    size.read_in(notation)
}

pub(super) fn recorded_size(size: AskedSize, unit: CapacityUnit, reading: &ReadReport) -> Result<NonZeroU64> {
    let steps = match (size, unit, reading.block_size) {
        (AskedSize::Share(_) | AskedSize::Tokens(_), ..) => {
            return Err(Error::invalid_option("--recorded-at takes a count or bytes"));
        }
        (AskedSize::Bytes(bytes), CapacityUnit::Objects, Some(block)) => bytes / block,
        (AskedSize::Bytes(_), CapacityUnit::Objects, None) => {
            return Err(Error::invalid_option(
                "--recorded-at is in bytes, and the sizes count objects; give --unit bytes",
            ));
        }
        (AskedSize::Count(amount) | AskedSize::Bytes(amount), ..) => amount,
    };
    NonZeroU64::new(steps).ok_or_else(|| Error::invalid_option("--recorded-at must be above 0"))
}

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Cache sizes")]
pub(in crate::cli) struct SizeFlags {
    /// These sizes, such as 1000,100k or 64MiB,1GiB or 2Mtokens, or shares of the footprint such as 1%,10%
    #[arg(long, value_name = "A,B,..")]
    sizes: Vec<SizeList<WrittenSize>>,
    /// This many sizes, evenly spaced up to the footprint
    #[arg(long, value_name = "N", value_parser = point_count, conflicts_with = "sizes")]
    points: Option<NonZeroUsize>,
    /// Let IRIS choose those sizes one by one, where the curve changes most
    #[arg(long, requires = "points")]
    iris: bool,
}

impl SizeFlags {
    pub(super) fn sizes(
        &self,
        path: &Path,
        unit: CapacityUnit,
        reading: &ReadReport,
        notation: Notation,
    ) -> Result<Sizes> {
        if self.sizes.is_empty() {
            Ok(self.points.map_or(Sizes::Auto, if self.iris { Sizes::Iris } else { Sizes::Even }))
        } else {
            let asked: Vec<AskedSize> =
                SizeList::all(&self.sizes).map(|size| read_size(size, path, notation)).collect();
            in_steps(&asked, path, unit, reading)
        }
    }
}

/// Where capacity counts blocks, a size in bytes becomes the blocks that it holds.
pub(in crate::cli) fn in_steps(
    asked: &[AskedSize],
    path: &Path,
    unit: CapacityUnit,
    reading: &ReadReport,
) -> Result<Sizes> {
    let block_size: Option<NonZeroU64> = reading.block_size;
    let refusal = |cause: &str| Err(Error::missing_data(cause).in_file(path));
    let converts = unit == CapacityUnit::Objects && asked.iter().any(|size| matches!(size, AskedSize::Bytes(_)));
    match block_size.filter(|_| converts) {
        Some(bytes) => say(format_args!(
            "note: {}: sizes are printed in blocks of {}",
            path.display(),
            format_bytes(bytes.get() as f64)
        )),
        None if converts && reading.prompts.is_some() => {
            return refusal("sizes in bytes need the size of a token; give --model-config or --bytes-per-token");
        }
        None if converts => say(format_args!(
            "warning: {}: sizes count objects; for a capacity in bytes, give --unit bytes",
            path.display()
        )),
        None => {}
    }
    let per_step: u64 = block_size.filter(|_| converts).map_or(1, NonZeroU64::get);
    let mut sizes: Vec<u64> = Vec::new();
    let mut shares: Vec<f64> = Vec::new();
    for &size in asked {
        match size {
            AskedSize::Count(count) => sizes.push(count),
            AskedSize::Bytes(bytes) => sizes.push(bytes / per_step),
            AskedSize::Share(share) => shares.push(share),
            AskedSize::Tokens(count) => match reading.prompts.and_then(|prompts| prompts.block_tokens) {
                Some(each) => {
                    sizes.push((count / each).saturating_mul(unit.weight(block_size.map_or(1, NonZeroU64::get))))
                }
                None => return refusal("sizes in tokens need a trace of prompts whose blocks have a known size"),
            },
        }
    }
    Ok(if shares.is_empty() { Sizes::Given(sizes) } else { Sizes::WithShares { sizes, shares } })
}
