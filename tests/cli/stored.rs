//! Files that released versions wrote must open in every later one. Never edit these fixtures.

use runtumble::Scenario;
use toml::{Table, Value};

/// Every key of `old` has the same value in `new`, which may have more.
fn keeps(old: &Table, new: &Table) -> bool {
    old.iter().all(|(key, value)| match (value, new.get(key)) {
        (Value::Table(old), Some(Value::Table(new))) => keeps(old, new),
        (value, found) => key == "format" || Some(value) == found,
    })
}

#[test]
fn a_scenario_of_format_1_opens_whole() {
    let text = include_str!("../data/scenario_format_1.toml");
    assert!(keeps(&text.parse().unwrap(), &Scenario::from_toml(text).unwrap().to_toml().parse().unwrap()));
}
