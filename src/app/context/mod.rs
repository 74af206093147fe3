//! What a view sees, and what it may ask for.

mod action;
mod command;
mod preferences;

pub(super) use action::{Action, Replacement, Resolution, ViewContext};
pub(super) use command::{Command, Scope, pressed};
pub(super) use preferences::{OWN_CLASSES, Preferences};
