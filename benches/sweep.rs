//! The time and memory of sweeps around the median cell, each point to 1% on the low-variance drift.

#[path = "support/watch.rs"]
mod watch;

fn main() -> std::io::Result<()> {
    println!("| grid | seconds | ms a point | peak memory |\n|---|---|---|---|");
    for side in [32, 100] {
        let folder = tempfile::tempdir()?;
        let text = format!(
            "[sweep]\ntarget_error = 0.01\n[sweep.axes]\n'cell.persistence' = {{ from = -0.3, to = 0.5, points = {side} }}\n\
             'cell.tumble_rate' = {{ from = 0.3, to = 3, points = {side}, scale = 'log' }}"
        );
        std::fs::write(folder.path().join("grid.toml"), text)?;
        let (seconds, memory) = watch::runtumble(folder.path(), "sweep grid.toml --threads 2");
        println!("| {side} × {side} | {seconds:.1} | {:.1} | {memory:.0} MB |", 1e3 * seconds / f64::from(side * side));
    }
    Ok(())
}
