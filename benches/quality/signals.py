"""Recordings and measures that the comparisons use."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

Audio = NDArray[np.float64]

RATE = 48_000
MUSIC = Path("/usr/share/sonic-pi/samples")


def resample(audio: Audio, old: int, new: int) -> Audio:
    resampled: Audio = signal.resample_poly(audio, new, old, window=("kaiser", 10))
    return resampled


def read(path: Path) -> Audio:
    """A file's frames at RATE, with a column for each channel."""
    if not path.exists():
        raise SystemExit(f"{path} is missing; `--help` names the packages to install")
    audio, rate = soundfile.read(path, always_2d=True)
    return resample(audio, rate, RATE)


def power(audio: Audio) -> float:
    return float(np.mean(np.square(audio)))


def decibels(ratio: float) -> float:
    return float(10 * np.log10(ratio))


def aligned(late: Audio, original: Audio) -> Audio:
    """`late` without a program's delay, and as long as `original`."""
    first = [audio.reshape(len(audio), -1)[:, 0] for audio in (late, original)]
    delay = int(np.argmax(signal.correlate(*first)[len(original) - 1 :][: RATE // 10]))
    result = np.zeros_like(original)
    kept = late[delay : delay + len(original)]
    result[: len(kept)] = kept
    return result


def print_table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print("| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |")
    print(flush=True)
