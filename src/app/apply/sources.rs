//! Adding sources to the library, reading them again, and noticing when their files change.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::advice::Question;
use crate::app::Kneescope;
use crate::app::context::{Action, Cause, Job, LoadEvent, NoticeButton, Severity};
use crate::app::dialogs::Dialog;
use crate::app::widgets::REMEDY_HELP;
use crate::base::error::{Error, ErrorKind, Refusal};
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::base::units::{SizeUnit, counted};
use crate::curve::SizeAxis;
use crate::session::{
    CurveId, Document, FirstLook, Freshness, Gesture, Home, Origin, Revision, Settings, Source, SourceId, Stamp, Tab,
};
use crate::tiers::TierSetup;
use crate::trace::Ops;

/// What became of the session's files since they were read.
pub(in crate::app) struct FileCheck {
    sources: Vec<(Revision, Freshness)>,
    /// The session's own file, if that no longer holds what was saved.
    changed_home: Option<Home>,
}

/// A file that is named like another gets as many of its folders as tell the two apart.
fn name_apart<'a>(source: &Source, others: impl Iterator<Item = &'a Source>) -> String {
    let Some(path) = source.path() else { return source.name.clone() };
    let shared =
        |other: &Path| path.iter().rev().zip(other.iter().rev()).take_while(|(own, other)| own == other).count();
    let depth: usize = others.filter_map(Source::path).map(shared).max().unwrap_or(0);
    let start: usize = path.iter().count().saturating_sub(depth + 1);
    if depth == 0 { source.name.clone() } else { path.iter().skip(start).collect::<PathBuf>().display().to_string() }
}

impl Kneescope {
    pub(super) fn add_files(&mut self, mut files: Vec<FirstLook>, is_overlaid: bool) {
        if is_overlaid {
            let view = &self.session.view;
            let mut plotted = self.session.curves().filter(|open| view.overlaid.contains(&open.source.id));
            let counts_objects: bool = !self.is_demo
                && plotted.any(|open| open.summary().is_some() && open.entry.data.curve.unit() == SizeUnit::Objects);
            FirstLook::share_unit(&mut files, counts_objects);
        }
        let mut added: Vec<Source> = Vec::new();
        let mut ids: Vec<SourceId> = Vec::new();
        for file in files {
            let known =
                self.session.document().sources.iter().chain(&added).find(|source| source.path() == Some(&file.path));
            if let Some((id, revision)) = known.map(|source| (source.id, source.revision)) {
                self.loader.resume(revision);
                ids.push(id);
            } else {
                let mut source: Source = self.session.source_from(file);
                source.name = name_apart(&source, self.session.document().sources.iter().chain(&added));
                added.push(source);
                ids.extend(added.last().map(|source| source.id));
            }
        }
        let Some(&first) = ids.first() else { return };
        if matches!(self.session.view.tab, Tab::Plan | Tab::Memory) {
            self.session.view.tab = Tab::Curves;
        }
        if added.len() < ids.len() {
            self.check_files();
        }
        let is_alone: bool = self.is_demo || !is_overlaid || self.session.view.overlaid.is_empty();
        self.axis_chooser = (is_alone && added.len() == ids.len()).then_some(first);
        self.session.edit(Gesture::Single, |document| document.sources.extend(added));
        if is_overlaid {
            self.session.view.overlaid.extend(ids)
        } else {
            self.session.view.overlaid.clear()
        }
        // A server's own policy stays selected when others are added before it.
        let only_policy = self.session.document().source(first).and_then(|source| match source.policies[..] {
            [policy] if policy.is_server() => Some(CurveId { source: first, name: policy.title().to_owned() }),
            _ => None,
        });
        self.session.view.selected = only_policy.or(Some(CurveId::first_of(first)));
        self.session.view.bounds = None;
    }

    /// Once the file that was opened has a curve, that chooses between a linear and a log axis.
    pub(super) fn suit_axis(&mut self) {
        let Some(id) = self.axis_chooser else { return };
        let source: Option<&Source> = self.session.document().source(id);
        let first = source.and_then(|source| self.session.curves_of(source).find(|open| open.entry.is_complete));
        let Some(axis) = first.map(|open| SizeAxis::suited_to(&open.entry.data.curve)) else { return };
        self.axis_chooser = None;
        let view = &mut self.session.view;
        if view.tab == Tab::Curves && view.bounds.is_none() {
            view.axis = axis;
        }
    }

    pub(super) fn on_load_event(&mut self, event: LoadEvent) {
        match event {
            LoadEvent::FileChanged => self.report_changed_files(),
            LoadEvent::Read(id) => {
                self.settle_ops(id);
                self.clear_demo_for(id);
                let source: Option<&Source> =
                    self.session.document().source(id).filter(|_| self.axis_chooser == Some(id));
                if let Some((reading, _)) = source.and_then(|source| self.session.loaded(source)?.trace.clone()) {
                    self.session.ask_about_limit(id, &reading);
                    self.suit_tiers(id, reading.prompts.is_some());
                }
            }
            LoadEvent::NeedsRate(id, error) => match self.session.document().source(id) {
                Some(source) if self.dialog.is_none() && self.leaving.is_none() => {
                    self.dialog = Some(Dialog::request_rate(source))
                }
                Some(source) => {
                    let remedy = Remedy::GiveRequestRate;
                    let action = Action::of_remedy(remedy, source);
                    let button = NoticeButton { title: remedy.title(), help: REMEDY_HELP, action };
                    self.notices.add(Severity::Error, error.in_words(), vec![button]);
                    self.notices.caused_by(Cause::Unread(source.revision));
                }
                None => {}
            },
            LoadEvent::OtherLabels(delivery) => self.workspace().deliver(delivery),
            LoadEvent::Trouble(error) => self.notices.error(error),
            LoadEvent::Failed(id, error) => self.on_load_failure(id, error),
        }
    }

    /// Tiers that the user has not set up are those of a KV cache for prompts, and the usual ones for any other trace.
    fn suit_tiers(&mut self, id: SourceId, has_prompts: bool) {
        let (usual, mut of_prompts) = (TierSetup::default(), TierSetup::default());
        of_prompts.make_prefix_cache();
        let (suited, unsuited) = if has_prompts { (of_prompts, usual) } else { (usual, of_prompts) };
        let suit = |document: &mut Document| {
            if document.tiers == unsuited {
                document.tiers = suited.clone();
            }
        };
        if self.session.document().tiers == unsuited {
            self.session.amend(id, suit);
            self.saved.iter_mut().for_each(suit);
        }
    }

    /// Once a trace has been read, the choice of requests that was made for it stands as the user's own.
    fn settle_ops(&mut self, id: SourceId) {
        let Some(source) = self.session.document().source(id).filter(|source| source.settings.trace.ops == Ops::Auto)
        else {
            return;
        };
        let revision = source.revision;
        let reading = self.session.loaded(source).and_then(|loaded| loaded.trace.as_ref());
        let ops = reading.map_or(Ops::All, |(reading, _)| reading.ops);
        self.session.amend(id, |document| {
            let read = document.sources.iter_mut().filter(|source| source.revision == revision);
            read.for_each(|source| source.settings.trace.ops = ops);
        });
    }

    /// The demo's workloads go when a file has been read, unless the user has labelled them.
    pub(super) fn clear_demo_for(&mut self, id: SourceId) {
        let document = self.session.document();
        if !self.is_demo || document.source(id).is_none_or(|source| source.path().is_none() && source.feed.is_none()) {
            return;
        }
        self.is_demo = false;
        let leave_deployment = |document: &mut Document| {
            if document.tiers == TierSetup::demo() {
                document.tiers = TierSetup::default();
            }
            document.question.size.take_if(|size| Some(*size) == Question::DEMO.size);
            document.question.target.take_if(|target| Some(*target) == Question::DEMO.target);
        };
        if !document.sources.iter().any(|source| source.origin.is_synthetic() && self.is_labelled(source)) {
            self.session.amend(id, |document| document.sources.retain(|source| !source.origin.is_synthetic()));
        }
        self.session.amend(id, leave_deployment);
        self.saved.iter_mut().for_each(leave_deployment);
    }

    fn is_labelled(&self, source: &Source) -> bool {
        let labels = &self.session.document().labels;
        self.session.curves_of(source).any(|open| labels.annotations(open.entry.data.fingerprint).next().is_some())
    }

    fn on_load_failure(&mut self, id: SourceId, error: Error) {
        let Some(source) = self.session.document().source(id) else { return };
        let is_selected = self.session.selected_source().is_some_and(|selected| selected.id == id);
        if error.refusal() == Some(Refusal::FileChanged) {
            self.loader.freshness.insert(source.revision, Freshness::Changed);
        } else if error.kind() == ErrorKind::Ambiguous && is_selected && self.dialog.is_none() && self.leaving.is_none()
        {
            self.dialog = Some(Dialog::import(source));
        } else if matches!(error.kind(), ErrorKind::Io | ErrorKind::Empty) || source.path().is_none() {
            self.notices.error(error);
            self.notices.caused_by(Cause::Unread(source.revision));
        } else {
            let options = NoticeButton {
                title: "Reading options…",
                help: "Choose how the file is read",
                action: Action::AskSettings(id),
            };
            let mend = error.remedy().filter(|&remedy| source.settings.with_remedy(remedy).is_some()).map(|remedy| {
                NoticeButton { title: remedy.title(), help: REMEDY_HELP, action: Action::of_remedy(remedy, source) }
            });
            self.notices.add(Severity::Error, error.in_words(), mend.into_iter().chain([options]).collect());
            self.notices.caused_by(Cause::Unread(source.revision));
        }
        if self.session.selected().is_none() && self.dialog.is_none() {
            let other: Option<CurveId> = self.session.curves().next().map(|open| open.id());
            self.session.view.selected = other.or(self.session.view.selected.take());
        }
    }

    /// Curves with labels stay, as a source of their own, if reading again may change them.
    pub(super) fn read_again(&mut self, id: SourceId, mut settings: Settings, gesture: Gesture) {
        let Some(source) = self.session.document().source(id).cloned() else { return };
        settings.drop_stale_anchor(&source.settings);
        let has_changed = self.loader.freshness.remove(&source.revision) == Some(Freshness::Changed);
        let has_new_settings = settings != Settings { is_confirmed: settings.is_confirmed, ..source.settings.clone() };
        let has_new_engine = self.session.loaded(&source).is_some_and(|loaded| !loaded.is_current());
        let revision = self.session.new_revision();
        let earlier: Option<Source> =
            (self.is_labelled(&source) && (has_changed || has_new_settings || has_new_engine)).then(|| Source {
                id: self.session.new_source(Origin::Detached).id,
                name: format!("{} (as labelled)", source.name),
                origin: Origin::Detached,
                feed: None,
                ..source
            });
        if let Some(earlier) = &earlier {
            self.notices.inform(format!("The labelled curves stay among the sources as \"{}\"", earlier.name));
        }
        self.session.edit(gesture, |document| {
            if let Some(source) = document.source_mut(id) {
                source.revision = revision;
                source.settings = settings;
            }
            document.sources.extend(earlier);
        });
        self.session.view.bounds = None;
    }

    /// All sources of one file are read together, so that a plot never mixes the old content with the new.
    pub(super) fn read_changed_files(&mut self) {
        let sources: &[Source] = &self.session.document().sources;
        let has_changed = |source: &&Source| self.loader.freshness.get(&source.revision) == Some(&Freshness::Changed);
        let paths: Vec<&Path> = sources.iter().filter(has_changed).filter_map(Source::path).collect();
        let is_affected = |source: &&Source| source.path().is_some_and(|path| paths.contains(&path));
        for source in sources.iter().filter(is_affected).cloned().collect::<Vec<Source>>() {
            self.loader.freshness.insert(source.revision, Freshness::Changed);
            self.read_again(source.id, source.settings, Gesture::Ongoing("reading changed files"));
        }
        self.session.end_gesture();
    }

    /// After a job was refused for a changed file, the offer to read it again is made even if it was dismissed before.
    pub(super) fn report_changed_files(&mut self) {
        self.check_files();
        self.must_report_changes = true;
    }

    pub(super) fn check_files(&mut self) {
        let stamped =
            |source: &Source| Some((source.revision, source.path()?.to_owned(), self.session.loaded(source)?.stamp?));
        let files: Vec<(Revision, PathBuf, Stamp)> =
            self.session.document().sources.iter().filter_map(stamped).collect();
        let home = self.home.clone();
        self.checking_files = Some(self.jobs.spawn("Checking the files", move |_| {
            Ok(FileCheck {
                sources: files.into_iter().map(|(revision, path, stamp)| (revision, stamp.freshness(&path))).collect(),
                changed_home: home.filter(|home| home.is_unchanged() != Some(true)),
            })
        }));
    }

    pub(super) fn poll_file_check(&mut self) {
        let Some(Ok(check)) = Job::take_result(&mut self.checking_files) else { return };
        let has_home_changed = check.changed_home.is_some() && check.changed_home == self.home;
        if std::mem::replace(&mut self.has_home_changed, has_home_changed) != has_home_changed {
            self.autosave.request();
        }
        let must_report: bool = std::mem::take(&mut self.must_report_changes);
        let known = &mut self.loader.freshness;
        let is_news = |&(revision, now): &(Revision, Freshness)| {
            (known.insert(revision, now) != Some(now) || must_report) && now == Freshness::Changed
        };
        let changed: Vec<(Revision, Freshness)> = check.sources.into_iter().filter(is_news).collect();
        let document = self.session.document();
        let paths: BTreeSet<&Path> =
            changed.iter().filter_map(|&(revision, _)| document.revised(revision)?.path()).collect();
        if let Some(first) = paths.first() {
            let files: String = if paths.len() == 1 { file_name(first) } else { counted(paths.len(), "file") };
            let read_again = NoticeButton {
                title: "Read again",
                help: "Read each changed file as it is now. Labelled curves stay as they are, beside the new ones",
                action: Action::ReadChangedFiles,
            };
            let text =
                format!("{files} changed on disk. The curves and labels here are still those of the earlier content.");
            self.notices.add(Severity::Warning, text, vec![read_again]);
            self.notices.caused_by(Cause::FilesChanged);
        }
    }
}
