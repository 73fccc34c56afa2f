//! `analyze movie` beside trackpy on one rendered movie at the paper's density and noise. `python3`
//! must have trackpy, numba and tifffile.

#[path = "../tests/support/score.rs"]
mod score;
#[path = "support/watch.rs"]
mod watch;

use std::process::Command;

use score::{Score, score};
use watch::runtumble;

/// A quarter of the paper's field: 1024 pixels wide.
const FIELD: &str = "movie --set microscope.field_width=1658.88 --set population.cells=132 --out m.tif --force";

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let (folder, read) = (folder.path(), |name: &str| std::fs::read_to_string(folder.path().join(name)));
    runtumble(folder, &format!("generate {FIELD} --set population.duration=19.95"));
    let ours = (0..3)
        .map(|_| runtumble(folder, "analyze movie m.tif --threads 1 --out ours --force").0)
        .fold(f64::MAX, f64::min);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/trackpy_time.py");
    let peer = Command::new("python3").args([script, "m.tif", "theirs.csv"]).current_dir(folder).output()?;
    let theirs = String::from_utf8_lossy(&peer.stdout).trim().parse::<f64>().ok();
    println!(
        "| program | seconds | over ours | precision | in focus only | recall | error (pixels) | links right | points |\n|---|---|---|---|---|---|---|---|---|"
    );
    for (name, seconds, file) in [("runtumble", Some(ours), "ours/tracks.csv"), ("trackpy", theirs, "theirs.csv")] {
        let Some(seconds) = seconds else {
            println!("| {name} | not run | | | | | | | |");
            continue;
        };
        let Score { precision, precision_in_focus, recall, error, links, points } =
            score(&read(file)?, &read("m.truth.csv")?, 1.62);
        println!(
            "| {name} | {seconds:.2} | {:.0} | {precision:.4} | {precision_in_focus:.4} | {recall:.4} | {error:.3} | {links:.4} | {points} |",
            seconds / ours
        );
    }
    println!("\n| frames | seconds on two threads | peak memory |\n|---|---|---|");
    for frames in [200, 800, 3200] {
        runtumble(folder, &format!("generate {FIELD} --set population.duration={}", f64::from(frames - 1) * 0.05));
        let (seconds, memory) = runtumble(folder, "analyze movie m.tif --threads 2");
        println!("| {frames} | {seconds:.1} | {memory:.0} MB |");
    }
    Ok(())
}
