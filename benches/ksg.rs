//! KSG beside PyPI's `infomeasure`, which `python3` must have. Our times are of the whole command,
//! with reading the file and finding the error; the peer's are of its estimate alone.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

fn write_autoregression(path: &Path, samples: usize) {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut noise = || random.sample::<f64, _>(rand_distr::StandardNormal);
    let rows = std::iter::successors(Some([0.0; 2]), |[x, y]| Some([0.5 * x + noise(), 0.5 * y + 0.5 * x + noise()]));
    let text = rows.take(samples).fold("x,y\n".to_owned(), |text, [x, y]| text + &format!("{x},{y}\n"));
    std::fs::write(path, text).expect("the folder is writable");
}

/// Nats, and the least seconds of three runs.
fn ours(path: &Path, history: u32, threads: u32) -> (f64, f64) {
    let flags =
        format!("--source x --target y --units nats --no-jitter --json --history {history} --threads {threads}");
    let once = |_| {
        let (start, mut command) = (Instant::now(), Command::new(env!("CARGO_BIN_EXE_runtumble")));
        let output =
            command.arg("estimate").arg(path).args(flags.split(' ')).current_dir(path.with_file_name("")).output();
        let found: serde_json::Value =
            serde_json::from_slice(&output.expect("the binary starts").stdout).expect("it prints JSON");
        (found["transfer_entropy"]["value"].as_f64().expect("there is an estimate"), start.elapsed().as_secs_f64())
    };
    (0..3).map(once).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are runs")
}

fn peer(path: &Path, history: u32) -> Option<(f64, f64)> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/infomeasure_time.py");
    let output = Command::new("python3").arg(script).arg(path).arg(history.to_string()).output().ok()?;
    let (nats, seconds) = str::from_utf8(&output.stdout).ok()?.trim().split_once(' ')?;
    nats.parse().ok().zip(seconds.parse().ok())
}

fn main() {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let path = folder.path().join("series.csv");
    println!(
        "| samples | history | one thread (s) | two threads (s) | infomeasure (s) | ratio | difference (nats) |\n|---|---|---|---|---|---|---|"
    );
    for (samples, history) in [(100_000, 1), (100_000, 4), (1_000_000, 1)] {
        write_autoregression(&path, samples);
        let ((nats, one), (_, two)) = (ours(&path, history, 1), ours(&path, history, 2));
        let against = (samples <= 100_000).then(|| peer(&path, history)).flatten();
        let against = against.map_or("not run | |".to_owned(), |(theirs, seconds)| {
            format!("{seconds:.1} | {:.0} | {:.0e}", seconds / one, (nats - theirs).abs())
        });
        println!("| {samples} | {history} | {one:.2} | {two:.2} | {against} |");
    }
}
