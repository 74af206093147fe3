//! What Caffeine's simulator writes: a report for each cache size, and one that combines a metric from all of them.

use super::columns::is_size_name;
use super::series::ParsedSeries;
use super::{CurveOptions, Scale, Values};
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::text::plain_name;

/// The report of one run, as CSV or as a table in a box.
pub(super) fn is_single_report(head: &[String]) -> bool {
    head.iter()
        .take(20)
        .map(|line| plain_name(line))
        .any(|names| names.starts_with("policy_hit_rate_") && names.contains("_requests") && !is_size_name(&names))
}

pub(super) fn refuse_single_report(head: &[String]) -> Result<()> {
    if is_single_report(head) {
        return Err(Error::missing_data(
            "this is Caffeine's report for one cache size, so it holds no curve. Run its simulator:simulate task with \
             several sizes, and open the combined report, hit_rate.csv",
        ));
    }
    Ok(())
}

/// Caffeine names a policy by its package and class, as in `linked.Lru`.
pub(super) fn is_combined_report(header: &[String], all: &[ParsedSeries]) -> bool {
    let is_policy = |series: &ParsedSeries| {
        series.name.split_once('.').is_some_and(|(package, class)| {
            package.bytes().all(|byte| byte.is_ascii_lowercase() || b"-_".contains(&byte))
                && class.starts_with(|c: char| c.is_ascii_uppercase())
        })
    };
    header[0].eq_ignore_ascii_case("policy") && all.iter().any(is_policy)
}

/// The report is in per cent, and does not name its metric. That is the hit rate unless another was asked for.
pub(super) fn state_metric(all: &mut [ParsedSeries], options: &CurveOptions, warnings: &mut Vec<String>) {
    let rise = |series: &ParsedSeries| Some(series.points.last()?.value - series.points.first()?.value);
    let (values, other) = if all.iter().filter_map(rise).sum::<f64>() < 0.0 {
        (Values::Miss, Values::Hit)
    } else {
        (Values::Hit, Values::Miss)
    };
    if options.values.is_none() {
        let remedy = if other == Values::Hit { Remedy::ValuesAreHits } else { Remedy::ValuesAreMisses };
        warnings.push(remedy.after(&format!(
            "Caffeine's report does not name its metric, and is read as {values} rates in per cent; if it holds {other} rates, "
        )));
    }
    for series in all {
        series.values = Some(values);
        series.scale = Some(Scale::Percent);
    }
}
