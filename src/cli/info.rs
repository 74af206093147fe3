//! `kneescope info`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::Failure;
use super::flags::TraceFlags;
use super::output::{Output, say, warn, watched};
use super::trace::open_trace;
use crate::mrc::Profile;

#[derive(Debug, clap::Args)]
pub struct Info {
    /// The trace, or - for standard input
    trace: PathBuf,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
}

impl Info {
    pub(super) fn run(self) -> Result<(), Failure> {
        self.output.check(None, std::slice::from_ref(&self.trace))?;
        let Profile { reading, summary, .. } = watched(self.trace.display(), |progress| {
            Profile::for_curves(open_trace(&self.trace, &self.flags, progress)?, &[], &self.flags.computing(), progress)
        })?;
        warn(&self.trace, &reading.warnings);
        // A row of CSV has no place for lists.
        for (heading, text) in reading.account().into_iter().filter(|_| !self.output.json) {
            say(format_args!("note: {}: {}: {text}", self.trace.display(), heading.to_lowercase()));
        }
        let operations = summary.operations;
        let facts: Value = json!({
            "format": reading.format,
            "requests": summary.requests,
            "objects": summary.objects,
            "records": summary.records,
            "objects_seen_once": summary.objects_seen_once,
            "objects_estimated": summary.is_estimated,
            "cold_miss_ratio": summary.cold_miss_ratio(),
            "bytes": summary.bytes,
            "unique_bytes": summary.unique_bytes,
            "duration_seconds": summary.seconds,
            "read_share": summary.read_share,
            "compression": reading.compression,
            "block_size": reading.block_size,
            "ops": reading.ops,
            "skipped_rows": reading.skipped_rows,
            "left_out_rows": reading.left_out.iter().map(|(_, rows)| rows).sum::<u64>(),
            "left_out": reading.left_out.into_iter().map(|(reason, rows)| (reason, Value::from(rows))).collect::<Map<String, Value>>(),
            "sets": operations.map(|found| found.sets),
            "deletes": operations.map(|found| found.deletes),
            "expired": operations.map(|found| found.expired),
            "peak_objects": operations.map(|found| found.peak_objects),
            "peak_bytes": operations.and_then(|found| found.peak_bytes),
            "recorded_miss_ratio": summary.recorded_miss_ratio,
            "server": reading.server.as_ref().map(|server| &server.software),
            "server_policy": reading.server.as_ref().map(|server| &server.policy).filter(|policy| !policy.is_empty()),
            "server_limit": reading.server.as_ref().and_then(|server| server.limit),
            "unused_columns": reading.unused_columns,
            "columns": reading.columns.into_iter().map(|(role, column)| (role, Value::from(column))).collect::<Map<String, Value>>(),
            "warnings": reading.warnings,
        });
        let scalars =
            facts.as_object().into_iter().flatten().filter(|(_, value)| !value.is_object() && !value.is_array());
        Ok(self.output.emit(
            &facts,
            &scalars.map(|(name, _)| name.as_str()).collect::<Vec<&str>>(),
            std::slice::from_ref(&facts),
        )?)
    }
}
