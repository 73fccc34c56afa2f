//! Work that is to be timed.

/// So that a timing is of this work, and of no other work that an idle thread picks up.
pub(super) fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    // A thread of our own does the waiting, since one of rayon's would start other work meanwhile.
    std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join()).expect("the work does not panic")
}
