//! `kneescope follow`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::Failure;
use super::flags::{SizeFlags, TraceFlags, choice, seconds};
use super::grouped::amount_of;
use super::live::{Interruption, Look, Watcher};
use super::output::{json_size, warn};
use crate::base::error::{Error, ErrorKind, Refusal, Result};
use crate::base::notation::WrittenSize;
use crate::curve::StatedRatio;
use crate::knee::{self, KneeOptions};
use crate::live::Feed;
use crate::mrc::{MrcOptions, Policy, Start};
use crate::trace::{Ops, TraceOptions};

const COLUMNS: [&str; 8] =
    ["seconds", "requests", "at", "miss_ratio", "is_estimate", "recorded_miss_ratio", "knee", "is_settled"];

#[derive(Debug, clap::Args)]
pub struct Follow {
    /// A log that is being written, or - for standard input
    log: PathBuf,
    /// Your cache's size [default: the best knee]
    #[arg(long, value_name = "SIZE")]
    at: Option<WrittenSize>,
    /// The cache's policy
    #[arg(long, value_name = "P", default_value = "lru", value_parser = choice::<Policy>())]
    policy: Policy,
    /// Stop after this time [default: when the input ends, or on Ctrl+C]
    #[arg(long, value_name = "N", value_parser = seconds)]
    seconds: Option<f64>,
    /// Print a JSON object on each line in place of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: TraceFlags,
}

impl Follow {
    pub(super) fn run(self) -> Result<(), Failure> {
        let reading = TraceOptions { ops: self.flags.ops.unwrap_or(Ops::Auto), ..self.flags.reading() };
        let feed = Feed::following(&self.log, &reading);
        let (interruption, mut watcher) = (Interruption::watch(), Watcher::new());
        let mut options: Option<MrcOptions> = None;
        let mut is_first_row: bool = true;
        loop {
            if interruption.is_asked() || self.seconds.is_some_and(|limit| watcher.elapsed().as_secs_f64() >= limit) {
                feed.stop();
            }
            let end: Option<Result<()>> = feed.end().cloned();
            if !watcher.nap() && end.is_none() {
                continue;
            }
            let is_last: bool = end.transpose()?.is_some();
            if let Some(report) = feed.reading().filter(|_| options.is_none()) {
                let running: TraceFlags = self.flags.starting(Start::Running);
                options = Some(running.for_curves(&self.log, &report, &[self.policy], &SizeFlags::default())?);
            }
            let options: MrcOptions = options.clone().unwrap_or_default();
            let look: Look = match watcher.look(&feed, &reading, self.policy, &options) {
                Err(error) if !is_last && may_pass(&error) => continue,
                outcome => outcome?,
            };
            let row: Value = self.row(&look, &options, &watcher, feed.requests())?;
            if self.print(&row, std::mem::take(&mut is_first_row)).is_err() || is_last {
                warn(&self.log, &look.profile.reading.warnings);
                return Ok(());
            }
        }
    }

    fn row(&self, look: &Look, options: &MrcOptions, watcher: &Watcher, requests: u64) -> Result<Value> {
        let Look { profile, curve, .. } = look;
        let notation = options.notation(Some(&profile.reading), &[self.policy]);
        let asked = |size: &WrittenSize| amount_of(size.read_in(notation), curve.unit(), curve.footprint());
        let mine: Option<f64> = self.at.as_ref().map(asked).transpose()?.map(|size| size as f64);
        let knees = knee::find(curve, &KneeOptions::default()).knees;
        let knee: Option<f64> = knees.iter().min_by_key(|knee| knee.rank).map(|knee| knee.size);
        let stated = |size: f64| Some(curve.stated(size, curve.miss_ratio_at(size.min(curve.last_size()))?));
        let ratio: Option<StatedRatio> = mine.or(knee).and_then(stated);
        Ok(json!({
            "seconds": (watcher.elapsed().as_secs_f64() * 10.0).round() / 10.0,
            "requests": requests,
            "at": mine.or(knee).map(json_size),
            "miss_ratio": ratio.and_then(StatedRatio::known),
            "is_estimate": ratio.map(StatedRatio::is_estimate),
            "recorded_miss_ratio": profile.summary.recorded_miss_ratio,
            "knee": knee.map(json_size),
            "is_settled": watcher.steadiness(mine).is_settled(),
        }))
    }

    fn print(&self, row: &Value, is_first: bool) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if self.json {
            return writeln!(out, "{row}");
        }
        if is_first {
            writeln!(out, "{}", COLUMNS.join(","))?;
        }
        let cell = |column: &str| if row[column].is_null() { String::new() } else { row[column].to_string() };
        writeln!(out, "{}", COLUMNS.map(cell).join(","))
    }
}

/// Whether more of the log may mend it.
fn may_pass(error: &Error) -> bool {
    error.kind() == ErrorKind::Empty || (error.refusal() == Some(Refusal::MissingData) && error.remedy().is_some())
}
