from dataclasses import replace

import numpy as np
import pytest

from mtstudio.engine.errors import InputError
from mtstudio.io.glib import RECORD, read_library, write_library


@pytest.fixture
def original(shared):
    return shared / "greens/toolkit/KN.CHM..wus.glib"


def test_the_layout_is_the_toolkits():
    offsets = {
        name: RECORD.fields[name][1] for name in ("stla", "kmax", "modfile", "thick", "traces")
    }
    assert offsets == {"stla": 280, "kmax": 380, "modfile": 388, "thick": 908, "traces": 33676}
    assert RECORD.itemsize == 394152


def test_reading(shared, original):
    library = read_library(original)
    assert (str(library.station), library.model_name) == ("KN.CHM.", "wus")
    assert (library.depths_km, library.dt_s, library.path.distance_km) == ((1, 6), 0.07, 179.74)
    assert library.model.layers[1].qs == 250
    dumped = np.fromfile(f"{original}.000.zds.6.grns", "<f4", offset=632)
    assert np.array_equal(library.traces[1, 5], dumped)


def test_writing_gives_the_same_bytes_but_for_the_pointers(original, tmp_path):
    write_library(tmp_path / original.name, read_library(original))
    want = bytearray(original.read_bytes())
    for end in (12 + RECORD.itemsize, 12 + 2 * RECORD.itemsize):
        want[end - 28 : end] = bytes(28)
    got = (tmp_path / original.name).read_bytes()
    mine, theirs = (np.frombuffer(bytes(raw), RECORD, offset=12) for raw in (got, want))
    assert [name for name in RECORD.names if mine[name].tobytes() != theirs[name].tobytes()] == []
    assert got[:12] == want[:12]


def test_a_library_without_a_model(original, tmp_path):
    write_library(tmp_path / "a.glib", replace(read_library(original), model=None))
    assert read_library(tmp_path / "a.glib").model is None


def test_a_converted_library_with_rubbish_in_its_unused_part(shared):
    library = read_library(shared / "greens/sw4/toolkit-output/IM.TKL..cus.glib")
    assert library.traces.shape == (1, 10, 4096)


def test_a_short_file_is_named(original, tmp_path):
    (tmp_path / "a.glib").write_bytes(original.read_bytes()[:-1])
    with pytest.raises(InputError, match=r"a\.glib: not a whole MTINV 4 library"):
        read_library(tmp_path / "a.glib")


@pytest.mark.parametrize(("start_s", "redv"), [(0.0, -1), (7.5, 18), (-20.0, 18)])
def test_a_library_off_the_origin_has_a_positive_redv(original, tmp_path, start_s, redv):
    library = replace(read_library(original), start_s=start_s, reduction_km_s=-1.0)
    write_library(tmp_path / "a.glib", library)
    record = np.frombuffer((tmp_path / "a.glib").read_bytes(), RECORD, offset=12)[0]
    assert (record["redv"], record["ts0"]) == (redv, start_s)
