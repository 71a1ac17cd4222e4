"""insert.sql and the MTdb commands, on a database that MTINV made."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

# The columns that MTINV fills. Its tables have others too, for which `remark` stands here.
TABLES = {
    "MT_ORIGIN_STAGE": "orid lat lon depth time evid jdate algorithm auth lddate",
    "MOMENT_STAGE": "mtid fpid orid mxx myy mzz mxy mxz myz mt_type mo momag piso pclvd pdc kiso "
    "kclvd epsilon f_factor var_red residual algorithm epi_fixed time_fixed depth_fixed "
    "auth lddate",
    "FOCAL_PLANE_STAGE": "fpid orid fp_type decomp_type strike1 dip1 rake1 strike2 dip2 rake2 "
    "eval1 az1 pl1 eval2 az2 pl2 eval3 az3 pl3 auth devmo isomo dcmo lddate",
    "MT_DATA_STAGE": "mtdataid mtid sta net distkm azimuth used quality auth lddate",
    "MT_WAVEFORM_SEGMENT_STAGE": "mtwfsegid mtdataid wfsegtype sta chan start_time end_time "
    "mtfilterid mtvmodid redvel tshift ampweight distnorm r0 rayparam distdeg distkm az baz "
    "interpsamprate used snr xcor lagtime algor lddate",
    "MT_PHASE_DATA_STAGE": "phaid mtwfsegid phasetype sta chan gvlo gvhi amp time dur freq per",
    "MT_FILTER_STAGE": "mtfilterid filtertype filterdesign npole lcorner hcorner npass",
    "MT_EARTHMODEL_STAGE": "mtvmodid dimension nlon nlat ndep modelname auth lddate",
}
COUNTERS = "mtid fpid mtorid mtdataid mtwfsegid phaid mtfilterid mtvmodid".split()


def query(statement):
    with closing(sqlite3.connect("mt.db")) as database:
        return database.execute(statement).fetchall()


def counts():
    return [query(f"SELECT COUNT(*) FROM {table}")[0][0] for table in TABLES]


@pytest.fixture
def existing(monkeypatch):
    """It has one row in each table, all of whose values are 41."""
    monkeypatch.setenv("MT_DATABASE_FILE", "mt.db")
    with closing(sqlite3.connect("mt.db")) as database, database:
        for name in COUNTERS:
            columns = f"{name} INTEGER PRIMARY KEY AUTOINCREMENT, lddate"
            database.execute(f"CREATE TABLE {name}_seq ({columns})")
            database.execute(f"INSERT INTO {name}_seq VALUES (41, '')")
        for table, names in TABLES.items():
            columns = ", ".join(f"{name} NOT NULL" for name in names.split())
            database.execute(f"CREATE TABLE {table} ({columns}, remark)")
            database.execute(f"INSERT INTO {table} VALUES ({'41, ' * len(names.split())} '')")


def test_a_solution_joins_those_of_mtinv_and_leaves_them_alone(existing, demo_mtinv, ok):
    best = demo_mtinv("sqlite3", "evid=9")
    for _ in range(2):
        with closing(sqlite3.connect("mt.db")) as database:
            database.executescript(Path("insert.sql").read_text())
    assert counts() == [2, 2, 2, 9, 25, 49, 9, 9]
    ((orid, evid, mxy, moment, kind, strike),) = query(
        "SELECT o.orid, evid, mxy, mo, mt_type, strike1 FROM MOMENT_STAGE m JOIN MT_ORIGIN_STAGE o "
        "USING (orid) JOIN FOCAL_PLANE_STAGE USING (fpid) WHERE mtid > 41"
    )
    assert (orid, evid, kind) == (42, 9, "DEVMT")
    wanted = [float(best[key][0]) for key in ("MXY", "M0_DYNCM", "P1")]
    assert [mxy * 1e7, moment, strike] == pytest.approx(wanted, rel=1e-5)
    linked = query(
        "SELECT DISTINCT s.chan, lcorner, modelname FROM MT_WAVEFORM_SEGMENT_STAGE s JOIN "
        "MT_FILTER_STAGE USING (mtfilterid) JOIN MT_EARTHMODEL_STAGE USING (mtvmodid) JOIN "
        "MT_DATA_STAGE d USING (mtdataid) WHERE d.sta = 'SYN3' AND s.sta = 'SYN3'"
    )
    assert sorted(linked) == [(f"BH{letter}", 0.025, "wus") for letter in "12Z"]

    demo_mtinv("norm", "R0=100")  # another solution at the same origin
    assert "holds 3 solutions" in ok("updateMTdb")[0] and counts()[:2] == [2, 3]
    assert len(ok("list_MTdb.csh")[0].splitlines()) == 4
    assert "SYN8" in ok("print_MTdb", "42")[0] and "SYN8" not in ok("print_MTdb", "41")[0]
    assert "Removed 2 solutions" in ok("remove_MTdb.csh", "42")[0]
    assert counts() == [1] * 8 and not query("SELECT * FROM mt_station")


def test_a_failed_load_changes_nothing(existing, demo_mtinv, command, monkeypatch):
    demo_mtinv()
    query("ALTER TABLE MT_PHASE_DATA_STAGE RENAME COLUMN per TO period")
    status, _, err = command("updateMTdb")
    assert status == 2 and "no column named per" in err and counts() == [1] * 8
    assert "no solution has the orid 7" in command("remove_MTdb", "7", "41")[2]
    assert counts() == [1] * 8
    monkeypatch.setenv("MT_DATABASE_FILE", "other.db")
    assert "does not exist" in command("list_MTdb")[2] and not Path("other.db").exists()
    monkeypatch.delenv("MT_DATABASE_FILE")
    assert "set MT_DATABASE_FILE" in command("updateMTdb")[2]
