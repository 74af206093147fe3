//! The saved document with its edits and undo, and the curves that were computed for it.

mod backup;
mod change;
mod command_line;
mod detection;
mod document;
mod exchange;
mod file;
mod first_look;
mod ground_truth;
mod groups;
mod kept_profile;
mod live;
mod load;
mod merge;
mod preview;
mod recovery;
mod remedies;
mod results;
mod stamp;
mod state;
mod stored;
#[cfg(test)]
mod tests;
mod unsaved;
mod view;

pub(crate) use detection::Detection;
pub(crate) use document::{
    Document, Labelling, Origin, Revision, Settings, Source, SourceId, TalkStep, WidthShare, with_remarks,
};
pub(crate) use exchange::ImportedLabels;
pub(crate) use file::{DiskVersion, Overwrite, Saved, is_session_path};
pub(crate) use first_look::FirstLook;
pub(crate) use kept_profile::{KeptProfile, Profiled};
pub(crate) use load::{
    Update, check_not_replaced, load, load_latest, open_trace, read_for_replay, read_into_memory, read_timed, simulate,
};
pub(crate) use merge::Merge;
pub(crate) use preview::Preview;
pub(crate) use recovery::{Extent, Home, Recovery, WindowState};
pub(crate) use results::{CurveData, Entry, Loaded};
pub(crate) use stamp::{Freshness, Stamp};
pub(crate) use state::{Gesture, OpenCurve, Session, Snapshot};
pub(crate) use unsaved::Unsaved;
pub(crate) use view::{
    CurveId, CurveLayout, GroupPage, MemoryPage, PlanSubject, Tab, TierPage, TrafficPage, ViewState,
};

pub(crate) use crate::mrc::Weighting;
