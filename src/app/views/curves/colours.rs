//! A curve gets its colour when it is first plotted, and keeps it.

use crate::app::context::ViewContext;
use crate::session::{CurveId, OpenCurve};

/// Eight solid pens and six dashed ones. The other two are the bounds'.
pub(super) const PENS: usize = 14;

/// One for each of `curves`, which are plotted together.
pub(super) fn colours_of(context: &mut ViewContext<'_>, curves: &[OpenCurve<'_>]) -> Vec<usize> {
    let session = context.session;
    let known = |open: &OpenCurve<'_>| {
        let given = session.view.colours.iter().find(|(id, _)| open.is(id)).map(|&(_, colour)| colour);
        given.or_else(|| open.entry.policy?.own_colour())
    };
    let colours: Vec<Option<usize>> = curves.iter().map(known).collect();
    if let Some(all) = colours.iter().copied().collect() {
        return all;
    }
    let mut beside: Vec<usize> = colours.iter().flatten().copied().collect();
    let mut anywhere: Vec<usize> = session.curves().filter_map(|open| known(&open)).collect();
    let mut new: Vec<(CurveId, usize)> = Vec::new();
    let mut assign = |open: &OpenCurve<'_>| {
        let uses = |among: &[usize], pen: usize| among.iter().filter(|&&other| other == pen).count();
        let pen = (0..PENS).min_by_key(|&pen| (uses(&beside, pen), uses(&anywhere, pen))).unwrap_or(0);
        beside.push(pen);
        anywhere.push(pen);
        new.push((open.id(), pen));
        pen
    };
    let colours = curves.iter().zip(colours).map(|(open, colour)| colour.unwrap_or_else(|| assign(open))).collect();
    context.look(|view| new.into_iter().for_each(|(id, pen)| view.give_colour(id, pen)));
    colours
}
