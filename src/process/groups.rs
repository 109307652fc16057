//! The process groups of live children. When obspure dies the kernel ends its children, but not
//! theirs, such as a solver behind a wrapper script.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

const FREE: u32 = 0;

/// A fixed table, since a signal handler may neither lock nor allocate.
static LIVE: [AtomicU32; 1024] = [const { AtomicU32::new(FREE) }; 1024];

/// For the command line only: a library leaves signals to its host.
pub fn end_all_on_signals() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the handler uses only atomics and async-signal-safe calls.
        unsafe {
            if libc::signal(signal, on_signal as *const () as libc::sighandler_t) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

pub(super) fn remember(group: u32) {
    replace_first(FREE, group);
}

pub(super) fn end(group: u32) {
    // SAFETY: `killpg` takes plain integers.
    unsafe { libc::killpg(group.cast_signed(), libc::SIGKILL) };
    replace_first(group, FREE);
}

fn replace_first(old: u32, new: u32) -> bool {
    LIVE.iter().any(|slot| slot.compare_exchange(old, new, SeqCst, SeqCst).is_ok())
}

extern "C" fn on_signal(signal: libc::c_int) {
    LIVE.iter().map(|slot| slot.load(SeqCst)).filter(|&group| group != FREE).for_each(end);
    // SAFETY: both are async-signal-safe. The signal then ends obspure as it would have.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
