"""Bounce recordings through the VST3 in Ardour, headless, and compare it with the command.

    target/venv/bin/python plugins/host/ardour_bounce.py BUNDLE.vst3 LAPSTRAKE [FOLDER]

Needs Debian's `ardour` (7) and `sonic-pi-samples`. FOLDER keeps the projects, and the home folder
that Ardour ran with. The script also checks that Ardour shows the values of "My default".
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pedalboard.io import AudioFile

Audio = NDArray[np.float32]

RECORDINGS = Path("/usr/share/sonic-pi/samples")
LIBRARIES = Path("/usr/lib/ardour7")
RATE = 44100
LONGEST_LEAD_IN = 16384


@dataclass
class Case:
    name: str
    channels: int
    bank: str
    # Ardour takes a choice by its position.
    controls: dict[str, int]
    settings: list[str]
    recordings: tuple[str, ...] = ("loop_tabla",)

    def options(self) -> list[str]:
        return [f"--set={setting}" for setting in [f"bank={self.bank}", *self.settings]]


# Drums, bass and a held pad go through a low cut and the compressor.
MIX = ("loop_amen_full", "bass_thick_c", "ambi_choir")
MIXING = {"EQ": 1, "EQ 1 Shape": 3, "Dynamics": 1}
MIXING_SETTINGS = ["curve.enabled=on", "curve.1.shape=low-cut", "dynamics.enabled=on"]

CASES = [
    Case("stereo", 2, "mclt", {}, []),
    Case("mono", 1, "mclt", {}, []),
    Case("gate", 2, "mclt", {"Size": 13, "Gate": 1}, ["size=4096", "gate.enabled=on"]),
    Case("qmf", 2, "qmf", {"Bank": 11, "Dynamics": 1}, ["dynamics.enabled=on"]),
    Case("clean", 2, "mclt", {**MIXING, "Path": 2}, [*MIXING_SETTINGS, "path=clean"], MIX),
    Case("live", 2, "mclt", {**MIXING, "Path": 3}, [*MIXING_SETTINGS, "path=live"], MIX),
]

SCRIPT = """
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session("{folder}", "{name}", {rate})
local track = session:new_audio_track({channels}, {channels}, nil, 1, "drums",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
local insert = ARDOUR.LuaAPI.new_plugin(session, "Lapstrake", ARDOUR.PluginType.VST3, "")
assert(not insert:isnil(), "Ardour did not find the plugin")
track:add_processor_by_index(insert, 0, nil, true)
local plugin, controls = insert:to_insert():plugin(0), {{ {controls} }}
for index = 0, plugin:parameter_count() - 1 do
    local value = controls[plugin:parameter_label(index)]
    if value then assert(ARDOUR.LuaAPI.set_processor_param(insert, index, value)) end
end
sleep(1)
session:save_state("", false, false, false, false, false)
close_session()
"""

MY_DEFAULT = """
version = 2
name = "My default"
mix = "25 %"
gate.enabled = true
"""

# This script writes down the values that Ardour's own controls have for a new instance.
DEFAULT_SCRIPT = """
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session("{folder}", "default", 48000)
local track = session:new_audio_track(2, 2, nil, 1, "drums",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
local insert = ARDOUR.LuaAPI.new_plugin(session, "Lapstrake", ARDOUR.PluginType.VST3, "")
track:add_processor_by_index(insert, 0, nil, true)
sleep(1)
local plugin, shown = insert:to_insert():plugin(0), {{}}
for index = 0, plugin:parameter_count() - 1 do
    shown[plugin:parameter_label(index)] = ARDOUR.LuaAPI.get_processor_param(insert, index)
end
local result = io.open("{result}", "w")
result:write(string.format('{{"Gate": %f, "Mix": %f}}', shown["Gate"], shown["Mix"]))
result:close()
close_session()
"""


def read(path: Path | str) -> Audio:
    with AudioFile(str(path)) as file:
        return np.asarray(file.read(file.frames), dtype=np.float32)


def mixed(names: tuple[str, ...]) -> Audio:
    """Return the mean of some recordings, each looped to the length of the first."""
    parts = [read(RECORDINGS / f"{name}.flac") for name in names]
    frames = np.arange(parts[0].shape[1])
    total = sum(part.take(frames, axis=1, mode="wrap") for part in parts)
    return np.asarray(total / len(parts), dtype=np.float32)


def write(path: Path, audio: Audio) -> None:
    with AudioFile(str(path), "w", RATE, len(audio), bit_depth=32) as file:
        file.write(audio)


def run(home: Path, *command: Path | str) -> None:
    environment = {**os.environ, "HOME": str(home), "LD_LIBRARY_PATH": str(LIBRARIES)}
    environment["LAPSTRAKE_PRESETS"] = str(home / "presets")
    # Ardour 7.3's exporter aborts about one run in six, with or without any plugin.
    for _ in range(5 if command[0] == "ardour7-export" else 1):
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        if done.returncode == 0:
            return
    sys.exit(f"{command[0]} failed ({done.returncode}):\n{done.stdout}{done.stderr}")


def child(parent: ET.Element, path: str) -> ET.Element:
    found = parent.find(path)
    if found is None:
        sys.exit(f"Ardour's project has no {path}")
    return found


def put_on_track(project: Path, audio: Audio) -> None:
    """Ardour's scripting cannot import audio without its window, so edit the saved project."""
    tree = ET.parse(project)
    root = tree.getroot()
    per_second = int(child(root, "TempoMap").attrib["superclocks-per-second"])
    length = audio.shape[1] * per_second // RATE
    region = {"name": "drums", "id": "900100", "type": "audio", "channels": str(len(audio))}
    region |= {"start": "a0", "length": f"a{length}@a0"}
    region |= {"fade-in-active": "0", "fade-out-active": "0"}
    for index, channel in enumerate(audio):
        name, source = f"drums-{index}.wav", str(900000 + index)
        write(project.parent / "interchange" / project.stem / "audiofiles" / name, channel[None])
        attributes = {"name": name, "type": "audio", "id": source, "channel": "0", "flags": ""}
        ET.SubElement(child(root, "Sources"), "Source", attributes)
        region |= {f"source-{index}": source, f"master-source-{index}": source}
    ET.SubElement(child(root, "Playlists/Playlist"), "Region", region)
    span = {"id": "900200", "name": "session", "start": "a0", "end": f"a{length}"}
    span |= {"flags": "IsSessionRange", "locked": "0"}
    ET.SubElement(child(root, "Locations"), "Location", span)
    # A panner would turn a mono track down.
    for shell in root.iter("PannerShell"):
        shell.set("bypassed", "1")
    tree.write(project, encoding="UTF-8", xml_declaration=True)


def bounce(case: Case, audio: Audio, home: Path) -> Audio:
    folder, script, result = (home / f"{case.name}{end}" for end in ("", ".lua", ".wav"))
    shutil.rmtree(folder, ignore_errors=True)
    controls = ", ".join(f'["{name}"] = {value}' for name, value in case.controls.items())
    script.write_text(
        SCRIPT.format(
            folder=folder, name=case.name, rate=RATE, channels=case.channels, controls=controls
        )
    )
    run(home, "ardour7-lua", script)
    put_on_track(folder / f"{case.name}.ardour", audio)
    run(home, "ardour7-export", "-b", "float", "-s", str(RATE), "-o", result, folder, case.name)
    return read(result)[: case.channels]


def lag(audio: Audio, source: Audio) -> int:
    """Return the delay in samples at which the signals correlate best, after whitening."""
    size = 2 * source.shape[1]
    spectrum = np.fft.rfft(audio[0], size) * np.fft.rfft(source[0], size).conj()
    spectrum /= abs(spectrum) + 1e-30
    return int((np.argmax(np.fft.irfft(spectrum)) + size // 2) % size - size // 2)


def difference_db(audio: Audio, expected: Audio) -> float:
    with np.errstate(divide="ignore"):
        return float(20 * np.log10(np.linalg.norm(audio - expected) / np.linalg.norm(expected)))


def latency(case: Case, command: Path) -> int:
    options = ["--json", f"--rate={RATE}", *case.options()]
    banks = json.loads(subprocess.check_output([command, "banks", *options]))
    return next(int(bank["latency_samples"]) for bank in banks if bank["id"] == case.bank)


def render(case: Case, source: Audio, lead_in: int, command: Path, home: Path) -> Audio:
    write(home / "in.wav", np.pad(source, ((0, 0), (lead_in, 0))))
    run(home, command, "render", home / "in.wav", home / "out.wav", *case.options())
    return read(home / "out.wav")[:, lead_in:]


def shows_my_default(home: Path) -> bool:
    """Return whether Ardour's controls show the preset that a new instance starts from."""
    folder, script, result = (home / f"default{end}" for end in ("", ".lua", ".json"))
    shutil.rmtree(folder, ignore_errors=True)
    script.write_text(DEFAULT_SCRIPT.format(folder=folder, result=result))
    preset = home / "presets" / "my-default.toml"
    preset.parent.mkdir(exist_ok=True)
    preset.write_text(MY_DEFAULT)
    try:
        run(home, "ardour7-lua", script)
    finally:
        preset.unlink()
    shown = json.loads(result.read_text())
    print(f"default: Ardour shows {shown}")
    return bool(shown == {"Gate": 1, "Mix": 0.25})


def check(bundle: Path, command: Path, home: Path) -> bool:
    installed = home / ".vst3" / bundle.name
    shutil.copytree(bundle, installed, dirs_exist_ok=True)
    run(home, LIBRARIES / "ardour-vst3-scanner", "-f", installed)
    good = shows_my_default(home)
    for case in CASES:
        source = mixed(case.recordings)[: case.channels]
        bounced = bounce(case, source, home)
        late = lag(bounced, source)
        # Ardour first plays silence, some multiple of 256 samples less the latency. That moves the
        # bank's blocks, and the hit detector's stretches, against the recording. So give the command
        # the same start.
        lead_ins = range(-latency(case, command) % 256, LONGEST_LEAD_IN, 256)
        renders = (render(case, source, lead_in, command, home) for lead_in in lead_ins)
        error = min(difference_db(bounced, rendered) for rendered in renders)
        print(
            f"{case.name}: {late} samples late, {difference_db(bounced, source):.1f} dB from the"
            f" source, {error:.1f} dB from the command"
        )
        good &= late == 0 and error < -100
    return good


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    bundle, command, *kept = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if check(bundle, command, kept[0] if kept else Path(scratch)) else 1)


if __name__ == "__main__":
    main()
