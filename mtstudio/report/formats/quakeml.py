"""QuakeML, and the ObsPy Event that it is written from."""

import hashlib
import io
from dataclasses import astuple
from typing import Any

from mtstudio.engine.appraisal.verdict import Kind
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.tensor import NEWTON_METRES_PER_DYNE_CM, up_south_east
from mtstudio.io.text import printable
from mtstudio.report.numbers import (
    epicentre_longitude,
    event_code,
    source_duration_s,
)
from mtstudio.report.verdict import judgement_in
from mtstudio.version import __version__
from mtstudio.workspace.result import Result

_INVERSION_TYPES = {
    SourceType.FULL: "general",
    SourceType.DEVIATORIC: "zero trace",
    SourceType.DC: "double couple",
}


def quakeml(result: Result) -> bytes:
    from obspy.core.event import Catalog

    event = obspy_event(result)
    catalogue = Catalog([event], resource_id=f"{event.resource_id}/catalogue")
    catalogue.write(buffer := io.BytesIO(), format="QUAKEML")
    return buffer.getvalue()


def obspy_event(result: Result) -> Any:
    """In metres and newton metres. The preferred origin is the centroid."""
    from obspy import UTCDateTime
    from obspy.core import event as q

    best, stated, status = result.best, result.settings.origin, result.review_status
    digest = hashlib.sha256(repr((stated, best.tensor_ned_dyne_cm, status)).encode()).hexdigest()[
        :10
    ]
    prefix = f"smi:local/mtstudio/{event_code(result)}-{digest}"
    made = q.CreationInfo(author="MT Studio", version=__version__, creation_time=UTCDateTime())
    place = {"latitude": stated.epicentre.latitude, "longitude": epicentre_longitude(result)}
    hypocentre = q.Origin(
        resource_id=f"{prefix}/hypocentre",
        origin_type="hypocenter",
        time=UTCDateTime(stated.time),
        depth=1000 * stated.depth_km,
        **place,
    )
    centroid = q.Origin(
        resource_id=f"{prefix}/centroid",
        origin_type="centroid",
        time=UTCDateTime(result.shifted_origin_time),
        depth=1000 * best.depth_km,
        depth_type="from moment tensor inversion"
        if result.settings.fixed_depth_km is None
        else "operator assigned",
        epicenter_fixed=True,
        creation_info=made,
        **place,
    )
    magnitude = q.Magnitude(
        resource_id=f"{prefix}/magnitude",
        mag=best.mw,
        magnitude_type="Mw",
        origin_id=centroid.resource_id,
        station_count=result.station_count,
        azimuthal_gap=best.azimuthal_gap_deg,
        creation_info=made,
    )
    mechanism = q.FocalMechanism(
        resource_id=f"{prefix}/mechanism",
        triggering_origin_id=hypocentre.resource_id,
        azimuthal_gap=best.azimuthal_gap_deg,
        moment_tensor=_moment_tensor(result, prefix),
        waveform_id=[
            q.WaveformStreamID(*map(printable, astuple(fit.prepared.settings.station)))
            for fit in result.stations
            if fit.used
        ],
        creation_info=made,
    )
    if best.axes:
        mechanism.nodal_planes = q.NodalPlanes(
            *(q.NodalPlane(*plane) for plane in best.nodal_planes)
        )
        t, n, p = (
            q.Axis(trend, plunge, value * NEWTON_METRES_PER_DYNE_CM)
            for value, trend, plunge in best.axes
        )
        mechanism.principal_axes = q.PrincipalAxes(t_axis=t, p_axis=p, n_axis=n)
    if status:
        for part in (centroid, magnitude, mechanism):
            part.evaluation_mode = "manual" if status == "reviewed" else "automatic"
            part.evaluation_status = "reviewed" if status == "reviewed" else "preliminary"
    return q.Event(
        resource_id=prefix,
        **_event_type(result),
        event_descriptions=[q.EventDescription(printable(stated.comment), "earthquake name")]
        if stated.comment
        else [],
        origins=[hypocentre, centroid],
        magnitudes=[magnitude],
        focal_mechanisms=[mechanism],
        preferred_origin_id=centroid.resource_id,
        preferred_magnitude_id=magnitude.resource_id,
        preferred_focal_mechanism_id=mechanism.resource_id,
    )


def _event_type(result: Result) -> dict[str, str]:
    """QuakeML has the verdict's own words for these."""
    judgement = judgement_in(result)
    if judgement is None or judgement.verdict.kind is Kind.UNDECIDED:
        return {}
    return {"event_type": str(judgement.verdict.kind), "event_type_certainty": "suspected"}


def _moment_tensor(result: Result, prefix: str) -> Any:
    from obspy.core import event as q

    best, settings = result.best, result.settings
    used = result.in_use
    elements = up_south_east(best.tensor_ned_dyne_cm)
    return q.MomentTensor(
        resource_id=f"{prefix}/tensor",
        derived_origin_id=f"{prefix}/centroid",
        moment_magnitude_id=f"{prefix}/magnitude",
        scalar_moment=best.moment_dyne_cm * NEWTON_METRES_PER_DYNE_CM,
        tensor=q.Tensor(
            **{
                f"m_{name[1:]}": value * NEWTON_METRES_PER_DYNE_CM
                for name, value in elements.items()
            }
        ),
        variance_reduction=best.variance_reduction,  # per cent, while the shares are fractions
        double_couple=best.percent_dc / 100,
        clvd=best.percent_clvd / 100,
        iso=best.percent_iso / 100,
        category="regional",
        inversion_type=None if settings.forward else _INVERSION_TYPES.get(settings.source),
        source_time_function=q.SourceTimeFunction("trapezoid", source_duration_s(result))
        if source_duration_s(result)
        else None,
        data_used=[
            q.DataUsed(
                wave_type="combined",
                station_count=len(used),
                component_count=sum(sum(fit.components_used) for fit in used),
                shortest_period=1 / max(fit.prepared.settings.band.high_hz for fit in used),
                longest_period=1 / min(fit.prepared.settings.band.low_hz for fit in used),
            )
        ],
    )
