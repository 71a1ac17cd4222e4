"""Files as PySEP, ISOLA, CAP and others write them give the answer of the plain ones."""

import shutil
import tarfile

import numpy as np
import obspy
import pytest
from obspy.core.inventory.response import PolesZerosResponseStage
from obspy.io.sac import SACTrace

import mtstudio
from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.signal.clipping import clipped_codes
from mtstudio.io.sac_names import channel_of, station_of
from mtstudio.io.stages import rated_response, staged_response
from mtstudio.workspace import demo as source
from mtstudio.workspace.inputs.files import scan
from mtstudio.workspace.inputs.holdings import read_holdings
from mtstudio.workspace.inputs.origins import stated_event
from tests.helpers import edit, misfit
from tests.workspace.messy import rewrite, setting, stream_and_inventory

FAR = "SYN8"  # where the Rayleigh wave is well formed


def solve(folder, **options):
    return mtstudio.invert(folder, depths_km=[9], shifts_s=[0], **options)


@pytest.fixture(scope="module")
def clean(demo_folder):
    return solve(demo_folder)


def require_same(result, clean, *said, tolerance=2e-3):
    assert [fit.components_used for fit in result.stations] == [(True, True, True)] * 8
    for got, want in zip(result.stations, clean.stations, strict=True):
        assert misfit(got.data, want.data) < tolerance
    assert len(result.warnings) == len(said)
    assert all(text in warning for text, warning in zip(said, result.warnings, strict=True))


def rotate(folder, header, name="XX.{station}..BH{letter}.SAC", keep=False, station=FAR):
    """`header` gives the fields of R (turn 0) and T (turn 90) from the path and the turn."""
    paths = [folder / f"Data/XX.{station}..BH{c}.SAC" for c in "NE"]
    north, east = map(SACTrace.read, paths)
    path = ray_path(source.EPICENTRE, Place(north.stla, north.stlo))
    for letter, turn_deg in (("R", 0), ("T", 90)):
        angle, turned = np.radians(path.back_azimuth_deg + 180 + turn_deg), north.copy()
        turned.data = north.data * np.cos(angle) + east.data * np.sin(angle)
        setting(**{"kcmpnm": f"BH{letter}", **header(path, turn_deg)})(turned)
        target = name.format(station=station, letter=letter, lower=letter.lower())
        turned.write(str(folder / "Data" / target))
    for old in () if keep else paths:
        old.unlink()


def radial(path, turn_deg):
    return {"cmpaz": (path.back_azimuth_deg + 180 + turn_deg) % 360}


def test_pysep_has_the_dip_in_cmpinc_and_the_azimuth_at_the_source(demo, clean):
    def header(path, turn_deg):
        geometry = {"az": path.azimuth_deg, "baz": path.back_azimuth_deg}
        return {"cmpaz": path.azimuth_deg + turn_deg, "cmpinc": -turn_deg, **geometry}

    rotate(demo, header)
    rewrite(demo, f"{FAR}..BHZ", setting(cmpinc=-90))
    require_same(solve(demo), clean, "the dip in cmpinc")


def test_dips_in_every_header_are_one_warning_and_may_point_down(demo, clean):
    rewrite(demo, "", setting(cmpinc=lambda s: s.cmpinc - 90))
    rewrite(demo, "SYN2..BHZ", setting(cmpinc=90, data=lambda s: -s.data))
    require_same(
        solve(demo), clean, "Each of 8 stations: its SAC headers have the dip", "SYN2: by that dip"
    )


def test_an_unmarked_origin_is_the_reference_time_unless_the_record_starts_there(demo):
    def origin():
        files = scan([demo / "Data"])
        return stated_event(files, read_holdings(files, lambda *_: None))

    rewrite(demo, "", setting(o=None, iztype="iunkn"))
    found, (remark,) = origin()
    assert found.origin.time == source.ORIGIN_TIME and "do not mark the origin" in remark.text
    rewrite(demo, "", setting(reftime=lambda s: s.reftime + s.b))
    assert origin() is None


def test_directions_that_are_all_zero(demo, clean):
    rewrite(demo, FAR, setting(cmpaz=0, cmpinc=0))
    require_same(solve(demo), clean, "all zero")


def test_blank_headers_give_way_to_the_response_file(demo, clean):
    _, inventory = stream_and_inventory(demo)
    shutil.rmtree(demo / "Resp")
    inventory.write(demo / "Data/stations.xml", format="STATIONXML")
    rewrite(demo, "SYN3", setting(cmpaz=0, cmpinc=0))  # which is turned by 27 degrees
    require_same(solve(demo), clean)


def test_azimuths_that_rotation_left_behind(demo, clean):
    rotate(demo, lambda path, turn_deg: {"cmpaz": 90 - turn_deg})
    require_same(solve(demo), clean, "codes are")


@pytest.mark.parametrize(("pair", "field"), [("NE", "cmpaz"), ("ZN", "cmpinc")])
@pytest.mark.parametrize("wrong", ["headers", "codes"])
def test_the_waves_settle_a_header_against_its_letter(demo, clean, pair, field, wrong):
    a, b = (f"BH{letter}" for letter in pair)
    if wrong == "headers":
        change = setting(**{field: lambda s: 90 - getattr(s, field)})
    else:
        change = setting(kcmpnm=lambda s: {a: b, b: a}[s.kcmpnm])
    rewrite(demo, f"{FAR}..BH[{pair}]", change)
    right = "codes" if wrong == "headers" else "headers"
    require_same(solve(demo), clean, f"the waves show that the {right} are right")


def test_a_component_that_only_the_files_name_tells(demo, clean):
    rotate(demo, lambda *_: {"kcmpnm": None, "cmpaz": None, "cmpinc": None}, "{station}.{lower}")
    require_same(solve(demo), clean)


def test_rotated_copies_beside_the_originals(demo, clean):
    rotate(demo, radial, keep=True)
    rewrite(demo, f"{FAR}..BH[RT]", setting(data=lambda s: 2 * s.data))  # so as to tell
    require_same(solve(demo), clean)


@pytest.mark.parametrize(
    ("stated", "name", "code"),
    [
        ("BH Z", "x.sac", "BHZ"),
        ("??R", "x.sac", "R"),
        ("trnsvers", "x.sac", "T"),
        ("BH", "1.AK.BMR..BH.t", "BHT"),
        ("", "DAVAHHN.sac", "HHN"),
        ("", "XX.A..BH1.SAC", "BH1"),
        ("BHN", "PAS.r", "BHR"),
        ("Z", "PAS.sac", "Z"),
        ("BHZ", "2009.356.05.50.00.0000.KN.CHM..BHZ.R.SAC", "BHZ"),
        ("BHE", "PAS.BHT", "BHT"),
    ],
)
def test_channel_codes(stated, name, code):
    assert channel_of(stated, name)[0] == code


def test_station_codes_from_the_name_only_where_the_header_lacks_them():
    assert str(station_of("", "AHRM", "", "I2.AHRM..BHE.SAC")) == "I2.AHRM."
    assert str(station_of("", "AHRM", "", "I2.OTHER..BHE.SAC")) == ".AHRM."
    assert str(station_of("", "", "", "PAS.z")) == ".PAS."
    assert str(station_of("", "", "", "EDW2_CI.z")) == "CI.EDW2."
    with pytest.raises(mtstudio.InputError, match="which station"):
        station_of("", "", "", "trace.sac")
    with pytest.raises(mtstudio.InputError, match="which component"):
        channel_of("BH", "trace.sac")


@pytest.mark.parametrize("units", [None, "m/s"])
def test_corrected_copies_beside_the_counts(demo, clean, units):
    for path in list(demo.glob("Data/*")):
        sac = SACTrace.read(path)
        trace = sac.to_obspy_trace().detrend("linear")
        sensor = {"zeros": [0j, 0j], "poles": list(source.SENSOR.poles), "sensitivity": 1}
        sensor["gain"] = source.SENSOR.constant
        trace.simulate(sensor, pre_filt=(0.002, 0.004, 1.5, 2), pitsasim=False)
        sac.data = trace.data.astype("f4")
        sac.write(f"{path}.vel")
    if units:  # which then needs no response, not even one of the right date
        date_responses(demo, "2000-01-01T00:00:00", "2005-01-01T00:00:00")
    require_same(solve(demo, units=units), clean, tolerance=0.01)


def test_a_clipped_seismometer_gives_way_to_another_sensor(demo, clean):
    def with_clipped_twin(sac):
        twin, level = sac.copy(), np.median(sac.data)
        limit = 0.3 * np.abs(sac.data - level).max()
        twin.data, sac.kcmpnm = (
            np.clip(sac.data, level - limit, level + limit),
            f"HN{sac.kcmpnm[-1]}",
        )
        twin.data = np.rint(twin.data)
        return [sac, twin]

    rewrite(demo, FAR, with_clipped_twin)
    for path in list(demo.glob(f"Resp/*{FAR}*")):
        path.with_name(f"{path.name}x").write_text(path.read_text().replace(": BH", ": HN"))
    require_same(solve(demo), clean, "clipped, so its HN channels are used")


def date_responses(folder, start, end):
    for path in folder.glob(f"Resp/*{FAR}*"):
        path.write_text(f"* START : {start}\n* END : {end}\n{path.read_text()}")


def test_an_only_response_with_a_dummy_epoch_is_used(demo, clean):
    date_responses(demo, "2000-01-01T00:00:00", "2000-01-01T00:00:00")
    require_same(solve(demo), clean, "dummies")


def test_a_real_epoch_that_has_ended_is_not(demo):
    date_responses(demo, "2000-01-01T00:00:00", "2005-01-01T00:00:00")
    assert "no response for the day" in solve(demo).set_aside[7].reason


def test_isolas_files(demo, clean):
    places = {}
    for path in demo.glob("Data/*"):
        sac = SACTrace.read(path)
        places[sac.kstnm] = sac.stla, sac.stlo
        poles = "".join(f"{p.real} {p.imag}\n" for p in source.SENSOR.poles)
        (demo / f"Data/{sac.kstnm}HH{sac.kcmpnm[-1]}.pz").write_text(
            f"A0\n250\ncount-->m/sec\n{250 / source.SENSOR.constant}\nzeros\n2\n0 0\n0 0\n"
            f"poles\n3\n{poles}"
        )
    shutil.rmtree(demo / "Resp")
    rewrite(demo, "", setting(stla=None, stlo=None, evla=None))
    rows = (f"XX:{name}::BH {lat} {lon}\n" for name, (lat, lon) in places.items())
    (demo / "Data/network.stn").write_text("".join(rows))
    (demo / "Data/event.isl").write_text("-118.4  38.6\n9\n4.4\n20200101\n12\n00\n00.00\nXX\n")
    require_same(solve(demo), clean)
    files = scan([demo / "Data"])
    event, _ = stated_event(files, read_holdings(files, lambda *_: None))
    origin, magnitude = event.origin, event.magnitude
    assert (origin.time, origin.epicentre, magnitude) == (source.ORIGIN_TIME, source.EPICENTRE, 4.4)


def as_station_xml(folder, change):
    _, inventory = stream_and_inventory(folder)
    shutil.rmtree(folder / "Resp")
    for channel in inventory.select(station=FAR)[0][0]:
        change(channel.response)
    inventory.write(folder / "Data/stations.xml", format="STATIONXML")


@pytest.mark.parametrize(
    ("factor", "said"), [(1.03, ()), (1.2, ("1.2 times",)), (1e-6, ("1e-06",))]
)
def test_stages_that_miss_the_stated_sensitivity(demo, clean, factor, said):
    def change(response):
        response.response_stages[0].stage_gain *= factor

    as_station_xml(demo, change)
    require_same(solve(demo), clean, *said, tolerance=2e-3 if said else 0.031)


def test_a_pole_zero_constant_that_misses_its_own_comments(demo, clean):
    for path in demo.glob(f"Resp/*{FAR}*"):
        edit(path, "ZEROS", "* SENSITIVITY : 6e8 (M/S)\n* A0 : 250\nZEROS")
        edit(path, "CONSTANT 1.5", "CONSTANT 4.5")
    require_same(solve(demo), clean, "3 times what its stated sensitivity")


def test_a_digitisers_offset_filter_is_part_of_the_rated_response():
    response = obspy.read_inventory()[0][0][0].response
    units = {"input_units": "COUNTS", "output_units": "COUNTS"}
    decimation = {"decimation_input_sample_rate": 100.0, "decimation_factor": 1}
    decimation |= dict.fromkeys(
        ("decimation_offset", "decimation_delay", "decimation_correction"), 0
    )
    response.instrument_sensitivity.frequency = 1.0
    response.response_stages.append(
        PolesZerosResponseStage(
            len(response.response_stages) + 1,
            1.0,
            1.0,
            pz_transfer_function_type="DIGITAL (Z-TRANSFORM)",
            normalization_frequency=1.0,
            zeros=[1 + 0j],
            poles=[0.998 + 0j],
            **units,
            **decimation,
        )
    )
    response.recalculate_overall_sensitivity(1.0)
    frequencies_hz = np.array([0.02, 0.05])  # where the filter takes off 15 to 50 %
    listed = staged_response(response).counts_per_metre(frequencies_hz)
    assert misfit(rated_response(response).counts_per_metre(frequencies_hz), listed) < 0.01


def test_soft_clipping_at_any_level(demo):
    def saturate(sac):
        level = np.median(sac.data)
        limit = 0.15 * np.abs(sac.data - level).max()
        sac.data = np.rint(level + limit * np.tanh((sac.data - level) / limit))

    rewrite(demo, f"{FAR}..BHZ", saturate)
    assert f"XX.{FAR}: BHZ is clipped in the window" in solve(demo).warnings


def test_the_sensors_that_saturated_at_samos(shared, tmp_path):
    with tarfile.open(shared / "field/samos-2020.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    for station, count in {"APE": 3, "PRK": 3, "THERA": 3, "ATH": 0, "KEK": 0, "AKMS": 0}.items():
        stream = obspy.read(tmp_path / f"archive/2020/*/{station}/*/*.304")
        assert len(clipped_codes({t.stats.channel: t.data for t in stream})) == count, station
