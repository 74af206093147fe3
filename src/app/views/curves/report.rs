//! The view as an HTML page, and as command lines.

use std::sync::Arc;

use super::answers::{self, Answer, lru_beside};
use super::export::{assumptions, one_of_each_source, title_of};
use super::groups::Section;
use super::lanes::Lanes;
use super::plotted::Plotted;
use super::{timeline, trust};
use crate::advice::Sentence;
use crate::app::context::{PathKind, ViewContext};
use crate::base::atomic;
use crate::base::error::Result;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::figure::{Figure, PageLayout, Report};
use crate::mrc::Profile;
use crate::session::{Session, read_for_replay};

/// A line for each plotted source that has a file.
pub(super) fn commands(session: &Session, plotted: &Plotted<'_>) -> Vec<String> {
    let sources = one_of_each_source(plotted);
    let figure =
        |number: usize| if sources.len() == 1 { "figure.svg".to_owned() } else { format!("figure-{number}.svg") };
    sources.iter().zip(1..).filter_map(|(open, number)| session.command_for(open.source, &figure(number))).collect()
}

fn add_answers(report: &mut Report, plotted: &Plotted<'_>, answers: &[Answer<'_>]) {
    report.heading("Answers");
    for sentence in answers::sentences(plotted, answers) {
        match sentence {
            Sentence::Answer(text) | Sentence::Warning(text) => report.strong_paragraph(&text),
            Sentence::Detail(text) => report.paragraph(&text),
        }
    }
    let selected = answers.iter().find(|answer| answer.line.is_selected);
    selected
        .and_then(|answer| trust::first_use_warning(plotted, answer))
        .into_iter()
        .for_each(|text| report.paragraph(&text));
    let columns = answers::columns(answers);
    if !columns.is_empty() {
        let header: Vec<&str> = std::iter::once("Curve").chain(columns.iter().map(|&(_, title, _)| title)).collect();
        let row = |answer: &Answer<'_>| {
            let cells = answer.cells(lru_beside(answers, answer));
            std::iter::once(plotted.name(answer.line))
                .chain(columns.iter().map(|&(index, ..)| cells[index].clone()))
                .collect()
        };
        report.table(&header, answers.iter().map(row));
    }
}

fn add_knees(report: &mut Report, session: &Session, plotted: &Plotted<'_>) {
    let Some((line, found)) = plotted.selected().and_then(|line| Some((line, line.main_knees()?))) else { return };
    report.heading(&format!("Knees of {}, by {}", plotted.name(line), session.document().detection.method.title()));
    match found.why_none(&line.data.curve) {
        Some(why) => report.paragraph(&format!("There are none: {why}.")),
        None => {
            let unit = line.data.curve.unit();
            let rows = found.knees.iter().map(|knee| {
                vec![
                    unit.format(knee.size),
                    plotted.frame.stated(line.data.curve.stated_row(knee.row)).to_string(),
                    knee.rank.to_string(),
                ]
            });
            report.table(&["Size", plotted.frame.ratio_title(), "Rank"], rows);
        }
    }
}

/// The sentences on what was assumed, and the commands.
fn closing(session: &Session, plotted: &Plotted<'_>) -> (Vec<String>, Vec<String>) {
    let mut sentences: Vec<String> = Vec::new();
    for open in one_of_each_source(plotted) {
        sentences.push(assumptions(open));
        let account = open.loaded.trace.iter().flat_map(|(reading, _)| reading.account());
        sentences.extend(account.map(|(heading, text)| format!("{heading}: {text}.")));
        let of_curves = session.curves_of(open.source).flat_map(|open| &open.entry.warnings);
        sentences.extend(
            open.loaded.warnings.iter().chain(of_curves).map(|warning| format!("{}.", Warning::of(warning).in_words())),
        );
    }
    (sentences, commands(session, plotted))
}

/// `profile` holds the selected trace, if that is still in memory. `what_if` has the sentences on a what-if.
pub(super) fn export(
    context: &mut ViewContext<'_>,
    plotted: &Plotted<'_>,
    answers: &[Answer<'_>],
    figure: &Figure,
    profile: Option<Arc<Profile>>,
    what_if: &[String],
) {
    let session = context.session;
    let mut report = Report::new(&title_of(plotted));
    add_answers(&mut report, plotted, answers);
    what_if.iter().for_each(|sentence| report.paragraph(sentence));
    report.figure(figure);
    add_knees(&mut report, session, plotted);
    let keys: Option<Section> = plotted.groups.as_ref().and_then(|groups| groups.add_to(&mut report, context));
    let (sentences, commands) = closing(session, plotted);
    let traced = plotted.selected().filter(|line| line.open.loaded.trace.is_some() && line.open.source.can_be_read());
    let traced = traced.map(|line| {
        (line.open.source.clone(), line.open.loaded.stamp, timeline::key_of(session, line), line.data.curve.unit())
    });
    let finish = move |progress: &Progress| -> Result<String> {
        keys.map_or(Ok(()), |keys| keys.add_keys(&mut report, progress))?;
        if let Some((source, stamp, key, unit)) = traced {
            report.heading("Over time");
            let profile = profile.map_or_else(|| read_for_replay(&source, stamp, progress).map(Arc::new), Ok);
            match profile.and_then(|profile| Lanes::new(&profile, key, unit, progress)) {
                Ok(lanes) => {
                    let page_layout = PageLayout { plot_height: 130.0, ..PageLayout::default() };
                    lanes.diagrams().for_each(|diagram| report.figure(&diagram.plot().figure_on(&page_layout)));
                }
                Err(error) => report.paragraph(&format!("The trace could not be followed: {}.", error.message())),
            }
            progress.check()?;
        }
        report.heading("Assumptions");
        sentences.iter().for_each(|sentence| report.paragraph(sentence));
        commands.iter().for_each(|command| report.code(command));
        Ok(report.html())
    };
    context.export(
        "Export the report",
        PathKind::NewFileOfSource("-report.html"),
        Some(finish),
        |finish, path, progress| atomic::write(path, finish(progress)?.as_bytes()),
    );
}
