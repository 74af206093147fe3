//! Ctrl+Z would stop us with the server's socket open and unread. While there is a recording, it ends that instead.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

struct Flags {
    is_idle: Arc<AtomicBool>,
    is_asked: Arc<AtomicBool>,
    recordings: Mutex<usize>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { is_idle: Arc::new(true.into()), is_asked: Arc::default(), recordings: Mutex::new(0) };
    #[cfg(unix)]
    {
        use signal_hook::{consts::SIGTSTP, flag};
        flag::register(SIGTSTP, flags.is_asked.clone()).ok();
        flag::register_conditional_default(SIGTSTP, flags.is_idle.clone()).ok();
    }
    flags
});

/// The process is not suspended while one of these exists.
pub(super) struct StayAwake;

impl StayAwake {
    pub(super) fn new() -> Self {
        let mut recordings = FLAGS.recordings.lock().unwrap_or_else(PoisonError::into_inner);
        FLAGS.is_asked.fetch_and(*recordings > 0, SeqCst);
        FLAGS.is_idle.store(false, SeqCst);
        *recordings += 1;
        Self
    }

    pub(super) fn is_asked_to_suspend(&self) -> bool {
        FLAGS.is_asked.load(SeqCst)
    }
}

impl Drop for StayAwake {
    fn drop(&mut self) {
        let mut recordings = FLAGS.recordings.lock().unwrap_or_else(PoisonError::into_inner);
        *recordings -= 1;
        FLAGS.is_idle.store(*recordings == 0, SeqCst);
    }
}
