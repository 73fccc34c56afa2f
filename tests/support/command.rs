//! Runs the binary in a folder of its own.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// `line` holds the arguments, split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_runtumble"));
        command.args(line.split_whitespace()).current_dir(&self.0);
        command
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn succeed(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        assert!(status.success(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{line} --json"))).unwrap()
    }

    /// Insists on an exit status, an empty standard output and a phrase in the message.
    #[track_caller]
    pub fn fail(&self, line: &str, code: i32, phrase: &str) {
        let Output { status, stdout, stderr } = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(
            status.code() == Some(code) && stdout.is_empty() && message.contains(phrase),
            "{line}: {status}, {message}"
        );
    }
}

/// The value and the standard error of a measured number.
#[track_caller]
pub fn measured(number: &Value) -> (f64, f64) {
    number["value"].as_f64().zip(number["se"].as_f64()).unwrap_or_else(|| panic!("{number} is not a measured number"))
}

/// Whether one of a document's warnings holds a phrase.
pub fn warns(document: &Value, phrase: &str) -> bool {
    document["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(phrase))
}

/// Asserts agreement within four standard errors and an `allowance` for the method's known bias.
#[track_caller]
pub fn assert_recovers(number: &Value, truth: f64, allowance: f64) {
    let (value, se) = measured(number);
    assert!((value - truth).abs() <= 4.0 * se + allowance, "{value} ± {se} against {truth}");
    assert!(se <= 0.1 * truth.abs().max(allowance), "{value} ± {se} is too rough to test {truth}");
}
