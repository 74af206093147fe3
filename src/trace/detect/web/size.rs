//! Which column gives the bytes of the response, and not those of the request, a duration or a port.

use std::collections::HashMap;

use super::field::Field;
use crate::trace::cells::http::HttpColumns;
use crate::trace::cells::values::whole_number;

pub(super) const SIZE_WORDS: &[&str] = &["byte", "size", "length", "len"];
const RESPONSE_WORDS: &[&str] = &["resp", "rsp", "res", "sent", "send", "downstream", "out", "sc", "tx"];
const REQUEST_WORDS: &[&str] = &["request", "req", "reqsize", "received", "recv", "uploaded", "in", "rx", "cs"];
const OTHER_NUMBERS: &[&str] =
    &["time", "rt", "urt", "duration", "latency", "ms", "port", "pid", "id", "conn", "count", "ratio", "gzip", "age"];
/// With fewer repeated keys than this, the sample does not show whether a number belongs to its object.
const ENOUGH_REPEATS: usize = 3;

pub(super) fn find(
    fields: &[Field<'_>],
    key: &[usize],
    http: &HttpColumns,
    time: Option<usize>,
    doubts: &mut Vec<String>,
) -> Option<usize> {
    let is_of_request = |field: &Field<'_>| field.has(REQUEST_WORDS) && !field.has(RESPONSE_WORDS);
    let is_candidate = |field: &&Field<'_>| {
        let is_taken: bool = http.statuses.contains(&field.index()) || time == Some(field.index());
        let holds_bytes: bool =
            field.mostly(|cell| number(cell).is_some()) && field.share(|cell| number(cell) > Some(0)) > 0.0;
        (field.is_declared() || holds_bytes)
            && !(is_taken || is_of_request(field) || field.is_of_another_party() || field.has(OTHER_NUMBERS))
    };
    let rank = |field: &&Field<'_>| {
        // HAProxy's `bytes_read` is the response, and Caddy's the request.
        let is_weak: bool = field.has(&["read", "header", "cache", "http"]) && !field.has(&["body"]);
        (!is_weak, field.has(&["body"]), field.has(RESPONSE_WORDS))
    };
    let named = fields.iter().filter(is_candidate).filter(|field| field.has(SIZE_WORDS)).rev().max_by_key(rank);
    let nameless = fields.iter().filter(is_candidate).filter(|field| field.is_nameless());
    named.map(Field::index).or_else(|| by_values(nameless.collect(), fields, key, http, doubts))
}

fn number(cell: &str) -> Option<u64> {
    whole_number(cell.as_bytes(), 1)
}

/// The size usually follows the status. Another number is taken only if it belongs to the object far more clearly.
fn by_values(
    mut candidates: Vec<&Field<'_>>,
    fields: &[Field<'_>],
    key: &[usize],
    http: &HttpColumns,
    doubts: &mut Vec<String>,
) -> Option<usize> {
    let status: usize = http.statuses.last().copied().unwrap_or(key[0]);
    // A load balancer writes the status, the bytes received and the bytes sent, and then the request.
    let is_between = |index: usize| status < index && index < key[0];
    candidates.sort_by_key(|field| match field.index() {
        index if is_between(index) => (0, key[0] - index),
        index if index > status => (1, index),
        index => (2, status - index),
    });
    let is_whole_response =
        |&row: &usize| http.statuses.first().is_none_or(|&status| fields[status].cells()[row] == "200");
    let rows: Vec<usize> = (0..fields[key[0]].cells().len()).filter(is_whole_response).collect();
    let object = |row: usize| key.iter().map(|&column| fields[column].cells()[row]).collect::<Vec<&str>>();
    let scored: Vec<(&Field<'_>, Variation)> = (candidates.into_iter())
        .map(|field| (field, Variation::of(rows.iter().map(|&row| (object(row), number(field.cells()[row]))))))
        .filter(|(_, variation)| rows.is_empty() || variation.is_mostly_positive)
        .collect();
    let &(first, own) = scored.first()?;
    let &(best, other) = scored.iter().rev().max_by(|a, b| a.1.belonging().total_cmp(&b.1.belonging()))?;
    let follows_status: bool = first.index() == status + 1;
    if other.belonging() <= 2.0 * own.belonging().max(0.0) + 0.2 {
        let is_in_doubt: bool = own.within.is_some_and(|within| within > 0.3 && own.belonging() < 0.0);
        if is_in_doubt && !follows_status {
            doubts.push(format!("{} is taken as the size, but differs for one URL", first.title()));
        }
        return Some(first.index());
    }
    if other.within.is_none() && follows_status {
        return Some(first.index());
    }
    doubts.extend(
        other.within.is_none().then(|| format!("{} is taken as the size, and not {}", best.title(), first.title())),
    );
    Some(best.index())
}

/// How much a number differs from one request to the next, as the mean difference of logarithms.
#[derive(Clone, Copy)]
struct Variation {
    between: f64,
    /// Between two requests for one object. `None` if too few repeat.
    within: Option<f64>,
    is_mostly_positive: bool,
}

impl Variation {
    fn of<'a>(requests: impl Iterator<Item = (Vec<&'a str>, Option<u64>)>) -> Self {
        let mut last: HashMap<Vec<&str>, f64> = HashMap::new();
        let (mut of_new, mut of_repeats): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
        let (mut count, mut positive): (usize, usize) = (0, 0);
        for (object, number) in requests {
            count += 1;
            let Some(number @ 1..) = number else { continue };
            positive += 1;
            let log: f64 = (number as f64).ln();
            match last.insert(object, log) {
                Some(before) => of_repeats.push((log - before).abs()),
                None => of_new.push(log),
            }
        }
        let mean = |steps: &[f64]| steps.iter().sum::<f64>() / steps.len().max(1) as f64;
        let steps: Vec<f64> = of_new.array_windows().map(|[a, b]| (b - a).abs()).collect();
        let within: Option<f64> = (of_repeats.len() >= ENOUGH_REPEATS).then(|| mean(&of_repeats));
        Self { between: mean(&steps), within, is_mostly_positive: 2 * positive > count }
    }

    /// High for a number that differs between objects and stays with each, as a size does.
    fn belonging(self) -> f64 {
        self.between - 2.0 * self.within.unwrap_or(0.0)
    }
}
