"""Readings of other people's files, which are not part of this project. RUNTUMBLE_DATA is their folder."""

import os
from pathlib import Path

import pytest
from test_datasets import runtumble

DATA = Path(os.environ.get("RUNTUMBLE_DATA", "no such folder")).resolve()
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public files are not here")

COUPLED, FOUR, RANDOM = "2coupledRandomCols-1", "4ColsPairedOneStepNoisyDependence-1", "2randomCols-1"
MUTUAL = "--method ksg2 --measure mutual-information --neighbors"


# The values of TRENTOOL and MILCA, as the tests of JIDT state them.
@pytest.mark.parametrize(
    ("file", "source", "target", "flags", "nats"),
    [
        (COUPLED, 0, 1, "", 0.3058006),
        (COUPLED, 1, 0, "", -0.0029744),
        (COUPLED, 0, 1, "--theiler 10", 0.2930714),
        (COUPLED, 1, 0, "--theiler 10", -0.0387031),
        (FOUR, 0, 2, "--history 2", 0.1400645),
        (FOUR, 2, 0, "--history 2", -0.0181459),
        (FOUR, 1, 3, "--history 2", 0.1639186),
        (RANDOM, 0, 1, f"{MUTUAL} 1", -0.05294175),
        (RANDOM, 0, 1, f"{MUTUAL} 4", 0.00120807),
        (RANDOM, 0, 1, f"{MUTUAL} 10", -0.00778205),
    ],
)
def test_ksg_gives_the_values_of_other_programs(tmp_path, file, source, target, flags, nats):
    columns = ["--source", source, "--target", target, "--units", "nats", "--no-jitter"]
    found = runtumble(tmp_path, "estimate", DATA / "series" / f"{file}.txt", *columns, *flags.split())
    assert (found["transfer_entropy"] or found["mutual_information"])["value"] == pytest.approx(nats, abs=1e-6)


@pytest.mark.parametrize(("number", "tracks", "points"), [(1, 5, 836), (3, 36, 6910)])
def test_trackmate_exports_of_real_cells(tmp_path, number, tracks, points):
    units = ["--frame-interval", 0.05, "--pixel-size", 0.656, "--geometry", "planar"]
    found = runtumble(tmp_path, "analyze", "tracks", DATA / "tracks" / f"ecoli_trackmate_{number}.csv", *units)
    assert (found["tracks"], found["points"]) == (tracks, points)
    assert 19 < found["speed"]["value"] < 26


def test_real_kinase_traces(tmp_path):
    response = runtumble(tmp_path, "analyze", "response", DATA / "kinase" / "steps.csv")
    assert response["cells"] == 29 and response["rise_time"] is None
    assert 10 < response["adaptation_time"]["value"] < 20
    noise = runtumble(tmp_path, "analyze", "noise", DATA / "kinase" / "noise.csv")
    assert noise["cells"] == 60
    assert noise["noise_time"]["value"] == pytest.approx(15.7, abs=3 * noise["noise_time"]["se"])
