//! Published traces of disks and block stores.

use std::num::NonZeroU64;
use std::ops::Range;

use super::Field::{Any, Decimal, Flag, Letter, Whole, Word};
use super::{
    Fit, has_own_header, has_shape, header_has, is_comma_separated, is_space_separated, is_sure, named_or_at, optional,
};
use crate::base::error::Result;
use crate::base::remedy::Remedy;
use crate::text::Layout;
use crate::trace::decode::columns::{Addressing, Columns};
use crate::trace::decode::parser::Parser;
use crate::trace::detect::ambiguity::{Ambiguity, Candidate};
use crate::trace::detect::evidence::{ColumnSample, MAX_DISKS, MAX_SECTORS, share_of_changing_sizes};
use crate::trace::format::Format;
use crate::trace::formats::reader::Reader;
use crate::trace::options::{BlockSize, TimeUnit, TraceOptions};
use crate::trace::request::{Op, SECTOR};

/// The columns that every trace of a disk has, counted from 0.
struct Positions {
    address: usize,
    size: usize,
    time: usize,
    op: usize,
}

/// The columns of a layout that goes by position. `address_unit` is in bytes.
fn positional(layout: &Layout, positions: Positions, address_unit: u64, volumes: &[usize]) -> Columns {
    let Positions { address, size, time, op } = positions;
    let mut columns = Columns::new(layout, address);
    columns.sizes = vec![size];
    columns.time = Some(time);
    columns.op = Some(op);
    columns.addressing = Addressing::Range(address_unit);
    columns.volumes = volumes.to_vec();
    columns
}

fn could_count_sectors(sizes: &ColumnSample<'_>) -> bool {
    sizes.wholes_mostly(|sectors| (1..=MAX_SECTORS).contains(&sectors))
}

pub(crate) const MSR: Reader = Reader {
    recognises: |head| is_sure(head, msr_fit),
    parser: |head, options| {
        let positions = Positions { time: 0, op: 3, address: 4, size: 5 };
        let mut columns = positional(head.text()?, positions, 1, &[1, 2]);
        columns.time_unit = TimeUnit::Ticks;
        columns.into_parser(head.text()?, options)
    },
};

fn msr_fit(layout: &Layout) -> Fit {
    let column = |index: usize| ColumnSample::of(layout, index);
    let is_named = has_own_header(layout, &["timestamp", "hostname", "disk_number", "type", "offset", "size"]);
    let has_shape = [Word, Letter].iter().any(|&op| has_shape(layout, &[Decimal, Any, Whole, op, Whole, Whole]));
    let agrees = has_shape
        && column(3).has_disk_operations()
        && column(0).runs_forward()
        && column(4).is_aligned()
        && column(5).is_aligned();
    Fit::of(layout.columns() == 7 && (is_named || agrees), false)
}

pub(crate) const SPC: Reader = Reader {
    recognises: |head| is_sure(head, spc_fit),
    parser: |head, options| {
        let positions = Positions { address: 1, size: 2, op: 3, time: 4 };
        positional(head.text()?, positions, SECTOR, &[0]).into_parser(head.text()?, options)
    },
};

pub(super) fn spc_fit(layout: &Layout) -> Fit {
    let column = |index: usize| ColumnSample::of(layout, index);
    if has_own_header(layout, &["asu", "lba", "size", "opcode"]) {
        return Fit::of(layout.columns() >= 5 && column(2).is_aligned(), false);
    }
    let agrees = has_shape(layout, &[Whole, Whole, Whole, Letter, Decimal])
        && column(0).could_be_volumes()
        && column(2).is_aligned()
        && column(4).runs_forward();
    let has_time_first = column(0).runs_forward() && column(0).distinct() > column(4).distinct();
    Fit::of(agrees, has_time_first || !is_comma_separated(layout))
}

pub(crate) const FIU: Reader = Reader {
    recognises: |head| is_sure(head, fiu_fit),
    parser: |head, options| {
        let mut columns = Columns::new(head.text()?, 3);
        columns.addressing = Addressing::Range(SECTOR);
        columns.volumes = vec![6, 7];
        columns.sizes = vec![4];
        columns.size_unit = SECTOR;
        columns.op = Some(5);
        columns.time = Some(0);
        columns.time_unit = TimeUnit::Nanoseconds;
        columns.into_parser(head.text()?, options)
    },
};

/// Each row ends with the MD5 digests of its data.
fn fiu_fit(layout: &Layout) -> Fit {
    let is_digest = |cell: &str| cell.len().is_multiple_of(32) && cell.bytes().all(|byte| byte.is_ascii_hexdigit());
    let has_shape = has_shape(layout, &[Whole, Whole, Any, Whole, Whole, Letter, Whole, Whole, Any]);
    Fit::of(has_shape && ColumnSample::of(layout, 8).mostly(is_digest), false)
}

pub(crate) const ALIBABA: Reader = Reader {
    recognises: |head| is_sure(head, alibaba_fit),
    parser: |head, options| {
        let positions = Positions { op: 1, address: 2, size: 3, time: 4 };
        let mut columns = positional(head.text()?, positions, 1, &[0]);
        columns.time_unit = TimeUnit::Microseconds;
        columns.into_parser(head.text()?, options)
    },
};

fn alibaba_fit(layout: &Layout) -> Fit {
    let column = |index: usize| ColumnSample::of(layout, index);
    let is_named = has_own_header(layout, &["device_id", "opcode", "offset", "length"]);
    let has_shape = has_shape(layout, &[Whole, Letter, Whole, Whole, Decimal]) && is_comma_separated(layout);
    let has_time_last =
        column(4).runs_forward() && (column(4).is_near_one_date() || column(0).distinct() <= column(4).distinct());
    let agrees = has_shape && column(0).could_be_volumes() && has_time_last;
    Fit::of(layout.columns() == 5 && (is_named || agrees) && column(2).is_aligned() && column(3).is_aligned(), false)
}

pub(crate) const TENCENT: Reader = Reader {
    recognises: |head| is_sure(head, tencent_fit),
    parser: |head, options| {
        let layout = head.text()?;
        let positions = Positions { time: 0, address: 1, size: 2, op: 3 };
        let mut columns = positional(layout, positions, SECTOR, &[4]);
        columns.size_unit = SECTOR;
        let doubt = tencent_question(layout, options)
            .map(|question| Remedy::AddressesInBytes.after(&format!("{}. If they count bytes, ", question.reason)));
        Ok(Parser { doubts: Vec::from_iter(doubt), ..columns.into_parser(layout, options)? })
    },
};

pub(super) fn tencent_fit(layout: &Layout) -> Fit {
    /// The ten days from 1 October 2018 that the collection covers, with a day to spare at each end.
    const RECORDED: Range<u64> = 1_538_200_000..1_539_300_000;
    let column = |index: usize| ColumnSample::of(layout, index);
    if has_own_header(layout, &["timestamp", "offset", "size", "io_type", "volume_id"]) {
        return Fit::of(layout.columns() == 5, false);
    }
    let is_in_seconds = column(0).is_near_one_date() && column(0).largest().checked_ilog10() == Some(9);
    let agrees = layout.columns() == 5
        && has_shape(layout, &[Whole, Whole, Whole, Flag, Whole])
        && is_in_seconds
        && could_count_sectors(&column(2));
    // Other traces have these five kinds of number too, but not whole pages of 8 sectors.
    let moves_pages =
        [1, 2].iter().all(|&index| column(index).share_of_wholes(|sectors| sectors.is_multiple_of(8)) > 0.5);
    let is_distinctive = column(0).wholes_mostly(|time| RECORDED.contains(&time)) || moves_pages;
    Fit::of(agrees, !is_distinctive || !is_comma_separated(layout))
}

/// The collection was released again with offsets in bytes, in the same columns.
pub(crate) fn tencent_question(layout: &Layout, options: &TraceOptions) -> Option<Ambiguity> {
    const ENOUGH_ROWS: usize = 8;
    let is_all_aligned =
        |column: usize| ColumnSample::of(layout, column).share_of_wholes(|number| number.is_multiple_of(SECTOR)) == 1.0;
    let in_bytes =
        [is_all_aligned(1) && options.address_unit.is_none(), is_all_aligned(2) && options.size_unit.is_none()];
    let (columns, units): (&str, [u64; 2]) = match in_bytes {
        _ if layout.rows.len() < ENOUGH_ROWS => return None,
        [true, true] => ("offsets and sizes", [1, 1]),
        [true, false] => ("offsets", [1, SECTOR]),
        [false, true] => ("sizes", [SECTOR, 1]),
        [false, false] => return None,
    };
    let candidate = |unit: &str, [address_unit, size_unit]: [u64; 2]| Candidate {
        condition: format!("the {columns} count {unit}"),
        options: TraceOptions {
            format: Some(Format::Tencent),
            address_unit: options.address_unit.or(NonZeroU64::new(address_unit)),
            size_unit: options.size_unit.or(NonZeroU64::new(size_unit)),
            ..options.clone()
        },
    };
    Some(Ambiguity {
        reason: format!("Tencent's {columns} count sectors, but here all are multiples of 512"),
        candidates: vec![candidate("bytes", units), candidate("sectors", [SECTOR; 2])],
    })
}

pub(crate) const SYSTOR: Reader = Reader {
    recognises: |head| {
        head.layout
            .as_ref()
            .is_some_and(|layout| header_has(layout, &["timestamp", "io_type", "lun", "offset", "size"]))
    },
    parser: |head, options| {
        let layout = head.text()?;
        let column = |name: &str, position: usize| named_or_at(layout, name, position);
        let positions = Positions {
            address: column("offset", 4)?,
            size: column("size", 5)?,
            time: column("timestamp", 0)?,
            op: column("io_type", 2)?,
        };
        positional(layout, positions, 1, &[column("lun", 3)?]).into_parser(layout, options)
    },
};

pub(crate) const DISKSIM: Reader = Reader {
    recognises: |head| is_sure(head, disksim_fit),
    parser: |head, options| {
        let layout = head.text()?;
        let positions = Positions { time: 0, address: 2, size: 3, op: 4 };
        let mut columns = positional(layout, positions, SECTOR, &[1]);
        columns.size_unit = SECTOR;
        // The last field holds flags, of which the lowest marks a read.
        columns.op_codes = (0..16)
            .map(|flags: u8| (format!("{flags:x}"), if flags % 2 == 1 { Op::Read } else { Op::Write }))
            .collect();
        // DiskSim itself writes milliseconds with a fraction. MQSim and others that took over its layout write
        // whole nanoseconds.
        let has_fractions = layout.cells(0).any(|time| time.contains(['.', ',']));
        columns.time_unit = if has_fractions { TimeUnit::Milliseconds } else { TimeUnit::Nanoseconds };
        columns.into_parser(layout, options)
    },
};

pub(super) fn disksim_fit(layout: &Layout) -> Fit {
    let column = |index: usize| ColumnSample::of(layout, index);
    let has_disks = column(1).could_be_volumes() && column(1).largest() < MAX_DISKS;
    let agrees = layout.columns() == 5
        && has_shape(layout, &[Decimal, Whole, Whole, Whole, Flag])
        && column(0).runs_forward()
        && has_disks
        && could_count_sectors(&column(3))
        && !column(3).is_aligned();
    // As time, key and size, the disks would be objects, and the sectors their sizes.
    let changing_share = share_of_changing_sizes(layout, 1, 2);
    // A few disks may each be read at one place, but not many.
    let is_each_disk_idle = changing_share.is_some_and(|share| share < 0.1) && column(1).distinct() > 16;
    let fits_objects = match changing_share {
        Some(share) => share <= 0.5,
        None => column(3).share_of_wholes(|sectors| sectors.is_multiple_of(8)) <= 0.5,
    };
    Fit::of(agrees && !is_each_disk_idle, fits_objects || !is_space_separated(layout))
}

pub(crate) const ARC: Reader = Reader {
    recognises: |head| is_sure(head, arc_fit),
    parser: |head, options| {
        let mut columns = Columns::new(head.text()?, 0);
        columns.addressing = Addressing::OwnBlocks(const { NonZeroU64::new(SECTOR).unwrap() });
        columns.sizes = vec![1];
        columns.size_unit = SECTOR;
        columns.into_parser(head.text()?, options)
    },
};

/// The third column is mostly 0, or in some of the traces 10. The fourth numbers the requests, or is 0 throughout.
pub(super) fn arc_fit(layout: &Layout) -> Fit {
    let column = |index: usize| ColumnSample::of(layout, index);
    let is_third_zero = column(2).share_of_wholes(|number| number == 0) > 0.5;
    let is_third_idle = is_third_zero || (column(2).distinct() <= 3 && column(2).largest() < 100);
    let is_numbered = column(3).counts_rows() || column(3).largest() == 0;
    let agrees = layout.columns() == 4
        && has_shape(layout, &[Whole; 4])
        && is_space_separated(layout)
        && could_count_sectors(&column(1));
    // As time, key and size, the first column would have to run forward.
    let fits_objects = !is_third_zero && column(0).runs_forward();
    if fits_objects && column(2).wholes().all(|number| number != 0 && number != 10) {
        return Fit::No;
    }
    Fit::of(agrees && is_third_idle && (is_numbered || is_third_zero), fits_objects)
}

pub(crate) const META_BLOCK: Reader = Reader {
    recognises: |head| head.layout.as_ref().is_some_and(|layout| header_has(layout, &META_BLOCK_NAMES)),
    parser: |head, options| {
        let layout = head.text()?;
        // A header is required: CacheLib's own order differs from Baleen's.
        super::required(layout, &["block_id"])?;
        tectonic(layout, options, Vec::new())
    },
};

const META_BLOCK_NAMES: [&str; 4] = ["block_id", "io_size", "io_offset", "op_name"];

pub(crate) const BALEEN: Reader = Reader {
    recognises: |head| is_sure(head, baleen_fit),
    parser: |head, options| {
        let codes =
            [("1", Op::Read), ("2", Op::Read), ("5", Op::Read), ("3", Op::Write), ("4", Op::Write), ("6", Op::Write)];
        tectonic(head.text()?, options, codes.map(|(code, op)| (code.to_owned(), op)).into())
    },
};

fn baleen_fit(layout: &Layout) -> Fit {
    /// A storage block has 8 MiB.
    const BLOCK_BYTES: u64 = 8 << 20;
    let column = |index: usize| ColumnSample::of(layout, index);
    let has_codes = |op: usize| column(op).is_whole() && column(op).wholes_mostly(|code| (1..=6).contains(&code));
    if layout.header.is_some() {
        return Fit::of(
            header_has(layout, &META_BLOCK_NAMES) && layout.find(&["op_name"]).is_some_and(has_codes),
            false,
        );
    }
    let has_shape = (7..=10).contains(&layout.columns())
        && is_space_separated(layout)
        && has_shape(layout, &[Any, Whole, Whole, Decimal, Whole]);
    let is_within_block = column(1).wholes_mostly(|offset| offset < BLOCK_BYTES)
        && column(2).wholes_mostly(|size| (1..=2 * BLOCK_BYTES).contains(&size));
    Fit::of(has_shape && has_codes(4) && is_within_block && column(3).is_near_one_date(), false)
}

/// Meta's block store, as both CacheLib and Baleen publish it. With no header, the order is Baleen's.
fn tectonic(layout: &Layout, options: &TraceOptions, op_codes: Vec<(String, Op)>) -> Result<Parser> {
    let block = named_or_at(layout, "block_id", 0)?;
    // Only Baleen's widest layout has these, and in the narrower ones their places hold other things.
    let late = |name: &str, position: usize| {
        optional(layout, name, position).filter(|_| layout.header.is_some() || layout.columns() == 10)
    };
    let mut columns = Columns::new(layout, block);
    // When requests are not split into blocks, the key is the storage block's id, whichever shard or offset is read.
    if options.block_size != Some(BlockSize::None) && options.key_column.is_none() {
        columns.key = named_or_at(layout, "io_offset", 1)?;
        columns.addressing = Addressing::Range(1);
        columns.volumes = std::iter::once(block).chain(late("rs_shard_id", 7)).collect();
    }
    columns.sizes = vec![named_or_at(layout, "io_size", 2)?];
    columns.time = optional(layout, "op_time", 3);
    columns.op = optional(layout, "op_name", 4);
    columns.op_codes = op_codes;
    columns.repeats = late("op_count", 8);
    let mut parser = columns.into_parser(layout, options)?;
    parser.contents.byte_ranges |= options.key_column.is_none();
    Ok(parser)
}
