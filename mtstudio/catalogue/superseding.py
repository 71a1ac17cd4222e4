"""What an analyst should know before one solution takes the place of another."""

from mtstudio.catalogue.entry import Entry
from mtstudio.engine.source.tensor import angle_between_deg
from mtstudio.io.text import counted
from mtstudio.workspace.publication import Stage

_LOWER_VR = 10.0  # points
_OTHER_MECHANISM_DEG = 30.0
_OTHER_MW = 0.2


def figures_text(entry: Entry) -> str:
    grade = f", grade {entry.grade}" if entry.grade else ""
    return (
        f"Mw {entry.mw:.2f} at {entry.depth_km:g} km, VR {entry.variance_reduction:.0f} %, "
        f"{counted(entry.stations, 'station')}{grade}"
    )


def provenance_text(entry: Entry) -> str:
    who = ", ".join(filter(None, [entry.author, entry.agency]))
    return f"{entry.standing}, by {who} on {entry.saved_at[:16].replace('T', ' ')} UTC"


def doubts_on_superseding(old: Entry, new: Entry) -> list[str]:
    """The ways in which the new solution is worse than the old, or unlike it."""
    lost = old.variance_reduction - new.variance_reduction
    apart_deg = angle_between_deg(old.tensor, new.tensor)
    doubts = {
        "a final solution gives way to a preliminary one": old.stage == Stage.FINAL != new.stage,
        f"the grade falls from {old.grade} to {new.grade}": "" < old.grade < new.grade,
        f"VR is {lost:.0f} points lower": lost > _LOWER_VR,
        f"the tensors are {apart_deg:.0f}° apart": apart_deg > _OTHER_MECHANISM_DEG,
        f"Mw changes by {new.mw - old.mw:+.2f}": abs(new.mw - old.mw) > _OTHER_MW,
        f"its event ID is another, {old.event_id}": bool(old.event_id and new.event_id)
        and old.event_id != new.event_id,
    }
    return [text for text, holds in doubts.items() if holds]
