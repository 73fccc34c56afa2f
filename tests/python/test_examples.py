"""The examples do what they say."""

import shlex
import sys
from pathlib import Path

from test_datasets import runtumble

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_external_estimator_is_close_on_the_autoregression(tmp_path):
    command = shlex.join([sys.executable, str(EXAMPLES / "infomeasure_ksg.py")])
    size = ["--tasks", "gaussian-ar", "--sizes", 16000, "--replicates", 2]
    (score,) = runtumble(tmp_path, "benchmark", *size, "--external", f"peer={command}")["scores"]
    assert score["failures"] == 0 and score["rmse"]["value"] < 0.25 * score["truth"]["value"]
