//! `kneescope rank`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::batch::WrittenCurve;
use super::flags::{SizeFlags, TraceFlags, choice};
use super::output::{Output, warn, watched};
use super::{Failure, trace};
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::curve::Curve;
use crate::mrc::{MrcOptions, Policy, rank_policies};
use crate::session::Weighting;

#[derive(Debug, clap::Args)]
pub struct Rank {
    /// Traces, folders of them, or a folder of the curves that `mrc -o FOLDER/` has written
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,
    /// The policies, with commas. LRU is always among them [default: those of the curves, or a handful]
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = choice::<Policy>())]
    policy: Vec<Policy>,
    /// What a miss ratio counts
    #[arg(long, default_value = "requests", value_parser = choice::<Weighting>())]
    by: Weighting,
    #[command(flatten)]
    sizes: SizeFlags,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
}

impl Rank {
    pub(super) fn run(mut self) -> Result<(), Failure> {
        self.flags.recorded_policy = self.flags.recorded_policy.or(self.policy.first().copied());
        let paths: Vec<PathBuf> = trace::files_among(&self.traces)?;
        self.output.check(None, &paths)?;
        let mut names: Vec<String> = Vec::new();
        let mut curves: Vec<Vec<(Policy, Arc<Curve>)>> = Vec::new();
        let mut errors: Vec<Error> = Vec::new();
        let (written, traces): (Vec<WrittenCurve>, Vec<PathBuf>) = WrittenCurve::among(paths);
        let asked: Vec<Policy> = match (&self.policy[..], &written[..]) {
            ([], []) => MrcOptions { start: self.flags.start(), ..self.flags.computing() }.handful(),
            ([], _) => written.iter().map(|curve| curve.policy).collect(),
            (given, _) => given.to_vec(),
        };
        let policies: Vec<Policy> = trace::without_repeats(&[&[Policy::Lru], &asked[..]].concat());
        let read = written
            .chunk_by(|a, b| a.trace == b.trace)
            .map(|of_trace| (&of_trace[0].trace, WrittenCurve::read(of_trace, &policies)));
        for (path, outcome) in read.chain(traces.iter().map(|path| (path, self.curves_of(path, &policies)))) {
            match outcome {
                Ok(of_trace) => {
                    names.push(file_name(path));
                    let lacks_bytes = |(_, curve): &(Policy, Curve)| {
                        curve.byte_miss_ratios().is_none() && curve.unit().bytes_each().is_none()
                    };
                    if self.by == Weighting::Bytes && of_trace.iter().any(lacks_bytes) {
                        warn(
                            path,
                            &["it has no byte miss ratios of its own, so those of requests are used".to_owned()],
                        );
                    }
                    curves.push(of_trace.into_iter().map(|(policy, curve)| (policy, self.weighted(curve))).collect());
                }
                Err(error) => errors.push(error),
            }
        }
        let is_running = curves.iter().flatten().any(|(_, curve)| curve.coverage().is_some());
        let rows: Vec<Value> = (rank_policies(&curves).iter())
            .map(|rank| {
                let (worst, worst_saving) = rank.worst();
                let mut row = json!({
                    "policy": rank.policy,
                    "mean_miss_ratio": rank.mean_ratio,
                    "saving_over_lru": rank.mean_saving(),
                    "best_on": (!rank.policy.is_bound()).then_some(rank.wins),
                    "worst_saving": worst_saving,
                    "worst_trace": names[worst],
                });
                if is_running {
                    row["is_estimate"] = rank.is_estimate.into();
                }
                row
            })
            .collect();
        if !rows.is_empty() {
            let columns: Vec<&str> = rows[0].as_object().into_iter().flatten().map(|(name, _)| name.as_str()).collect();
            self.output.emit(&json!({"by": self.by, "traces": names, "results": rows}), &columns, &rows)?;
        }
        Failure::after(&errors)
    }

    fn curves_of(&self, path: &Path, policies: &[Policy]) -> Result<Vec<(Policy, Curve)>> {
        let computed = watched(path.display(), |progress| {
            trace::compute(
                path,
                trace::open_trace(path, &self.flags, progress)?,
                policies,
                &self.sizes,
                &self.flags,
                progress,
            )
        })?;
        computed.errors.into_iter().try_for_each(Err)?;
        Ok(computed.curves.into_iter().map(|(policy, mrc)| (policy, mrc.curve)).collect())
    }

    /// Where all requests have one size, the two ratios are equal.
    fn weighted(&self, curve: Curve) -> Arc<Curve> {
        Arc::new((self.by == Weighting::Bytes).then(|| curve.by_bytes()).flatten().unwrap_or(curve))
    }
}
