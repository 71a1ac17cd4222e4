"""QuakeML, and the ObsPy Event that it is written from. Lengths are in metres, moments in N m.

Importing ObsPy takes long, so this module is imported only where it is needed.
"""

import hashlib
import io
import re
from dataclasses import astuple
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.core import event as q

from mtstudio.engine.appraisal.uncertainty import Uncertainty
from mtstudio.engine.appraisal.verdict import Kind
from mtstudio.engine.earth.geometry import wrapped_longitude
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.tensor import (
    NEWTON_METRES_PER_DYNE_CM,
    Plane,
    as_tensor,
    moment_of_magnitude,
    up_south_east,
)
from mtstudio.io.text import printable
from mtstudio.report.event_text import (
    centroid_time,
    epicentre_longitude,
    event_code,
    moved_text,
    source_duration_s,
)
from mtstudio.report.verdict import judgement_in, verdict_headline
from mtstudio.version import __version__
from mtstudio.workspace.publication import Stage
from mtstudio.workspace.result import Result

_INVERSION_TYPES = {
    SourceType.FULL: "general",
    SourceType.DEVIATORIC: "zero trace",
    SourceType.DC: "double couple",
}
_MOMENT_DEFINITION = (
    "Mo = |trace / 3| + |largest deviatoric eigenvalue| (Bowers and Hudson 1999). "
    "Mw = log10(Mo in dyne-cm) / 1.5 - 10.73."
)
_ERRORS_DEFINITION = (
    "Lower and upper uncertainties span 90 % intervals. Those of the tensor's elements are "
    "standard errors. Both include the stations' scatter and the error that they all share."
)
# What the standard allows as a publicID.
_RESOURCE_ID = re.compile(
    r"(smi|quakeml):[^\W_][\w\-.*()~']{2,}/[\w\-.*()~'][\w\-.*()+?~'=,;/&]*", re.ASCII
)
_LONGEST_AUTHOR, _LONGEST_AGENCY, _LONGEST_TYPE = 128, 64, 32  # characters, by the standard


def quakeml(result: Result) -> bytes:
    catalogue = q.Catalog([obspy_event(result)], resource_id=f"{_prefix(result)}/catalogue")
    catalogue.write(buffer := io.BytesIO(), format="QUAKEML")
    return buffer.getvalue()


def obspy_event(result: Result) -> Any:
    """The event has the catalogue's hypocentre and magnitude, and prefers the solution's."""
    listed, prefix = result.settings.listed, _prefix(result)
    centroid, magnitude = _centroid(result, prefix), _magnitude(result, prefix)
    mechanism = _mechanism(result, prefix)
    for part in (centroid, magnitude, mechanism):
        _sign(part, result)
    names = filter(None, [printable(listed.origin.comment)])
    return q.Event(
        resource_id=listed.event_id if _RESOURCE_ID.fullmatch(listed.event_id or "") else prefix,
        **_event_type(result),
        event_descriptions=[q.EventDescription(name, "earthquake name") for name in names],
        comments=_comments(prefix, source_event=listed.event_id or ""),
        origins=[_hypocentre(result, prefix), centroid],
        magnitudes=[magnitude, *_catalogue_magnitudes(result, prefix)],
        focal_mechanisms=[mechanism],
        preferred_origin_id=centroid.resource_id,
        preferred_magnitude_id=magnitude.resource_id,
        preferred_focal_mechanism_id=mechanism.resource_id,
    )


def _prefix(result: Result) -> str:
    """What the ids of one solution's parts begin with."""
    identity = result.settings.origin, result.best.tensor_ned_dyne_cm, result.publication
    digest = hashlib.sha256(repr(identity).encode()).hexdigest()[:10]
    return f"smi:local/mtstudio/{event_code(result)}-{digest}"


def _comments(prefix: str, **texts: str) -> list[Any]:
    """A comment for each text that is not empty. Its id ends in its name, for programs to find."""
    return [
        q.Comment(text=printable(text), resource_id=f"{prefix}/{name.replace('_', '-')}")
        for name, text in texts.items()
        if text
    ]


def _sign(part: Any, result: Result) -> None:
    """Say who made this part of the solution, and how far it has been reviewed."""
    publication = result.publication
    part.creation_info = q.CreationInfo(
        author=printable(publication.analyst)[:_LONGEST_AUTHOR]
        if publication.reviewed
        else "MT Studio",
        agency_id=printable(publication.agency)[:_LONGEST_AGENCY] or None,
        version=__version__,
        creation_time=UTCDateTime(publication.time) if publication.time else UTCDateTime(),
    )
    if publication.stage is not Stage.DRAFT:
        part.evaluation_mode = "manual" if publication.reviewed else "automatic"
        part.evaluation_status = "final" if publication.stage is Stage.FINAL else "preliminary"


def _uncertainty(result: Result) -> Uncertainty | None:
    return result.appraisal.uncertainty if result.appraisal else None


def _errors_text(result: Result) -> str:
    if (found := _uncertainty(result)) is None:
        return ""
    models = f" The intervals include {found.model_draws} perturbed models." * bool(
        found.model_draws
    )
    return _ERRORS_DEFINITION + models


def _errors(result: Result, name: str, value: float, scale: float = 1.0) -> Any:
    """How far the 90 % interval of this name reaches from the value; empty if there is none."""
    found = _uncertainty(result)
    if found is None or name not in found.intervals:
        return q.QuantityError()
    return _between(*(scale * x for x in (value, *found.intervals[name])))


def _between(value: float, low: float, high: float) -> Any:
    return q.QuantityError(
        lower_uncertainty=max(value - low, 0.0),
        upper_uncertainty=max(high - value, 0.0),
        confidence_level=90,
    )


def _hypocentre(result: Result, prefix: str) -> Any:
    origin = result.settings.listed.origin
    return q.Origin(
        resource_id=f"{prefix}/hypocentre",
        origin_type="hypocenter",
        time=UTCDateTime(origin.time),
        latitude=origin.epicentre.latitude,
        longitude=wrapped_longitude(origin.epicentre.longitude),
        depth=1000 * origin.depth_km,
    )


def _centroid(result: Result, prefix: str) -> Any:
    best, settings = result.best, result.settings
    pinned = settings.fixed_depth_km is not None or len(settings.depths_km) == 1
    return q.Origin(
        resource_id=f"{prefix}/centroid",
        origin_type="centroid",
        time=UTCDateTime(centroid_time(result)),
        time_errors=_errors(result, "origin_shift_s", best.origin_shift_s),
        latitude=settings.origin.epicentre.latitude,
        longitude=epicentre_longitude(result),
        depth=1000 * best.depth_km,
        depth_errors=_errors(result, "depth_km", best.depth_km, 1000),
        depth_type="operator assigned" if pinned else "from moment tensor inversion",
        epicenter_fixed=not moved_text(settings),
    )


def _magnitude(result: Result, prefix: str) -> Any:
    return q.Magnitude(
        resource_id=f"{prefix}/magnitude",
        mag=result.best.mw,
        mag_errors=_errors(result, "mw", result.best.mw),
        magnitude_type="Mw",
        origin_id=f"{prefix}/centroid",
        station_count=result.station_count,
        azimuthal_gap=result.best.azimuthal_gap_deg,
    )


def _catalogue_magnitudes(result: Result, prefix: str) -> list[Any]:
    listed = result.settings.listed
    if listed.magnitude is None:
        return []
    return [
        q.Magnitude(
            resource_id=f"{prefix}/catalogue-magnitude",
            mag=listed.magnitude,
            magnitude_type=printable(listed.magnitude_type or "M")[:_LONGEST_TYPE],
            origin_id=f"{prefix}/hypocentre",
        )
    ]


def _mechanism(result: Result, prefix: str) -> Any:
    best, judgement = result.best, judgement_in(result)
    mechanism = q.FocalMechanism(
        resource_id=f"{prefix}/mechanism",
        triggering_origin_id=f"{prefix}/hypocentre",
        azimuthal_gap=best.azimuthal_gap_deg,
        moment_tensor=_moment_tensor(result, prefix),
        waveform_id=[
            q.WaveformStreamID(*map(printable, astuple(fit.prepared.settings.station)))
            for fit in result.in_use
        ],
        comments=_comments(
            prefix,
            remark=result.publication.remark,
            verdict=verdict_headline(judgement) if judgement else "",
            forward="This tensor was set by hand, not fitted." if result.settings.forward else "",
        ),
    )
    if best.axes:
        mechanism.nodal_planes = q.NodalPlanes(_plane(result, 1), _plane(result, 2))
        t, n, p = (
            q.Axis(trend, plunge, value * NEWTON_METRES_PER_DYNE_CM)
            for value, trend, plunge in best.axes
        )
        mechanism.principal_axes = q.PrincipalAxes(t_axis=t, p_axis=p, n_axis=n)
    return mechanism


def _plane(result: Result, number: int) -> Any:
    plane = result.best.nodal_planes[number - 1]
    errors = {
        f"{name}_errors": _errors(result, f"{name}{number}_deg", angle)
        for name, angle in zip(Plane._fields, plane, strict=True)
    }
    return q.NodalPlane(*plane, **errors)


def _event_type(result: Result) -> dict[str, str]:
    """QuakeML has the verdict's own words for these."""
    judgement = judgement_in(result)
    if judgement is None or judgement.verdict.kind is Kind.UNDECIDED:
        return {}
    return {"event_type": str(judgement.verdict.kind), "event_type_certainty": "suspected"}


def _tensor(result: Result) -> Any:
    tensor, found = q.Tensor(), _uncertainty(result)
    for name, value in up_south_east(result.best.tensor_ned_dyne_cm).items():
        tensor[f"m_{name[1:]}"] = value * NEWTON_METRES_PER_DYNE_CM
    if found is not None:
        for name, error in up_south_east(as_tensor(np.sqrt(np.diag(found.covariance)))).items():
            tensor[f"m_{name[1:]}_errors"].uncertainty = abs(error) * NEWTON_METRES_PER_DYNE_CM
    return tensor


def _moment_errors(result: Result) -> Any:
    found = _uncertainty(result)
    if found is None or "mw" not in found.intervals:
        return q.QuantityError()
    moments = result.best.moment_dyne_cm, *map(moment_of_magnitude, found.intervals["mw"])
    return _between(*(moment * NEWTON_METRES_PER_DYNE_CM for moment in moments))


def _moment_tensor(result: Result, prefix: str) -> Any:
    best, settings, used = result.best, result.settings, result.in_use
    duration_s = source_duration_s(result)
    return q.MomentTensor(
        resource_id=f"{prefix}/tensor",
        derived_origin_id=f"{prefix}/centroid",
        moment_magnitude_id=f"{prefix}/magnitude",
        scalar_moment=best.moment_dyne_cm * NEWTON_METRES_PER_DYNE_CM,
        scalar_moment_errors=_moment_errors(result),
        tensor=_tensor(result),
        variance_reduction=best.variance_reduction,  # per cent, while the shares are fractions
        double_couple=best.percent_dc / 100,
        clvd=best.percent_clvd / 100,
        iso=best.percent_iso / 100,
        category="regional",
        inversion_type=None if settings.forward else _INVERSION_TYPES.get(settings.source),
        source_time_function=q.SourceTimeFunction("trapezoid", duration_s) if duration_s else None,
        data_used=[
            q.DataUsed(
                wave_type="combined",
                station_count=len({fit.id for fit in used}),
                component_count=sum(sum(fit.components_used) for fit in used),
                shortest_period=1 / max(fit.prepared.settings.band.high_hz for fit in used),
                longest_period=1 / min(fit.prepared.settings.band.low_hz for fit in used),
            )
        ],
        comments=_comments(
            prefix,
            scalar_moment=_MOMENT_DEFINITION,
            uncertainties=_errors_text(result),
        ),
    )
