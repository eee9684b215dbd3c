//! Ends the process with an error when a mapped file shrinks. Reading the lost part raises SIGBUS.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::path::Path;
use std::sync::{Once, OnceLock};

use super::UserError;

/// A list that only grows, so that a signal handler can walk it without a lock.
struct Mapping {
    addresses: Range<usize>,
    message: String,
    next: OnceLock<Box<Mapping>>,
}

static FIRST: OnceLock<Box<Mapping>> = OnceLock::new();

pub(super) fn guard(map: &[u8], path: &Path) {
    static INSTALL: Once = Once::new();
    let error = UserError::at(path, "it shrank or became unreadable during the run, so nothing was written");
    let addresses = map.as_ptr().addr()..map.as_ptr().addr() + map.len();
    let mut mapping = Box::new(Mapping { addresses, message: format!("deltaview: {error}\n"), next: OnceLock::new() });
    let mut slot = &FIRST;
    while let Err(refused) = slot.set(mapping) {
        (mapping, slot) = (refused, &slot.wait().next);
    }
    #[allow(
        unsafe_code,
        reason = "mapping: a zeroed sigaction is valid, and the handler has the form that SA_SIGINFO asks for"
    )]
    INSTALL.call_once(|| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (on_bus_error as *const () as usize, libc::SA_SIGINFO);
        libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut());
    });
}

#[allow(
    unsafe_code,
    reason = "mapping: the kernel gives a valid siginfo, and these calls are safe in a signal handler"
)]
extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    static REPORT: Once = Once::new();
    let address = unsafe { (*info).si_addr() }.addr();
    let mappings = std::iter::successors(FIRST.get(), |mapping| mapping.next.get());
    // Addresses are used again, so the latest mapping is the live one.
    match mappings.filter(|mapping| mapping.addresses.contains(&address)).last().map(Box::as_ref) {
        // Any other thread that faults waits here for the end.
        Some(Mapping { message, .. }) => REPORT.call_once(|| unsafe {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(2);
        }),
        None => unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        },
    }
}
