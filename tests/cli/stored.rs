//! Files that released versions wrote must open in every later one. Never edit these fixtures.

use runtumble::Scenario;
use toml::{Table, Value};

use crate::command::Sandbox;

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

#[test]
fn datasets_of_format_1_open_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("old.h5", include_bytes!("../data/dataset_format_1.h5"));
    sandbox.write("old.csv", include_bytes!("../data/dataset_format_1.csv"));
    sandbox.write("old.fret.csv", include_bytes!("../data/dataset_format_1.fret.csv"));
    let [hdf5, csv] = ["old.h5", "old.csv"].map(|file| sandbox.json(&format!("analyze tracks {file}")));
    assert_eq!((&hdf5["points"], &hdf5["movies"][0]["steepness_per_mm"]), (&(2 * 41).into(), &0.3.into()));
    assert!(["points", "lags", "drift", "frame_interval"].iter().all(|&key| hdf5[key] == csv[key]));
    let [hdf5, csv] = ["old.h5", "old.fret.csv"].map(|file| sandbox.json(&format!("analyze noise {file}")));
    assert!(hdf5["fits"].as_array().unwrap().len() == 2 && hdf5["fits"] == csv["fits"]);
}
