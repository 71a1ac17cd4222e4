"""The event and its centroid in words: the catalogue's hypocentre is never mixed with the other."""

import math
from datetime import datetime, timedelta

from mtstudio.engine.earth.geometry import Place, ray_path, wrapped_longitude
from mtstudio.engine.settings import Origin, Settings
from mtstudio.io.text import printable, time_text
from mtstudio.workspace.result import Result


def event_title(origin: Origin) -> str:
    when = f"{origin.time:%Y-%m-%d %H:%M:%S} UTC"
    return printable(f"{origin.comment}, {when}" if origin.comment else when)


def event_file_stem(origin: Origin) -> str:
    return f"{origin.time:%Y-%m-%d_%H%M%S}"


def event_code(result: Result) -> str:
    return f"{result.settings.listed.origin.time:%Y%m%d%H%M%S}"


def place_text(place: Place) -> str:
    longitude = wrapped_longitude(place.longitude)
    north = f"{abs(place.latitude):.4f} {'S' if place.latitude < 0 else 'N'}"
    return f"{north}, {abs(longitude):.4f} {'W' if longitude < 0 else 'E'}"


def event_line(settings: Settings) -> str:
    """The catalogue's time and epicentre."""
    origin = settings.listed.origin
    return f"{time_text(origin.time, '%Y-%m-%d %H:%M:%S')} UTC, {place_text(origin.epicentre)}"


def catalogue_magnitude_text(settings: Settings) -> str:
    """Like "ML 4.3"; empty if the catalogue gives none."""
    if settings.magnitude is None:
        return ""
    return f"{printable(settings.magnitude_type or 'M')} {round(settings.magnitude, 2)}"


def offset_text(east_km: float, north_km: float) -> str:
    """Like "12.5 km west and 5 km north"; empty for no offset."""
    ways = (
        (round(east_km, 1), "east" if east_km > 0 else "west"),
        (round(north_km, 1), "north" if north_km > 0 else "south"),
    )
    return " and ".join(f"{abs(km):g} km {way}" for km, way in ways if km)


def moved_text(settings: Settings) -> str:
    """Where an adopted centroid lies from the catalogue's epicentre; empty if it lies there."""
    path = ray_path(settings.listed.origin.epicentre, settings.origin.epicentre)
    azimuth = math.radians(path.azimuth_deg)
    return offset_text(path.distance_km * math.sin(azimuth), path.distance_km * math.cos(azimuth))


def adoption_text(settings: Settings) -> str:
    """How the origin that the inversion counts from differs from the catalogue's."""
    later_s = (settings.origin.time - settings.listed.origin.time).total_seconds()
    time = f"{abs(later_s):g} s {'later' if later_s > 0 else 'earlier'}" if later_s else ""
    return ", ".join(filter(None, [time, moved_text(settings)]))


def source_duration_s(result: Result) -> float:
    return max(fit.prepared.settings.source_time.duration_s for fit in result.in_use)


def centroid_time(result: Result) -> datetime:
    """The middle of the source time function, which starts at the shifted origin time."""
    return result.shifted_origin_time + timedelta(seconds=source_duration_s(result) / 2)


def seconds_after_catalogue(result: Result, time: datetime) -> float:
    return (time - result.settings.listed.origin.time).total_seconds()


def epicentre_longitude(result: Result) -> float:
    return wrapped_longitude(result.settings.origin.epicentre.longitude)
