//! The column layouts of public trace collections.

use std::num::NonZeroU64;

use crate::base::error::{Error, Result};
use crate::text::{Delimiter, Layout, is_numeric, parse_u64};
use crate::trace::cells::operation;
use crate::trace::columns::{Addressing, Columns, SECTOR, describe_columns};
use crate::trace::format::Reader;
use crate::trace::parser::Parser;
use crate::trace::request::Op;
use crate::trace::{BlockSize, Head, TimeUnit};

/// What one field of a headerless layout looks like.
#[derive(Clone, Copy)]
enum Field {
    Whole,
    Decimal,
    Flag,
    Operation,
    Any,
}
use Field::{Any, Decimal, Flag, Operation, Whole};

impl Field {
    fn fits(self, cell: &str) -> bool {
        match self {
            Whole => parse_u64(cell.as_bytes()).is_some(),
            Decimal => is_numeric(cell),
            Flag => cell == "0" || cell == "1",
            Operation => cell.starts_with(char::is_alphabetic) && operation(cell.as_bytes()) != Op::Other,
            Any => true,
        }
    }
}

/// Most rows must fit, not all: a bad row is then reported by its line, not as an unknown format.
/// A header must be the collection's own, or the columns go by its names instead.
fn rows_fit(head: &Head<'_>, shape: &[Field], header: &[&str]) -> bool {
    let fits =
        |row: &&Vec<String>| row.len() >= shape.len() && shape.iter().zip(*row).all(|(field, cell)| field.fits(cell));
    head.layout.as_ref().is_some_and(|layout| {
        let is_own_header =
            !header.is_empty() && header.iter().enumerate().all(|(column, name)| layout.find(&[name]) == Some(column));
        (layout.header.is_none() || is_own_header) && layout.rows.iter().filter(fits).count() * 2 > layout.rows.len()
    })
}

fn is_width(head: &Head<'_>, columns: usize) -> bool {
    head.layout.as_ref().is_some_and(|layout| layout.columns() == columns)
}

fn header_has(head: &Head<'_>, names: &[&str]) -> bool {
    head.layout.as_ref().is_some_and(|layout| names.iter().all(|name| layout.find(&[name]).is_some()))
}

fn required(layout: &Layout, names: &[&str]) -> Result<usize> {
    layout.find(names).ok_or_else(|| {
        Error::malformed(format!("this format needs a column named \"{}\"; {}", names[0], describe_columns(layout)))
    })
}

/// The key, size, time and operation columns of a layout that goes by position.
fn positional(
    layout: &Layout,
    [key, size, time, op]: [usize; 4],
    addressing: Addressing,
    volumes: &[usize],
) -> Columns {
    let mut columns = Columns::new(layout, key);
    columns.sizes = vec![size];
    columns.time = Some(time);
    columns.op = Some(op);
    columns.addressing = addressing;
    columns.volumes = volumes.to_vec();
    columns
}

pub(in crate::trace) const MSR: Reader = Reader {
    recognises: |head| {
        is_width(head, 7)
            && rows_fit(
                head,
                &[Decimal, Any, Whole, Operation, Whole, Whole],
                &["timestamp", "hostname", "disk_number", "type", "offset", "size"],
            )
    },
    parser: |head, options| {
        let mut columns = positional(head.text()?, [4, 5, 0, 3], Addressing::Range(1), &[1, 2]);
        columns.time_unit = TimeUnit::Ticks;
        columns.into_parser(head.text()?, options)
    },
};

pub(in crate::trace) const SPC: Reader = Reader {
    recognises: |head| rows_fit(head, &[Whole, Whole, Whole, Operation, Decimal], &["asu", "lba", "size", "opcode"]),
    parser: |head, options| {
        positional(head.text()?, [1, 2, 4, 3], Addressing::Range(SECTOR), &[0]).into_parser(head.text()?, options)
    },
};

pub(in crate::trace) const ALIBABA: Reader = Reader {
    recognises: |head| {
        is_width(head, 5)
            && rows_fit(head, &[Whole, Operation, Whole, Whole, Whole], &["device_id", "opcode", "offset", "length"])
    },
    parser: |head, options| {
        let mut columns = positional(head.text()?, [2, 3, 4, 1], Addressing::Range(1), &[0]);
        columns.time_unit = TimeUnit::Microseconds;
        columns.into_parser(head.text()?, options)
    },
};

pub(in crate::trace) const TENCENT: Reader = Reader {
    recognises: |head| {
        let since_1970 = |layout: &Layout| layout.cells(0).next().is_some_and(|cell| cell.len() == 10);
        is_width(head, 5)
            && rows_fit(
                head,
                &[Whole, Whole, Whole, Flag, Whole],
                &["timestamp", "offset", "size", "io_type", "volume_id"],
            )
            && head.layout.as_ref().is_some_and(|layout| layout.header.is_some() || since_1970(layout))
    },
    parser: |head, options| {
        let layout: &Layout = head.text()?;
        let mut columns = positional(layout, [1, 2, 0, 3], Addressing::Range(SECTOR), &[4]);
        columns.size_unit = SECTOR;
        let all_aligned =
            layout.cells(1).filter_map(|cell| parse_u64(cell.as_bytes())).all(|offset| offset % SECTOR == 0);
        let doubt: Option<String> = (all_aligned && layout.rows.len() >= 20 && options.address_unit.is_none())
            .then(|| "offsets are taken as sectors, but all are multiples of 512; for the re-release in bytes, give --address-unit 1".to_owned());
        Ok(Parser { doubts: Vec::from_iter(doubt), ..columns.into_parser(layout, options)? })
    },
};

pub(in crate::trace) const SYSTOR: Reader = Reader {
    recognises: |head| header_has(head, &["timestamp", "io_type", "lun", "offset", "size"]),
    parser: |head, options| {
        let layout: &Layout = head.text()?;
        let column = |name: &str, position: usize| {
            if layout.header.is_some() { required(layout, &[name]) } else { Ok(position) }
        };
        let roles: [usize; 4] =
            [column("offset", 4)?, column("size", 5)?, column("timestamp", 0)?, column("io_type", 2)?];
        positional(layout, roles, Addressing::Range(1), &[column("lun", 3)?]).into_parser(layout, options)
    },
};

pub(in crate::trace) const TWITTER: Reader = Reader {
    recognises: |head| {
        // Keys may hold commas, so the fields after the key are counted from the end.
        let fits = |row: &&Vec<String>| {
            row.len() >= 7
                && Whole.fits(&row[0])
                && [Whole, Whole, Any, Operation, Whole]
                    .iter()
                    .zip(&row[row.len() - 5..])
                    .all(|(field, cell)| field.fits(cell))
        };
        head.layout.as_ref().is_some_and(|layout| {
            layout.header.is_none() && layout.rows.iter().filter(fits).count() * 2 > layout.rows.len()
        })
    },
    parser: |head, options| {
        let mut columns = positional(head.text()?, [1, 2, 0, 5], Addressing::Opaque, &[]);
        columns.sizes.push(3);
        columns.key_absorbs_past = Some(7);
        columns.into_parser(head.text()?, options)
    },
};

pub(in crate::trace) const META_KV: Reader = Reader {
    recognises: |head| header_has(head, &["key", "op", "op_count", "key_size", "size"]),
    parser: |head, options| {
        let layout: &Layout = head.text()?;
        let mut columns = Columns::new(layout, required(layout, &["key"])?);
        columns.sizes = vec![required(layout, &["key_size"])?, required(layout, &["size"])?];
        columns.repeats = Some(required(layout, &["op_count"])?);
        columns.time = layout.find(&["op_time"]);
        columns.op = layout.find(&["op"]);
        columns.into_parser(layout, options)
    },
};

pub(in crate::trace) const META_BLOCK: Reader = Reader {
    recognises: |head| header_has(head, &["block_id", "io_size", "io_offset", "op_name"]),
    parser: |head, options| {
        let layout: &Layout = head.text()?;
        let block = required(layout, &["block_id"])?;
        let mut columns = Columns::new(layout, block);
        // When requests are not split into blocks, the key is the storage block's id and the offset is ignored.
        if options.block_size != Some(BlockSize::None) && options.key_column.is_none() {
            columns.key = required(layout, &["io_offset"])?;
            columns.addressing = Addressing::Range(1);
            columns.volumes = vec![block];
        }
        columns.sizes = vec![required(layout, &["io_size"])?];
        columns.time = layout.find(&["op_time"]);
        columns.op = layout.find(&["op_name"]);
        columns.repeats = layout.find(&["op_count"]);
        let mut parser = columns.into_parser(layout, options)?;
        parser.contents.byte_ranges |= options.key_column.is_none();
        Ok(parser)
    },
};

pub(in crate::trace) const WIKIPEDIA: Reader = Reader {
    recognises: |head| header_has(head, &["relative_unix", "response_size"]),
    parser: |head, options| {
        let layout: &Layout = head.text()?;
        let (key, size): (usize, usize) = match layout.header {
            Some(_) => (
                required(layout, &["hashed_host_path_query", "hashed_path_query"])?,
                required(layout, &["response_size"])?,
            ),
            None => (1, layout.columns().max(4) - 2),
        };
        let mut columns = Columns::new(layout, key);
        columns.sizes = vec![size];
        columns.time = layout.find(&["relative_unix"]).or(Some(0));
        columns.into_parser(layout, options)
    },
};

pub(in crate::trace) const ARC: Reader = Reader {
    recognises: |head| {
        // `time id size extra` has four numbers too, but no third column of zeros.
        let is_arc = |layout: &Layout| {
            layout.delimiter == Delimiter::Spaces
                && layout.cells(2).filter(|&cell| cell == "0").count() * 2 > layout.rows.len()
        };
        is_width(head, 4) && rows_fit(head, &[Whole; 4], &[]) && head.layout.as_ref().is_some_and(is_arc)
    },
    parser: |head, options| {
        let mut columns = Columns::new(head.text()?, 0);
        columns.addressing = Addressing::OwnBlocks(const { NonZeroU64::new(SECTOR).unwrap() });
        columns.sizes = vec![1];
        columns.size_unit = SECTOR;
        columns.into_parser(head.text()?, options)
    },
};

/// Looks just like a trace whose sizes are in bytes, so it is never detected.
pub(in crate::trace) const TRAGEN: Reader = Reader {
    recognises: |_| false,
    parser: |head, options| {
        let mut columns = Columns::new(head.text()?, 1);
        columns.time = Some(0);
        columns.sizes = vec![2];
        columns.size_unit = 1000;
        columns.into_parser(head.text()?, options)
    },
};
