//! Leaving no unfinished file behind when the process is told to end.
//!
//! Where a handler cannot be set, the signal still ends the run, and only a hidden draft stays.

use super::{output, terminal};
use crate::Error;

fn interrupt(end: impl FnOnce()) -> ! {
    output::abandon(|| {
        terminal::tell(&format!("\n{}", Error::Interrupted));
        end();
        std::process::exit(Error::Interrupted.exit_code().into())
    })
}

#[cfg(unix)]
pub fn remove_drafts_on_exit() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` asks for a run to outlive its terminal.
    let signals = [SIGINT, SIGTERM]
        .into_iter()
        .chain((!is_ignored(SIGHUP)).then_some(SIGHUP));
    let (ready, set) = std::sync::mpsc::channel();
    // The thread sets the handlers, so that none is left with nobody to answer it.
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = signal_hook::iterator::Signals::new(signals);
        let _ = ready.send(());
        match signals
            .ok()
            .and_then(|mut signals| signals.forever().next())
        {
            Some(SIGINT) => interrupt(|| ()),
            // Whoever sent it expects to see the process end by it.
            Some(signal) => {
                interrupt(|| drop(signal_hook::low_level::emulate_default_handler(signal)))
            }
            None => {}
        }
    });
    let _ = set.recv();
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only reads the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn remove_drafts_on_exit() {
    let _ = ctrlc::set_handler(|| interrupt(|| ()));
}
