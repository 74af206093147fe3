//! The button that carries out the remedy of an error or a warning.

use super::Fix;
use crate::app::context::Action;
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::session::Source;

pub(in crate::app) const REMEDY_HELP: &str = "Read the source again with this change";

impl Fix {
    /// `None` if there is no remedy, or nothing to read again.
    pub(in crate::app) fn of_remedy(remedy: Option<Remedy>, source: &Source) -> Option<Self> {
        let remedy: Remedy = remedy.filter(|_| source.can_be_read())?;
        Some(Self { title: remedy.title().to_owned(), help: REMEDY_HELP, action: Action::of_remedy(remedy, source) })
    }
}
