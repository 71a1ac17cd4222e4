from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.mtinv_par import parse_par
from mtstudio.io.par_edit import edited_par_text, new_par_text
from tests.io.test_text_formats import PAR

SHORT = "EEE CI wus 3 2 0.02 0.08 256 0.4 0.0 0.0 d 1.0 y 0.0\n"
CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "used": st.booleans(),
        "removed": st.booleans(),
        "components": st.tuples(*[st.booleans()] * 3),
        "component_gains": st.tuples(*[st.sampled_from([1.0, -1.0, 0.5])] * 3),
        "shift_s": st.floats(-99, 99),
        "weight": st.floats(0, 9),
        "model_name": st.sampled_from(["wus", "d", "a.long-name2"]),
        "band": st.sampled_from([Band(0.011, 0.2, 4, 1), Band(0.02, 0.08)]),
    },
)


def settings_of(text):
    par = parse_par(text, "p")
    fields = {"depths_km": (5.0,), "trial_tensor": par.trial_tensor, **par.options}
    return Settings(par.origin, par.stations, (), **fields)


@given(st.lists(st.tuples(st.integers(0, 4), CHANGES), max_size=6))
def test_any_edits_read_back_in_any_dialect_and_leave_the_rest(edits):
    text = PAR + SHORT
    settings = settings_of(text)
    for index, changes in edits:
        after = settings.with_station(index, **changes)
        text, settings = edited_par_text(text, settings, after), after
        assert settings_of(text) == settings
    assert "# R=80" in text
    touched = {[3, 4, 5, 6, 8][index] for index, _ in edits}
    for row, (old, new) in enumerate(zip((PAR + SHORT).split("\n"), text.split("\n"), strict=True)):
        assert old == new or row in touched


def test_columns_stay_in_their_places():
    before = settings_of(PAR)
    text = edited_par_text(
        PAR, before, before.with_station(1, dt_s=0.45, components=(True, True, False))
    )
    assert (
        text.split("\n")[4] == PAR.split("\n")[4].replace("0.4 ", "0.45") + " # mtstudio/1: off=T"
    )


def test_the_event_the_mechanism_and_the_options():
    before = settings_of(PAR)
    origin = replace(
        before.origin, comment="new", depth_km=3.5, time=before.origin.time.replace(second=1)
    )
    tensor = Tensor(1e22, 2e22, 3e22, 4e21, -5e21, 6e21)
    after = replace(
        before,
        origin=origin,
        trial_tensor=tensor,
        source=SourceType.FULL,
        min_snr=3.0,
        depths_km=(1.0, 2.0, 3.0),
    )
    text = edited_par_text(PAR, before, after)
    assert "OT 2005/06/12,15:41:01.25\n" in text
    assert "# mtstudio/1: source=full depths=1:3:1 min_snr=3\n" in text
    assert settings_of(text).trial_tensor == pytest.approx(tensor, rel=1e-6)
    assert replace(settings_of(text), trial_tensor=tensor) == after
    back = edited_par_text(text, settings_of(text), before)
    assert "MT" not in back and "min_snr" not in back
    assert settings_of(back) == before


@pytest.mark.parametrize("with_location", [True, False])
def test_a_new_file_in_either_dialect(with_location):
    settings = settings_of(PAR).with_stations(range(4), lambda s: replace(s, any_location=False))
    settings = settings.with_station(0, station=StationId("", "AAA", "10"))
    assert settings_of(new_par_text(settings, with_location)) == settings
