//! The groups of the selected trace, and the division of my size: what is known of them in this frame.

mod cards;
mod divide_cards;
mod divide_page;
mod dividing;
mod page;
mod picture;
mod report;
mod work;

use std::cell::Cell;
use std::sync::Arc;

use egui::Ui;
use foldhash::HashMap;

use self::dividing::Divided;
pub(super) use self::dividing::can_divide_sources;
pub(super) use self::report::Section;
pub(super) use self::work::GroupWork;
use super::plotted::{Line, Plotted};
use crate::app::context::ViewContext;
use crate::app::widgets::Contents;
use crate::base::error::Error;
use crate::base::remedy::capitalised;
use crate::base::units::{SizeUnit, format_rough_percent};
use crate::figure::{GroupBands, Pen, group_pen};
use crate::knee::Knees;
use crate::mrc::{Breakdown, Gain, Sharing, Stack, Weighting};
use crate::session::{CurveData, CurveLayout, GroupPage, OpenCurve, Session};
use crate::trace::{Grouping, Key, Offer};

/// The size that the groups are asked about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Size {
    pub(super) amount: u64,
    /// What is taken for my size while there is none, such as `the best knee`.
    pub(super) stand_in: Option<&'static str>,
}

impl Size {
    /// `None` while the knees are being sought.
    pub(super) fn on(line: &Line<'_>, session: &Session) -> Option<Self> {
        let mine: Option<f64> = session.document().question.size.and_then(|asked| line.subject().size_of(asked));
        let (amount, stand_in) = match (mine, line.data.curve.coverage().and_then(|coverage| coverage.anchor)) {
            (Some(size), _) => (size, None),
            (None, Some(anchor)) => (anchor.size, Some("the recorded size")),
            (None, None) => {
                match line.main_knees().filter(|_| line.open.entry.is_complete).map(|_| line.best_knee())? {
                    Some(knee) => (knee.size, Some("the best knee")),
                    None => ((line.data.curve.footprint() / 4.0).ceil(), Some("a quarter of the footprint")),
                }
            }
        };
        Some(Self { amount: amount as u64, stand_in })
    }

    pub(super) fn in_words(self, unit: SizeUnit) -> String {
        let size: String = unit.in_words(self.amount as f64);
        self.stand_in.map_or_else(|| size.clone(), |stand_in| format!("{size}, {stand_in}"))
    }
}

/// A shared cache, and the group that it had better not store.
type Verdict = (Arc<Sharing>, Option<Gain<usize>>);
type KeyNames = Arc<HashMap<Key, String>>;

/// Each part is missing until its job has ended. Those that follow my size may still be of the size before.
#[derive(Clone)]
pub(super) struct Groups {
    page: GroupPage,
    size: Option<Size>,
    by: Weighting,
    offers: Arc<[Offer]>,
    grouping: Option<Grouping>,
    /// Why there is nothing to show.
    trouble: Option<Error>,
    breakdown: Option<Arc<Breakdown>>,
    /// Of the groups, or of the sources that a size is divided among.
    names: Vec<String>,
    stack: Option<Stack>,
    sharing: Option<Arc<Sharing>>,
    verdict: Option<Verdict>,
    own_curves: Vec<Option<Arc<CurveData>>>,
    knees: Vec<Option<Arc<Knees>>>,
    key_names: KeyNames,
    divided: Option<Divided>,
    picked: Cell<Option<usize>>,
    /// Set by a click, for a job that has failed or was cancelled.
    wants_retry: Cell<bool>,
}

pub(super) fn may_have_groups(open: OpenCurve<'_>) -> bool {
    open.loaded.trace.is_some() && open.source.may_have_groups()
}

/// The page that the view asks for, as far as the selected curve allows it.
fn page_for(session: &Session, open: OpenCurve<'_>) -> Option<GroupPage> {
    match session.view.group_page.filter(|_| session.view.layout == CurveLayout::Together)? {
        GroupPage::Divide | GroupPage::DivideSources if !may_have_groups(open) => {
            can_divide_sources(session).then_some(GroupPage::DivideSources)
        }
        GroupPage::DivideSources if !can_divide_sources(session) => Some(GroupPage::Divide),
        page => may_have_groups(open).then_some(page),
    }
}

impl Groups {
    pub(super) fn is_dividing(&self) -> bool {
        matches!(self.page, GroupPage::Divide | GroupPage::DivideSources)
    }

    /// Whether every job that its page waits for has ended.
    fn is_complete(&self) -> bool {
        let has_answers: bool = if self.is_dividing() { self.divided.is_some() } else { self.verdict.is_some() };
        let has_stack: bool = self.page != GroupPage::Shared || self.stack.is_some();
        self.trouble.is_some() || (has_answers && has_stack && !self.own_curves.is_empty())
    }

    /// Whether its picture takes the place of the plot of curves.
    pub(super) fn has_own_picture(&self) -> bool {
        self.page != GroupPage::Shared && self.own_curves.iter().any(Option::is_some)
    }

    pub(super) fn bands(&self) -> Option<GroupBands> {
        let stack: Stack = self.stack.clone().filter(|_| self.page == GroupPage::Shared)?;
        Some(GroupBands { stack, names: self.names.clone(), has_rest: self.has_rest(), picked: self.picked.get() })
    }

    pub(super) fn contents(&self) -> Contents {
        if self.is_dividing() { divide_page::contents(self) } else { page::contents(self) }
    }

    pub(super) fn show_page(&self, ui: &mut Ui, context: &mut ViewContext<'_>, line: &Line<'_>) {
        if self.is_dividing() {
            divide_page::show(ui, context, self, line)
        } else {
            page::show(ui, context, self, line)
        }
    }

    pub(super) fn show_cards(
        &self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        plotted: &Plotted<'_>,
        line: &Line<'_>,
    ) {
        if self.is_dividing() {
            divide_cards::show(ui, context, self, plotted, line)
        } else {
            cards::show(ui, context, self, line)
        }
    }

    /// What its figures rest on, where they are not exact.
    pub(super) fn caveat(&self) -> Option<String> {
        let breakdown: &Breakdown = self.breakdown.as_deref().filter(|breakdown| breakdown.is_estimate())?;
        let running = "each group's misses are estimated, and its room is that of the keys which the recording shows";
        Some(format!("{}.", capitalised(breakdown.sample_caveat().as_deref().unwrap_or(running))))
    }

    fn has_rest(&self) -> bool {
        self.breakdown.as_ref().is_some_and(|breakdown| breakdown.has_rest())
    }

    fn pen(&self, index: usize) -> Pen {
        group_pen(index, self.has_rest() && index + 1 == self.names.len())
    }

    /// With a mark if a sample holds too little of it.
    fn marked_name(&self, index: usize) -> String {
        let is_uncertain: bool = self.breakdown.as_ref().is_some_and(|breakdown| breakdown.groups[index].is_uncertain);
        format!("{}{}", self.names[index], if is_uncertain { " (uncertain)" } else { "" })
    }

    /// A second click lets go.
    fn toggle_pick(&self, index: usize) {
        self.picked.set(Some(index).filter(|_| self.picked.get() != Some(index)));
    }
}

/// A part of a whole, with no more figures than the eye compares.
fn share_text(share: f64) -> String {
    match share {
        0.0 => "0%".to_owned(),
        ..0.001 => "<0.1%".to_owned(),
        ..0.0995 => format!("{:.1}%", share * 100.0),
        _ => format_rough_percent(share),
    }
}
