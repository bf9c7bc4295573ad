"""The codec presets beside real encoders, at the same rates on the same stereo music."""

import numpy as np
from programs import Programs
from scipy import signal
from signals import MUSIC, RATE, Audio, decibels, power, print_table, read

ITEMS = ("loop_amen_full", "loop_mika", "loop_tabla", "guit_em9", "loop_safari")
SECONDS = 5
# A preset, its real encoder in FFmpeg, that one's file ending, and kbit/s per channel.
PAIRS = (
    ("mp3", "libmp3lame", "mp3", (32, 64)),
    ("aac", "aac", "m4a", (32, 64)),
    ("vorbis", "libvorbis", "ogg", (56,)),
    ("celt", "libopus", "opus", (64,)),
    ("mp2", "libtwolame", "mp2", (96,)),
    ("ac-3", "ac3", "ac3", (96,)),
    ("e-ac-3", "eac3", "eac3", (64,)),
)
# The manual says by how much a preset's SNR lies above its encoder's.
LEAD_DB = (0.0, 9.0)


def stereo(name: str) -> Audio:
    audio = read(MUSIC / f"{name}.flac")[: SECONDS * RATE, [0, -1]]
    scaled: Audio = 0.5 * audio / np.abs(audio).max()
    return scaled


def measure(original: Audio, coded: Audio) -> list[float]:
    """The SNR in dB, the top in kHz, and the percentage of holes from 4 kHz up to the top.

    The top is the highest frequency that keeps a tenth of its power. A hole is 375 Hz by 21 ms
    that have lost 10 dB, of those that are within 60 dB of the mean.
    """
    before, after = (
        np.square(np.abs(signal.stft(audio[:, 0], nperseg=1024, window="blackman")[2][:512]))
        .reshape(64, 8, -1)
        .sum(axis=1)
        for audio in (original, coded)
    )
    loud = before > 1e-6 * before.sum(axis=0).mean()
    kept = (after.sum(axis=1) > 0.1 * before.sum(axis=1)) & loud.any(axis=1)
    top = int(np.flatnonzero(kept)[-1]) + 1
    highs = slice(11, top)
    holes = np.sum((after < 0.1 * before)[highs] & loud[highs]) / max(np.sum(loud[highs]), 1)
    # LAME turns its input down by 5%, which is no coding error.
    error = coded * np.sum(coded * original) / np.sum(coded * coded) - original
    return [decibels(power(original) / power(error)), 0.375 * top, 100 * float(holes)]


def compare(programs: Programs) -> list[str]:
    items, rows, failures = [stereo(name) for name in ITEMS], [], []
    for preset, encoder, ending, rates in PAIRS:
        for rate in rates:
            flags = ("--preset", preset, "--set", f"codec.bitrate={rate}")
            ours = np.mean([measure(item, programs.render(item, *flags)) for item in items], axis=0)
            figures = []
            for item in items:
                coded, spent = programs.ffmpeg(
                    item, ending, "-c:a", encoder, "-b:a", f"{2 * rate}k"
                )
                figures.append([*measure(item, coded), spent / 2])
            theirs = np.mean(figures, axis=0)
            pairs = [
                f"{ours[n]:.{digits}f} / {theirs[n]:.{digits}f}"
                for n, digits in enumerate((1, 1, 0))
            ]
            rows.append([f"`{preset}` / `{encoder}`", f"{rate} / {theirs[3]:.0f}", *pairs])
            if not LEAD_DB[0] <= ours[0] - theirs[0] <= LEAD_DB[1]:
                failures.append(f"the SNR of {preset} at {rate} kbit/s is far from {encoder}'s")
    print_table(["Preset / encoder", "kbit/s", "SNR, dB", "Top, kHz", "Holes, %"], rows)
    return failures
