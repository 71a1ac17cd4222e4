"""`solve_event` on ObsPy's objects."""

import numpy as np
import obspy
import pytest
from obspy.core.event import Event, Magnitude, Origin

import mtstudio
from mtstudio.workspace import demo as source
from tests.helpers import misfit
from tests.workspace.messy import stream_and_inventory

OPTIONS = {"model": "wus", "band": (0.03, 0.07)}


@pytest.fixture
def objects(demo_folder):
    traces, inventory = stream_and_inventory(demo_folder)
    for trace in traces:
        del trace.stats.sac
    origin = Origin(time=source.ORIGIN_TIME, latitude=38.6, longitude=-118.4, depth=9000)
    return obspy.Stream(traces), inventory, Event(origins=[origin], magnitudes=[Magnitude(mag=4.4)])


@pytest.fixture(scope="module")
def from_paths(demo_folder):
    return mtstudio.solve_event([demo_folder / "Data", str(demo_folder / "Resp")], **OPTIONS)


def test_objects_give_the_answer_of_files_and_are_left_as_they_were(objects, from_paths, tmp_path):
    before = objects[0].copy()
    result = mtstudio.solve_event(*objects[::-1], out=tmp_path, **OPTIONS)
    assert objects[0] == before
    for each in (result, mtstudio.invert(tmp_path)):
        assert misfit(each.best.tensor_ned_dyne_cm, from_paths.best.tensor_ned_dyne_cm) < 0.005


def test_a_stream_that_obspy_corrected_says_its_own_units(objects, from_paths):
    stream, inventory, _ = objects
    stream.detrend().remove_response(inventory, "VEL", None, (0.002, 0.004, 1.5, 2))
    stream[0].data = np.ma.masked_where(stream[0].times() < 5, stream[0].data)
    origin = obspy.UTCDateTime(source.ORIGIN_TIME), 38.6, -118.4, 9
    result = mtstudio.solve_event(stream, inventory, origin=origin, magnitude=4.4, **OPTIONS)
    assert result.settings.units == "m/s" and result.recording_folders == ()
    assert misfit(result.best.tensor_ned_dyne_cm, from_paths.best.tensor_ned_dyne_cm) < 0.02


def test_a_result_as_an_obspy_event(from_paths):
    event, best = mtstudio.as_obspy_event(from_paths), from_paths.best
    tensor = event.preferred_focal_mechanism().moment_tensor.tensor
    elements = best.tensor_ned_dyne_cm
    assert (tensor.m_rr, tensor.m_tp) == pytest.approx((1e-7 * elements.mzz, -1e-7 * elements.mxy))
    assert (event.preferred_magnitude().mag, event.preferred_origin().depth) == (best.mw, 9000)
    assert event.event_type == "earthquake"


def test_what_is_missing_or_foreign_is_named(objects, tmp_path):
    stream, inventory, event = objects
    for inputs, message in [
        ((), "name the recordings"),
        ((stream, inventory), "gives the origin"),
        ((stream, event), "no instrument response"),
        ((stream, 3.5), "a float is neither a path"),
    ]:
        with pytest.raises(mtstudio.InputError, match=message):
            mtstudio.solve_event(*inputs, out=tmp_path)
    assert not list(tmp_path.iterdir())
