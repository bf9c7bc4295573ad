"""Takes a recording's coefficients, keeps the largest of each frame, and writes the result.

Usage: coefficients.py IN OUT BANK SHARE
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LAPSTRAKE = os.environ.get("LAPSTRAKE_CLI", "lapstrake")


def keep_largest(source: Path, result: Path, bank: str, share: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "coefficients.npz"
        subprocess.run([LAPSTRAKE, "analyse", source, saved, "--set", f"bank={bank}"], check=True)
        with np.load(saved) as file:
            arrays = dict(file)

        # np.split returns a view of each frame, with a row for each channel, so zeroing values in a
        # view changes the array that is saved.
        for frame in np.split(arrays["coefficients"], np.cumsum(arrays["bins"])[:-1], axis=1):
            frame[abs(frame) < np.quantile(abs(frame), 1 - share)] = 0

        np.savez(saved, **arrays)
        subprocess.run([LAPSTRAKE, "synthesise", saved, result], check=True)


if __name__ == "__main__":
    keep_largest(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], float(sys.argv[4]))
