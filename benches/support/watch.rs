//! Runs the binary and watches it. Peak memory is known only on Linux.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Seconds taken, and the peak resident memory in MB.
pub fn runtumble(folder: &Path, line: &str) -> (f64, f64) {
    let (start, mut peak) = (Instant::now(), f64::NAN);
    let mut command = Command::new(env!("CARGO_BIN_EXE_runtumble"));
    let mut child = command
        .args(line.split(' '))
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .expect("the binary starts");
    while child.try_wait().expect("the child is ours").is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
        peak = kilobytes.map_or(peak, |kilobytes| kilobytes / 1e3);
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(child.wait().expect("the child is ours").success(), "{line}");
    (start.elapsed().as_secs_f64(), peak)
}
