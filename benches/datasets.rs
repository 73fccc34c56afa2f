//! The speed and memory of `generate` beside a plain write of as many bytes, and of `analyze tracks`.
//!
//! Needs 5 GB of temporary space.

#[path = "support/watch.rs"]
mod watch;

use std::io::Write;
use std::time::Instant;

use watch::runtumble;

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let (folder, dataset) = (folder.path(), folder.path().join("d.h5"));
    println!(
        "| `generate` | size | million cell-frames per second | time over a plain write | peak memory |\n|---|---|---|---|---|"
    );
    for (cells, duration) in [(4096, 1000.0), (16, 256_000.0)] {
        let size = format!("--set population.cells={cells} --set population.duration={duration}");
        let (seconds, memory) =
            runtumble(folder, &format!("generate ecoli --set gradient.steepness_per_mm=0.2 {size} --out d.h5"));
        let bytes = dataset.metadata()?.len();
        std::fs::remove_file(&dataset)?;
        let (start, mut plain, block) = (Instant::now(), tempfile::tempfile_in(folder)?, vec![1; 1 << 20]);
        (0..bytes >> 20).try_for_each(|_| plain.write_all(&block))?;
        plain.sync_all()?;
        let (rate, ratio) =
            (f64::from(cells) * duration / 0.05 / seconds / 1e6, seconds / start.elapsed().as_secs_f64());
        println!(
            "| {cells} cells for {duration} s | {:.1} GB | {rate:.1} | {ratio:.1} | {memory:.0} MB |",
            bytes as f64 / 1e9
        );
    }
    println!("\n| `analyze tracks` | seconds | peak memory |\n|---|---|---|");
    for millions in [3, 6, 12] {
        let size = format!("--set population.cells={} --set population.duration=1010", 200 * millions);
        runtumble(
            folder,
            &format!("generate tracking --set gradient.steepness_per_mm=0 {size} --fields none --out d.h5 --force"),
        );
        let (seconds, memory) = runtumble(folder, "analyze tracks d.h5");
        println!("| {millions} million points | {seconds:.1} | {memory:.0} MB |");
    }
    Ok(())
}
