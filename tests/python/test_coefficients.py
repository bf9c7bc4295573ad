"""`lapstrake analyse` and `synthesise`, from NumPy. `cargo xtask test` runs this."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pedalboard.io import AudioFile

ROOT = Path(__file__).parents[2]
CLI = os.environ["LAPSTRAKE_CLI"]
RECORDING = "/usr/share/sonic-pi/samples/loop_amen.flac"
BANKS = json.loads(subprocess.check_output([CLI, "params", "bank", "--json"]))[0]["choices"]


def run(*words):
    return subprocess.run([CLI, *words], capture_output=True, text=True, check=False)


def read(path):
    with AudioFile(str(path)) as file:
        # pedalboard divides 16-bit samples by 32767, where Lapstrake divides by 32768.
        scale = 32767 / 32768 if file.file_dtype == "int16" else 1
        samples = file.read(file.frames).astype(float) * scale
    return samples if scale == 1 else np.round(samples * 32768) / 32768


def snr(wanted, got):
    assert wanted.shape == got.shape
    return 10 * np.log10(np.sum(wanted**2) / (np.sum((wanted - got) ** 2) + 1e-30))


def analyse(folder, *sets):
    flags = [word for pair in sets for word in ("--set", pair)]
    assert run("analyse", RECORDING, folder / "a.npz", *flags).returncode == 0
    with np.load(folder / "a.npz") as file:
        return dict(file)


@pytest.mark.parametrize("bank", BANKS)
def test_the_example_returns_a_recording_through_each_bank(bank, tmp_path):
    def snr_when_keeping(share):
        script = ROOT / "examples/coefficients.py"
        subprocess.run(
            [sys.executable, script, RECORDING, tmp_path / "o.wav", bank, share], check=True
        )
        return snr(read(RECORDING), read(tmp_path / "o.wav"))

    assert snr_when_keeping("1") > (300 if bank == "int-mdct" else 90)
    # Dropping four fifths of the coefficients must do some harm, or the edit had no effect.
    assert 8 < snr_when_keeping("0.2") < 40


def test_the_saved_plan_places_the_literal_mdct(tmp_path):
    arrays = analyse(tmp_path, "bank=mdct", "window=sine")
    frames = np.split(arrays["coefficients"][1], np.cumsum(arrays["bins"])[:-1])
    audio, plain = read(RECORDING)[1], arrays["overlaps"].min(axis=1) == arrays["length"]
    for size in (1024, 128):
        index = np.flatnonzero(plain & (arrays["length"] == size) & (arrays["start"] > 1024))[0]
        n, k = np.arange(2 * size), np.arange(size)[:, None]
        block = audio[arrays["start"][index] - size // 2 + n] * np.sin(np.pi * (n + 0.5) / len(n))
        kernel = np.sqrt(2 / size) * np.cos(np.pi / size * (k + 0.5) * (n + (size + 1) / 2))
        assert snr(kernel @ block, frames[index]) > 200


@pytest.mark.parametrize(
    ("bank", "toggle"),
    [
        ("mdct", "nonuniform"),
        ("mclt", "nonuniform"),
        ("mdct", "wavelet"),
        ("elt", "elt_biorthogonal"),
    ],
)
def test_a_variant_has_other_coefficients_and_returns_a_recording(bank, toggle, tmp_path):
    plain, own = (analyse(tmp_path, f"bank={bank}", f"{toggle}={on}") for on in ("off", "on"))
    assert not np.array_equal(plain["coefficients"], own["coefficients"])
    assert run("synthesise", tmp_path / "a.npz", tmp_path / "o.wav").returncode == 0
    assert snr(read(RECORDING), read(tmp_path / "o.wav")) > 120


def test_the_time_warp_is_saved_and_checked(tmp_path):
    speech, saved, out = (
        "/usr/share/sounds/alsa/Front_Left.wav",
        tmp_path / "a.npz",
        tmp_path / "o.wav",
    )
    assert (
        run("analyse", speech, saved, "--set", "bank=mdct", "--set", "time_warp=on").returncode == 0
    )
    assert run("synthesise", saved, out).returncode == 0
    assert snr(read(speech), read(out)) > 80
    with np.load(saved) as file:
        arrays = dict(file)
    warp = arrays["warp"]
    assert warp.any()
    for wrong, message in [
        (warp + 200, "-80 to 80"),
        (warp[1:], "the shape"),
        (warp[:, ::-1], "a warp"),
    ]:
        np.savez(saved, **{**arrays, "warp": wrong})
        result = run("synthesise", saved, out)
        assert result.returncode == 1 and message in result.stderr, result.stderr


def test_the_integer_bank_saves_integers(tmp_path):
    assert analyse(tmp_path, "bank=int-mdct")["coefficients"].dtype == np.int64


def test_other_types_orders_and_compression_are_read(tmp_path):
    arrays = analyse(tmp_path, "bank=mclt")
    arrays["coefficients"] = np.asfortranarray(arrays["coefficients"]).astype(">c8")
    arrays["overlaps"] = np.asfortranarray(arrays["overlaps"]).astype(float)
    np.savez_compressed(tmp_path / "b.npz", **arrays)
    assert run("synthesise", tmp_path / "b.npz", tmp_path / "o.wav").returncode == 0
    assert snr(read(RECORDING), read(tmp_path / "o.wav")) > 120


def test_version_1_opens(tmp_path):
    fixtures = ROOT / "tests/fixtures"
    assert run("synthesise", fixtures / "coefficients-v1.npz", tmp_path / "o.wav").returncode == 0
    wanted = read(fixtures / "release-1/input.flac")
    assert snr(wanted, read(tmp_path / "o.wav")) > 300


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("lapstrake_coefficients", lambda _: 2, "format version 2"),
        ("lapstrake_coefficients", None, "not from `lapstrake analyse`"),
        ("place", None, "no array `place`"),
        ("preset", lambda text: str(text).replace("mdct", "mp3"), "does not suit the bank `mp3`"),
        ("preset", lambda text: str(text).replace("mdct", "mclt"), "must be complex"),
        ("preset", lambda _: "bank = 'x'", "cannot read `preset`"),
        ("preset", lambda _: 3, "cannot read `preset`"),
        ("coefficients", lambda values: values[:, 1:], "`bins` adds up to"),
        ("coefficients", lambda values: values[0], "a row for each channel"),
        ("coefficients", lambda values: values[:0], "0 channels"),
        ("coefficients", lambda values: values * np.nan, "NaN"),
        ("coefficients", lambda values: values * 1e300, "too large"),
        ("coefficients", lambda values: values.astype(object), "cannot read `coefficients`"),
        ("overlaps", lambda values: values[::-1], "an overlap"),
        ("length", lambda values: values[1:], "`length` has the shape"),
        ("length", lambda values: -values, "whole numbers"),
        ("kernel", lambda values: values + 9, "must be 0 to 3"),
        ("samples", lambda count: count * 2, "is missing"),
        ("sample_rate", lambda _: 0, "`sample_rate` is 0"),
    ],
)
def test_a_mismatch_is_refused_with_its_cause(name, change, message, tmp_path):
    arrays = analyse(tmp_path, "bank=mdct")
    old = arrays.pop(name)
    np.savez(tmp_path / "b.npz", **arrays, **({name: change(old)} if change else {}))
    result = run("synthesise", tmp_path / "b.npz", tmp_path / "o.wav")
    assert result.returncode == 1 and message in result.stderr, result.stderr
    assert not (tmp_path / "o.wav").exists()


def test_damaged_bytes_never_give_other_audio(tmp_path):
    whole = (ROOT / "tests/fixtures/coefficients-v1.npz").read_bytes()
    wanted, random = read(ROOT / "tests/fixtures/release-1/input.flac"), np.random.default_rng(1)
    refused = 0
    for at in [*random.integers(0, len(whole), 20), *random.integers(-1500, 3000, 130)]:
        flipped = bytearray(whole)
        flipped[at] ^= 1 << random.integers(8)
        (tmp_path / "b.npz").write_bytes(whole[:at] if at % 10 == 0 else flipped)
        result = run("synthesise", tmp_path / "b.npz", tmp_path / "o.wav")
        if result.returncode == 0:
            assert snr(wanted, read(tmp_path / "o.wav")) > 300
        else:
            assert result.returncode == 1 and result.stderr.startswith("error: "), result.stderr
            refused += 1
    assert refused > 50
