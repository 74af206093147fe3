//! What libCacheSim's `cachesim` and `mrcProfiler` print.

use super::series::{ParsedPoint, ParsedSeries};
use super::{Scale, Values};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::units::{SizeUnit, counted};
use crate::text::{DecimalMark, Lines, Number, Suffix, decode_line};

const SIZE_LABEL: &str = " cache size";
const RATIO_LABEL: &str = "miss ratio";

pub(super) fn is_cachesim_output(head: &[String]) -> bool {
    head.iter().any(|line| line.contains(" req,") && line.contains(SIZE_LABEL) && line.contains(RATIO_LABEL))
}

/// The index of the header of mrcProfiler's table, below its preamble.
pub(super) fn profiler_header(head: &[String]) -> Option<usize> {
    let header = head.iter().position(|line| line.contains("cache_size") && line.contains("miss_rate"))?;
    head[..header].iter().any(|line| line.starts_with("profiler:") || line.starts_with("n_req:")).then_some(header)
}

/// The value of a preamble line such as `cache_algorithm: LRU`.
pub(super) fn profiler_field<'a>(head: &'a [String], name: &str) -> Option<&'a str> {
    head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).map(str::trim)
}

/// One series per trace and policy. Log lines in between are passed over.
pub(super) fn read_cachesim(input: Input, warnings: &mut Vec<String>) -> Result<Vec<ParsedSeries>> {
    let mut found: Vec<(String, ParsedSeries)> = Vec::new();
    let mut lines = Lines::new(input);
    while let Some((number, line)) = lines.next_line()? {
        let line: String = without_colours(&decode_line(line));
        let Some((run, fields)) = line.split_once(SIZE_LABEL).filter(|_| !line.trim_start().starts_with('[')) else {
            continue;
        };
        let (trace, policy): (&str, &str) = run.trim().rsplit_once(char::is_whitespace).unwrap_or(("", run.trim()));
        let (point, unit) = parse_result(number, fields).map_err(|error| error.at(Place::Line(number)))?;
        let index: usize = found
            .iter()
            .position(|(other, series)| other == trace.trim() && series.name == policy)
            .unwrap_or_else(|| {
                let series = ParsedSeries {
                    name: policy.to_owned(),
                    unit,
                    values: Some(Values::Miss),
                    scale: Some(Scale::Fraction),
                    points: Vec::new(),
                };
                found.push((trace.trim().to_owned(), series));
                found.len() - 1
            });
        found[index].1.points.push(point);
    }
    let has_many_traces = found.iter().any(|(trace, _)| *trace != found[0].0);
    let mut merged: usize = 0;
    for (trace, series) in &mut found {
        if has_many_traces {
            series.name = format!("{} {}", trace.rsplit('/').next().unwrap_or(trace), series.name);
        }
        // cachesim cuts sizes to whole units and appends to its result file, so sizes repeat.
        series.points.sort_by(|a, b| a.size.total_cmp(&b.size));
        series.points.dedup_by(|later, earlier| {
            merged += usize::from(later.size == earlier.size && later.value != earlier.value);
            later.size == earlier.size
        });
    }
    warnings.extend((merged > 0).then(|| {
        format!("{} left out, as cachesim printed the same size for an earlier one", counted(merged, "result"))
    }));
    Ok(found.into_iter().map(|(_, series)| series).collect())
}

fn parse_result(line: u64, fields: &str) -> Result<(ParsedPoint, SizeUnit)> {
    let number = |text: &str| {
        Number::parse(text.trim(), DecimalMark::Point)
            .ok_or_else(|| Error::malformed(format!("{} is not a number", quoted(text.trim()))))
    };
    let labelled = |label: &str| {
        fields
            .split(',')
            .find_map(|field| field.trim().strip_prefix(label))
            .map(|text| number(text).map(|number| number.value))
            .transpose()
    };
    let size: Number = number(fields.split(',').next().unwrap_or(fields))?;
    let value = labelled(RATIO_LABEL)?
        .ok_or_else(|| Error::malformed("the line is cut short: it has a cache size and no miss ratio"))?;
    let unit: SizeUnit = if size.suffix == Suffix::Bytes { SizeUnit::Bytes } else { SizeUnit::Objects };
    Ok((ParsedPoint { line, size: size.value, value, byte_value: labelled("byte miss ratio")?, error: None }, unit))
}

fn without_colours(line: &str) -> String {
    let mut parts = line.split('\x1b');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| text + part.split_once('m').map_or("", |(_, rest)| rest))
}
