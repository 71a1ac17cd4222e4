"""Finding files, using libraries, caching, and going on past a bad station."""

from dataclasses import replace

import pytest

import mtstudio
from mtstudio.engine.signal.filters import Band
from mtstudio.workspace import solver as solver_module
from mtstudio.workspace.greens import cache
from mtstudio.workspace.inputs.files import scan
from mtstudio.workspace.par_event import event_among, open_event
from mtstudio.workspace.solver import Solver
from tests.helpers import edit, misfit


@pytest.fixture
def calls(monkeypatch, tmp_path):
    """How many stations each stage has worked on, with an empty cache."""
    monkeypatch.setenv("MTSTUDIO_CACHE_DIR", str(tmp_path / "cache"))
    counts = {}

    def count(module, name, size):
        function = getattr(module, name)

        def counted(*arguments):
            counts[name] = counts.get(name, 0) + size(arguments)
            return function(*arguments)

        monkeypatch.setattr(module, name, counted)

    for name in ("ground_motion", "window_greens", "window_products"):
        count(solver_module, name, lambda arguments: 1)
    count(cache, "compute_libraries", lambda arguments: len(arguments[0]))
    return counts


def test_an_edit_repeats_only_what_depends_on_it(demo, calls):
    event = open_event(demo)
    solver, settings = Solver(event.files), event.settings
    solver.solve(settings)
    assert set(calls.values()) == {8}
    refiltered = {"ground_motion": 1, "window_greens": 1, "window_products": 1}
    for change, work in [
        ({"used": False, "weight": 0.5}, {}),
        ({"shift_s": 1.0}, {"window_products": 1}),
        ({"band": Band(0.03, 0.06)}, refiltered),
        ({"band": Band(0.03, 0.25)}, {**refiltered, "compute_libraries": 1}),
    ]:
        calls.clear()
        solver.solve(settings.with_station(3, **change))
        assert calls == work


def test_the_cache_serves_the_next_run_and_survives_damage(demo, calls, tmp_path):
    before = sorted(demo.rglob("*"))
    first = mtstudio.invert(demo).best
    entry = next((tmp_path / "cache").rglob("*.npz"))
    raw = bytearray(entry.read_bytes())
    raw[len(raw) // 2] ^= 0x40
    entry.write_bytes(raw)
    calls.clear()
    again = mtstudio.invert(demo).best
    assert calls["compute_libraries"] == 1
    assert misfit(again.tensor_ned_dyne_cm, first.tensor_ned_dyne_cm) < 1e-4
    assert sorted(demo.rglob("*")) == before


def test_an_unwritable_cache_costs_only_time(demo, monkeypatch):
    monkeypatch.setenv("MTSTUDIO_CACHE_DIR", str(demo / "mtinv.par" / "cache"))
    assert mtstudio.invert(demo).best.depth_km == 9


@pytest.fixture
def make_library(demo, command, monkeypatch, synthetic):
    place = synthetic[0].solve(synthetic[1]).places[0]
    (demo / "list").write_text(f"SYN1 XX {place.latitude} {place.longitude} 0")
    (demo / "moved").write_text(f"SYN1 XX {place.latitude + 0.3} {place.longitude} 0")
    monkeypatch.chdir(demo)
    usual = "stnm=SYN1 net=XX stadb=list velmod=wus evla=38.6 evlo=-118.4 zrange=6,3,12 "
    usual += "nt=1024 dt=0.2 fmax=1 redv=18"
    return lambda changes="": command("mkgrnlib", *usual.split(), *changes.split())


def test_a_library_beside_the_par_file_is_used(demo, make_library, calls):
    without = mtstudio.invert(demo, depths_km=[6, 9, 12])
    make_library()
    result = mtstudio.invert(demo)
    assert result.grid.depths_km == (6, 9, 12)
    assert result.stations[0].prepared.library.dt_s == 0.2
    assert misfit(result.stations[0].synthetics, without.stations[0].synthetics) < 5e-3
    make_library("redv=-1 t0=-3")
    assert mtstudio.invert(demo).stations[0].times_s[0] == -3
    assert mtstudio.invert(demo, reduction_km_s=0).stations[0].times_s[0] == 0


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ("evla=38.7", "an epicentre 11.1 km away"),
        ("zrange=6,6,12", "lacks the depth of 9 km"),
        ("fmax=0.1", "stops at 0.1 Hz"),
        ("nt=256", "before the window does"),
        ("redv=5", "later than the first P wave"),
        ("stadb=moved", "km from where the recordings put it"),
    ],
)
def test_a_library_that_does_not_fit_is_replaced(demo, make_library, changes, reason):
    make_library(changes)
    (demo / "moved").unlink()
    result = mtstudio.invert(demo, depths_km=[6, 9, 12])
    assert reason in result.warnings[0]
    assert result.stations[0].variance_reduction > 95


def test_a_library_of_an_edited_model_is_replaced(demo, make_library):
    make_library()
    (demo / "wus.mod").write_text("30 6.2 500 3.6 250 2.8\n0 7.8 900 4.4 400 3.2\n")
    assert "its layers are not those of the model" in mtstudio.invert(demo).warnings[0]


def test_the_toolkits_own_library_serves_its_station(shared, tmp_path):
    case = shared / "cases/kyrgyzstan"
    for source in (case / "dev/mtinv.par", shared / "greens/toolkit/KN.CHM..wus.glib"):
        (tmp_path / source.name).write_bytes(source.read_bytes())
    result = mtstudio.invert(tmp_path, data=case / "Data", depths_km=6, shifts_s=3)
    assert result.stations[4].distance_km == 179.74
    assert result.best.variance_reduction == pytest.approx(65.3, abs=0.5)


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [("Data/*SYN2*", "there are no waveforms"), ("Resp/*SYN2*", "BHZ has no instrument response")],
)
def test_one_bad_station_does_not_stop_the_event(demo, pattern, reason):
    for path in demo.glob(pattern):
        path.unlink()
    result = mtstudio.as_dict(mtstudio.invert(demo))
    assert result["best"]["depth_km"] == 9
    assert "XX.SYN2 is set aside" in result["warnings"][0]
    assert reason in result["stations"][1]["set_aside"]
    assert result["stations"][1].keys() == result["stations"][0].keys()


def test_a_damaged_file_costs_its_channel(demo):
    path = demo / "Data/XX.SYN1..BHN.SAC"
    path.write_bytes(path.read_bytes()[:5000])
    result = mtstudio.invert(demo)
    assert "XX.SYN1..BHN.SAC: it is cut short" in result.warnings[0]
    assert result.stations[0].components_used == (True, False, False)


def test_the_response_of_the_events_day_is_taken(demo):
    want = mtstudio.invert(demo).best
    path = demo / "Resp/SAC_PZs_XX_SYN1_BHZ_"
    right = path.read_text()
    wrong = right.replace("e+11", "e+13")
    path.write_text(
        f"* END : 2019-01-01\n{wrong}* START : 2019-01-01\n{right}* START : 2021-01-01\n{wrong}"
    )
    assert mtstudio.invert(demo).best.mw == pytest.approx(want.mw, abs=1e-4)


def test_an_mtinv_3_line_takes_any_location(shared, tmp_path):
    case = shared / "cases/byron"
    (tmp_path / "mtinv.par").write_text((case / "mtinv.par").read_text().replace(" 00 ", " "))
    edit(tmp_path / "mtinv.par", "QRDG  BK", "QRDG BK 10")
    result = mtstudio.invert(tmp_path, data=case / "waveforms", depths_km=10, shifts_s=0)
    assert len(result.stations) == 7
    assert 'no waveforms with location "10", only "00"' in result.warnings[0]


def test_the_same_event_from_its_folder_its_par_file_or_its_parts(demo):
    want = open_event(demo)
    for paths in ([demo], [demo / "mtinv.par"], [demo / "Resp", demo / "mtinv.par", demo / "Data"]):
        got = event_among(scan(paths), paths)
        assert (got.settings, set(got.files.found)) == (want.settings, set(want.files.found))


def test_a_removed_station_can_be_taken_back(kyrgyzstan):
    solver, settings = kyrgyzstan
    assert [s.station.station for s in settings.stations if s.removed] == ["KKAR"]
    result = solver.solve(replace(settings, depths_km=(1.0,)).with_station(8, removed=False))
    assert result.stations[-1].id == "KZ.KKAR."


def test_libraries_cut_among_the_surface_waves_do_not_change_the_answer(
    shared, tmp_path, command, monkeypatch
):
    case = shared / "cases/kyrgyzstan"
    (tmp_path / "mtinv.par").write_bytes((case / "dev/mtinv.par").read_bytes())
    monkeypatch.chdir(tmp_path)
    command("multithread_mkgrnlib", f"parfile={case}/dev/mkgrnlib.par", "nt=1024")
    result = mtstudio.invert(tmp_path, data=case / "Data", source="full")
    assert "ends among the surface waves" in result.warnings[0]
    assert (result.best.depth_km, result.best.mw) == pytest.approx((1, 4.28), abs=0.02)


def test_a_library_of_another_event_does_not_set_the_depths(demo, make_library):
    make_library("evla=39 zrange=20,5,30")
    assert mtstudio.invert(demo).best.depth_km == 9


def test_the_models_par_file_gives_depths_and_window_starts(demo):
    (demo / "wus.par").write_text("z_depth_km=7 t0=-4")
    result = mtstudio.invert(demo)
    assert (result.grid.depths_km, result.stations[0].times_s[0]) == ((7,), -4)


def test_a_wrong_epicentre_or_time_is_not_passed_over(demo):
    edit(demo / "mtinv.par", "12:00:00", "12:01:30")
    assert any("explains only" in warning for warning in mtstudio.invert(demo).warnings)
    edit(demo / "mtinv.par", "-118.4", "-80")
    with pytest.raises(mtstudio.InputError, match="km no wave arrives"):
        mtstudio.invert(demo)


def test_rival_responses_are_named(demo):
    text = (demo / "Resp/SAC_PZs_XX_SYN1_BHZ_").read_text()
    (demo / "Resp/same").write_text(text)
    assert mtstudio.invert(demo, depths_km="8:10").warnings == ()
    (demo / "Resp/other").write_text(text.replace("1.5", "6.0"))
    assert "BHZ has different responses" in mtstudio.invert(demo).warnings[0]
