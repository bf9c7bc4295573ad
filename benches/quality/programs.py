"""Runs `lapstrake` and `ffmpeg` on audio in memory."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import soundfile
from signals import RATE, Audio, aligned


@dataclass(frozen=True)
class Programs:
    lapstrake: str
    folder: Path

    def store(self, name: str, audio: Audio) -> str:
        path = self.folder / f"{name}.wav"
        soundfile.write(path, audio, RATE, subtype="FLOAT")
        return str(path)

    def render(self, audio: Audio, *flags: str) -> Audio:
        result = self.folder / "out.wav"
        run(self.lapstrake, "render", self.store("in", audio), str(result), "--quiet", *flags)
        rendered: Audio = soundfile.read(result)[0]
        return rendered

    def ffmpeg(self, audio: Audio, ending: str, *flags: str) -> tuple[Audio, float]:
        """The audio after a trip through a file, and the kbit/s of that file's packets."""
        coded, result = self.folder / f"coded.{ending}", self.folder / "out.wav"
        run("ffmpeg", "-y", "-i", self.store("in", audio), *flags, str(coded))
        run("ffmpeg", "-y", "-i", str(coded), "-ar", str(RATE), "-c:a", "pcm_f32le", str(result))
        sizes = run("ffprobe", "-show_entries", "packet=size", "-of", "csv=p=0", str(coded))
        bits = 8 * sum(int(size) for size in sizes.replace(",", " ").split())
        return aligned(soundfile.read(result)[0], audio), bits * RATE / len(audio) / 1000


def run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout
