"""The pitch shifter beside Rubber Band and Signalsmith Stretch, in quality and in time."""

import resource
from collections.abc import Callable

import numpy as np
import python_stretch
import soundfile
from programs import Programs, run
from scipy import signal
from signals import MUSIC, RATE, Audio, decibels, power, print_table, read

STEPS = (-9, -4, 2, 7)
# An augmented triad, whose nearest partials are 25 Hz apart.
CHORD = (138.6, 174.6, 220.0)
HITS = ("drum_bass_hard", "drum_snare_soft", "drum_cowbell", "tabla_na", "drum_tom_lo_hard")
RECORDINGS = ("guit_e_fifths", "ambi_piano", "loop_compus", "loop_weirdo")
SETTLED = slice(RATE // 2, -RATE // 4)
OURS = "`pitch`"
# The columns in which the manual says that it leads.
CLAIMED = ("Close chord", "Pre-echo")

# From frames with a column for each channel, and semitones, to as many frames.
Shifter = Callable[[Audio, float], Audio]


def shifters(programs: Programs) -> dict[str, Shifter]:
    def ours(audio: Audio, step: float) -> Audio:
        flags = ("--set", "pitch.enabled=true", "--set", f"pitch.semitones={step}")
        return programs.render(audio, *flags).reshape(audio.shape)

    def rubber_band(audio: Audio, step: float) -> Audio:
        result = str(programs.folder / "shifted.wav")
        run(
            "rubberband",
            "--quiet",
            "--fine",
            f"--pitch={step}",
            programs.store("in", audio),
            result,
        )
        shifted: Audio = soundfile.read(result, len(audio), fill_value=0, always_2d=True)[0]
        return shifted

    def signalsmith(audio: Audio, step: float) -> Audio:
        stretch = python_stretch.Signalsmith.Stretch()
        stretch.preset(audio.shape[1], RATE)
        stretch.setTransposeSemitones(step)
        return np.array(stretch.process(np.ascontiguousarray(audio.T, np.float32)), float).T

    return {OURS: ours, "Rubber Band R3": rubber_band, "Signalsmith Stretch": signalsmith}


def notes(pitches: tuple[float, ...], ratio: float, vibrato: float = 0) -> Audio:
    """Two seconds of notes with four harmonics, and with a vibrato of so many semitones."""
    wobble = vibrato / 12 * np.sin(2 * np.pi * 5 * np.arange(2 * RATE) / RATE)
    turns = ratio * np.cumsum(2**wobble)[:, None] / RATE
    partials = [
        np.sin(2 * np.pi * k * hz * turns + k * hz) / k for hz in pitches for k in (1, 2, 3, 4)
    ]
    mixed: Audio = 0.06 * np.sum(partials, axis=0)
    return mixed


def magnitudes(audio: Audio, window: float) -> Audio:
    """The lowest 400 bins, every 10 ms and at the same moments for any length of window."""
    size = round(window)
    padded = np.pad(audio[:, 0], (size // 2, size - size // 2))
    frames = np.lib.stride_tricks.sliding_window_view(padded, size)[SETTLED][:: RATE // 100]
    result: Audio = abs(np.fft.rfft(frames * signal.get_window("hann", size)))[:, :400] / size
    return result


def error(wanted: Audio, got: Audio) -> float:
    return decibels(power(got - wanted) / power(wanted))


def note_error(shift: Shifter, step: float, pitches: tuple[float, ...], vibrato: float) -> float:
    wanted, got = notes(pitches, 2 ** (step / 12), vibrato), shift(notes(pitches, 1, vibrato), step)
    window = 2048 if vibrato else 8192
    return error(magnitudes(wanted, window), magnitudes(got, window))


def pre_echo(shift: Shifter, step: float) -> float:
    """From 40 to 2 ms before each hit, over the first 50 ms of the hits."""
    audio = np.zeros(((len(HITS) + 1) * RATE // 2 + RATE, 1))
    onsets = [(index + 1) * (RATE // 2 + 311) for index in range(len(HITS))]
    for name, onset in zip(HITS, onsets, strict=True):
        hit = read(MUSIC / f"{name}.flac")[:, 0]
        hit = hit[np.argmax(abs(hit) > 0.02 * abs(hit).max()) :][: RATE // 4]
        audio[onset : onset + len(hit), 0] = 0.5 * hit * np.linspace(4, 0, len(hit)).clip(max=1)
    shifted = shift(audio, step)
    before = sum(np.sum(shifted[onset - 1920 : onset - 96] ** 2) for onset in onsets)
    return decibels(before / sum(np.sum(audio[onset : onset + 2400] ** 2) for onset in onsets))


def recording_error(shift: Shifter, step: float) -> float:
    """A window that is shorter by the ratio finds the shifted partials in the original's bins."""
    root, errors = 2 ** (step / 24), []
    for name in RECORDINGS:
        audio = 0.5 * read(MUSIC / f"{name}.flac")[: 3 * RATE, :1]
        wanted = magnitudes(audio, 2048 * root)
        errors.append(error(wanted, magnitudes(shift(audio, step), 2048 / root)))
    return float(np.mean(errors))


def milliseconds_per_second(shift: Shifter) -> float:
    """The least processor time in user mode of three runs, with the programs' files included."""

    def clock() -> float:
        both = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        return sum(resource.getrusage(who).ru_utime for who in both)

    audio, times = 0.5 * np.tile(read(MUSIC / "loop_amen_full.flac"), (2, 1)), []
    for _ in range(3):
        start = clock()
        shift(audio, 5)
        times.append(clock() - start)
    return 1000 * min(times) * RATE / len(audio)


def compare(programs: Programs) -> list[str]:
    heads = ("Close chord", "Vibrato", "Pre-echo", "Recordings", "CPU, ms per second")
    scores = {
        name: [
            max(note_error(shift, step, CHORD, 0) for step in STEPS),
            max(note_error(shift, step, (330,), 0.5) for step in STEPS),
            max(pre_echo(shift, step) for step in STEPS),
            float(np.mean([recording_error(shift, step) for step in STEPS])),
            milliseconds_per_second(shift),
        ]
        for name, shift in shifters(programs).items()
    }
    print_table(["", *heads], ([name, *(f"{x:.0f}" for x in row)] for name, row in scores.items()))
    return [
        f"{OURS} is behind {peer} in: {head}"
        for peer, row in scores.items()
        for head, ours, theirs in zip(heads, scores[OURS], row, strict=True)
        if head in CLAIMED and ours > theirs
    ]
