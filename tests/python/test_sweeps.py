"""A sweep's arrays as xarray sees them."""

import csv

import pytest
import xarray as xr
from test_datasets import runtumble

SWEEP = """
population = { cells = 20, duration = 20 }
[sweep]
replicates = 2
samples = 3
together = [["cell.speed", "response.gain"]]
[sweep.axes]
"cell.speed" = [10, 20]
"response.link" = ["linear", "exponential"]
"response.gain" = [60, 30]
"cell.persistence" = { from = 0, to = 0.5 }
"""


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_axes_are_coordinates_and_values_are_those_of_the_table(tmp_path, engine):
    (tmp_path / "s.toml").write_text(SWEEP)
    runtumble(tmp_path, "sweep", "s.toml", "--out", "s")
    with (tmp_path / "s/results.csv").open() as file, xr.open_dataset(tmp_path / "s/results.h5", engine=engine) as data:
        assert data["drift"].dims == ("cell.speed", "response.link", "sample", "replicate", "steepness_per_mm")
        for row in csv.DictReader(file):
            labels = {key: float(row[key]) for key in ["cell.speed", "replicate", "steepness_per_mm"]}
            labels |= {"response.link": row["response.link"], "cell.persistence": float(row["cell.persistence"])}
            point = data.swap_dims(sample="cell.persistence").sel(labels)
            for key in ["drift", "drift_se", "drift_theory", "response.gain"]:
                assert point[key] == float(row[key])
