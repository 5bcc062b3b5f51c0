//! A team of threads that share one borrowed job, again and again.
//!
//! It calls pthreads itself, since the standard library's threads end the process when memory runs
//! out. It knows nothing of the rest of the crate, and its interface is safe.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use libc::c_void;

use super::lock::{Guard, Lock};

/// Jobs follow each other sooner than a thread wakes, so it looks this often before it sleeps.
const SPINS: usize = 20_000;
/// Meanwhile it offers its core to others, in case there are more threads than cores.
const SPINS_PER_YIELD: usize = 128;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

#[derive(Default)]
struct Board {
    /// For as long as helpers may join it.
    job: Option<Job<'static>>,
    is_closed: bool,
    panic: Option<Box<dyn Any + Send>>,
}

struct Shared {
    board: Lock<Board>,
    /// The jobs posted, the helpers that are at work on the last, and those that have started.
    posted: AtomicUsize,
    busy: AtomicUsize,
    started: AtomicUsize,
}

/// The caller, as member 0, and its helpers.
pub(crate) struct Team<'a> {
    shared: &'a Shared,
    helpers: Vec<libc::pthread_t>,
}

impl Shared {
    fn wait_until(&self, ready: impl Fn() -> bool) -> Guard<'_, Board> {
        for spin in (1..SPINS).take_while(|_| !ready()) {
            if spin % SPINS_PER_YIELD == 0 {
                std::thread::yield_now()
            } else {
                std::hint::spin_loop()
            }
        }
        let mut board = self.board.lock();
        while !ready() {
            board.wait();
        }
        board
    }

    /// With no job, it tells the helpers to end.
    fn post(&self, job: Option<Job<'static>>) {
        let mut board = self.board.lock();
        (board.job, board.is_closed) = (job, job.is_none());
        self.posted.fetch_add(1, Ordering::Release);
        board.notify_all();
    }
}

extern "C" fn help(shared: *mut c_void) -> *mut c_void {
    // SAFETY: the team joins this thread before `Shared` goes.
    let shared = unsafe { &*shared.cast::<Shared>() };
    let member = shared.started.fetch_add(1, Ordering::Relaxed) + 1;
    let mut seen = 0;
    loop {
        let board = shared.wait_until(|| shared.posted.load(Ordering::Acquire) != seen);
        if board.is_closed {
            break;
        }
        seen = shared.posted.load(Ordering::Relaxed);
        let Some(job) = board.job else { continue };
        shared.busy.fetch_add(1, Ordering::Relaxed);
        drop(board);
        let panic = catch_unwind(AssertUnwindSafe(|| job(member))).err();
        let mut board = shared.board.lock();
        board.panic = board.panic.take().or(panic);
        if shared.busy.fetch_sub(1, Ordering::Release) == 1 {
            board.notify_all();
        }
    }
    std::ptr::null_mut()
}

/// Runs `body` with a team of up to `size`. It is smaller if the system refuses a thread.
pub(crate) fn with_team<T>(size: usize, body: impl FnOnce(&mut Team) -> T) -> T {
    let [posted, busy, started] = Default::default();
    let shared = Shared { board: Lock::new(Board::default()), posted, busy, started };
    let mut team = Team { shared: &shared, helpers: Vec::new() };
    let wanted =
        if team.helpers.try_reserve_exact(size.saturating_sub(1)).is_ok() { size } else { 1 };
    for _ in 1..wanted {
        // SAFETY: all pointers are valid, and the thread is joined when `team` is dropped. It
        // starts with all signals blocked, so that the host's handlers never run on it.
        unsafe {
            let (mut thread, mut all, mut before) = std::mem::zeroed();
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
            let context = std::ptr::from_ref(&shared).cast_mut().cast();
            if libc::pthread_create(&mut thread, std::ptr::null(), help, context) == 0 {
                team.helpers.push(thread);
            }
            libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        }
    }
    body(&mut team)
}

impl Team<'_> {
    pub fn size(&self) -> usize {
        self.helpers.len() + 1
    }

    /// Runs `job` on the caller, and once on each helper that comes before the caller is done: one
    /// that has no core holds nobody up. It gets the member's number. A panic in any comes out here.
    pub fn run(&mut self, job: Job) {
        // SAFETY: this call does not return, or unwind, before the job is off the board, and every
        // helper that took it is done.
        let lent = unsafe { std::mem::transmute::<Job, Job<'static>>(job) };
        self.shared.post(Some(lent));
        let own = catch_unwind(AssertUnwindSafe(|| job(0))).err();
        self.shared.board.lock().job = None;
        let is_done = || self.shared.busy.load(Ordering::Acquire) == 0;
        let theirs = self.shared.wait_until(is_done).panic.take();
        if let Some(panic) = own.or(theirs) {
            resume_unwind(panic);
        }
    }
}

impl Drop for Team<'_> {
    fn drop(&mut self) {
        self.shared.post(None);
        for &thread in &self.helpers {
            // SAFETY: each was started by `with_team`, and is joined once.
            unsafe { libc::pthread_join(thread, std::ptr::null_mut()) };
        }
    }
}

#[test]
fn every_member_can_join_every_job_and_a_helpers_panic_reaches_the_caller() {
    let (sum, joined) = (AtomicUsize::new(0), AtomicUsize::new(0));
    with_team(4, |team| {
        let add = |member: usize| {
            sum.fetch_add(1 << (16 * member), Ordering::Relaxed);
            joined.fetch_add(1, Ordering::Relaxed);
            while member == 0 && !joined.load(Ordering::Relaxed).is_multiple_of(4) {
                std::thread::yield_now();
            }
        };
        (0..300).for_each(|_| team.run(&add));
        let panicking = |member: usize| {
            add(member);
            assert_ne!(member, 2);
        };
        assert!(catch_unwind(AssertUnwindSafe(|| team.run(&panicking))).is_err());
        team.run(&add);
    });
    assert_eq!(sum.into_inner(), 302 * 0x0001_0001_0001_0001);
}

#[test]
fn no_helper_is_in_a_job_once_it_has_returned() {
    let (inside, calls) = (AtomicUsize::new(0), AtomicUsize::new(0));
    with_team(8, |team| {
        for _ in 0..2000 {
            team.run(&|_| {
                inside.fetch_add(1, Ordering::SeqCst);
                calls.fetch_add(1, Ordering::SeqCst);
                inside.fetch_sub(1, Ordering::SeqCst);
            });
            let before = calls.load(Ordering::SeqCst);
            std::thread::yield_now();
            assert_eq!((inside.load(Ordering::SeqCst), calls.load(Ordering::SeqCst)), (0, before));
        }
    });
}
