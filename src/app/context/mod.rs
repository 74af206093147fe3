//! What a view sees, and what it may ask for.

mod action;
mod command;
mod derived;
mod explorer;
mod job;
mod keys;
mod knee_cache;
mod live;
mod loader;
mod notices;
mod path_request;
mod pending;
mod preferences;
mod view;
mod view_context;
mod zooms;

pub(super) use action::{Action, Handover, LeaveChoice, OfferChoice, OfferId, Resolution, Stop, Workspace};
pub(super) use command::{
    Command, CurvesCommand, LabelCommand, MemoryCommand, PlanCommand, PlotCommand, Route, ScoreCommand, TiersCommand,
    TrafficCommand, ViewCommand, WindowCommand,
};
pub(super) use derived::Derived;
pub(super) use explorer::{Explorer, TierRequest, TierWork};
pub(super) use job::{Job, Jobs, RunningJob};
pub(super) use keys::{Scope, pressed, with_own_key_names};
pub(super) use knee_cache::KneeCache;
pub(super) use live::{Live, LiveEvent, Run};
pub(super) use loader::{Activity, LoadEvent, Loader};
pub(super) use notices::{Cause, Notice, NoticeButton, Notices, Severity};
pub(super) use path_request::{PathKind, PathRequest, image_of};
pub(super) use pending::PendingJob;
pub(super) use preferences::{OWN_CLASSES, Preferences};
pub(super) use view::View;
pub(super) use view_context::{Panels, ViewContext};
pub(super) use zooms::Zooms;
