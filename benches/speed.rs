//! The engine's speed beside a peer's, and its memory.
//!
//! The peer is a compiled fixed-step loop: a Python script that prints `cell_seconds_per_second`
//! as JSON. `RUNTUMBLE_PEER` gives its path.

use std::process::Command;
use std::time::Instant;

use runtumble::Scenario;

const REPEATS: usize = 5;
const MEDIAN_CELL: &str = "gradient.steepness_per_mm = 0.2\n";

/// Cell-seconds simulated per second, burn-in included.
fn rate(model: &str, cells: u32, duration: f64, threads: usize) -> f64 {
    let text = format!("population = {{ cells = {cells}, duration = {duration}, burn_in = 10 }}\n{MEDIAN_CELL}{model}");
    let scenario = Scenario::from_toml(&text).expect("the case is valid");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can start");
    let start = Instant::now();
    pool.install(|| runtumble::run(&scenario)).expect("the case is within the limits");
    f64::from(cells) * (duration + 10.0) / start.elapsed().as_secs_f64()
}

fn peer_rate() -> Option<f64> {
    let output = Command::new("python3").arg(std::env::var_os("RUNTUMBLE_PEER")?).output().expect("python3 can start");
    assert!(output.status.success(), "the peer failed: {}", String::from_utf8_lossy(&output.stderr));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).expect("the peer prints JSON");
    report["cell_seconds_per_second"].as_f64()
}

/// The median of several timings, and half their range.
fn repeat(measure: impl Fn() -> f64) -> (f64, f64) {
    let mut values: Vec<f64> = (0..REPEATS).map(|_| measure()).collect();
    values.sort_by(f64::total_cmp);
    (values[REPEATS / 2], 0.5 * (values[REPEATS - 1] - values[0]))
}

/// This process's peak resident memory so far. Only Linux tells.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().to_owned())
}

fn main() {
    println!("| job | peak memory so far |\n|---|---|");
    for (cells, duration) in [(1_000_000, 10.0), (1_000_000, 100.0), (32, 1e6)] {
        rate("[kinase]", cells, duration, 2);
        println!("| {cells} cells for {duration} s | {} |", peak_memory().unwrap_or("unknown".into()));
    }

    let peer = peer_rate();
    println!("\n| model | threads | million cell-seconds per second | times the peer |\n|---|---|---|---|");
    match peer {
        Some(peer) => println!("| peer | 1 | {:.4} | 1 |", peer / 1e6),
        None => println!("| peer | 1 | set RUNTUMBLE_PEER to measure | |"),
    }
    for (name, model, threads) in [
        ("1 s kernel", "", 1),
        ("1 s kernel", "", 2),
        ("with the kinase alongside", "[kinase]", 1),
        ("closed loop", "response = { kernel = 'kinase', link = 'exponential' }", 1),
    ] {
        let (median, spread) = repeat(|| rate(model, 100_000, 500.0, threads));
        let ratio = peer.map_or(String::new(), |peer| format!("{:.0}", median / peer));
        println!("| {name} | {threads} | {:.1} ± {:.1} | {ratio} |", median / 1e6, spread / 1e6);
    }
}
