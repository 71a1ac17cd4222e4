"""P picks from SAC headers and QuakeML."""

import pytest
from obspy import UTCDateTime
from obspy.core import event as q

import mtstudio
from tests.helpers import edit
from tests.workspace.messy import rewrite, setting

ORIGIN = UTCDateTime(2020, 1, 1, 12)


def listed(folder):
    result = mtstudio.invert(folder, depths_km=9, shifts_s=0, polarities=True)
    rows = mtstudio.as_dict(result)["polarities"]
    return {row["id"]: row["observed"] for row in rows if row["picked_by"] != "automatic"}


@pytest.mark.parametrize(
    ("header", "sign"),
    [
        ({"a": 12.5, "ka": "IPU0"}, 1),
        ({"a": 12.5, "ka": "EPD2"}, -1),
        ({"t1": 12.5, "kt1": "Pg-"}, -1),
        ({"a": 12.5, "ka": "IPU4"}, None),  # a weight of 4 says not to use it
        ({"a": 12.5, "ka": "P"}, None),
        ({"t2": 21.0, "kt2": "ISU0"}, None),
        ({"a": 12.5, "ka": "PcP"}, None),
        ({"a": 200.0, "ka": "IPU0"}, None),  # of a later event
    ],
)
def test_sac_markers(demo, header, sign):
    rewrite(demo, "SYN1..BHZ", setting(**header))
    assert listed(demo) == ({"XX.SYN1.": sign} if sign else {})


def test_quakeml_picks_and_the_analyst_s_word_in_the_par_file(demo):
    def pick(station, after_s, polarity, phase="P", channel="BHZ", **more):
        where = q.WaveformStreamID("XX", station, "", channel)
        return q.Pick(
            time=ORIGIN + after_s, waveform_id=where, phase_hint=phase, polarity=polarity, **more
        )

    picks = [
        pick("SYN1", 12.5, "negative"),
        pick("SYN2", 16.5, "positive", phase=None),
        pick("SYN3", 20, "positive", phase="S"),
        pick("SYN4", 24, "positive", channel="BHN"),
        pick("SYN5", 28, "negative", evaluation_status="rejected"),
        pick("SYN6", 31, "undecidable"),
        pick("SYN7", 35, "positive", phase="Pn"),
    ]
    arrival = q.Arrival(pick_id=picks[1].resource_id, phase="Pg")
    origin = q.Origin(time=ORIGIN, latitude=38.6, longitude=-118.4, depth=9000, arrivals=[arrival])
    q.Catalog([q.Event(origins=[origin], picks=picks)]).write(demo / "event.xml", "QUAKEML")
    assert listed(demo) == {"XX.SYN1.": -1, "XX.SYN2.": 1, "XX.SYN7.": 1}
    new = mtstudio.solve_event(
        demo / "Data", demo / "Resp", demo / "event.xml", model="wus", out=demo.parent / "new"
    )
    assert new.first_motions[0].observed == -1
    assert listed(demo.parent / "new") == listed(demo)
    edit(demo / "mtinv.par", "Surf/Pnl", "Surf/Pnl # mtstudio/3: polarity=up")
    assert listed(demo)["XX.SYN1."] == 1
    edit(demo / "mtinv.par", "polarity=up", "polarity=+")
    with pytest.raises(mtstudio.InputError, match="expected up, down or none"):
        listed(demo)
