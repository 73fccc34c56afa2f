"""Tracks a movie with trackpy on one core, writes the tracks, and prints as JSON the seconds that it took.

The time is of trackpy's own steps alone: it leaves out reading, the background and compiling.
"""

import json
import sys
import time

import numpy as np
import pandas as pd
import tifffile
import trackpy

PIXEL_SIZE, FRAME_INTERVAL, BLOCK = 1.62, 0.05, 100


def track(frames: np.ndarray) -> pd.DataFrame:
    # The mass is that of a cell at the edge of the depth of field; the range is 50 µm/s.
    spots = trackpy.batch(frames, 5, minmass=2000, threshold=100, processes=1, characterize=False)
    return pd.DataFrame(trackpy.filter_stubs(trackpy.link(spots, 50 * FRAME_INTERVAL / PIXEL_SIZE, memory=3), 3))


def main(movie: str, out: str) -> None:
    trackpy.quiet()
    frames = tifffile.imread(movie, key=slice(None))
    for start in range(0, len(frames), BLOCK):
        block = frames[start : start + BLOCK]
        block[:] = np.clip(np.median(block, axis=0) - block, 0, None)
    track(frames[:5])
    begun = time.perf_counter()
    tracks = track(frames)
    print(json.dumps({"seconds": time.perf_counter() - begun}))
    tracks = tracks.reset_index(drop=True).sort_values(["particle", "frame"])
    tracks = tracks.assign(time=tracks.frame * FRAME_INTERVAL, x=tracks.x * PIXEL_SIZE, y=tracks.y * PIXEL_SIZE)
    tracks[["particle", "frame", "time", "x", "y"]].to_csv(out, index=False)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
