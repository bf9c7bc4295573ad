"""Play forty instances of the VST3 in Ardour, headless, and print the memory that they take.

    target/venv/bin/python plugins/host/ardour_forty.py BUNDLE.vst3

Needs Debian's `ardour` (7). Each stereo track gets the dummy backend's pink noise at 48 kHz, through
the equaliser and the compressor. The same project without the plugin is the baseline.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from ardour_bounce import LIBRARIES, run

TRACKS = 40

SCRIPT = """
local backend = AudioEngine:set_backend("None (Dummy)", "", "")
backend:set_device_name("Pink Noise")
backend:set_buffer_size(1024)
local session = create_session("{folder}", "forty", 48000)
local tracks = session:new_audio_track(2, 2, nil, {tracks}, "noise",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
local controls = {{ ["EQ"] = 1, ["EQ 3 Gain"] = 0.6, ["Dynamics"] = 1, ["Dynamics Threshold"] = 0.5 }}
for track in tracks:iter() do
    track:monitoring_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
    if {with_plugin} then
        local insert = ARDOUR.LuaAPI.new_plugin(session, "Lapstrake", ARDOUR.PluginType.VST3, "")
        track:add_processor_by_index(insert, 0, nil, true)
        local plugin = insert:to_insert():plugin(0)
        for index = 0, plugin:parameter_count() - 1 do
            local value = controls[plugin:parameter_label(index)]
            if value then assert(ARDOUR.LuaAPI.set_processor_param(insert, index, value)) end
        end
    end
end
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
sleep(10)
local peaks = {{}}
for track in tracks:iter() do
    table.insert(peaks, track:peak_meter():meter_level(0, ARDOUR.MeterType.MeterPeak))
end
local result = io.open("{result}", "w")
result:write(string.format('{{"kilobytes": %s, "peak_db": [%f, %f], "samples": %d}}',
    io.open("/proc/self/status"):read("a"):match("RssAnon:%s*(%d+)"),
    math.min(table.unpack(peaks)), math.max(table.unpack(peaks)), session:transport_sample()))
result:close()
close_session()
"""


def megabytes(home: Path, *, with_plugin: bool) -> float:
    name = "with" if with_plugin else "without"
    folder, script, result = (home / f"{name}{end}" for end in ("", ".lua", ".json"))
    flag = str(with_plugin).lower()
    script.write_text(SCRIPT.format(folder=folder, tracks=TRACKS, with_plugin=flag, result=result))
    run(home, "ardour7-lua", script)
    found = json.loads(result.read_text())
    total = int(found["kilobytes"]) * 1024 / 1e6
    low, high = found["peak_db"]
    seconds = found["samples"] / 48000
    print(f"{name}: {total:.0f} MB after {seconds:.1f} s; peaks from {low:.1f} to {high:.1f} dBFS")
    return total


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    bundle = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        installed = shutil.copytree(bundle, home / ".vst3" / bundle.name)
        run(home, LIBRARIES / "ardour-vst3-scanner", "-f", installed)
        added = megabytes(home, with_plugin=True) - megabytes(home, with_plugin=False)
    print(f"{TRACKS} instances take {added:.0f} MB, or {added / TRACKS:.1f} MB each")


if __name__ == "__main__":
    main()
