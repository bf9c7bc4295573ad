"""The de-esser beside FFmpeg's, on three voices whose sibilants are set to known levels."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from programs import Programs
from scipy import ndimage, signal
from signals import RATE, Audio, decibels, power, print_table, read

SPHINX = Path("/usr/share/pocketsphinx/test/data")
VOICES = (
    sorted(Path("/usr/share/sounds/alsa").glob("*_*.wav")),
    [SPHINX / f"librivox/sense_and_sensibility_01_austen_64kb-0{n}.wav" for n in (890, 920)],
    [SPHINX / f"cards/00{number}.wav" for number in (2, 3, 4, 5)],
)
# The level of the loudest sibilant relative to the loudest vowel, and the takes' levels in dBFS.
HARSH_DB, SOFT_DB, LEVELS_DB = 0, -20, (-20, -32, -44)
STEP = RATE // 100
HIGHS_HZ, LOWS_HZ = (4500, 12_000), (50, 3000)
OURS = "`deess`"

Steps = NDArray[np.bool_]
System = Callable[[Audio], Audio]


def band(audio: Audio, edges: tuple[int, int]) -> Audio:
    sections = signal.butter(6, edges, "bandpass", fs=RATE, output="sos")
    filtered: Audio = signal.sosfiltfilt(sections, audio)
    return filtered


def step_powers(audio: Audio, edges: tuple[int, int]) -> Audio:
    powers: Audio = np.square(band(audio, edges)).reshape(-1, STEP).mean(axis=1)
    return powers


@dataclass(frozen=True)
class Take:
    audio: Audio
    sibilants: Steps
    vowels: Steps


def make_take(voice: Audio, sibilant_db: float) -> Take:
    voice = voice[: len(voice) // STEP * STEP]
    highs, lows = step_powers(voice, HIGHS_HZ), step_powers(voice, LOWS_HZ)
    sibilants = (highs > 2 * lows) & (highs > highs.max() / 30)
    near = ndimage.binary_dilation(sibilants, iterations=4)
    vowels = (lows > 30 * highs) & (lows > lows.max() / 30) & ~near
    gain = (10 ** (sibilant_db / 10) * lows.max() / highs[sibilants].max()) ** 0.5
    changed = np.repeat(ndimage.binary_dilation(sibilants, iterations=2), STEP)
    share = ndimage.uniform_filter1d(changed.astype(float), STEP)
    return Take(voice + (gain - 1) * share * band(voice, (3500, 23_000)), sibilants, vowels)


def cuts(system: System, take: Take, level_db: float) -> tuple[float, float]:
    """The dB that the highs lose in the sibilants, and in the vowels."""
    audio = take.audio * (10 ** (level_db / 10) / power(take.audio)) ** 0.5
    before, after = step_powers(audio, HIGHS_HZ), step_powers(system(audio), HIGHS_HZ)

    def cut(steps: Steps) -> float:
        return decibels(before[steps].sum() / after[steps].sum())

    return cut(take.sibilants), cut(take.vowels)


def systems(programs: Programs) -> dict[str, System]:
    def ours(*flags: str) -> System:
        return lambda audio: programs.render(audio, "--set", "deess.enabled=true", *flags)

    def ffmpeg(intensity: float) -> System:
        flags = ("-af", f"deesser=i={intensity}", "-c:a", "pcm_f32le")
        return lambda audio: programs.ffmpeg(audio, "wav", *flags)[0]

    return {
        OURS: ours(),
        "`deess`, `path=live`": ours("--set", "path=live"),
        # Its default intensity of 0 does nothing.
        **{f"FFmpeg `deesser=i={it}`": ffmpeg(it) for it in (0.4, 0.6, 1.0)},
    }


def compare(programs: Programs) -> list[str]:
    voices = [np.concatenate([read(path)[:, 0] for path in paths]) for paths in VOICES]
    harsh, soft = ([make_take(voice, db) for voice in voices] for db in (HARSH_DB, SOFT_DB))
    rows, margins = [], {}
    for name, system in systems(programs).items():
        found = np.array([[cuts(system, take, level) for level in LEVELS_DB] for take in harsh])
        by_level, dulled = found[..., 0].mean(axis=0), found[..., 1].max()
        lisp = max(cuts(system, take, LEVELS_DB[0])[0] for take in soft)
        rows.append([name, *(f"{abs(value):.1f}" for value in (*by_level, lisp, dulled))])
        margins[name] = by_level.min() - max(lisp, dulled)
    print_table(["", *(f"Harsh, at {level} dBFS" for level in LEVELS_DB), "Soft", "Vowels"], rows)
    peers = [name for name in margins if name.startswith("FFmpeg")]
    return [f"{OURS} is behind {peer}" for peer in peers if margins[OURS] <= margins[peer]]
