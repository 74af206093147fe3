//! What libCacheSim's `cachesim` and `mrcProfiler` print.

use super::series::{MAX_CURVES, ParsedPoint, ParsedSeries, PointCount, too_many_curves};
use super::{Scale, Values};
use crate::base::error::{Error, ErrorKind, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::units::{SizeUnit, counted};
use crate::text::{DecimalMark, Lines, Number, Suffix, decode_line, is_blank};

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

/// One series per trace, policy and unit of size. Log lines in between are passed over.
pub(super) fn read_cachesim(input: Input, warnings: &mut Vec<String>) -> Result<Vec<ParsedSeries>> {
    let mut found: Vec<(String, ParsedSeries)> = Vec::new();
    let mut cut_to_zero: Vec<(u64, String)> = Vec::new();
    let mut other_lines: Option<(u64, usize)> = None;
    let mut points = PointCount::default();
    let mut lines = Lines::new(input);
    while let Some((number, line)) = lines.next_line()? {
        let line: String = without_colours(&decode_line(line));
        if line.trim_start().starts_with('[') || is_blank(line.as_bytes()) {
            continue;
        }
        let Some((run, fields)) = line.split_once(SIZE_LABEL) else {
            other_lines.get_or_insert((number, 0)).1 += 1;
            continue;
        };
        let (trace, policy): (&str, &str) = run.trim().rsplit_once(char::is_whitespace).unwrap_or(("", run.trim()));
        let (point, unit) = parse_result(number, fields).map_err(|error| error.at(Place::Line(number)))?;
        points.add(1).map_err(|error| error.at(Place::Line(number)))?;
        let size: &str = fields.split(',').next().unwrap_or(fields).trim();
        if point.size == 0.0 && unit == SizeUnit::Bytes && size != "0B" {
            cut_to_zero.push((number, size.to_owned()));
            continue;
        }
        let index: usize = found
            .iter()
            .position(|(other, series)| other == trace.trim() && series.name == policy && series.unit == unit)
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
        if index == MAX_CURVES {
            return Err(too_many_curves().at(Place::Line(number)));
        }
        found[index].1.push(point);
    }
    if let Some((line, size)) = cut_to_zero.first() {
        let cut = format!("cachesim cut {} to {size}", counted(cut_to_zero.len(), "size"));
        let remedy: &str = "it prints every size in the unit of the first, so list the smallest first";
        if found.is_empty() {
            return Err(Error::new(ErrorKind::Empty, format!("{cut}, and no other is left; {remedy}")));
        }
        warnings.push(format!("{cut} (the first on line {line}), and those results are left out; {remedy}"));
    }
    warnings.extend(other_lines.map(|(first, count)| {
        format!("{} with no result left out, the first on line {first}", counted(count, "line"))
    }));
    let has_both_units = found.iter().any(|(_, series)| series.unit != found[0].1.unit);
    if has_both_units {
        warnings.push("some sizes are in bytes and some count objects, so they make separate curves".to_owned());
    }
    let has_many_traces = found.iter().any(|(trace, _)| *trace != found[0].0);
    let mut merged: usize = 0;
    for (trace, series) in &mut found {
        if has_many_traces {
            series.name = format!("{} {}", trace.rsplit('/').next().unwrap_or(trace), series.name);
        }
        if has_both_units {
            series.name = format!("{} ({})", series.name, series.unit.describe());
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
    Ok((
        ParsedPoint {
            line,
            size: size.value,
            value,
            byte_value: labelled("byte miss ratio")?,
            error: None,
            is_estimate: None,
        },
        unit,
    ))
}

fn without_colours(line: &str) -> String {
    let mut parts = line.split('\x1b');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| text + part.split_once('m').map_or("", |(_, rest)| rest))
}
