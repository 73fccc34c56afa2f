"""The Python package beside the command line: the time of `run`, and the memory of a 1 GB dataset.

Usage: python benches/package.py PATH_OF_THE_BINARY. Peak memory is known only on Linux.
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable

import runtumble


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main(binary: str) -> None:
    warnings.simplefilter("ignore", runtumble.ResultWarning)
    dataset = runtumble.generate("ecoli", {"gradient.steepness_per_mm": 0.2, "population.cells": 1000})
    size = sum(array.nbytes for array in dataset.arrays.values())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(f"a dataset of {size / 1e9:.3f} GB peaks at {peak / 1e9:.3f} GB")
    del dataset
    with tempfile.TemporaryDirectory() as folder:
        command = [binary, "run", "ecoli", "--out", folder, "--force"]
        ratios = [
            seconds(lambda: runtumble.run("ecoli"))
            / seconds(lambda: subprocess.run(command, capture_output=True, check=True))
            for _ in range(9)
        ]
    print(f"run takes {statistics.mean(ratios):.3f} ± {statistics.stdev(ratios) / 3:.3f} times the command's time")


if __name__ == "__main__":
    main(sys.argv[1])
