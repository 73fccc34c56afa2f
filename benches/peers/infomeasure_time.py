"""Prints as JSON infomeasure's KSG estimate in nats, and its time in seconds, for a CSV file and a history."""

import json
import sys
import time

import infomeasure
import numpy as np


def main(path: str, history: int) -> None:
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    source, target = ((table - table.mean(axis=0)) / table.std(axis=0)).T
    start = time.perf_counter()
    nats = infomeasure.transfer_entropy(
        source, target, approach="ksg", k=4, noise_level=0, src_hist_len=history, dest_hist_len=history, base="e"
    )
    print(json.dumps({"nats": nats, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
