//! Everything that the user has decided. Undo goes back through copies of it.

use std::path::{Path, PathBuf};

use super::{Detection, ViewState};
use crate::advice::{DivisionSetup, Question};
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::units::format_count;
use crate::curve::{CurveOptions, FileKind};
use crate::label::{LabelBook, Tolerance, Truth};
use crate::live::{Feed, FeedKind};
use crate::memory::MemorySetup;
use crate::mrc::{MrcOptions, Policy, Start, WarmUp};
use crate::plan::PlanSetup;
use crate::tiers::TierSetup;
use crate::trace::{Ops, Synthetic, TraceOptions};
use crate::traffic::{Miniature, MixSetup};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Document {
    pub(crate) sources: Vec<Source>,
    pub(crate) question: Question,
    pub(crate) detection: Detection,
    /// See [`Document::tolerance_in_use`].
    pub(crate) tolerance: WidthShare,
    pub(crate) truth: Truth,
    pub(crate) labels: LabelBook,
    pub(crate) labelling: Labelling,
    pub(crate) tiers: TierSetup,
    pub(crate) traffic: MixSetup,
    pub(crate) plan: PlanSetup,
    pub(crate) memory: MemorySetup,
    pub(crate) talk: Vec<TalkStep>,
    pub(crate) division: DivisionSetup,
    /// Whether groups and keys go by their tags, on screen and in all that is written.
    pub(crate) hides_key_names: bool,
}

/// A tolerance, as a share of a curve's width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WidthShare(pub(crate) f64);

impl Default for WidthShare {
    fn default() -> Self {
        Self(Tolerance::default().share)
    }
}

/// The rules of a set of labelled curves.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Labelling {
    pub(crate) guidelines: String,
    /// Whether scores leave out work that a detector or another annotator may have swayed.
    pub(crate) is_independent_only: bool,
    /// A tolerance as a share of the size, which takes the place of that of the width.
    pub(crate) size_tolerance: Option<f64>,
}

/// A view that the user has pinned, to show in a talk.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TalkStep {
    pub(crate) caption: String,
    pub(crate) has_controls: bool,
    pub(crate) shows: ViewState,
}

impl Document {
    pub(crate) fn source(&self, id: SourceId) -> Option<&Source> {
        self.sources.iter().find(|source| source.id == id)
    }

    /// The source that is at this revision, if one still is.
    pub(crate) fn revised(&self, revision: Revision) -> Option<&Source> {
        self.sources.iter().find(|source| source.revision == revision)
    }

    pub(crate) fn source_mut(&mut self, id: SourceId) -> Option<&mut Source> {
        self.sources.iter_mut().find(|source| source.id == id)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().filter_map(Source::path).chain(self.memory.program.files())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SourceId(pub(super) u32);

/// One way of reading one source. Results are kept by it, so undoing a change of settings costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Revision(pub(super) u32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    File(PathBuf),
    Synthetic(Synthetic),
    /// A mix of traffic classes in its steady state.
    Modelled(Box<Miniature>),
    /// A generated curve with planted knees.
    Planted {
        seed: u32,
        points: u16,
    },
    /// Only the session holds its curves.
    Detached,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    pub(crate) id: SourceId,
    pub(crate) revision: Revision,
    pub(crate) name: String,
    pub(crate) origin: Origin,
    pub(crate) settings: Settings,
    /// The curves that are wanted, if it is a trace.
    pub(crate) policies: Vec<Policy>,
    /// The form that the Traffic view made this file from.
    pub(crate) generated_from: Option<Box<MixSetup>>,
    /// What it is read from in place of its origin, while it is live. It is never stored.
    pub(crate) feed: Option<Feed>,
}

impl Source {
    pub(crate) fn is_synthetic(&self) -> bool {
        let is_simulated: bool = self.feed.as_ref().is_some_and(|feed| feed.kind() == FeedKind::Simulated);
        self.origin.is_synthetic() || self.generated_from.is_some() || is_simulated
    }

    /// Whether there is a file or a workload behind it, to read again in another way.
    pub(crate) fn can_be_read(&self) -> bool {
        matches!(self.origin, Origin::File(_) | Origin::Synthetic(_) | Origin::Modelled(_)) || self.feed.is_some()
    }

    /// Its name, with whatever its settings leave out.
    pub(crate) fn caption(&self) -> String {
        with_remarks(&self.name, &self.settings.qualifiers())
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Origin::File(path) = &self.origin { Some(path) } else { None }
    }
}

impl Origin {
    pub(super) fn name(&self) -> String {
        match self {
            Self::File(path) => file_name(path),
            Self::Synthetic(workload) => workload.title().to_owned(),
            Self::Planted { seed, .. } => format!("Planted {seed:02}"),
            Self::Modelled(_) => "Mix in its steady state".to_owned(),
            Self::Detached => "Curve".to_owned(),
        }
    }

    pub(crate) fn is_synthetic(&self) -> bool {
        matches!(self, Self::Synthetic(_) | Self::Modelled(_) | Self::Planted { .. })
    }
}

/// How a source is read and its curves computed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub(crate) kind: Option<FileKind>,
    pub(crate) curve: CurveOptions,
    pub(crate) trace: TraceOptions,
    pub(crate) mrc: MrcOptions,
    /// Whether guesses may stand without asking.
    pub(crate) is_confirmed: bool,
}

impl Settings {
    /// The size that a log was recorded at says nothing of a cache that counts or expires in another way than `earlier`.
    pub(crate) fn drop_stale_anchor(&mut self, earlier: &Self) {
        let cache = |Self { trace, mrc, .. }: &Self| (mrc.unit, mrc.expiry, trace.ops, trace.block_size);
        if cache(self) != cache(earlier) || self.group_qualifiers() != earlier.group_qualifiers() {
            (self.mrc.recorded_at, self.mrc.recorded_policy) = (None, None);
        }
    }

    /// A few words for each way in which less than every request is counted, or the cache does not start empty.
    pub(crate) fn qualifiers(&self) -> Vec<String> {
        let warm_up = |warm_up: WarmUp| match warm_up {
            WarmUp::References(count) => format!("warm-up of {}", format_count(count as f64)),
            WarmUp::Share(_) => format!("{warm_up} warm-up"),
        };
        let ops = Some(self.trace.ops).filter(|ops| !matches!(ops, Ops::All | Ops::Auto));
        let later = [
            self.trace.period.map(|period| period.to_string()),
            self.mrc.warm_up.map(warm_up),
            (self.mrc.start == Start::Running).then(|| "already running".to_owned()),
        ];
        let ops = ops.map(|ops| ops.title().to_lowercase());
        ops.into_iter().chain(self.group_qualifiers()).chain(later.into_iter().flatten()).collect()
    }
}

pub(crate) fn with_remarks(name: &str, remarks: &[String]) -> String {
    if remarks.is_empty() { name.to_owned() } else { format!("{name} ({})", remarks.join(", ")) }
}
