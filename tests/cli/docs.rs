//! The commands that the docs show really work.

use std::collections::HashSet;
use std::path::Path;

use crate::command::Sandbox;

#[test]
fn every_command_in_a_shell_block_succeeds_and_every_toml_block_is_a_scenario() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut commands = HashSet::new();
    for page in
        pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")).chain([root.join("README.md")])
    {
        let (text, sandbox) = (std::fs::read_to_string(&page).unwrap(), Sandbox::new());
        for block in text.split("```").skip(1).step_by(2) {
            if let Some(scenario) = block.strip_prefix("toml\n") {
                runtumble::Scenario::from_toml(scenario).unwrap();
            }
            for line in block
                .strip_prefix("sh\n")
                .unwrap_or_default()
                .lines()
                .filter_map(|line| line.trim().strip_prefix("runtumble "))
            {
                let line = line.split(" #").next().unwrap().trim();
                // A repeat matters only if later commands may read what it writes.
                if !commands.insert(line.to_owned()) && !line.contains("--out") {
                    continue;
                }
                let parts = line.split('\'').enumerate();
                sandbox.succeed(
                    &parts
                        .map(|(index, part)| if index % 2 == 1 { part.replace(' ', "") } else { part.to_owned() })
                        .collect::<String>(),
                );
            }
        }
    }
    assert!(commands.len() >= 15, "{commands:?}");
}
