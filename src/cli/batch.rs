//! `kneescope mrc` over many traces: a file for each trace and policy, and no work done twice.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::Failure;
use super::mrc::Mrc;
use super::output::say;
use super::trace::{Computed, files_among};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::{Input, file_name};
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::units::counted;
use crate::base::version::ENGINE_VERSION;
use crate::curve::{self, Curve, CurveOptions, FileKind};
use crate::mrc::Policy;
use crate::session::Stamp;

/// Holds, for each finished curve, the engine version, the trace and the flags that it was made from.
const RECEIPTS: &str = ".kneescope";
/// Within it, a file for each name says which trace has it.
const OWNERS: &str = ".owners";

pub(super) fn run(command: &Mrc) -> Result<(), Failure> {
    let usage = |message: &str| Failure::Usage(message.to_owned());
    let folder: &Path =
        command.output.output.as_deref().ok_or_else(|| usage("several traces, or a folder of them, need -o FOLDER"))?;
    if command.plot.is_some() || command.traces.iter().any(|trace| trace == Path::new("-")) {
        return Err(usage("--plot and standard input take a single trace, and -o with a file's name"));
    }
    let mut traces: Vec<PathBuf> = files_among(&command.traces)?;
    traces.retain(|trace| !receipt_path(trace).exists());
    traces.sort_by_key(|trace| (file_name(trace), trace.clone()));
    traces.dedup();
    if let Some([a, b]) = traces.array_windows().find(|[a, b]| a.file_name() == b.file_name()) {
        return Err(usage(&format!(
            "{} and {} would write the same files; give each its own folder",
            a.display(),
            b.display()
        )));
    }
    fs::create_dir_all(folder.join(RECEIPTS).join(OWNERS)).map_err(|error| Error::from(error).in_file(folder))?;
    let failed = traces
        .iter()
        .filter(|trace| {
            run_one(command, trace, folder, &traces)
                .inspect_err(|failure| say(format_args!("error: {failure}")))
                .is_err()
        })
        .count();
    if failed > 0 {
        Err(Failure::Partial(format!("{failed} of {} failed", counted(traces.len(), "trace"))))
    } else {
        Ok(())
    }
}

fn receipt_path(output: &Path) -> PathBuf {
    output.with_file_name(RECEIPTS).join(file_name(output))
}

fn read_receipt(output: &Path) -> Option<String> {
    fs::read_to_string(receipt_path(output)).ok()
}

/// Keeps other jobs from writing the curves of another trace under this one's name. The result is held while they are
/// computed, since until then there is no curve to show that the name is taken.
fn claim_name(trace: &Path, folder: &Path) -> Result<File> {
    let name: String = file_name(trace);
    let path: PathBuf = folder.join(RECEIPTS).join(OWNERS).join(&name);
    let own_place: String = dunce::canonicalize(trace)?.display().to_string();
    let own_content: String = Stamp::of(trace).map(Stamp::content_id).unwrap_or_default();
    // Jobs take turns. Where folders cannot be locked, the check stands alone.
    let _turn: Option<File> = File::open(folder).ok().filter(|folder| folder.lock().is_ok());
    let claim: File = File::options().create(true).append(true).read(true).open(&path)?;
    let is_at_work: bool = claim.try_lock().and_then(|()| claim.unlock().map_err(fs::TryLockError::Error)).is_err();
    let has_curve =
        |policy: &Policy| ["csv", "json"].iter().any(|end| folder.join(format!("{name}.{policy}.{end}")).exists());
    let owner: String = fs::read_to_string(&path)?;
    // A trace that has grown keeps its place, and one that has moved keeps its content.
    if let Some((content, place)) = owner.split_once('\n')
        && (content != own_content && place != own_place)
        && (is_at_work || Policy::ALL.iter().any(has_curve))
    {
        let cause =
            format!("its curves would replace those of {place} in {}; give it another folder", folder.display());
        return Err(Error::would_overwrite(cause));
    }
    if !is_at_work || owner.is_empty() {
        fs::write(&path, format!("{own_content}\n{own_place}"))?;
    }
    claim.lock_shared().ok();
    Ok(claim)
}

fn run_one(command: &Mrc, trace: &Path, folder: &Path, all: &[PathBuf]) -> Result<(), Failure> {
    let output = |policy: Policy| {
        folder.join(format!("{}.{policy}.{}", file_name(trace), if command.output.json { "json" } else { "csv" }))
    };
    let metadata = fs::metadata(trace).map_err(|error| Error::from(error).in_file(trace))?;
    let _claim: File = claim_name(trace, folder).map_err(|error| error.in_file(trace))?;
    let receipt = format!(
        "engine {ENGINE_VERSION}\n{} bytes, {:?}\n{:?}\n{:?}\n",
        metadata.len(),
        metadata.modified().ok(),
        command.sizes,
        command.flags
    );
    let is_finished =
        |policy: Policy| output(policy).is_file() && read_receipt(&output(policy)).is_some_and(|kept| kept == receipt);
    let missing: Vec<Policy> = command.policy.iter().copied().filter(|&policy| !is_finished(policy)).collect();
    if missing.is_empty() {
        say(format_args!("{}: skipped, already finished", trace.display()));
        return Ok(());
    }
    let Computed { summary, has_prompts, curves, errors } = command.compute(trace, &missing)?;
    for curve in &curves {
        let path: PathBuf = output(curve.0);
        atomic::protect_inputs(&path, all.iter().map(PathBuf::as_path))?;
        // The receipt goes first with nothing in it, so a curve is never taken for a trace or for finished.
        atomic::write(&receipt_path(&path), b"")?;
        atomic::write_with(&path, |out| command.write(out, &summary, has_prompts, std::slice::from_ref(curve)))?;
        atomic::write(&receipt_path(&path), receipt.as_bytes())?;
    }
    say(format_args!("{}: wrote {}", trace.display(), counted(curves.len(), "curve")));
    Failure::after(&errors)
}

/// A file that a run over many traces has written.
pub(super) struct WrittenCurve {
    /// Its path, without the policy and the ending.
    pub(super) trace: PathBuf,
    pub(super) policy: Policy,
    path: PathBuf,
}

impl WrittenCurve {
    /// Those among `paths`, with the curves of each trace together, and then the other paths.
    pub(super) fn among(mut paths: Vec<PathBuf>) -> (Vec<Self>, Vec<PathBuf>) {
        let mut written: Vec<Self> = paths.iter().filter_map(|path| Self::at(path)).collect();
        paths.retain(|path| written.iter().all(|curve| curve.path != *path));
        written.sort_by(|a, b| (&a.trace, a.policy).cmp(&(&b.trace, b.policy)));
        (written, paths)
    }

    fn at(path: &Path) -> Option<Self> {
        let stem: PathBuf = (path.extension()? == "csv").then(|| path.with_extension(""))?;
        let policy: Policy = stem.extension()?.to_str()?.parse().ok()?;
        let holds_curve =
            || Input::open(path, &Progress::default()).is_ok_and(|input| curve::recognise(&input) == FileKind::Curve);
        (receipt_path(path).exists() || holds_curve()).then(|| Self {
            trace: stem.with_extension(""),
            policy,
            path: path.to_owned(),
        })
    }

    /// The curve of each of `policies`, from the files of one trace.
    pub(super) fn read(files: &[Self], policies: &[Policy]) -> Result<Vec<(Policy, Curve)>> {
        let refusal = |cause: String| Error::missing_data(format!("left out, as {cause}")).in_file(&files[0].trace);
        let file_of = |&policy: &Policy| {
            let missing =
                || refusal(format!("it has no curve of {policy}; run mrc again with that among the policies"));
            files.iter().find(|file| file.policy == policy).ok_or_else(missing)
        };
        let files: Vec<&Self> = policies.iter().map(file_of).collect::<Result<_>>()?;
        let receipts: Vec<String> = files.iter().filter_map(|file| read_receipt(&file.path)).collect();
        if receipts.iter().any(|receipt| *receipt != receipts[0]) {
            return Err(refusal("its curves come from different flags or contents; run mrc again".to_owned()));
        }
        let read = |file: &Self| {
            let mut found = curve::read(&file.path, &CurveOptions::default(), &Progress::default())?;
            Ok((file.policy, found.curves.swap_remove(0).curve))
        };
        files.into_iter().map(read).collect()
    }
}
