//! What `record` and `follow` have in common: a look at a feed each second, and ending on Ctrl+C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::flag;

use crate::advice::ServerCheck;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::curve::Curve;
use crate::live::{Feed, Settling, Steadiness};
use crate::mrc::{Keep, MrcOptions, Policy, Profile};
use crate::trace::TraceOptions;

const LOOK_EVERY: Duration = Duration::from_secs(1);
const NAP: Duration = Duration::from_millis(20);

/// Whether the user has asked the command to end. Asking twice ends it at once.
pub(super) struct Interruption(Arc<AtomicBool>);

impl Interruption {
    pub(super) fn watch() -> Self {
        let is_asked: Arc<AtomicBool> = Arc::default();
        for &signal in TERM_SIGNALS {
            flag::register_conditional_shutdown(signal, 1, is_asked.clone()).ok();
            flag::register(signal, is_asked.clone()).ok();
        }
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGHUP, is_asked.clone()).ok();
        Self(is_asked)
    }

    pub(super) fn is_asked(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// What a feed's latest part says.
pub(super) struct Look {
    pub(super) profile: Profile,
    pub(super) curve: Arc<Curve>,
    pub(super) check: Option<ServerCheck>,
}

pub(super) struct Watcher {
    started: Instant,
    due: Duration,
    settling: Settling,
}

impl Watcher {
    pub(super) fn new() -> Self {
        Self { started: Instant::now(), due: LOOK_EVERY, settling: Settling::default() }
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Waits a moment, and says whether the next look is due.
    pub(super) fn nap(&mut self) -> bool {
        std::thread::sleep(NAP);
        let is_due: bool = self.elapsed() >= self.due;
        if is_due {
            self.due = (self.due + LOOK_EVERY).max(self.elapsed());
        }
        is_due
    }

    pub(super) fn look(
        &mut self,
        feed: &Feed,
        reading: &TraceOptions,
        policy: Policy,
        options: &MrcOptions,
    ) -> Result<Look> {
        let (keep, progress) = (Keep { references: true, ..Keep::default() }, Progress::default());
        let profile = Profile::keeping(feed.stream(reading)?, &[policy], options, keep, &progress)?;
        let curve = Arc::new(profile.curve(policy, &progress)?.curve);
        self.settling.note(self.elapsed(), curve.clone(), profile.requests());
        Ok(Look { check: ServerCheck::of(&profile.reading, policy, &curve), profile, curve })
    }

    pub(super) fn steadiness(&self, size: Option<f64>) -> Steadiness {
        self.settling.steadiness(self.elapsed(), size)
    }
}
