"""MTINV's own walkthrough, from the download to the source-type map, through the launchers."""

import os
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from mtstudio.io.mtinv_par import read_par
from tests.toolkit.helpers import block_at, value

WALKTHROUGH = """#!/bin/csh -f
set nonomatch
setenv MTINV_PATH $cwd/mtinv
setenv MT_DATABASE_FILE $cwd/mt.db
unpack.csh download.tar || exit 1
cd dev || exit 1
setupMT -z 2 -ev 41.7392 +73.377 -mod wus1 -ot "2009-12-22T05:54:35" -com "Kambarata" \\
    -fil 0.033 0.10 -data ../Data -resp ../Resp -evid 77 -Nsta 8 -Ngrn 9 \\
    ../Data/*Z.?.SAC ../Data/*Z.SAC || exit 1
./makeglib.csh || exit 1
./run.csh a || exit 1
./run2.csh || exit 1

cd ..
mkdir full
cp dev/*.glib full
sed -e 's/DEGFREE=5/DEGFREE=6/' -e 's/( -8 .* 8 )/( -1 0 1 )/' dev/run.csh > full/run.csh
cd full
csh -f run.csh || exit 1
./mteig.csh || exit 1
./run2.csh >! again.out || exit 1
list_MTdb.csh >! ../listed.txt
"""


@pytest.fixture(scope="module")
def walked(shared, csh, tmp_path_factory):
    top = tmp_path_factory.mktemp("walkthrough")
    (top / "download.tar").symlink_to(shared / "cases/kyrgyzstan/wilber-download.tar")
    # Under a name that is not built in.
    (modeldb := top / "mtinv/data/modeldb").mkdir(parents=True)
    (modeldb / "wus1.mod").symlink_to(shared / "mtinv/modeldb/wus.mod")
    (top / "walk.csh").write_text(WALKTHROUGH)
    return top, csh("walk.csh", top)


def test_the_scripts_say_what_was_asked_for(walked):
    top, done = walked
    assert "unknown argument" not in done.stderr
    assert f'modeldb="{top}/mtinv/data/modeldb"' in (top / "dev/wus1.par").read_text()
    assert "-ev 41.7392 73.3767" in (top / "dev/setupMT.csh").read_text()
    stations = read_par(top / "dev/mtinv.par").stations
    assert [(s.used, s.removed) for s in stations] == [(True, False)] * 8 + [(False, True)]
    assert os.access(top / "dev/cleanup.csh", os.X_OK)


def test_both_published_solutions_are_found(walked):
    top, done = walked
    cells = np.loadtxt(top / "dev/plotmech.txt", usecols=(0, 1, 12, 14))
    _, _, fit, mw = cells[(cells[:, :2] == (6, 3)).all(axis=1)][0]
    assert fit == pytest.approx(65.7, abs=2) and mw == pytest.approx(3.87, abs=0.01)
    full = block_at(top / "full", 0)
    assert full["BEGIN"][1] == "1" and value(full, "MW") == pytest.approx(4.25, abs=0.04)
    assert value(full, "VRED") == pytest.approx(74.5, abs=2)
    assert "Screened in" in done.stdout


def test_run2_leaves_one_bulletin_and_the_pictures_of_its_page(walked):
    folder = walked[0] / "dev"
    assert len(list(folder.glob("email_*"))) == 1
    names = [part.split('"')[0] for part in (folder / "index.html").read_text().split('src="')[1:]]
    assert {"gmtmap.jpg", "results.5.jpg", "plotmech.jpg", "plotz.jpg"} < set(names)
    for name in (*names, "stations.jpg"):
        with Image.open(folder / name) as picture:
            assert 200 < np.mean(picture) < 254.5, name


def test_the_database_has_each_solution_once(walked):
    top, _ = walked
    with closing(sqlite3.connect(top / "mt.db")) as database:
        query = "SELECT mt_type, evid, depth FROM MOMENT_STAGE JOIN MT_ORIGIN_STAGE USING (orid)"
        deviatoric, full = database.execute(query).fetchall()
        assert deviatoric[:2] == ("DEVMT", 77) and full == ("FULLMT", 77, 1.0)
        counts = [
            database.execute(f"SELECT COUNT(*) FROM {table}").fetchone()[0]
            for table in ("mt_solution", "MT_WAVEFORM_SEGMENT_STAGE", "MT_PHASE_DATA_STAGE")
        ]
    assert counts == [2, 48, 96]
    assert len((top / "listed.txt").read_text().splitlines()) == 3


def test_mteig_maps_the_best_solutions_source_types(walked):
    folder = walked[0] / "full"
    best, fine = block_at(folder, 0), read_par(folder / "mtinv.par").stations[0]
    rows = np.loadtxt(folder / "best.all.out", usecols=(0, 1, 2))
    peak = [value(best, key) for key in ("LUNELON", "LUNELAT", "VRED")]
    assert rows[rows[:, 2].argmax()] == pytest.approx(peak, abs=2.5)
    assert rows[:, 2].max() == pytest.approx(peak[2], abs=0.2)
    coarse = read_par(folder / "mteig.par").stations[0]
    assert (coarse.samples, coarse.dt_s) == (512, 2 * fine.dt_s)
    assert (folder / "best.all.out.lune.jpg").exists()
