"""An external estimator for `runtumble benchmark`, which wraps the KSG of PyPI's infomeasure.

runtumble benchmark --sizes 1e4 --external 'infomeasure=python3 examples/infomeasure_ksg.py'
"""

import sys

import infomeasure
import numpy as np


def main(path: str) -> None:
    table = np.genfromtxt(path, delimiter=",", names=True)
    trials = [table[table["trial"] == trial] for trial in np.unique(table["trial"])]
    # infomeasure takes one series at a time, so each trial gives an estimate and their spread an error.
    bits = [
        infomeasure.transfer_entropy(standard(trial["source"]), standard(trial["target"]), approach="ksg", base=2)
        for trial in trials
    ]
    print(np.mean(bits), np.std(bits, ddof=1) / np.sqrt(len(bits)))


def standard(values: np.ndarray) -> np.ndarray:
    return np.asarray((values - values.mean()) / (values.std() or 1.0))


if __name__ == "__main__":
    main(sys.argv[1])
