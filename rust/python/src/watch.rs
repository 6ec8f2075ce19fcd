//! Runs work without the GIL, while watching for Ctrl-C and reporting progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use schlaufen::{Graph, Job};

const POLL: Duration = Duration::from_millis(50);
/// Any statistic of so few nodes takes less time than one poll.
const FEW_NODES: usize = 32;

/// As `watch`, for a statistic of one network. A thread would cost a tiny one most of its time.
pub fn watch_on<T: Send>(
    py: Python<'_>,
    graph: &Graph,
    work: impl FnOnce(&Job) -> T + Send,
) -> PyResult<T> {
    if graph.n_nodes() <= FEW_NODES { Ok(work(&Job::default())) } else { watch(py, None, work) }
}

/// Returns what `work` returns, or the exception that a signal handler or `progress` raised.
/// `progress` is called now and then with the number of networks finished.
pub fn watch<T: Send>(
    py: Python<'_>,
    progress: Option<&Py<PyAny>>,
    work: impl FnOnce(&Job) -> T + Send,
) -> PyResult<T> {
    let job = Job::default();
    let poll = |py: Python<'_>| {
        py.check_signals()?;
        progress.map_or(Ok(()), |report| report.call1(py, (job.done(),)).map(drop))
    };
    py.detach(|| {
        std::thread::scope(|scope| {
            // Nothing is sent: the worker hangs up when it ends, even by a panic.
            let (running, ended) = mpsc::channel::<()>();
            let worker = std::thread::Builder::new().spawn_scoped(scope, || {
                let _running = running;
                work(&job)
            })?;
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                Python::attach(poll).inspect_err(|_| job.cancel())?;
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
