"""The catalogue's hypocentre and the solution's centroid stay apart in all that is published."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import obspy
import pytest

import mtstudio
from mtstudio.engine.earth.geometry import place_at
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.io.quakeml import read_events
from mtstudio.workspace.demo import EPICENTRE, ORIGIN_TIME
from mtstudio.workspace.publication import Publication, Stage
from tests.report.test_data_exports import require_valid_quakeml

EVENT_ID = "smi:service.example/fdsnws/event/1/query?eventid=Ab12"
CENTROID = place_at(EPICENTRE, 5, 270)


@pytest.fixture(scope="module")
def adopted(synthetic):
    solver, settings = synthetic
    settings = settings.with_stations(range(8), lambda s: replace(s, source_time=SourceTime(1.5)))
    settings = replace(settings, magnitude=4.2, magnitude_type="mb", event_id=EVENT_ID)
    result = mtstudio.appraise(
        solver.solve(settings.adopting(ORIGIN_TIME - timedelta(seconds=3), CENTROID)), draws=50
    )
    when = datetime(2020, 1, 2, tzinfo=UTC)
    return replace(result, publication=Publication(Stage.FINAL, "duty", "XX", "a <remark>", when))


@pytest.fixture(scope="module")
def folder(adopted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("adopted")
    mtstudio.export(adopted, folder, ["quakeml", "cmtsolution", "par", "bulletin"])
    return folder


@pytest.mark.parametrize("name", ["solution.xml", "CMTSOLUTION"])
def test_both_origins_are_published(adopted, folder, name):
    (event,) = obspy.read_events(folder / name)
    centroid = event.preferred_origin()
    (hypocentre,) = (origin for origin in event.origins if origin is not centroid)
    assert (hypocentre.time, hypocentre.longitude) == (obspy.UTCDateTime(ORIGIN_TIME), -118.4)
    assert centroid.longitude == pytest.approx(CENTROID.longitude, abs=1e-4)
    # The demo's source is a step, so the middle of a longer one falls near its origin time.
    after_s = centroid.time - hypocentre.time
    assert after_s == pytest.approx(-3 + adopted.best.origin_shift_s + 1.5) and abs(after_s) < 1
    assert {m.magnitude_type.lower(): m.mag for m in event.magnitudes}["mb"] == 4.2


def test_quakeml_names_the_event_and_who_stands_for_the_solution(folder):
    require_valid_quakeml(folder / "solution.xml")
    (event,) = obspy.read_events(folder / "solution.xml")
    mechanism = event.preferred_focal_mechanism()
    assert event.resource_id == event.comments[0].text == EVENT_ID
    for part in (mechanism, event.preferred_origin(), event.preferred_magnitude()):
        made = part.creation_info
        assert (part.evaluation_mode, part.evaluation_status) == ("manual", "final")
        assert (made.author, made.agency_id, made.creation_time.day) == ("duty", "XX", 2)
    assert mechanism.comments[0].text == "a <remark>"
    assert "Bowers and Hudson" in mechanism.moment_tensor.comments[0].text
    assert "Author: duty" in next(folder.glob("email*")).read_text()


def test_quakeml_has_the_intervals_in_its_own_units(adopted, folder):
    (event,) = obspy.read_events(folder / "solution.xml")
    mechanism, found = event.preferred_focal_mechanism(), adopted.appraisal.uncertainty

    def span(holder, name):
        errors = holder[f"{name}_errors"]
        assert errors.confidence_level == 90
        return holder[name] - errors.lower_uncertainty, holder[name] + errors.upper_uncertainty

    low_km, high_km = found.intervals["depth_km"]
    assert span(event.preferred_origin(), "depth") == pytest.approx((1e3 * low_km, 1e3 * high_km))
    assert span(event.preferred_magnitude(), "mag") == pytest.approx(found.intervals["mw"])
    plane = mechanism.nodal_planes.nodal_plane_2
    assert span(plane, "rake") == pytest.approx(found.intervals["rake2_deg"])
    assert span(mechanism.moment_tensor, "scalar_moment") == pytest.approx(
        [10 ** (1.5 * (mw + 10.73) - 7) for mw in found.intervals["mw"]]
    )
    myz_error = found.covariance[5, 5] ** 0.5
    assert mechanism.moment_tensor.tensor.m_rp_errors.uncertainty == pytest.approx(myz_error / 1e7)


def test_an_id_that_quakeml_does_not_allow_stands_in_a_comment_alone(adopted, tmp_path):
    odd = replace(adopted, settings=replace(adopted.settings, event_id="nc 73225421"))
    (path,) = mtstudio.export(odd, tmp_path, "quakeml")
    require_valid_quakeml(path)
    assert obspy.read_events(path)[0].comments[0].text == "nc 73225421"


def test_the_exported_files_give_the_hypocentre_back(adopted, folder):
    again = mtstudio.invert(folder)
    assert again.settings.listed == adopted.settings.listed
    assert again.settings.origin == adopted.settings.origin != again.settings.listed.origin
    assert read_events(folder / "solution.xml")[0].origin == again.settings.listed.origin
    found = mtstudio.as_dict(again)
    assert found["event"]["hypocentre"]["origin_time"] == "2020-01-01T12:00:00.000Z"
    assert found["event"]["origin_time"] == "2020-01-01T11:59:57.000Z"


def test_a_correction_of_the_catalogue_moves_only_what_was_not_adopted(synthetic):
    settings, later = synthetic[1], ORIGIN_TIME + timedelta(seconds=2)
    corrected = replace(
        settings.origin, time=ORIGIN_TIME + timedelta(seconds=5), epicentre=CENTROID
    )
    origin = settings.adopting(later, EPICENTRE).with_catalogue_origin(corrected).origin
    assert (origin.time, origin.epicentre) == (later, CENTROID)
    assert settings.with_catalogue_origin(corrected).hypocentre is None


def test_our_own_quakeml_gives_the_catalogues_magnitude_back(adopted, folder):
    assert read_events(folder / "solution.xml") == [adopted.settings.listed]


def test_a_grade_from_more_stations_than_are_in_use_says_so(demo_folder):
    result = mtstudio.appraise(mtstudio.invert(demo_folder, off=["SYN1", "SYN2"]), draws=50)
    assert "not only on the 6 in use" in mtstudio.as_dict(result)["verdict"]["reasons"][-1]
