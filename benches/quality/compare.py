#!/usr/bin/env python3
"""Compare the denoiser, de-esser, codec presets and pitch shifter with peers, for the manual.

Needs requirements.txt, and Debian's ffmpeg, rubberband-cli, alsa-utils, pocketsphinx-testdata and
sonic-pi-samples. The exit status is 1 if a claim of the manual fails.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import deessers
import denoisers
import encoders
import shifters
from programs import Programs

PARTS = {
    "denoise": denoisers.compare,
    "deess": deessers.compare,
    "codec": encoders.compare,
    "pitch": shifters.compare,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lapstrake", help="the command to measure")
    parser.add_argument("--only", choices=PARTS, help="run one comparison")
    arguments = parser.parse_args()
    for program in (arguments.lapstrake, "rubberband" if arguments.only == "pitch" else "ffmpeg"):
        if shutil.which(program) is None:
            parser.error(f"cannot run {program}")
    failures = []
    with tempfile.TemporaryDirectory() as folder:
        programs = Programs(arguments.lapstrake, Path(folder))
        for name, compare in PARTS.items():
            if arguments.only in (None, name):
                failures += compare(programs)
    for failure in failures:
        print(f"failed: {failure}", file=sys.stderr)
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
