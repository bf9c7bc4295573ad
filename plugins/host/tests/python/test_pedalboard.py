"""The built VST3 in pedalboard, a host on JUCE. `cargo xtask test` runs this.

pedalboard removes the latency that a plugin reports, so a wrong report shows as wrong samples.
"""

import os
import subprocess
from pathlib import Path

import numpy as np
import pedalboard
import pytest
from pedalboard.io import AudioFile

RATE = 44100
RECORDING = Path(__file__).parents[4] / "tests/fixtures/release-1/input.flac"
GATE = [
    ("gate.enabled", "Gate", "true"),
    ("gate.threshold", "Gate Threshold", "-47.3"),
    ("gate.release", "Gate Release", "33.3"),
]


def load():
    return pedalboard.load_plugin(str(Path(os.environ["LAPSTRAKE_BUNDLES"]) / "Lapstrake.vst3"))


def type_in(plugin, name, text):
    parameter = plugin._get_parameter(name)
    parameter.raw_value = parameter.get_raw_value_for_text(text)


def gated():
    plugin = load()
    for _, name, text in GATE:
        type_in(plugin, name, text)
    return plugin


def drums(channels):
    with AudioFile(str(RECORDING)) as file:
        assert file.samplerate == RATE
        looped = np.resize(file.read(file.frames)[0], RATE + 997 * channels)
    return np.stack([looped[997 * channel :][:RATE] for channel in range(channels)])


def through_the_command(audio, folder):
    source, result = str(folder / "in.wav"), str(folder / "out.wav")
    with AudioFile(source, "w", RATE, len(audio), bit_depth=32) as file:
        file.write(audio)
    options = [word for key, _, text in GATE for word in ("--set", f"{key}={text}")]
    subprocess.run([os.environ["LAPSTRAKE_CLI"], "render", source, result, *options], check=True)
    with AudioFile(result) as file:
        return file.read(file.frames)


def error_db(actual, expected):
    assert actual.shape == expected.shape
    return 10 * np.log10(np.sum((actual - expected) ** 2) / np.sum(expected**2) + 1e-30)


@pytest.fixture(scope="module")
def gate():
    return gated()


@pytest.mark.parametrize("block", [1, 37, 512, 8192])
@pytest.mark.parametrize("channels", [1, 2])
def test_the_gate_gives_the_commands_samples(gate, channels, block, tmp_path):
    audio = drums(channels)
    expected = through_the_command(audio, tmp_path)
    assert error_db(expected, audio) > -30, "the gate does nothing"
    np.testing.assert_array_equal(gate(audio, RATE, buffer_size=block), expected)


def test_one_instance_nulls_as_its_layout_and_latency_change():
    plugin = load()
    for channels, size in [(1, "1024"), (2, "4096"), (1, "120"), (2, "8192")]:
        type_in(plugin, "Size", size)
        audio = drums(channels)
        assert error_db(plugin(audio, RATE), audio) < -120, (channels, size)


@pytest.mark.parametrize("channels", [6, 8])
def test_surround_gives_the_commands_samples(gate, channels, tmp_path):
    audio = drums(channels)
    np.testing.assert_array_equal(gate(audio, RATE), through_the_command(audio, tmp_path))


def test_a_state_restores_the_same_sound_in_a_fresh_instance(gate):
    audio = drums(2)
    expected = gate(audio, RATE)
    fresh = load()
    fresh.raw_state = gate.raw_state
    np.testing.assert_array_equal(fresh(audio, RATE), expected)


def test_bypass_keeps_the_delay():
    plugin, audio = gated(), drums(2)
    plugin.bypass = True
    np.testing.assert_array_equal(plugin(audio, RATE), audio)


def test_a_nan_does_not_mute_the_track(gate):
    audio = drums(2)
    expected = gate(audio, RATE)
    audio[0, 5000] = np.nan
    output = gate(audio, RATE)
    assert np.isfinite(output).all()
    assert error_db(output[:, RATE // 2 :], expected[:, RATE // 2 :]) < -60
