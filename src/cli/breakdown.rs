//! `kneescope breakdown`.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use serde_json::{Value, json};

use super::flags::TraceFlags;
use super::grouped::{GroupFlags, Grouped, size_in};
use super::output::{Output, figure_path, say, watched};
use super::{Failure, trace};
use crate::advice::Change;
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::notation::WrittenSize;
use crate::base::progress::Progress;
use crate::base::units::format_bytes;
use crate::curve::SizeAxis;
use crate::figure::{CurvePlot, Frame, GroupBands, PageLayout, Series, sampled_name};
use crate::mrc::{self, GroupFacts, RequestsAndBytes, SharedCache, Sharing, TopKey, Weighting};
use crate::session::CurveData;
use crate::trace::Key;

/// Of each group, so many keys are listed.
const KEYS_OF_GROUP: usize = 3;

#[derive(Debug, clap::Args)]
pub struct Breakdown {
    /// A trace, or - for standard input
    #[arg(value_name = "TRACE")]
    input: PathBuf,
    /// The size of the cache that the groups share, such as 50000, 512MiB or 10% of the footprint
    #[arg(long, value_name = "SIZE")]
    at: Option<WrittenSize>,
    /// Also try not storing each likely group, and the objects above some sizes, and say what gains
    #[arg(long)]
    suggest: bool,
    #[command(flatten)]
    groups: GroupFlags,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
    /// Draw the shared curve, with its misses stacked by group
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

impl Breakdown {
    pub(super) fn run(self) -> Result<(), Failure> {
        // This is no rule of the parser, as a recording supplies the size afterwards.
        if self.suggest && self.at.is_none() {
            return Err(Failure::Usage("--suggest needs a size: give --at".to_owned()));
        }
        self.output.check(self.plot.as_deref(), std::slice::from_ref(&self.input))?;
        let (whole, rows) = watched(self.input.display(), |progress| self.answer(progress))
            .map_err(|error| error.in_file(&self.input))?;
        let names = rows[0].as_object().into_iter().flatten();
        let columns: Vec<&str> = names.filter(|(_, value)| !value.is_object()).map(|(name, _)| name.as_str()).collect();
        Ok(self.output.emit(&whole, &columns, &rows)?)
    }

    /// All of it, and the row of each group.
    fn answer(&self, progress: &Progress) -> Result<(Value, Vec<Value>)> {
        let Grouped { breakdown, grouping, notation } =
            self.groups.read(&self.input, &self.flags, SharedCache::Curve, progress)?;
        let share_at = |at: &WrittenSize| {
            let size: u64 =
                size_in(at, &self.input, notation, breakdown.unit(), breakdown.footprint(progress)? as f64)?;
            breakdown.sharing(size, progress)
        };
        let sharing: Option<Sharing> = self.at.as_ref().map(share_at).transpose()?;
        let names: Vec<String> =
            breakdown.groups.iter().map(|group| group.shown_name(self.groups.hide_names)).collect();
        let mut rows: Vec<Value> =
            (0..names.len()).map(|index| row(&breakdown, index, &names[index], sharing.as_ref())).collect();
        let mut whole = json!({
            "group_by": grouping.to_string(),
            "policy": self.groups.policy,
            "unit": breakdown.unit().describe(),
            "requests": breakdown.traffic().requests as u64,
            "sample_rate": breakdown.sample_rate(),
            "is_estimate": breakdown.is_estimate(),
        });
        if let Some(sharing) = &sharing {
            let missed = sharing.missed.iter().fold(RequestsAndBytes::default(), |sum, &own| sum + own);
            whole["size"] = sharing.size.into();
            whole["miss_ratio"] = missed.share_of(breakdown.traffic(), self.groups.by).into();
            if self.suggest {
                whole["suggestions"] = self.suggestions(&breakdown, sharing, &names, progress)?.into();
            }
        }
        // A table has no room for keys, so their names need not be found.
        if self.output.json {
            whole["top_keys"] = self.add_top_keys(&breakdown, sharing.as_ref(), &names, &mut rows, progress)?;
        }
        whole["groups"] = rows.clone().into();
        self.plot.iter().try_for_each(|path| self.draw(path, &breakdown, sharing.as_ref(), names.clone(), progress))?;
        Ok((whole, rows))
    }

    /// Gives each row its own, and returns those of all groups.
    fn add_top_keys(
        &self,
        breakdown: &mrc::Breakdown,
        sharing: Option<&Sharing>,
        groups: &[String],
        rows: &mut [Value],
        progress: &Progress,
    ) -> Result<Value> {
        let requested: Vec<Vec<TopKey>> = breakdown.groups.iter().map(|group| group.most_requested.clone()).collect();
        let rankings =
            [("most_requested", Some(&requested)), ("most_missed", sharing.map(|sharing| &sharing.most_missed))];
        let rankings = || rankings.into_iter().filter_map(|(title, lists)| Some((title, lists?)));
        let listed = rankings().flat_map(|(_, lists)| {
            let of_groups = lists.iter().flat_map(|list| list.iter().take(KEYS_OF_GROUP).copied());
            of_groups.chain(TopKey::overall(lists.iter()).into_iter().map(|(_, top)| top))
        });
        let keys: Vec<Key> = listed.map(|top| top.key).collect();
        let names: HashMap<Key, String> = breakdown.names_of(&keys, self.groups.hide_names, progress)?;
        let mut overall = json!({});
        for (title, lists) in rankings() {
            let entry = |(group, top): (usize, TopKey)| {
                let mut entry = json!({"key": names[&top.key], "group": groups[group], "requests": top.requests});
                if title == "most_missed" {
                    entry["misses"] = top.count.into();
                }
                entry
            };
            overall[title] = TopKey::overall(lists.iter()).into_iter().map(entry).collect();
            for (group, (row, list)) in rows.iter_mut().zip(lists).enumerate() {
                row["top_keys"][title] = list.iter().take(KEYS_OF_GROUP).map(|&top| entry((group, top))).collect();
            }
        }
        Ok(overall)
    }

    fn suggestions(
        &self,
        breakdown: &mrc::Breakdown,
        sharing: &Sharing,
        names: &[String],
        progress: &Progress,
    ) -> Result<Vec<Value>> {
        let GroupFlags { policy, by, .. } = self.groups;
        let is_estimate: bool = breakdown.is_estimate();
        let of_group = breakdown.best_to_bypass(sharing, by, progress)?.map(|gain| {
            let name: &String = &names[gain.what];
            (format!("Not storing {name}"), json!({"bypass": name}), Change::of_gain(&gain, is_estimate))
        });
        let of_limit = breakdown.profile.best_size_limit(policy, sharing.size, by, progress)?.map(|gain| {
            let words = format!("Storing nothing above {}", format_bytes(gain.what as f64));
            (words, json!({"max_object_size": gain.what}), Change::of_gain(&gain, is_estimate))
        });
        let size: String = breakdown.unit().format(sharing.size as f64);
        if of_group.is_none() && of_limit.is_none() {
            say(format_args!("note: at {size}, no group and no size of object was found that is better not stored"));
        }
        let suggestion = |(words, mut value, change): (String, Value, Change)| {
            say(format_args!("note: {}", change.sentence(&words, &size)));
            value["miss_ratio"] = change.after.into();
            value
        };
        Ok(of_group.into_iter().chain(of_limit).map(suggestion).collect())
    }

    fn draw(
        &self,
        path: &Path,
        breakdown: &mrc::Breakdown,
        sharing: Option<&Sharing>,
        names: Vec<String>,
        progress: &Progress,
    ) -> Result<()> {
        let mrc = breakdown.profile.curve(self.groups.policy, progress)?;
        let stack = breakdown.stack(&mrc.curve, progress)?;
        let whole = CurveData::new(mrc.curve);
        let by_bytes = whole.by_bytes.as_ref().filter(|_| self.groups.by == Weighting::Bytes);
        let data: &CurveData = by_bytes.unwrap_or(&whole);
        let frame = Frame { is_by_bytes: by_bytes.is_some(), ..Frame::new(SizeAxis::Linear, breakdown.unit()) };
        let name: String = sampled_name(self.groups.policy.title(), mrc.sample_rate);
        let mut curves = CurvePlot::new(frame, None, vec![Series::new(name, &data.curve, &data.outline, 0)]);
        curves.bounds = GroupBands::widened(frame, curves.bounds);
        curves.cursors.size = sharing
            .map(|sharing| sharing.size as f64)
            .map(|size| (frame.x(&data.curve, size), frame.unit.format(size)));
        let mut plot =
            GroupBands { stack, names, has_rest: breakdown.has_rest(), picked: None }.under(curves, "Misses by group");
        plot.notes.push(trace::assumptions(&self.flags));
        plot.figure_on(&PageLayout { title: file_name(&self.input), ..PageLayout::default() }).write(path)
    }
}

fn row(breakdown: &mrc::Breakdown, index: usize, name: &str, sharing: Option<&Sharing>) -> Value {
    let GroupFacts { traffic, objects, unique_bytes, is_uncertain, .. } = breakdown.groups[index];
    let mut row = json!({
        "group": name,
        "requests": traffic.requests as u64,
        "bytes": unique_bytes.map(|_| traffic.bytes.round() as u64),
        "objects": objects,
        "unique_bytes": unique_bytes,
    });
    if let Some(sharing) = sharing {
        let missed: RequestsAndBytes = sharing.missed[index];
        row["misses"] = (missed.requests.round() as u64).into();
        row["missed_bytes"] = unique_bytes.map(|_| missed.bytes.round() as u64).into();
        row["miss_ratio"] = (traffic.requests > 0.0).then(|| missed.share_of(traffic, Weighting::Requests)).into();
        row["mean_held"] = sharing.held[index].into();
    }
    row["is_uncertain"] = is_uncertain.into();
    row
}
