//! `kneescope labels`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Failure;
use super::output::{Output, say, warn};
use super::parameters::read_session;
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::units::counted;
use crate::label::{Agreement, Confusion, Delivery, Difference, Prefer};
use crate::session::{Gesture, ImportedLabels, Overwrite, Session, is_session_path};

#[derive(Debug, clap::Subcommand)]
pub enum Labels {
    /// Write the table of all labels. A damaged session gives what is left, with a warning
    Export(Export),
    /// Write a new session, with more labels merged in
    Import(Import),
    /// Say how well each pair of annotators agrees
    Agreement(Agree),
}

#[derive(Debug, clap::Args)]
pub struct Export {
    session: PathBuf,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub struct Import {
    session: PathBuf,
    /// Sessions, tables of labels, _expected.csv files or folders of those
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Where a known annotator's labels differ, take the new ones. Without this or --keep, that is an error
    #[arg(long)]
    replace: bool,
    /// Where they differ, keep those of the session
    #[arg(long, conflicts_with = "replace")]
    keep: bool,
    /// The session to write
    #[arg(short, long, value_name = "NEW.ron")]
    output: PathBuf,
}

#[derive(Debug, clap::Args)]
pub struct Agree {
    session: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Labels {
    pub(super) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Export(command) => Ok(command.run()?),
            Self::Import(command) => command.run(),
            Self::Agreement(command) => Ok(command.run()?),
        }
    }
}

/// Refuses an `output` that is the session or one of its files.
fn open(path: &Path, output: &Output) -> Result<Session> {
    let session = Session::from(read_session(path)?);
    let inputs: Vec<PathBuf> = session.document().files().chain([path]).map(Path::to_owned).collect();
    output.check(None, &inputs)?;
    warn(path, &session.twins_warning());
    Ok(session)
}

impl Export {
    fn run(self) -> Result<()> {
        let output = Output { json: false, output: self.output };
        let text: String = open(&self.session, &output)?.labels_text();
        output.write(|out| out.write_all(text.as_bytes()))
    }
}

impl Import {
    fn run(self) -> Result<(), Failure> {
        if !is_session_path(&self.output) {
            return Err(Failure::Usage("-o takes the name of a session, which ends in .ron".to_owned()));
        }
        atomic::protect_inputs(&self.output, self.files.iter().chain([&self.session]).map(PathBuf::as_path))?;
        let mut session: Session = open(&self.session, &Output::default())?;
        let ImportedLabels { books, warnings, errors } = session.read_labels(&self.files);
        warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Failure::after(&errors)?;
        let delivery = Delivery::of(books);
        let differences: Vec<Difference> = delivery.differences(&session.document().labels);
        if !(differences.is_empty() || self.replace || self.keep) {
            let list: String = differences.iter().map(|difference| format!("\n  {difference}")).collect();
            let cause: String = format!(
                "the new labels differ from {} here, so nothing was written; give --replace or --keep:{list}",
                counted(differences.len(), "set")
            );
            return Err(Error::ambiguous(cause).in_file(&self.session).into());
        }
        let prefer: Prefer = if self.replace { Prefer::Delivered } else { Prefer::Known };
        let mut receipt = String::new();
        session.edit(Gesture::Single, |document| receipt = document.take(&delivery, prefer).to_string());
        session.snapshot().write(&self.output, Overwrite::Always)?;
        say(format_args!("note: {receipt}"));
        Ok(())
    }
}

impl Agree {
    fn run(self) -> Result<()> {
        let session: Session = open(&self.session, &self.output)?;
        let book = &session.document().labels;
        let missing: usize = book.curves().count() - session.labelled_curves().len();
        let left_out = (missing > 0)
            .then(|| format!("left out, as the session has only their labels: {}", counted(missing, "curve")));
        warn(&self.session, &left_out);
        let agreement: Agreement = session.agreement_in(book);
        let pair = |((a, b), scores): (&(_, _), &Vec<Confusion>)| {
            let [f1, mcc] = [Confusion::f1, Confusion::mcc].map(|score| Confusion::mean(scores, score));
            json!({"a": a, "b": b, "f1": f1, "curves": scores.len(), "mcc": mcc})
        };
        let pairs: Vec<Value> = agreement.pairs.iter().map(pair).collect();
        let resolved: usize = agreement.disputed.keys().filter_map(|&curve| book.resolution(curve)).count();
        let whole: Value = json!({
            "annotators": book.annotators(),
            "pairs": pairs,
            "ceiling": agreement.mean_mcc(),
            "disputed": agreement.disputed.len(),
            "resolved": resolved,
        });
        self.output.emit(&whole, &["a", "b", "f1", "curves", "mcc"], &pairs)
    }
}
