//! The command line, as a user meets it.

#[path = "../support/command.rs"]
mod command;
mod run;
mod stored;
