"""Sweeps the tumble rate, and plots the drift beside its theory in drift.png."""

import matplotlib.pyplot as plt
import runtumble

rates = {"from": 0.02, "to": 5.0, "points": 15, "scale": "log"}
smaller = {"population.cells": 2000, "gradient.steepness_per_mm": 0.1}
table = runtumble.sweep("ecoli", smaller, axes={"cell.tumble_rate": rates}).to_pandas()

plt.errorbar(table["cell.tumble_rate"], table["drift"], table["drift_se"], fmt="o", label="simulated")
plt.semilogx(table["cell.tumble_rate"], table["drift_theory"], label="theory")
plt.xlabel("tumble rate (1/s)")
plt.ylabel("drift (µm/s)")
plt.legend()
plt.savefig("drift.png")
