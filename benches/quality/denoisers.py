"""The denoiser beside classical ones and RNNoise, on three voices in nine noises."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from noisereduce import reduce_noise
from pesq import pesq
from programs import Programs
from pyrnnoise import rnnoise
from pystoi import stoi
from signals import MUSIC, RATE, Audio, aligned, power, print_table, read, resample
from speechmos import dnsmos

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
# The noises for DNSMOS: three of the steady ones, and three that keep changing.
MOS_NOISES = ("Pink", "Hum", "Printer", "Rain", "Surf", "Babble")
RECORDED = {"Vinyl": "vinyl_hiss", "Printer": "loop_3d_printer"}
# The samples of noise alone before each voice, and in the recording that profiles are learned from.
LEAD, ROOM = RATE // 4, 2 * RATE

# From the mixture and that recording to the cleaned voice at SPEECH_RATE.
System = Callable[[Audio, Audio], Audio]
OURS, PEERS = ("adaptive", "`--noise`"), ("log-MMSE", "noisereduce, with the recording")
UNTOUCHED, LIVE, NEURAL = "Untouched", "adaptive, `path=live`", "RNNoise"


def narrow(audio: Audio) -> Audio:
    return resample(audio, RATE, SPEECH_RATE)


def babble(length: int, seed: int) -> Audio:
    """Six overlapping stretches of speech, from clips that are not among the voices."""
    clips = [read(path)[:, 0] for path in sorted(SPHINX.glob("librivox/*.wav"))[1:]]
    starts = np.random.default_rng(seed).integers(20 * RATE, size=6)
    talkers = [np.resize(np.roll(np.concatenate(clips), start), length) for start in starts]
    mixture: Audio = np.sum(talkers, axis=0)
    return mixture


def make_noise(name: str, length: int, seed: int) -> Audio:
    if name in RECORDED:
        recording = read(MUSIC / f"{RECORDED[name]}.flac")[:, 0]
        there_and_back: Audio = np.pad(recording, (0, length), "reflect")[:length]
        return there_and_back
    if name == "Babble":
        return babble(length, seed)
    rng = np.random.default_rng(seed)
    white = rng.standard_normal(length)
    if name == "Rain":
        # A hundred drops a second, of widely varying size, each dying away in 2 ms.
        drops = (rng.random(length) < 100 / RATE) * rng.lognormal(size=length)
        white *= 0.1 + np.convolve(drops, np.exp(-np.arange(RATE // 100) * 500 / RATE))[:length]
    if name == "Surf":
        # A swell of 16 dB, every three seconds.
        white *= 10 ** (0.4 * np.sin(2 * np.pi * np.arange(length) / RATE / 3 + seed))
    hertz = np.fft.rfftfreq(length, 1 / RATE)
    pink, fan = (hertz + 20) ** -0.5, 0.02 + 1 / (1 + (hertz / 400) ** 2)
    shapes = {"Pink": pink, "Surf": pink, "Rain": (hertz + 2000) ** -1.0, "Fan": fan}
    noise: Audio = np.fft.irfft(np.fft.rfft(white) * shapes.get(name, 1), length)
    if name == "Hum":
        turns = 60 * np.arange(length) / RATE
        for harmonic in range(1, 16):
            noise += 5 / harmonic * np.cos(2 * np.pi * harmonic * turns + harmonic**2)
    return noise


def neural(mixture: Audio, _: Audio) -> Audio:
    state, size = rnnoise.create(), rnnoise.FRAME_SIZE
    # It takes 16-bit samples. The padding brings out the end, which it delays.
    padded = np.pad(np.clip(mixture, -1, 1), (0, 4 * size))
    starts = range(0, len(padded), size)
    frames = [rnnoise.process_mono_frame(state, padded[at : at + size])[0] for at in starts]
    rnnoise.destroy(state)
    return narrow(aligned(np.concatenate(frames) / 32767, mixture))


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
        UNTOUCHED: lambda mixture, _: narrow(mixture),
        OURS[0]: ours(*on),
        "adaptive, `path=bank`": ours(*on, "--set", "path=bank"),
        LIVE: ours(*on, "--set", "path=live"),
        "`--find-noise`": ours("--find-noise"),
        PEERS[0]: lambda mixture, _: logmmse(narrow(mixture), SPEECH_RATE)[0],
        "FFmpeg `afftdn`": afftdn,
        NEURAL: neural,
        OURS[1]: learned,
        PEERS[1]: gated,
    }


def judge(voice: Audio, cleaned: Audio) -> tuple[float, float]:
    # log-MMSE returns less than it is given.
    reference = narrow(voice)[: -SPEECH_RATE // 10]
    cleaned = cleaned[: len(reference)]
    return pesq(SPEECH_RATE, reference, cleaned, "wb"), stoi(reference, cleaned, SPEECH_RATE)


def opinion(cleaned: Audio) -> float:
    """DNSMOS P.835's overall score, of one window of the length that the model takes."""
    window = np.resize(np.clip(cleaned, -1, 1), round(dnsmos.INPUT_LENGTH * SPEECH_RATE))
    return float(dnsmos.run(window, SPEECH_RATE)["ovrl_mos"])


def takes(kind: str, seed: int) -> Iterator[tuple[Audio, Audio, Audio]]:
    """Each voice, its mixture with one kind of noise, and a recording of that noise alone."""
    for row, (paths, snr) in enumerate(VOICES):
        voice = np.pad(np.concatenate([read(path)[:, 0] for path in paths]), (LEAD, 0))
        voice *= 0.05 / power(voice) ** 0.5
        noise = make_noise(kind, ROOM + len(voice), seed=10 * row + seed)
        noise *= (power(voice) / power(narrow(noise[ROOM:])) / 10 ** (snr / 10)) ** 0.5
        yield voice, voice + noise[ROOM:], noise[:ROOM]


def print_opinions(all_systems: dict[str, System]) -> None:
    rows = {name: [name] for name in (UNTOUCHED, OURS[0], LIVE, NEURAL)}
    for seed, kind in enumerate(MOS_NOISES):
        inputs = [(mixture, room) for _, mixture, room in takes(kind, seed)]
        for name, row in rows.items():
            row.append(f"{np.mean([opinion(all_systems[name](*pair)) for pair in inputs]):.2f}")
    print_table(["", *MOS_NOISES], rows.values())


def compare(programs: Programs) -> list[str]:
    all_systems = systems(programs)
    scores = {name: np.zeros((len(VOICES), len(NOISES), 2)) for name in all_systems}
    for column, kind in enumerate(NOISES):
        for row, (voice, mixture, room) in enumerate(takes(kind, seed=column)):
            for name, system in all_systems.items():
                scores[name][row, column] = judge(voice, system(mixture, room))

    rows = []
    for name, score in scores.items():
        quality, clarity = score.mean(axis=0).T
        figures = [f"{value:.2f}" for value in (*quality, quality.mean())]
        rows.append([name, *figures, f"{clarity.mean():.3f}"])
    print_table(["", *NOISES, "Mean", "STOI"], rows)
    print_opinions(all_systems)
    means = {name: score[..., 0].mean() for name, score in scores.items()}
    pairs = zip(OURS, PEERS, strict=True)
    return [f"{ours} is behind {peer}" for ours, peer in pairs if means[ours] <= means[peer]]
