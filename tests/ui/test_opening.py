import shutil

import numpy as np
import pytest

from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM
from mtstudio.io.glib import read_library


def test_sac_files_alone_start_an_event_and_responses_complete_it(empty, demo):
    assert empty.drop(*(demo / "Data").iterdir()) is None
    assert (
        "Taken: 24 SAC files. Still missing: responses for XX.SYN1"
        in empty.window.banner.label.text()
    )
    assert empty.session.settings.origin.depth_km == 9
    best = empty.drop(demo / "Resp", on=empty.window.toolbar.band).best
    # The demo is made with wus, and solved with LITHO1.0.
    assert abs(best.depth_km - 9) <= 2 and best.mw == pytest.approx(4.4, abs=0.15)
    assert empty.session.settings.robust  # chosen once it could be
    assert not empty.window.banner.isVisible()


def test_files_wait_for_an_origin(empty, shared):
    case = shared / "cases/byron"
    empty.drop(case / "waveforms", case / "stations")
    assert "Still missing: an origin" in empty.window.banner.label.text()
    assert empty.drop(case / "quakes.xml", case / "gil7.mod").best.mw == pytest.approx(4.3, abs=0.1)
    assert {station.model_name for station in empty.stations} == {"gil7"}


def test_a_data_centres_tar(empty, shared):
    result = empty.drop(shared / "cases/kyrgyzstan/wilber-download.tar")
    assert len(empty.stations) == 9
    assert 3.7 < result.best.mw < 4.3
    assert "27 SAC files, 54 pole-zero files" in empty.window.news.text()


def test_a_zip_with_files_of_any_name(empty, demo, tmp_path):
    for number, path in enumerate([*demo.glob("*/*"), demo / "mtinv.par"]):
        path.rename(demo / f"file{number}")
    archive = shutil.make_archive(tmp_path / "download", "zip", demo)
    shutil.rmtree(demo)
    assert empty.drop(archive).best.variance_reduction > 95


def test_a_par_file_first_and_the_recordings_later(empty, demo, tmp_path):
    (tmp_path / "far/away").mkdir(parents=True)
    empty.drop(shutil.move(demo / "mtinv.par", tmp_path / "far/away"))
    assert "Still missing: waveforms for XX.SYN1" in empty.window.banner.label.text()
    assert empty.drop(demo).best.depth_km == 9


def test_waveforms_of_a_new_station_join_the_event(empty, demo, tmp_path):
    lines = (demo / "mtinv.par").read_text().splitlines()
    (demo / "mtinv.par").write_text("\n".join(lines[:-1]))
    empty.drop(demo)
    result = empty.drop(*demo.glob("Data/*SYN8*"))
    assert result.stations[7].variance_reduction > 80
    assert empty.session.analysis.par_text.splitlines()[-1].startswith("SYN8 XX")
    assert len(empty.press("Ctrl+Z").stations) == 7


def test_bad_input_keeps_the_open_event(app, tmp_path):
    (tmp_path / "mtinv.par").write_text("OT 2020-01-01T00:00:00\nEV 1 2 3\nnonsense")
    (tmp_path / "photo.jpg").write_bytes(bytes(range(256)))
    app.drop(tmp_path / "mtinv.par")
    assert "mtinv.par, line 3" in app.window.problems.lines()[0]
    app.drop(tmp_path / "photo.jpg")
    assert "photo.jpg: there is nothing here" in app.window.banner.label.text()
    assert app.session.current


def test_a_library_alone_opens_in_the_viewer_and_a_second_is_overlaid(
    empty, shared, command, tmp_path, monkeypatch
):
    path, viewer = shared / "greens/toolkit/KN.CHM..wus.glib", empty.window.greens
    empty.drop(path)
    assert viewer.isVisible() and empty.session.analysis is None
    empty.choose(viewer.depths, "6 km")
    want = read_library(path).traces[1, 8] * 1e4 * 1e22 / BASE_MOMENT_DYNE_CM
    assert np.allclose(viewer.plots["tss"].listDataItems()[0].yData, want)

    monkeypatch.chdir(tmp_path)
    command(
        "mkgrnlib",
        f"par={shared}/cases/kyrgyzstan/dev/wus.par",
        "stnm=CHM",
        "net=KN",
        "dt=0.07",
        "z_depth_km=6",
    )
    empty.drop(tmp_path / path.name)
    empty.click(viewer.filtered, viewer.filtered.rect().center())
    assert len(viewer.plots) == 10
    for plot in viewer.plots.values():
        theirs, ours = (item.yData[:750] for item in plot.listDataItems())
        assert np.corrcoef(theirs, ours)[0, 1] > 0.98
    empty.choose(viewer.depths, "1 km")
    assert "it has no depth of 1 km" in viewer.about.text()


def test_the_notes_for_the_report_follow_a_dropped_model(app, shared, tmp_path):
    (tmp_path / "wus.mod").write_text((shared / "models/cus.mod").read_text())
    app.drop(tmp_path / "wus.mod")
    notes = [p.text for p in app.window.documents.problems if p.text.startswith("Model wus")]
    assert notes == [f"Model wus: {tmp_path / 'wus.mod'}"]
