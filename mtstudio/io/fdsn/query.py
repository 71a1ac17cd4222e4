"""What to ask a data centre for."""

from dataclasses import dataclass

from mtstudio.engine.errors import require

SENSORS = ("BH", "HH", "LH")  # in order of preference


@dataclass(frozen=True)
class Query:
    service: str  # a data centre's short name or base URL, or a routing service
    radius_km: float = 400.0
    networks: str = "*"
    most_stations: int = 40
    timeout_s: float = 60.0

    def __post_init__(self) -> None:
        require(self.service, "no FDSN service is given")
        require(0 < self.radius_km <= 3000, "the radius must be 1 to 3,000 km")
        require(self.most_stations >= 1, "at least one station must be asked for")
        require(0 < self.timeout_s <= 3600, "the time-out must be positive, and at most an hour")
