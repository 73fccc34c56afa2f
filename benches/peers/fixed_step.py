"""The median cell in a compiled loop with a fixed step of 0.01 s: the usual way to simulate this model.

It prints JSON with its time, which leaves out compiling. With --record it also saves frames with h5py.
"""

import argparse
import json
import os
import time

import h5py
import numba
import numpy as np
from numpy.typing import NDArray

SPEED, TUMBLE_RATE, RUN_FRACTION, DIFFUSION, GAIN, MEMORY = 22.61, 0.893, 0.89, 0.0441, 60.6, 1.0
# The von Mises-Fisher concentration that gives a persistence of 0.06.
CONCENTRATION = 0.18039
STEP, STEPS_A_FRAME, BURN_IN, DURATION = 0.01, 5, 10.0, 500.0
FIELDS = {"position": "f8", "heading": "f4", "signal": "f4", "running": "u1", "tumble_rate": "f4"}


@numba.njit(fastmath=True)
def swim(slope: float, frames: NDArray[np.float64]) -> float:
    """One cell's displacement along x after the burn-in. It fills as many frames as there is room for."""
    x = y = z = u = v = response = 0.0
    w, running, fade, wander = 1.0, True, np.exp(-STEP / MEMORY), np.sqrt(2 * DIFFUSION * STEP)
    for step in range(-round(BURN_IN / STEP), round(DURATION / STEP)):
        if step == 0:
            x = y = z = 0.0
        signal, rate = slope * SPEED * u * running, TUMBLE_RATE * (1 - response)
        if step >= 0 and step % STEPS_A_FRAME == 0 and len(frames):
            frames[step // STEPS_A_FRAME] = x, y, z, u, v, w, signal, 1.0 * running, rate
        response = fade * response + (1 - fade) * GAIN * signal
        switches = np.random.random() < STEP * (rate if running else TUMBLE_RATE * RUN_FRACTION / (1 - RUN_FRACTION))
        if running or switches:
            # A random push across the heading either nudges it, or gives the direction of a turn.
            a, b, c = np.random.randn(), np.random.randn(), np.random.randn()
            overlap = a * u + b * v + c * w
            a, b, c, keep, push = a - overlap * u, b - overlap * v, c - overlap * w, 1.0, wander
            if running:
                x, y, z = x + SPEED * STEP * u, y + SPEED * STEP * v, z + SPEED * STEP * w
            else:
                keep = 1 + np.log1p(np.random.random() * np.expm1(-2 * CONCENTRATION)) / CONCENTRATION
                push = np.sqrt(max(1 - keep * keep, 0.0) / (a * a + b * b + c * c))
            u, v, w = keep * u + push * a, keep * v + push * b, keep * w + push * c
            shrink = 1 / np.sqrt(u * u + v * v + w * w)
            u, v, w = u * shrink, v * shrink, w * shrink
        running ^= switches
    return x


def record(path: str, cells: int, slope: float) -> list[float]:
    frames, ends = np.zeros((round(DURATION / STEP) // STEPS_A_FRAME, 9)), []
    parts = [frames[:, :3], frames[:, 3:6], *frames[:, 6:].T]
    with h5py.File(path, "w") as file:
        arrays = [
            file.create_dataset(name, (cells, *part.shape), kind)
            for (name, kind), part in zip(FIELDS.items(), parts, strict=True)
        ]
        for cell in range(cells):
            ends.append(swim(slope, frames))
            for array, part in zip(arrays, parts, strict=True):
                array[cell] = part.astype(array.dtype)
        file.flush()
        os.fsync(file.id.get_vfd_handle())
    return ends


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=2000)
    parser.add_argument("--steepness", type=float, default=0.2, help="in 1/mm")
    parser.add_argument("--record", metavar="FILE")
    options = parser.parse_args()
    slope, no_frames = options.steepness / 1000, np.zeros((0, 9))
    swim(slope, no_frames)
    start = time.perf_counter()
    ends = (
        record(options.record, options.cells, slope)
        if options.record
        else [swim(slope, no_frames) for _ in range(options.cells)]
    )
    seconds, drifts = time.perf_counter() - start, np.array(ends) / DURATION
    drift = {"value": drifts.mean(), "se": drifts.std(ddof=1) / np.sqrt(options.cells)}
    rate = options.cells * (BURN_IN + DURATION) / seconds
    print(json.dumps({"seconds": seconds, "cell_seconds_per_second": rate, "drift": drift}))


if __name__ == "__main__":
    main()
