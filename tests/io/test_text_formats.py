from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.key_values import parse_arguments
from mtstudio.io.model_file import model_text, parse_model, read_model
from mtstudio.io.mtinv_par import parse_par, read_par
from mtstudio.io.pole_zero import read_pole_zero
from mtstudio.io.station_list import read_station_list
from mtstudio.io.text import number_list, number_list_text
from mtstudio.toolkit.library_list import read_library_list

PAR = """\
CM Zürich #2
OT 2005/06/12,15:41:46.25
EV 41 87 29 5.1 -116.573 33.529 14
AAA CI ""  wus 3 2 0.03 0.10 256 0.25 1.0 0.5 v 2.0 n -1.5 0.5 Surf/Pnl # R=80
BBB CI     cus 2 1 0.02 0.08 512 0.4  0.0 0.0 d 1.0 y  0.0 0.7 Surf/Pnl
CCC CI     wus 3 2 0.02 0.08 256 0.4  0.0 0.0 d 1.0 y  0.0 1.0 -1.0 0.0
#DDD IU 10 wus 3 2 0.02 0.08 256 0.4  0.0 0.0 d 1.0 y  0.0 1.0 Surf/Pnl
# sta net loc model np pas lf hf nt dt tr tt v/d mulfac used ts0 weight
"""


def test_the_three_dialects():
    par = parse_par(PAR, "p")
    assert par.origin.time == datetime(2005, 6, 12, 15, 41, 46, 250000, UTC)
    assert (par.origin.epicentre, par.origin.comment) == (Place(33.529, -116.573), "Zürich #2")
    a, b, c, d = par.stations
    assert (a.station, a.any_location, a.used) == (StationId("CI", "AAA", ""), False, False)
    assert (a.source_time, a.motion) == (SourceTime(1, 0.5), Motion.VELOCITY)
    assert (a.gain, a.shift_s, a.weight) == (2, -1.5, 0.5)
    assert (b.band, b.model_name, b.weight, b.any_location) == (
        Band(0.02, 0.08, 2, 1),
        "cus",
        0.7,
        True,
    )
    assert (c.component_gains, c.weight) == ((1, -1, 0), 1)
    assert (d.station.location, d.removed) == ("10", True)


def test_the_trial_tensor():
    assert parse_par(PAR.replace("41 87 29", "-999 -999 -999"), "p").trial_tensor is None
    assert parse_par(PAR.replace("41 87 29 5.1", "0 0 0 0"), "p").trial_tensor is None
    assert parse_par(PAR + "MT 1 2 3 4 5 6 10", "p").trial_tensor == (10, 40, 60, 20, 30, 50)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "p").write_bytes(PAR.replace("\n", "\r\n").encode(encoding))
    assert read_par(tmp_path / "p") == parse_par(PAR, "p")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('""', "--"),
        ("2005/06/12,", "2005-06-12T"),
        ("0.03 0.10", "0,03\t0,10"),
        ("AAA CI", "aaa ci"),
        (" v ", " V "),
    ],
)
def test_other_spellings(old, new):
    assert parse_par(PAR.replace(old, new), "p") == parse_par(PAR, "p")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.03 0.10", "0.10 0.03", "line 4: the high corner"),
        ("0.03 0.10", "0.03 abc", "line 4: hf must be a number, not 'abc'"),
        ("0.03 0.10", "0.03 nan", "line 4: hf must be a number"),
        ("256 0.25", "256 6", "line 4: .* Nyquist"),
        ("256 0.25", "1,024 0.25", "line 4: .* write 1024 or 1.024"),
        (" v ", " a ", "line 4: the ground motion must be d or v"),
        ("512 0.4  0.0 0.0 d 1.0 y  0.0 0.7 Surf/Pnl", "512", "line 5: a station line needs"),
        ("-116.573 33.529", "33.529 -116.573", "line 3: .* swapped"),
        ("06/12", "13/12", "line 2: .* month"),
        ("OT", "#OT", "p: there is no OT line"),
        ("CM", "EV", "line 3: there is already an EV line"),
    ],
)
def test_faults_name_their_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_par(PAR.replace(old, new, 1), "p")


@given(st.integers(0, len(PAR)), st.integers(0, 12), st.text('0123456789.-e \n#"xv:/,', max_size=6))
def test_no_edit_crashes_the_reader(at, removed, inserted):
    try:
        assert parse_par(PAR[:at] + inserted + PAR[at + removed :], "p").stations
    except InputError as error:
        assert str(error).startswith(("p, line", "p: there is no"))


def test_key_values(tmp_path):
    (tmp_path / "inner").write_text("dt=9 nt=64 verbose\nzrange=1, 2, 6\n")
    (tmp_path / "outer").write_text(
        'par=inner # nt=1\nloc= net = XX com="a # b" noverbose dump=1\n'
    )
    got = parse_arguments(["dt=0.5", f"par={tmp_path / 'outer'}"])
    assert (got.number("dt"), got.whole_number("nt"), got.depths_km()) == (0.5, 64, (1, 3, 5))
    assert (got.text("loc", "?"), got.text("net"), got.text("com")) == ("", "XX", "a # b")
    assert (got.flag("verbose", True), got.flag("dump"), got.flag("absent")) == (False, True, False)
    assert got.then(parse_arguments(["z_depth_km=0.5"])).depths_km() == (0.5,)
    assert parse_arguments(["nz=2", "z_multiple=3,8"]).depths_km() == (3, 8)


def test_key_value_faults(tmp_path):
    (tmp_path / "a").write_text("\ndt=fast\npar=b")
    (tmp_path / "b").write_text("nz=3 z_multiple=1,2")
    got = parse_arguments([f"par={tmp_path / 'a'}"])
    with pytest.raises(InputError, match="a, line 2: dt must be a number"):
        got.number("dt")
    with pytest.raises(InputError, match="b, line 1: nz is 3, but 2"):
        got.depths_km()
    with pytest.raises(InputError, match="evla= is missing"):
        got.number("evla")
    (tmp_path / "b").write_text("par=a")
    with pytest.raises(InputError, match=r"b, line 1: .* includes itself"):
        parse_arguments([f"par={tmp_path / 'a'}"])


def test_library_lists_of_both_versions(tmp_path):
    (tmp_path / "wus.par").write_text("dt=1 nt=64")
    (tmp_path / "list").write_text("PAS TS wus.par 0.1\nCCM IU 10 wus.par 0.2 ## far\n")
    jobs = read_library_list(tmp_path / "list")
    assert [(j.text("loc", ""), j.number("dt"), j.number("nt")) for j in jobs] == [
        ("", 0.1, 64),
        ("10", 0.2, 64),
    ]


def test_users_models_and_the_built_in_ones(shared):
    models = {path.stem: read_model(path) for path in (shared / "models").glob("*.mod")}
    for name in ("wus", "cus", "gil7"):
        assert builtin_model(name) == models[name]
    for name, model in models.items():
        assert parse_model(model_text(model), name, name) == model


@pytest.mark.parametrize("name", ["ak135", "iasp91"])
def test_global_models_follow_obspys_tables(name):
    from obspy.taup import TauPyModel

    table, model = TauPyModel(name).model.s_mod.v_mod, builtin_model(name)
    for depth_km in (1, 19, 21, 34, 36, 200, 409, 411, 659, 661, 900):
        layer = model.layers[model.layer_index(depth_km)]
        want = [table.evaluate_below(depth_km, wave)[0] for wave in "PS"]
        assert [layer.vp_km_s, layer.vs_km_s] == pytest.approx(want, rel=0.006)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2 1.5 500 0 250 1.0", "Vs is 0"),
        ("2 6 3.5 2.7 500 250", "Q is 3.5.*the columns are"),
        ("2000 6000 500 3500 250 2700", "no velocity in km/s"),
        ("2 6 500 3.5", "needs 6 columns"),
    ],
)
def test_model_faults(line, message):
    with pytest.raises(InputError, match=f"m, line 2: .*{message}"):
        parse_model(f"# title\n{line}\n", "m", "m")


def test_station_list(tmp_path):
    (tmp_path / "s").write_text(
        'GSC CI +35.3018 -116.8057 +954.0 "BHE BHZ" "Goldstone, USA" 1990,220\n'
    )
    assert read_station_list(tmp_path / "s") == {("CI", "GSC"): Place(35.3018, -116.8057, 954)}


def test_a_bare_pole_zero_file_is_known_by_its_name(tmp_path):
    path = tmp_path / "SAC_PZs_IU_ANMO_BH1_10_2006.031.17.59.58.0000_2599.365.23.59.60.99999"
    path.write_text("ZEROS 3\n-5 0\nPOLES 2\n-1 1\n-1 -1\nCONSTANT 4e9\n")
    (got,) = read_pole_zero(path)
    assert (got.station, got.channel) == (StationId("IU", "ANMO", "10"), "BH1")
    assert got.start_s == datetime(2006, 1, 31, 17, 59, 58, tzinfo=UTC).timestamp()
    assert (got.response.zeros, got.response.constant) == ((-5, 0, 0), 4e9)


def test_several_responses_in_one_file(tmp_path):
    block = "* STATION (KSTNM): A\n* CHANNEL : {}\n* AZIMUTH: 3\n* {}\n"
    block += "* INPUT UNIT : {}\nZEROS 2\nPOLES 0\nCONSTANT 5\n"
    rows = [("BHZ", "DIP : 0", "M"), ("BHZ", "DIP (SEED) : 90", "NM"), ("BH1", "DIP : 90", "M")]
    (tmp_path / "r").write_text("".join(block.format(*row) for row in rows))
    got = [(i.orientation, i.response.constant) for i in read_pole_zero(tmp_path / "r")]
    assert got == [(Orientation(3, -90), 5), (Orientation(3, 90), 5e9), (Orientation(3, 0), 5)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ZEROS 0\nPOLES 2\n-1 1\nCONSTANT 1", "2 poles are declared, 1 listed"),
        ("ZEROS 2\nPOLES 1\n-1 x\nCONSTANT 1", "line 3"),
        ("ZEROS 2\nPOLES 0\n", "no CONSTANT"),
        ("* INPUT UNIT : M/S\nZEROS 2\nPOLES 0\nCONSTANT 1", "counts per metre"),
    ],
)
def test_pole_zero_faults(tmp_path, text, message):
    (tmp_path / "SACPZ.XX.A.--.BHZ").write_text(text)
    with pytest.raises(InputError, match=message):
        read_pole_zero(tmp_path / "SACPZ.XX.A.--.BHZ")


def test_even_runs_of_depths_are_written_as_ranges():
    assert number_list_text((0.5, 1, 2, 3, 4, 6, 8, 10, 15, 21)) == "0.5,1:4:1,6:10:2,15,21"


@given(st.sets(st.integers(-30, 30), min_size=1))
def test_a_list_of_numbers_reads_back_as_it_was(tenths):
    values = tuple(each / 10 for each in sorted(tenths))
    assert number_list(number_list_text(values)) == values


def test_a_par_file_in_the_rest_of_the_toolkits_syntax():
    line = 'STA{} XX "" wus 3 2 0.03 0.08 256 0.4 0 0 d {} {} 0 1 Surf/Pnl'
    lines = [line.format(i, *pair) for i, pair in enumerate([(0, 1), (2, 0), (1, "Y"), (1, "N")])]
    head = ["OT 2020-01-01T12:00:00", "DB 77 12345 auth", "EV -999 -999 -999 0 -118 38 8"]
    stations = parse_par("\n".join([*head, *lines]), "").stations
    assert [(s.gain, s.used) for s in stations] == [(1, True), (2, False), (1, True), (1, False)]
