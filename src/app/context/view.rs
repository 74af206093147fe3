//! What the window needs of each view.

use egui::Ui;

use super::action::Handover;
use super::command::PlotCommand;
use super::view_context::ViewContext;
use crate::figure::{Figure, PageLayout};
use crate::session::ViewState;

/// One tab of the window. It draws from the session, and asks for changes through its context.
///
/// Its own fields hold only what is not worth saving, and its jobs. It is made anew for each session.
pub(in crate::app) trait View {
    /// Its group in the table of commands.
    type Command
    where
        Self: Sized;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>);

    /// A line for the status bar on how to use it.
    fn hint(&self, state: &ViewState) -> &'static str;

    /// Runs one of its own commands. Another view may be the one on screen.
    fn run(&mut self, command: Self::Command, context: &mut ViewContext<'_>)
    where
        Self: Sized;

    /// The main plot, as it is on screen. `None` while there is none.
    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure>;

    /// What its export is called unless the user types another title. `None` for a figure with a layout of its own,
    /// which takes neither a title nor a size.
    fn figure_title(&mut self, _context: &mut ViewContext<'_>) -> Option<String> {
        Some(String::new())
    }

    /// The main table as CSV. `None` while there is none.
    fn table(&mut self, _context: &mut ViewContext<'_>) -> Option<String> {
        None
    }

    /// Whether it implements [`Self::navigate`].
    fn has_plot_keys(&self) -> bool {
        false
    }

    /// Moves about its plot by a key.
    fn navigate(&mut self, _command: PlotCommand, _context: &mut ViewContext<'_>) {}

    /// Takes what another view has handed over to it.
    fn accept(&mut self, _handover: Handover, _context: &mut ViewContext<'_>) {}

    /// Turns input that it is still holding back into an edit, because something else is about to happen.
    fn finish_input(&mut self, _context: &mut ViewContext<'_>) {}
}
