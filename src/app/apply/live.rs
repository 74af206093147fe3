//! Starts recordings and the following of logs.

use std::path::{Path, PathBuf};

use egui::Context;

use crate::app::Kneescope;
use crate::app::context::{LiveEvent, Run};
use crate::base::input::file_name;
use crate::live::record::{Access, Order, Recorder};
use crate::live::{Feed, FeedKind};
use crate::session::{Source, SourceId, Tab};
use crate::trace::{Ops, TraceOptions};

const SIMULATED_NAME: &str = "Shop's Redis";

impl Kneescope {
    pub(super) fn record(&mut self, access: Access, order: Order) {
        let (feed, copy) = Feed::of_server(FeedKind::Recording, &order.path);
        let path: PathBuf = order.path.clone();
        self.go_live(
            Run::new(feed, Some(Recorder::start(access, order, Some(copy)))),
            Some(path.clone()),
            file_name(&path),
        );
    }

    /// A log that is open already is read as it has been.
    pub(super) fn follow(&mut self, path: PathBuf) {
        let known: Option<&Source> = self.session.document().sources.iter().find(|source| source.path() == Some(&path));
        if known.is_some_and(|source| self.live.run_of(source).is_some()) {
            return self.notices.inform(format!("{} is live already", file_name(&path)));
        }
        let unread = || TraceOptions { ops: Ops::Auto, ..TraceOptions::default() };
        let feed = Feed::following(&path, &known.map_or_else(unread, |source| source.settings.trace.clone()));
        let name: String = if path == Path::new("-") { "Standard input".to_owned() } else { file_name(&path) };
        let file: Option<PathBuf> = feed.is_in_file().then_some(path);
        self.go_live(Run::new(feed, None), file, name);
    }

    pub(super) fn open_simulated(&mut self) {
        self.go_live(Run::new(Feed::simulated(), None), None, SIMULATED_NAME.to_owned());
    }

    /// For one stop of the tour. It leaves no trace in the session.
    pub(super) fn show_simulated(&mut self) {
        let feed = Feed::simulated();
        self.session.show_live(feed.clone(), SIMULATED_NAME.to_owned());
        self.live.add(Run::of_tour(feed));
    }

    fn go_live(&mut self, run: Run, file: Option<PathBuf>, name: String) {
        self.axis_chooser = Some(self.session.add_live(run.feed.clone(), file, name));
        self.session.view.tab = Tab::Curves;
        self.live.add(run);
    }

    pub(super) fn poll_live(&mut self, egui_ctx: &Context) {
        for event in self.live.poll(egui_ctx, &self.jobs, &mut self.session) {
            match event {
                LiveEvent::Suited(feed, reading) => {
                    let sources: &[Source] = &self.session.document().sources;
                    let fed: Option<SourceId> =
                        sources.iter().find(|source| source.is_fed_by(&feed)).map(|source| source.id);
                    if let Some(id) = fed {
                        self.clear_demo_for(id);
                        self.session.ask_about_limit(id, &reading);
                    }
                }
                LiveEvent::News(text) => self.notices.inform(text),
                LiveEvent::Warning(text) => self.notices.warn(text),
                LiveEvent::Failed(error) => self.notices.error(error),
            }
        }
    }
}
