"""Ways to rewrite the demo's files as the world delivers them."""

import shutil

import numpy as np
from obspy import Inventory, UTCDateTime
from obspy.core.inventory import Channel, Network, Response, Station
from obspy.io.sac import SACTrace

import mtstudio
from mtstudio.workspace import demo
from tests.helpers import misfit


def rewrite(folder, pattern, change, **options):
    """`change` edits a trace in place, or returns those that take its place."""
    paths = sorted((folder / "Data").glob(f"XX.{pattern}*"))
    assert paths
    for path in paths:
        sac = SACTrace.read(path)
        path.unlink()
        for number, each in enumerate(change(sac) or [sac]):
            each.write(str(path.with_suffix(f".{number}.SAC")), **options)


def setting(**header):
    def change(sac):
        for key, value in header.items():
            setattr(sac, key, value(sac) if callable(value) else value)

    return change


def part(sac, start_s, end_s, step=1):
    first, end = (round((t - sac.b) / sac.delta) for t in (start_s, end_s))
    piece = sac.copy()
    piece.data, piece.b, piece.delta = (
        sac.data[first:end:step].copy(),
        sac.b + first * sac.delta,
        sac.delta * step,
    )
    return piece


def parts(*spans_s):
    return lambda sac: [part(sac, *span) for span in spans_s]


def overwrite(start_s, end_s, value):
    def change(sac):
        times_s = sac.b + sac.delta * np.arange(sac.npts)
        inside = (times_s >= start_s) & (times_s < end_s)
        sac.data[inside] = value(sac.data[inside]) if callable(value) else value

    return change


def stream_and_inventory(folder):
    """The demo as miniSEED and StationXML would hold it."""
    traces, stations = [], {}
    sensor = demo.SENSOR
    gain = abs(sensor.counts_per_metre(np.array([1.0]))[0]) / (2 * np.pi)
    for path in sorted((folder / "Data").iterdir()):
        sac = SACTrace.read(path)
        traces.append(trace := sac.to_obspy_trace())
        trace.data = trace.data.astype(np.int32)
        response = Response.from_paz(
            list(sensor.zeros[1:]),
            list(sensor.poles),
            gain,
            input_units="M/S",
            output_units="COUNTS",
            normalization_factor=sensor.constant / gain,
        )
        place = (sac.stla, sac.stlo, 0)
        channel = Channel(
            sac.kcmpnm,
            "",
            *place,
            0,
            sac.cmpaz,
            sac.cmpinc - 90,
            sample_rate=5,
            response=response,
            start_date=UTCDateTime(2010, 1, 1),
        )
        stations.setdefault(
            sac.kstnm, Station(sac.kstnm, *place, start_date=channel.start_date)
        ).channels.append(channel)
    return traces, Inventory([Network("XX", list(stations.values()))])


def as_miniseed_and_xml(folder, change=lambda channel: None):
    """Replace the demo's SAC and pole-zero files. `change` edits each channel's metadata."""
    traces, inventory = stream_and_inventory(folder)
    for name in ("Data", "Resp"):
        shutil.rmtree(folder / name)
        (folder / name).mkdir()
    for trace in traces:
        trace.write(folder / f"Data/{trace.id}.mseed", format="MSEED")
    for station in inventory[0]:
        for channel in station:
            change(channel)
    inventory.write(folder / "Resp/XX.xml", format="STATIONXML")
    return inventory


def to_ground_velocity(folder, per_metre, **header):
    """Remove the response with ObsPy, and leave velocity in this many units to the metre."""

    def correct(sac):
        trace = sac.to_obspy_trace().detrend("linear")
        paz = {
            "zeros": [0j, 0j],
            "poles": list(demo.SENSOR.poles),
            "gain": demo.SENSOR.constant,
            "sensitivity": 1,
        }
        trace.simulate(paz, pre_filt=(0.002, 0.004, 1.5, 2), pitsasim=False)
        setting(data=(trace.data * per_metre).astype("f4"), **header)(sac)

    rewrite(folder, "", correct)


def solve_at_the_truth(folder, **options):
    return mtstudio.invert(folder, depths_km=[9], shifts_s=[0], **options)


def require_answer(result, plain, *codes, tolerance=2e-3):
    """Every trace is that of the plain files, and the warnings have just these codes."""
    assert [fit.components_used for fit in result.stations] == [(True, True, True)] * 8
    for got, want in zip(result.stations, plain.stations, strict=True):
        assert misfit(got.data, want.data) < tolerance
    assert warning_codes(result) == list(codes)


def warning_codes(result):
    return [problem.code for problem in result.problems if problem.severity == "warning"]
