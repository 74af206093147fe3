//! A colour has one meaning on a plot. With one source it is the policy. With several it is the source, and the policy
//! is the dash. A colour is given when it is first needed, and then kept.

use crate::app::context::ViewContext;
use crate::figure::{Colour, Dash, Pen};
use crate::session::{CurveId, OpenCurve, Session, SourceId};

/// Eight solid pens and six dashed ones. The other two are the bounds'.
pub(super) const PENS: usize = 14;

/// How a curve is drawn.
#[derive(Clone, Copy)]
pub(super) struct Style {
    /// An index into the colours of series.
    pub(super) colour: usize,
    dash: Dash,
    /// Where colours stand for groups, curves have none.
    is_plain: bool,
}

impl Style {
    pub(super) fn of_pen(index: usize) -> Self {
        Self { colour: index, dash: Pen::series(index, 1.0).dash, is_plain: false }
    }

    pub(super) fn plain(self, dash: Dash) -> Self {
        Self { dash, is_plain: true, ..self }
    }

    pub(super) fn pen(self, width: f32) -> Pen {
        Pen { colour: if self.is_plain { Colour::STRONG } else { Colour::series(self.colour) }, width, dash: self.dash }
    }
}

/// One for each of `curves`, which are plotted together, source after source.
pub(super) fn styles_of(context: &mut ViewContext<'_>, curves: &[OpenCurve<'_>]) -> Vec<Style> {
    let mut sources: Vec<SourceId> = curves.iter().map(|open| open.source.id).collect();
    sources.dedup();
    if sources.len() == 1 {
        return by_policy(context, curves).into_iter().map(Style::of_pen).collect();
    }
    let colours: Vec<usize> = by_source(context, &sources);
    let mut names: Vec<&str> = Vec::new();
    let mut styles: Vec<Style> = Vec::new();
    for open in curves {
        let name: &str = &open.entry.name;
        if !name.is_empty() && !names.contains(&name) {
            names.push(name);
        }
        let source: usize = sources.iter().position(|&id| id == open.source.id).unwrap_or(0);
        let dash = Dash::nth(names.iter().position(|&other| other == name).unwrap_or(0));
        styles.push(Style { colour: colours[source], dash, is_plain: false });
    }
    styles
}

fn given(session: &Session, id: &CurveId) -> Option<usize> {
    session.view.colours.iter().find(|(other, _)| other == id).map(|&(_, colour)| colour)
}

/// A policy takes the colour that it has on other traces, if that is free here.
fn by_policy(context: &mut ViewContext<'_>, curves: &[OpenCurve<'_>]) -> Vec<usize> {
    let session: &Session = context.session;
    let wanted = curves.iter().map(|open| {
        let id: CurveId = open.id();
        let elsewhere = session.view.colours.iter().find(|(other, _)| other.name == id.name).map(|&(_, colour)| colour);
        Wanted { known: given(session, &id).or_else(|| open.entry.policy?.own_colour()), preferred: elsewhere, id }
    });
    assign(context, wanted.collect(), PENS)
}

/// Where two sources have one colour from when each was alone, the later takes another.
fn by_source(context: &mut ViewContext<'_>, sources: &[SourceId]) -> Vec<usize> {
    let mut wanted: Vec<Wanted> = Vec::new();
    for id in sources.iter().copied().map(CurveId::first_of) {
        let is_free =
            |colour: &usize| wanted.len() >= Colour::SERIES || wanted.iter().all(|other| other.known != Some(*colour));
        let known = given(context.session, &id).map(|colour| colour % Colour::SERIES).filter(is_free);
        wanted.push(Wanted { id, known, preferred: None });
    }
    assign(context, wanted, Colour::SERIES)
}

struct Wanted {
    id: CurveId,
    known: Option<usize>,
    preferred: Option<usize>,
}

/// Each that has no colour yet gets the one of `pens` that is least used beside it.
fn assign(context: &mut ViewContext<'_>, wanted: Vec<Wanted>, pens: usize) -> Vec<usize> {
    let mut beside: Vec<usize> = wanted.iter().filter_map(|each| each.known).collect();
    let mut colours: Vec<usize> = Vec::new();
    for Wanted { id, known, preferred } in wanted {
        colours.push(known.unwrap_or_else(|| {
            let uses = |pen: usize| beside.iter().filter(|&&other| other == pen).count();
            let pen: usize = (0..pens).min_by_key(|&pen| (uses(pen), Some(pen) != preferred)).unwrap_or(0);
            beside.push(pen);
            context.look(move |view| view.give_colour(id, pen));
            pen
        }));
    }
    colours
}
