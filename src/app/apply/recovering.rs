//! Taking over what earlier windows left: the last session is resumed, and other unsaved work is offered.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Context;

use super::Replacement;
use crate::app::Kneescope;
use crate::app::context::{Action, Job, Jobs, NoticeButton, OfferChoice, OfferId, Severity};
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::units::{counted, format_age};
use crate::session::{Document, Home, Recovery, Snapshot, Unsaved, WindowState};

/// A session that this many windows in a row have died with may be the cause, so it is offered and not resumed.
const MAX_CRASHES: u8 = 3;
/// A resumed session that has been open for this many seconds is not what ended the earlier windows.
const PROVEN_SECONDS: u64 = 20;

#[derive(Default)]
pub(in crate::app) struct Recovered {
    search: Option<Job<Found>>,
    /// Whether no file was named, so that the search decides what opens.
    resumes: bool,
    offers: BTreeMap<OfferId, RecoveredWork>,
    /// Whether the open session is the one that the last window had.
    pub(in crate::app) is_resumed: bool,
    /// How many windows in a row have died with the open session, and when this one took it over.
    crashes: Option<(u8, Instant)>,
}

struct RecoveredWork {
    recovery: Arc<Recovery>,
    /// Its age and content, in words.
    description: String,
    /// What the user last chose. A discarded one is deleted only when the window closes.
    choice: Option<OfferChoice>,
}

#[derive(Default)]
struct Found {
    last: Option<(Recovery, Replacement, WindowState)>,
    offers: Vec<RecoveredWork>,
}

impl Recovered {
    pub(in crate::app) fn search(jobs: &Jobs, root: Option<PathBuf>, resumes: bool) -> Self {
        let find = move |_: &_| Ok(root.map(|root| find(&root, resumes)).unwrap_or_default());
        Self { search: Some(jobs.spawn("Opening the last session", find)), resumes, ..Self::default() }
    }

    pub(in crate::app) fn is_choosing_first_session(&self) -> bool {
        self.resumes && self.search.is_some()
    }

    pub(super) fn delete_discarded(&mut self) {
        let discarded = self.offers.extract_if(.., |_, offer| offer.choice == Some(OfferChoice::Discard));
        discarded.filter_map(|(_, offer)| Arc::into_inner(offer.recovery)).for_each(Recovery::discard);
    }
}

fn find(root: &Path, resumes: bool) -> Found {
    let mut found = Found::default();
    for (index, recovery) in Recovery::abandoned(root).into_iter().enumerate() {
        let state = recovery.state();
        let is_newest = index == 0;
        if is_newest && resumes && state.crashes < MAX_CRASHES {
            // Counted before reading, in case it is the reading that ends the process.
            recovery.store_state(WindowState { crashes: state.crashes + 1, ..state }).ok();
            if let Ok(replacement) = read(&recovery) {
                found.last = Some((recovery, replacement, state));
                continue;
            }
        }
        if state.unsaved == Unsaved::Work {
            found.offers.push(RecoveredWork {
                description: describe(&recovery),
                recovery: Arc::new(recovery),
                choice: None,
            });
        } else if !is_newest {
            recovery.discard();
        }
    }
    found
}

fn describe(recovery: &Recovery) -> String {
    let age = recovery.written().and_then(|time| time.elapsed().ok()).unwrap_or_default();
    let content = match recovery.read() {
        Ok((Snapshot { document, .. }, home)) => format!(
            "{}, with {} and {}",
            home.map_or_else(|| "a new session".to_owned(), |home| file_name(&home.path)),
            counted(document.sources.len(), "source"),
            counted(document.labels.curves().count(), "labelled curve")
        ),
        Err(error) => error.to_string(),
    };
    format!("from {}: {content}", format_age(age.as_secs()))
}

/// The session in a recovery folder, with as much counted as saved as still is.
fn read(recovery: &Recovery) -> Result<Replacement> {
    let state = recovery.state();
    let (mut snapshot, home) = recovery.read()?;
    // A copy is written when the work changes, so its zoom is that of some earlier moment.
    snapshot.view.bounds = None;
    snapshot.view.camera.zoom = 1.0;
    let mut copy = Replacement { is_demo: state.is_demo, ..Replacement::of_snapshot(snapshot, home.clone()) };
    let Some(home) = home else {
        copy.saved = copy.saved.and_then(|document| saved_part(document, state.unsaved));
        return Ok(copy);
    };
    if state.unsaved == Unsaved::Nothing && copy.warnings.is_empty() && home.is_unchanged() == Some(true) {
        return Ok(copy);
    }
    match Snapshot::read(&home.path) {
        // The copy has no edits of its own, and is older than the file or damaged.
        Ok((on_disk, version)) if state.unsaved == Unsaved::Nothing => {
            return Ok(Replacement::of_snapshot(on_disk, Some(Home { version, ..home })));
        }
        Ok((on_disk, version)) if version == home.version => copy.saved = Some(on_disk.document),
        Ok(_) => copy.saved = None,
        Err(error) => {
            copy.warnings.push(format!("{error}. This is the copy that the last window kept."));
            copy.saved = None;
        }
    }
    Ok(copy)
}

/// What a session with no file was before the user changed it, where that can be told.
fn saved_part(mut document: Document, unsaved: Unsaved) -> Option<Document> {
    match unsaved {
        Unsaved::Nothing => {}
        Unsaved::OpenedFiles => document.sources.retain(|source| source.path().is_none()),
        Unsaved::Work => return None,
    }
    Some(document)
}

impl Kneescope {
    pub(super) fn poll_recovered(&mut self, egui_ctx: &Context) {
        if let Some(result) = Job::take_result(&mut self.recovered.search) {
            self.start_from(result.unwrap_or_default());
        }
        if let Some((_, since)) = self.recovered.crashes {
            match Duration::from_secs(PROVEN_SECONDS).checked_sub(since.elapsed()) {
                Some(wait) => egui_ctx.request_repaint_after(wait),
                None => {
                    self.recovered.crashes = None;
                    self.autosave.request();
                }
            }
        }
        // Work that was to be restored and is still here could not be read, or the user kept the open session.
        if self.opening.is_empty() && self.leaving.is_none() {
            let is_unrestored = |offer: &RecoveredWork| offer.choice == Some(OfferChoice::Restore);
            if let Some((&id, _)) = self.recovered.offers.iter().find(|(_, offer)| is_unrestored(offer)) {
                self.offer(id);
            }
        }
    }

    fn start_from(&mut self, Found { last, offers }: Found) {
        match last {
            Some((recovery, replacement, state)) => {
                self.replace(replacement);
                self.autosave.supersede(recovery);
                self.recovered.is_resumed = true;
                self.recovered.crashes = (state.crashes > 0).then(|| (state.crashes, Instant::now()));
                if !self.is_demo {
                    self.notices.inform("This is where you left off".to_owned());
                }
            }
            None if self.recovered.resumes => self.replace(Replacement::demo()),
            None => {}
        }
        for (index, offer) in offers.into_iter().enumerate().rev() {
            self.recovered.offers.insert(OfferId(index), offer);
            self.offer(OfferId(index));
        }
        self.jobs.waker()();
    }

    fn offer(&mut self, id: OfferId) {
        let Some(offer) = self.recovered.offers.get_mut(&id) else { return };
        offer.choice = None;
        let buttons = vec![
            NoticeButton {
                title: "Restore",
                help: "Open this work again",
                action: Action::AnswerOffer(id, OfferChoice::Restore),
            },
            NoticeButton {
                title: "Discard",
                help: "Delete this work when the window closes",
                action: Action::AnswerOffer(id, OfferChoice::Discard),
            },
        ];
        self.notices.add(Severity::Recovered, format!("Unsaved work {}.", offer.description), buttons);
    }

    pub(super) fn answer_offer(&mut self, id: OfferId, choice: OfferChoice) {
        let Some(offer) = self.recovered.offers.get_mut(&id) else { return };
        offer.choice = Some(choice);
        match choice {
            OfferChoice::Restore => {
                let recovery = offer.recovery.clone();
                self.open_session(move || Ok(Replacement { offer: Some(id), ..read(&recovery)? }));
            }
            OfferChoice::Discard => {
                let undo = NoticeButton {
                    title: "Undo",
                    help: "Keep this work",
                    action: Action::AnswerOffer(id, OfferChoice::UndoDiscard),
                };
                let text = format!("The work {}. It is deleted when this window closes.", offer.description);
                self.notices.add(Severity::Discarded, text, vec![undo]);
            }
            OfferChoice::UndoDiscard => self.offer(id),
        }
    }

    /// Notes that a new session is open. If it is recovered work, its folder goes once this window has a copy.
    pub(super) fn take_over(&mut self, offer: Option<OfferId>) {
        self.recovered.is_resumed = false;
        self.recovered.crashes = None;
        let offer: Option<RecoveredWork> = offer.and_then(|id| self.recovered.offers.remove(&id));
        if let Some(recovery) = offer.and_then(|offer| Arc::into_inner(offer.recovery)) {
            self.autosave.supersede(recovery);
        }
    }

    /// The count of crashes to leave behind, should this be the window's last write.
    pub(super) fn crashes_if_killed(&self) -> u8 {
        let earlier = self.recovered.crashes.map_or(0, |(count, _)| count);
        if self.is_quitting() { 0 } else { earlier + 1 }
    }
}
