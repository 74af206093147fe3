//! A look at the start of a file under some settings, for the import dialog.

use std::path::Path;

use super::Settings;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::base::units::{counted, format_bytes, format_percent};
use crate::curve::{self, FileKind};
use crate::text::Layout;
use crate::trace::{Ambiguity, Candidate, DenseIds, Format, Head, ReadPlan, ReadReport, Reference};

const ROWS: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct Preview {
    pub(crate) kind: Option<FileKind>,
    pub(crate) is_text: bool,
    /// False for a format whose fields are fixed, such as a server's log.
    pub(crate) takes_columns: bool,
    /// The readings that the user must choose from, each with what it makes of the start of the file.
    pub(crate) candidates: Vec<(Candidate, String)>,
    /// How many references and objects the start of the trace has.
    counts: Option<String>,
    pub(crate) likely_format: Option<Format>,
    pub(crate) columns: Vec<String>,
    /// The first rows of a text file, or the first references of a binary one.
    pub(crate) rows: Vec<Vec<String>>,
    pub(crate) reading: Option<ReadReport>,
    /// What the settings make of the file, a sentence each.
    pub(crate) findings: Vec<String>,
    pub(crate) error: Option<Error>,
}

impl Preview {
    pub(crate) fn new(path: &Path, settings: &Settings, progress: &Progress) -> Self {
        let mut preview = Self::default();
        preview.error = preview.fill(path, settings, progress).err();
        preview
    }

    fn fill(&mut self, path: &Path, settings: &Settings, progress: &Progress) -> Result<()> {
        let input = Input::open(path, progress)?;
        let head: Head<'_> = Head::new(&input, &settings.trace);
        self.kind = Some(settings.kind_of(&input));
        if self.kind == Some(FileKind::Curve) {
            self.show(head.layout.is_some().then(|| curve::layout(&head.lines, settings.curve.delimiter)).as_ref());
            let file = curve::read_input(input, &settings.curve)?;
            let first = &file.curves[0].curve;
            let point = |row: usize| {
                format!("{} at {}", format_percent(first.miss_ratios()[row]), first.unit().format(first.sizes()[row]))
            };
            self.findings.push(format!(
                "{}; the first misses {} and {}",
                counted(file.curves.len(), "curve"),
                point(0),
                point(first.len() - 1)
            ));
            self.findings.extend(file.warnings.iter().map(|warning| Warning::of(warning).in_words()));
            return Ok(());
        }
        self.show(head.layout.as_ref());
        self.likely_format = head.likely_format();
        self.takes_columns = self.is_text;
        if let Some(Ambiguity { reason, candidates }) = Ambiguity::open(&head, &settings.trace) {
            self.candidates =
                candidates.into_iter().filter_map(|candidate| try_out(path, settings, candidate, progress)).collect();
            return Err(Error::ambiguous(reason));
        }
        let plan = ReadPlan::new(&head, &settings.trace)?;
        self.takes_columns = plan.takes_columns;
        if self.is_text && !plan.takes_columns {
            self.columns = vec!["Line".to_owned()];
            self.rows = head.lines.iter().take(ROWS).map(|line| vec![line.clone()]).collect();
        }
        if self.likely_format.is_some_and(|format| settings.trace.format == Some(format)) {
            self.findings.push("The file has no mark of its format, so this one is a guess".to_owned());
        }
        let reading = self.reading.insert(plan.reading.clone());
        self.findings.push(reading.describe());
        let mut first: Vec<Reference> = Vec::new();
        let outcome = plan.read(input, &mut |batch| {
            first = batch.references;
            false
        });
        let mut ids = DenseIds::default();
        let objects: Vec<u32> = first.iter().map(|reference| ids.id(reference.key)).collect();
        if let Some(&last) = objects.iter().max() {
            let objects = match reading.block_size {
                Some(bytes) => {
                    format!("{} of {}", counted(last as usize + 1, "block"), format_bytes(bytes.get() as f64))
                }
                None => counted(last as usize + 1, "object"),
            };
            let counts = format!("The first {} name {objects}", counted(first.len(), "reference"));
            self.findings.push(self.counts.insert(counts).clone());
        }
        if !self.is_text {
            self.columns = ["Reference", "Object", "Size"].map(str::to_owned).into();
            let size = |reference: &Reference| {
                if reading.contents.sizes { format_bytes(reference.size() as f64) } else { "not given".to_owned() }
            };
            self.rows = (1..=ROWS)
                .zip(first.iter().zip(objects))
                .map(|(number, (reference, id))| vec![number.to_string(), format!("#{}", id + 1), size(reference)])
                .collect();
        }
        if !reading.unused_columns.is_empty() {
            self.findings.push(format!("Not used: {}", reading.unused_columns.join(", ")));
        }
        self.findings.extend(reading.warnings.iter().map(|warning| Warning::of(warning).in_words()));
        outcome.map(drop).or_else(|error| if error.kind() == ErrorKind::Cancelled { Ok(()) } else { Err(error) })
    }

    fn show(&mut self, layout: Option<&Layout>) {
        if let Some(layout) = layout {
            self.is_text = true;
            self.columns = (0..layout.columns()).map(|column| layout.column_name(column)).collect();
            self.rows = layout.rows.iter().take(ROWS).cloned().collect();
        }
    }
}

/// `None` if the start of the file cannot be read that way.
fn try_out(path: &Path, settings: &Settings, candidate: Candidate, progress: &Progress) -> Option<(Candidate, String)> {
    let settings = Settings { kind: Some(FileKind::Trace), trace: candidate.options.clone(), ..settings.clone() };
    let input = Input::open(path, progress).ok()?;
    let is_settled = Ambiguity::open(&Head::new(&input, &settings.trace), &settings.trace).is_none();
    let counts = if is_settled {
        Preview::new(path, &settings, progress).counts?
    } else {
        "That leaves another question".to_owned()
    };
    Some((candidate, counts))
}
