//! Notices system calls on one thread, through Linux's syscall user dispatch (5.11 and later).

pub use platform::{can_trap, trap};

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[allow(unsafe_code, reason = "only the kernel's own interface can see system calls")]
mod platform {
    use std::sync::atomic::{AtomicI64, AtomicU8, Ordering::SeqCst};

    const PR_SET_SYSCALL_USER_DISPATCH: libc::c_int = 59;
    const ALLOW: u8 = 0;
    const BLOCK: u8 = 1;
    /// The length of the `syscall` instruction.
    const SYSCALL_BYTES: i64 = 2;

    thread_local! {
        /// The kernel reads this before each system call of its thread.
        static SELECTOR: AtomicU8 = const { AtomicU8::new(ALLOW) };
        static TRAPPED: AtomicI64 = const { AtomicI64::new(-1) };
    }

    /// Notes the call's number, then lets it be made after all.
    extern "C" fn on_trap(_: libc::c_int, _: *mut libc::siginfo_t, context: *mut libc::c_void) {
        SELECTOR.with(|selector| selector.store(ALLOW, SeqCst));
        // SAFETY: The kernel gives a handler with `SA_SIGINFO` the interrupted thread's context.
        let registers = unsafe { &mut (*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs };
        TRAPPED.with(|trapped| trapped.store(registers[libc::REG_RAX as usize], SeqCst));
        registers[libc::REG_RIP as usize] -= SYSCALL_BYTES;
    }

    fn dispatch(on: bool) -> bool {
        let selector = if on { SELECTOR.with(AtomicU8::as_ptr) } else { std::ptr::null_mut() };
        // SAFETY: The handler is async-signal-safe, and the selector lives as long as its thread.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) =
                (on_trap as *const () as usize, libc::SA_SIGINFO);
            libc::sigaction(libc::SIGSYS, &action, std::ptr::null_mut()) == 0
                && libc::prctl(PR_SET_SYSCALL_USER_DISPATCH, u64::from(on), 0u64, 0u64, selector)
                    == 0
        }
    }

    /// Whether [`trap`] sees anything on this system.
    pub fn can_trap() -> bool {
        dispatch(true) && dispatch(false)
    }

    /// Runs `work`, and also gives the number of its first system call.
    pub fn trap<T>(work: impl FnOnce() -> T) -> (T, Option<i64>) {
        dispatch(true);
        SELECTOR.with(|selector| selector.store(BLOCK, SeqCst));
        let result = work();
        SELECTOR.with(|selector| selector.store(ALLOW, SeqCst));
        dispatch(false);
        (result, Some(TRAPPED.with(|trapped| trapped.swap(-1, SeqCst))).filter(|&n| n >= 0))
    }
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
mod platform {
    /// Whether [`trap`] sees anything on this system.
    pub fn can_trap() -> bool {
        false
    }

    /// Runs `work`. This system cannot tell its system calls.
    pub fn trap<T>(work: impl FnOnce() -> T) -> (T, Option<i64>) {
        (work(), None)
    }
}
