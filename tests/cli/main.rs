//! The command line, as a user meets it.

mod analyze;
#[path = "../support/command.rs"]
mod command;
mod docs;
mod estimate;
mod generate;
mod layers;
mod reproduce;
mod run;
mod stored;
mod sweep;
