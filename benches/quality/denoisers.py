"""The denoiser beside classical ones, on three voices in six noises."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from noisereduce import reduce_noise
from pesq import pesq
from programs import Programs
from pystoi import stoi
from signals import MUSIC, RATE, Audio, power, print_table, read, resample

# Importing it turns numpy's warnings into errors.
with np.errstate():
    from logmmse.logmmse import logmmse

SPEECH_RATE = 16_000
SPHINX = Path("/usr/share/pocketsphinx/test/data")
ALSA = Path("/usr/share/sounds/alsa")
# Each with the SNR that it is heard at, in dB.
VOICES = (
    ([SPHINX / "librivox/sense_and_sensibility_01_austen_64kb-0870.wav"], 5),
    ([SPHINX / f"cards/00{number}.wav" for number in (1, 3, 4)], 10),
    ([ALSA / f"Front_{place}.wav" for place in ("Center", "Left", "Right")], 15),
)
NOISES = ("White", "Pink", "Fan", "Hum", "Vinyl", "Printer")
RECORDED = {"Vinyl": "vinyl_hiss", "Printer": "loop_3d_printer"}
# The samples of noise alone before each voice, and in the recording that profiles are learned from.
LEAD, ROOM = RATE // 4, 2 * RATE

# From the mixture and that recording to the cleaned voice at SPEECH_RATE.
System = Callable[[Audio, Audio], Audio]
OURS, PEERS = ("adaptive", "`--noise`"), ("log-MMSE", "noisereduce, with the recording")


def narrow(audio: Audio) -> Audio:
    return resample(audio, RATE, SPEECH_RATE)


def make_noise(name: str, length: int, seed: int) -> Audio:
    if name in RECORDED:
        recording = read(MUSIC / f"{RECORDED[name]}.flac")[:, 0]
        there_and_back: Audio = np.pad(recording, (0, length), "reflect")[:length]
        return there_and_back
    white = np.random.default_rng(seed).standard_normal(length)
    hertz = np.fft.rfftfreq(length, 1 / RATE)
    shapes = {"Pink": (hertz + 20) ** -0.5, "Fan": 0.02 + 1 / (1 + (hertz / 400) ** 2)}
    noise: Audio = np.fft.irfft(np.fft.rfft(white) * shapes.get(name, 1), length)
    if name == "Hum":
        turns = 60 * np.arange(length) / RATE
        for harmonic in range(1, 16):
            noise += 5 / harmonic * np.cos(2 * np.pi * harmonic * turns + harmonic**2)
    return noise


def systems(programs: Programs) -> dict[str, System]:
    def ours(*flags: str) -> System:
        return lambda mixture, _: narrow(programs.render(mixture, *flags))

    def learned(mixture: Audio, room: Audio) -> Audio:
        return narrow(programs.render(mixture, "--noise", programs.store("room", room)))

    def afftdn(mixture: Audio, _: Audio) -> Audio:
        flags = ("-af", "afftdn=nr=20:nf=-35:tn=1", "-c:a", "pcm_f32le")
        return narrow(programs.ffmpeg(mixture, "wav", *flags)[0])

    def gated(mixture: Audio, room: Audio) -> Audio:
        return narrow(reduce_noise(mixture, RATE, stationary=True, y_noise=room, prop_decrease=0.9))

    on = ("--set", "denoise.enabled=true")
    return {
        "Untouched": lambda mixture, _: narrow(mixture),
        OURS[0]: ours(*on),
        "adaptive, `path=bank`": ours(*on, "--set", "path=bank"),
        "adaptive, `path=live`": ours(*on, "--set", "path=live"),
        "`--find-noise`": ours("--find-noise"),
        PEERS[0]: lambda mixture, _: logmmse(narrow(mixture), SPEECH_RATE)[0],
        "FFmpeg `afftdn`": afftdn,
        OURS[1]: learned,
        PEERS[1]: gated,
    }


def judge(voice: Audio, cleaned: Audio) -> tuple[float, float]:
    # log-MMSE returns less than it is given.
    reference = narrow(voice)[: -SPEECH_RATE // 10]
    cleaned = cleaned[: len(reference)]
    return pesq(SPEECH_RATE, reference, cleaned, "wb"), stoi(reference, cleaned, SPEECH_RATE)


def compare(programs: Programs) -> list[str]:
    all_systems = systems(programs)
    scores = {name: np.zeros((len(VOICES), len(NOISES), 2)) for name in all_systems}
    for row, (paths, snr) in enumerate(VOICES):
        voice = np.pad(np.concatenate([read(path)[:, 0] for path in paths]), (LEAD, 0))
        voice *= 0.05 / power(voice) ** 0.5
        for column, kind in enumerate(NOISES):
            noise = make_noise(kind, ROOM + len(voice), seed=10 * row + column)
            noise *= (power(voice) / power(narrow(noise[ROOM:])) / 10 ** (snr / 10)) ** 0.5
            for name, system in all_systems.items():
                scores[name][row, column] = judge(voice, system(voice + noise[ROOM:], noise[:ROOM]))

    rows = []
    for name, score in scores.items():
        quality, clarity = score.mean(axis=0).T
        figures = [f"{value:.2f}" for value in (*quality, quality.mean())]
        rows.append([name, *figures, f"{clarity.mean():.3f}"])
    print_table(["", *NOISES, "Mean", "STOI"], rows)
    means = {name: score[..., 0].mean() for name, score in scores.items()}
    pairs = zip(OURS, PEERS, strict=True)
    return [f"{ours} is behind {peer}" for ours, peer in pairs if means[ours] <= means[peer]]
