//! The core of the Python package. Its functions run the command line's own commands, with inputs
//! and results in memory, so the two cannot differ in a number or a message.

mod convert;
mod session;

use std::collections::HashMap;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{TryRecvError, channel};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use self::convert::{Given, Outcome};
use self::session::Session;
use crate::cli;
use crate::error::Error;
use crate::interrupt;

/// How often a waiting call looks for Ctrl-C and shows its progress.
const POLL: Duration = Duration::from_millis(50);

/// Runs a command on threads of its own. `inputs` stand in for the files of those names.
#[pyfunction]
fn perform<'py>(
    py: Python<'py>,
    arguments: Vec<OsString>,
    inputs: HashMap<PathBuf, Given<'py>>,
    estimators: Vec<(String, Py<PyAny>)>,
    threads: usize,
    progress: Bound<'py, PyAny>,
) -> PyResult<Outcome<'py>> {
    let inputs = inputs.into_iter().map(|(name, given)| Ok((name, given.hold()?))).collect::<PyResult<_>>()?;
    let session = Session::new(
        inputs,
        estimators.into_iter().map(|(name, function)| convert::estimator(name, function)).collect(),
    );
    let (stop, (sender, receiver), waiter) = (interrupt::Flag::default(), channel(), std::thread::current());
    let pool = interrupt::pool(threads, stop.clone())
        .map_err(|error| PyOSError::new_err(format!("threads: {error}; ask for fewer")))?;
    let mut stopped_by = None;
    let ended = std::thread::scope(|scope| {
        scope.spawn(|| {
            let _ = sender.send(catch_unwind(AssertUnwindSafe(|| pool.install(|| cli::perform(arguments, &session)))));
            waiter.unpark();
        });
        loop {
            py.detach(|| std::thread::park_timeout(POLL));
            match receiver.try_recv() {
                Err(TryRecvError::Empty) if stopped_by.is_none() => {
                    stopped_by = py.check_signals().and_then(|()| progress.call1(session.progress())).err();
                    stop.store(stopped_by.is_some(), Ordering::Relaxed);
                }
                Err(_) => {}
                Ok(ended) => return ended,
            }
        }
    });
    match (stopped_by, ended, session.into_delivery()) {
        (Some(exception), ..) => Err(exception),
        // A sweep's result says which of its points failed.
        (_, Ok(Ok(()) | Err(Error::Failed(_))), Some(delivery)) => convert::outcome(py, delivery),
        (_, Ok(Err(Error::Input(message))), _) => Err(PyValueError::new_err(message)),
        (_, Ok(Err(error)), _) => Err(PyOSError::new_err(error.to_string())),
        _ => Err(PyRuntimeError::new_err(
            "runtumble failed within, which is a bug; please report it with what you called",
        )),
    }
}

/// The `runtumble` command. `launcher` starts another like it.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    py.detach(|| catch_unwind(|| cli::run_in_terminal(arguments, Some(launcher))).unwrap_or(1))
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("EMPTY_SCENARIO", crate::io::scenario::EMPTY)?;
    module.add_function(wrap_pyfunction!(perform, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
