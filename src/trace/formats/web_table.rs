//! Gives their roles to the columns of a log of HTTP requests, and to those that tell of the recorded cache.

use crate::text::Layout;
use crate::trace::cells::caching::{CacheControl, Caching, Handling};
use crate::trace::cells::http::is_absent;
use crate::trace::decode::columns::Columns;
use crate::trace::detect::names::{self, Header};
use crate::trace::detect::times;
use crate::trace::detect::web::WebColumns;

pub(super) fn columns(layout: &Layout, web: &WebColumns) -> Columns {
    let mut columns = Columns::new(layout, web.target);
    columns.volumes = web.host.into_iter().chain(web.query).collect();
    (columns.host, columns.query) = (web.host, web.query);
    columns.sizes = Vec::from_iter(web.size);
    columns.size_unit = web.size.and_then(|size| Header::of(layout).name(size).size_unit()).unwrap_or(1);
    (columns.time, columns.date) = (web.time, web.date);
    columns.http = Some(web.http.clone());
    if let Some(time) = web.time {
        columns.take_time_unit(times::unit(layout, time));
    }
    columns
}

/// By their names. Returns a note if one of them is not used.
pub(super) fn find_caching(layout: &Layout, columns: &mut Columns) -> Option<String> {
    let header = Header::of(layout);
    let unused: Vec<usize> = columns.unused().collect();
    let named = |names: &[&str]| header.all(names).into_iter().filter(|column| unused.contains(column));
    let has_words = |&column: &usize| layout.cells(column).any(|cell| Handling::parse(cell.as_bytes()).is_some());
    let has_flags = |&column: &usize| layout.cells(column).all(|cell| Handling::of_flag(cell.as_bytes()).is_some());
    columns.cache_status = named(names::CACHE_STATUSES).chain(named(names::HIT_FLAGS)).find(has_words);
    columns.hit_flag = named(names::HIT_FLAGS).find(has_flags).filter(|_| columns.cache_status.is_none());
    columns.cache_control = named(names::CACHE_CONTROLS).find(|&column| !header.name(column).is_of_request());
    drop_overruled_control(layout, columns)
}

/// The same for fields with no names.
pub(super) fn find_caching_by_values(layout: &Layout, columns: &mut Columns) -> Option<String> {
    let holding = |reads: fn(&[u8]) -> bool| {
        columns.unused().find(|&column| {
            let values = || layout.cells(column).map(str::as_bytes).filter(|cell| !is_absent(cell));
            2 * values().filter(|cell| reads(cell)).count() > values().count()
        })
    };
    (columns.cache_status, columns.cache_control) =
        (holding(|cell| Handling::parse(cell).is_some()), holding(|cell| CacheControl::parse(cell).is_some()));
    drop_overruled_control(layout, columns)
}

fn drop_overruled_control(layout: &Layout, columns: &mut Columns) -> Option<String> {
    let is_overruled = layout.rows.iter().any(|row| {
        let cell = |column: Option<usize>| Some(row.get(column?)?.as_bytes());
        let handling = cell(columns.cache_status).and_then(Handling::parse);
        Caching { handling, control: cell(columns.cache_control).and_then(CacheControl::parse) }.is_overruled()
    });
    columns.cache_control.take_if(|_| is_overruled).map(|_| Caching::OVERRULED.to_owned())
}
