//! Published traces of key-value stores and CDNs.

use super::Field::{Any, Whole, Word};
use super::{Fit, has_shape, header_has, is_comma_separated, is_sure, named_or_at, optional, required};
use crate::text::Layout;
use crate::trace::cells::values::whole_number;
use crate::trace::decode::columns::Columns;
use crate::trace::detect::evidence::ColumnSample;
use crate::trace::formats::reader::Reader;

pub(crate) const TWITTER: Reader = Reader {
    recognises: |head| is_sure(head, twitter_fit),
    parser: |head, options| {
        let mut columns = Columns::new(head.text()?, 1);
        columns.time = Some(0);
        columns.sizes = vec![2, 3];
        columns.key_size = Some(2);
        columns.op = Some(5);
        columns.ttl = Some(6);
        columns.key_absorbs_past = Some(7);
        columns.into_parser(head.text()?, options)
    },
};

fn twitter_fit(layout: &Layout) -> Fit {
    /// memcached's keys have at most 250 bytes. Some room is left for traces of other stores in this layout.
    const MAX_KEY_BYTES: u64 = 1024;
    // Keys may hold commas, so the fields after the key are counted from the end.
    let fits = |row: &&Vec<String>| {
        let Some(last) = row.get(2..).and_then(|rest| rest.last_chunk::<5>()) else { return false };
        let has_short_key = whole_number(last[0].as_bytes(), 1).is_some_and(|bytes| bytes <= MAX_KEY_BYTES);
        has_short_key
            && Whole.fits(&row[0])
            && [Whole, Whole, Any, Word, Whole].iter().zip(last).all(|(field, cell)| field.fits(cell))
    };
    let has_shape = layout.header.is_none() && layout.rows.iter().filter(fits).count() * 2 > layout.rows.len();
    let column = |index: usize| ColumnSample::of(layout, index);
    Fit::of(has_shape && column(0).runs_forward() && !column(5).has_disk_operations(), false)
}

pub(crate) const META_KV: Reader = Reader {
    recognises: |head| is_sure(head, meta_kv_fit),
    parser: |head, options| {
        let layout = head.text()?;
        let mut columns = Columns::new(layout, named_or_at(layout, "key", 0)?);
        columns.op = optional(layout, "op", 1);
        columns.key_size = optional(layout, "key_size", 4);
        columns.sizes = columns.key_size.into_iter().chain([named_or_at(layout, "size", 2)?]).collect();
        columns.repeats = Some(named_or_at(layout, "op_count", 3)?);
        columns.ttl = optional(layout, "ttl", 5);
        columns.time = layout.find(&["op_time"]);
        columns.into_parser(layout, options)
    },
};

/// With no header, CacheLib's order is key, operation, size, count, key size and TTL. Its keys look like times.
pub(super) fn meta_kv_fit(layout: &Layout) -> Fit {
    if layout.header.is_some() {
        return Fit::of(header_has(layout, &["key", "op", "op_count", "size"]), false);
    }
    let has_shape = (5..=6).contains(&layout.columns())
        && is_comma_separated(layout)
        && has_shape(layout, &[Any, Word, Whole, Whole, Whole]);
    let column = |index: usize| ColumnSample::of(layout, index);
    let agrees = has_shape && !column(1).has_disk_operations() && column(3).wholes_mostly(|count| count > 0);
    Fit::of(agrees, true)
}

pub(crate) const WIKIPEDIA: Reader = Reader {
    recognises: |head| {
        head.layout.as_ref().is_some_and(|layout| header_has(layout, &["relative_unix", "response_size"]))
    },
    parser: |head, options| {
        let layout = head.text()?;
        let key = if layout.header.is_some() {
            required(layout, &["hashed_host_path_query", "hashed_path_query"])?
        } else {
            1
        };
        let mut columns = Columns::new(layout, key);
        columns.sizes = vec![named_or_at(layout, "response_size", layout.columns().max(4) - 2)?];
        columns.time = layout.find(&["relative_unix"]).or(Some(0));
        columns.into_parser(layout, options)
    },
};

/// Looks just like a trace whose sizes are in bytes, so it is never detected.
pub(crate) const TRAGEN: Reader = Reader {
    recognises: |_| false,
    parser: |head, options| {
        let mut columns = Columns::new(head.text()?, 1);
        columns.time = Some(0);
        columns.sizes = vec![2];
        columns.size_unit = 1000;
        columns.into_parser(head.text()?, options)
    },
};
