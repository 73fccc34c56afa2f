"""Scores a few lines of NumPy beside the built-in Gaussian estimator."""

import numpy as np
import runtumble
from numpy.typing import NDArray


def granger(source: NDArray[np.float64], target: NDArray[np.float64]) -> float:
    """Bits a sample, from how much the source's last value improves a linear prediction. Rows are trials."""
    present, own, other = target[:, 1:].ravel(), target[:, :-1].ravel(), source[:, :-1].ravel()

    def misfit(*pasts: NDArray[np.float64]) -> float:
        return float(np.linalg.lstsq(np.column_stack([np.ones_like(own), *pasts]), present, rcond=None)[1][0])

    return float(np.log2(misfit(own) / misfit(own, other)) / 2)


print(runtumble.benchmark(granger, methods=["gaussian"], tasks=["gaussian-ar", "kinase-gaussian"], sizes=[1e4, 1e5]))
