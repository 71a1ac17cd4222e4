"""Green's functions as single SAC files."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtstudio.engine.greens.library import ELEMENT_TERMS, TERMS, GreensLibrary
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.sac import OWN_MARK, write_sac

ROTATION_TERMS = tuple(w + term for w in ("w3", "w2", "w1") for term in ("ss", "ds", "dd", "ex"))


def write_greens_trace(
    path: Path,
    library: GreensLibrary,
    depth_km: float,
    name: str,
    samples: np.ndarray,
    origin_time: datetime | None = None,
    **header: object,
) -> None:
    """Write one trace as SAC, timed from the origin. An origin without a date is put in 1970."""
    write_sac(
        path,
        Waveform(library.start_s, library.dt_s, samples),
        origin_time or datetime(1970, 1, 1, tzinfo=UTC),
        library.station,
        name,
        stla=library.place.latitude,
        stlo=library.place.longitude,
        evla=library.epicentre.latitude,
        evlo=library.epicentre.longitude,
        evdp=depth_km,
        dist=library.path.distance_km,
        az=library.path.azimuth_deg,
        baz=library.path.back_azimuth_deg,
        **header,
    )


def dump_traces(path: Path, library: GreensLibrary, number: int = 0) -> None:
    """Write every term at every depth as SAC, named after the library's file as in MTINV."""
    for i, depth_km in enumerate(library.depths_km):
        terms = dict(
            zip(ELEMENT_TERMS if library.by_element else TERMS, library.traces[i], strict=True)
        )
        if library.rotations is not None:
            terms |= zip(ROTATION_TERMS, library.rotations[i], strict=True)
        for term, samples in terms.items():
            name = f"{path.name}.{number:03}.{term}.{depth_km:g}.grns"
            # The mark keeps a dump of Mij traces from being taken for a set of them.
            write_greens_trace(
                path.with_name(name), library, depth_km, term, samples, kuser0=OWN_MARK
            )
