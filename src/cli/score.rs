//! `kneescope score`, and the labelled curves that it shares with `tune`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::{Value, json};

use super::Failure;
use super::flags::{CurveFlags, choice};
use super::output::{Output, figure_path, say, watched};
use super::parameters::{ParameterFlags, method};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::{data_files_in, file_name};
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::units::counted;
use crate::curve::{self, CurveFile};
use crate::figure::BoxPlot;
use crate::knee::{KneeOptions, Method};
use crate::label::{
    Annotator, Case, Confusion, Dependence, Entrant, Scored, Standing, Tolerance, ToleranceOf, Truth, expected_path,
    read_expected, score_all,
};
use crate::session::{Detection, Gesture, Session, Snapshot, is_session_path};

#[derive(Debug, clap::Args)]
pub struct Score {
    /// A method's name, several with commas, or all [default: bend]
    #[arg(long, value_name = "M|all", value_parser = methods)]
    method: Option<::std::vec::Vec<Method>>,
    #[command(flatten)]
    labelled: Labelled,
    #[command(flatten)]
    output: Output,
    /// Draw a box plot of each method's MCC
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

pub(super) fn methods(text: &str) -> Result<Vec<Method>, crate::UnknownName> {
    if text == "all" { Ok(Method::ALL.to_vec()) } else { text.split(',').map(method).collect() }
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a share from 0 to 1")
}

#[derive(Debug, clap::Args)]
pub(super) struct Labelled {
    /// Sessions, or curves and folders of them with labels in <name>_expected.csv
    #[arg(value_name = "CURVE|FOLDER|SESSION", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) start: ParameterFlags,
    /// How far a knee may lie from its label, as a share [default: 0.01 of the width, or 0.1 of the size]
    #[arg(long, value_parser = share)]
    tolerance: Option<f64>,
    /// What the tolerance is a share of [default: width, unless the session has chosen size]
    #[arg(long, value_name = "WHAT", value_parser = choice::<ToleranceOf>())]
    tolerance_of: Option<ToleranceOf>,
    /// In a session, score against this annotator [default: what the session has chosen]
    #[arg(long, value_name = "NAME")]
    annotator: Option<String>,
    /// In a session, score against knees that at least K annotators have labelled
    #[arg(long, value_name = "K", conflicts_with = "annotator")]
    votes: Option<NonZeroUsize>,
    /// In a session, leave out work that was accepted from a detector, snapped or not placed blind
    #[arg(long)]
    independent: bool,
    #[command(flatten)]
    curve_flags: CurveFlags,
}

/// What one input gave.
#[derive(Default)]
pub(super) struct Gathered {
    pub(super) cases: Vec<Case>,
    pub(super) errors: Vec<Error>,
    pub(super) files: Vec<PathBuf>,
    warnings: Vec<String>,
    dependence: Dependence,
}

impl Labelled {
    /// `of_size` is a session's own tolerance, if that is a share of the size.
    fn tolerance(&self, of_size: Option<f64>) -> Tolerance {
        let of: ToleranceOf = self.tolerance_of.or(of_size.map(|_| ToleranceOf::Size)).unwrap_or_default();
        let share: Option<f64> = self.tolerance.or(of_size.filter(|_| of == ToleranceOf::Size));
        Tolerance { share: share.unwrap_or(Tolerance::usual(of).share), of }
    }

    /// A bad file does not keep the others from being scored.
    pub(super) fn gather(&self) -> Result<Gathered, Failure> {
        let mut files: Vec<(PathBuf, bool)> = Vec::new();
        for input in &self.inputs {
            if input.is_dir() {
                files.extend(data_files_in(input)?.into_iter().map(|file| (file, true)))
            } else if self.inputs.len() == 1 || !crate::label::is_expected_path(input) {
                files.push((input.clone(), false))
            }
        }
        let parts: Vec<Gathered> = (files.par_iter())
            .map(|(path, is_from_folder)| {
                let mut part = Gathered { files: vec![path.clone()], ..Gathered::default() };
                let read: Result<()> = if is_session_path(path) {
                    self.read_session(path, &mut part)
                } else {
                    self.read_curves(path, *is_from_folder, &mut part)
                };
                part.errors.extend(read.err());
                part
            })
            .collect();
        let mut all = Gathered { files: Vec::from_iter(self.start.parameters.clone()), ..Gathered::default() };
        for part in parts {
            part.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
            all.cases.extend(part.cases);
            all.errors.extend(part.errors);
            all.files.extend(part.files);
            all.dependence.add(part.dependence);
        }
        if all.cases.is_empty() {
            Failure::after(&all.errors)?;
            return Err(Error::new(
                ErrorKind::Empty,
                "no curve has labels; they belong in <name>_expected.csv beside it",
            )
            .in_file(&self.inputs[0])
            .into());
        }
        Ok(all)
    }

    fn read_session(&self, path: &Path, part: &mut Gathered) -> Result<()> {
        let (snapshot, _) = Snapshot::read(path)?;
        part.warnings.extend(snapshot.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        let mut session = Session::from(snapshot);
        let truth: Option<Truth> =
            self.annotator.clone().map(|name| Truth::Annotator(Annotator(name))).or(self.votes.map(Truth::AtLeast));
        session.edit(Gesture::Single, |document| {
            document.truth = truth.unwrap_or_else(|| document.truth.clone());
            document.set_tolerance(self.tolerance(document.labelling.size_tolerance));
            document.labelling.is_independent_only |= self.independent;
        });
        part.dependence = session.dependence();
        let disputed: Option<String> = Some(session.left_out_as_disputed())
            .filter(|&curves| curves > 0)
            .map(|curves| format!("left out as disputed, until reviewed in the window: {}", counted(curves, "curve")));
        let doubts = [session.twins_warning(), session.outside_warning(), part.dependence.warning(), disputed];
        part.warnings.extend(doubts.iter().flatten().map(|warning| format!("{}: {warning}", path.display())));
        part.files.extend(session.document().files().map(Path::to_owned));
        part.cases.extend(session.cases().into_iter().map(|(_, case)| case));
        if part.cases.is_empty() {
            let names: Vec<String> =
                session.document().labels.annotators().iter().map(|name| format!("\"{name}\"")).collect();
            let cause = format!(
                "no curve has finished{} labels by: {}. The session's annotators are [{}]",
                if session.document().labelling.is_independent_only { ", independent" } else { "" },
                session.document().truth.title(),
                names.join(", ")
            );
            return Err(Error::new(ErrorKind::Empty, cause).in_file(path));
        }
        Ok(())
    }

    fn read_curves(&self, path: &Path, is_from_folder: bool, part: &mut Gathered) -> Result<()> {
        let file: CurveFile = match curve::read(path, &self.curve_flags.options(), &Progress::default()) {
            Err(error) if is_from_folder && !expected_path(path, None).exists() => {
                part.warnings.push(format!("left out, with no labels: {error}"));
                return Ok(());
            }
            file => file?,
        };
        part.warnings.extend(file.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        let has_many = file.curves.len() > 1;
        for named in file.curves {
            let labels: PathBuf = expected_path(path, has_many.then_some(&named.name));
            if !labels.exists() && (is_from_folder || has_many) {
                part.warnings.push(format!("{}: left out, as there is no {}", path.display(), file_name(&labels)));
                continue;
            }
            let name: String = curve::curve_title(&file_name(path), if has_many { &named.name } else { "" });
            let sizes: Vec<f64> = read_expected(&labels, &named.curve)?;
            part.cases.push(Case { tolerance: self.tolerance(None), ..Case::new(name, named.curve, sizes) });
            part.files.push(labels);
        }
        Ok(())
    }
}

impl Score {
    pub(super) fn run(self) -> Result<(), Failure> {
        let start: Detection = self.labelled.start.start()?;
        let methods: Vec<Method> = self.method.unwrap_or_else(|| vec![start.method]);
        let entrant = |&method: &Method| {
            let options: KneeOptions = self.labelled.start.applied_to(start.options(method))?;
            Ok(if options == start.options(method) {
                start.entrant(method)
            } else {
                (options.into(), Standing::Changed)
            })
        };
        let (entrants, standings): (Vec<Entrant>, Vec<Standing>) =
            methods.iter().map(entrant).collect::<Result<_, Failure>>()?;
        let Gathered { cases, errors, files, dependence, .. } = self.labelled.gather()?;
        self.output.check(self.plot.as_deref(), &files)?;
        let scores: Vec<Vec<Confusion>> = watched("scoring", |progress| {
            progress.begin_stage(Some((cases.len() * entrants.len()) as u64));
            score_all(&cases, &entrants, start.preset, progress)
        })?;
        let mut rows: Vec<Value> = Vec::new();
        for (index, case) in cases.iter().enumerate() {
            rows.extend(methods.iter().zip(&scores).map(|(method, scores)| {
                let numbers = Confusion::NAMES.into_iter().zip(scores[index].numbers()).enumerate();
                let numbers = numbers.map(|(column, (name, number))| {
                    (name, if column < 4 { json!(number as u64) } else { json!(number) })
                });
                [("curve", json!(case.name)), ("method", json!(method))].into_iter().chain(numbers).collect::<Value>()
            }));
        }
        let scored = methods.iter().zip(standings).zip(scores);
        let scored: Vec<Scored> =
            scored.map(|((&method, standing), scores)| Scored::new(method, standing, scores)).collect();
        let summary = scored.iter().map(|scored| {
            json!({
                "method": scored.method,
                "mean_mcc": scored.mcc.mean,
                "median_mcc": scored.mcc.quartiles[1],
                "mean_mcc_interval": scored.interval,
                "is_circular": dependence.is_circular_for(scored.method),
                "is_cross_validated": scored.standing == Standing::Tuned,
            })
        });
        let Tolerance { share, of } = cases[0].tolerance;
        let whole: Value =
            json!({"results": rows, "summary": summary.collect::<Value>(), "tolerance": share, "tolerance_of": of});
        self.output.emit(&whole, &[&["curve", "method"][..], &Confusion::NAMES].concat(), &rows)?;
        if let Some(path) = &self.plot {
            BoxPlot::ranked(&scored).plot().figure().write(path)?;
        }
        Failure::after(&errors)
    }
}
