"""StationXML, SEED and RESP: places, orientations and full responses."""

import io
import math
import threading
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.geometry import Place, StationId
from mtstudio.engine.recording import Orientation, PolesZeros, ground_unit
from mtstudio.io.channels import Instrument
from mtstudio.io.files import read_bytes
from mtstudio.io.text import location_code, read_text

_EVALRESP = threading.Lock()  # it keeps its state in globals


@dataclass(frozen=True, eq=False)
class StagedResponse:
    """An ObsPy response, evaluated through all its stages."""

    response: Any

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        unit = self.response.response_stages[0].input_units or ""
        if (known := ground_unit(unit)) is None:
            raise InputError(f"has a response to '{unit}', which is not ground motion")
        turning = "RAD" in unit.upper()  # which evalresp does not convert
        try:
            with _EVALRESP, warnings.catch_warnings(action="ignore"):
                gain = self.response.get_evalresp_response_for_frequencies(
                    frequencies_hz,
                    output="DEF" if turning else "DISP",
                    hide_sensitivity_mismatch_warning=True,
                )
        except Exception as error:  # evalresp's faults come as many types
            raise InputError(f"has a response that cannot be evaluated: {error}") from None
        return gain * (2j * np.pi * frequencies_hz) ** known[1] / known[0] if turning else gain

    def as_poles_and_zeros(self) -> PolesZeros:
        """Its analogue stages, with the gain of the whole at 20 s."""
        poles, zeros = [], []
        for stage in self.response.response_stages:
            kind = getattr(stage, "pz_transfer_function_type", "")
            if "LAPLACE" in kind:
                to_radians = 2 * np.pi if "HERTZ" in kind else 1.0
                poles += [complex(pole) * to_radians for pole in stage.poles]
                zeros += [complex(zero) * to_radians for zero in stage.zeros]
        at_hz = np.array([0.05])
        whole = self.counts_per_metre(at_hz)[0]
        _, order = ground_unit(self.response.response_stages[0].input_units) or (1, 0)
        shape = PolesZeros(tuple(poles), (*zeros, *[0j] * order), 1.0)
        ratio = whole / shape.counts_per_metre(at_hz)[0]
        return replace(shape, constant=math.copysign(abs(ratio), ratio.real))


def read_inventory(path: Path, kind: str) -> list[Instrument]:
    """`kind` is StationXML, SEED or RESP."""
    import obspy

    raw = read_text(path).encode("ascii", "replace") if kind == "RESP" else read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            inventory = obspy.read_inventory(io.BytesIO(raw), format=kind.upper())
    except Exception as error:  # from lxml, or from ObsPy meeting a missing element
        raise InputError(f"{path}: it cannot be read as {kind}: {error}") from None
    return [
        _instrument(path, network.code, station.code, channel, kind != "RESP")
        for network in inventory
        for station in network
        for channel in station
    ]


def _instrument(
    path: Path, network: str, station: str, channel: Any, has_geometry: bool
) -> Instrument:
    staged = channel.response is not None and channel.response.response_stages
    azimuth, dip = channel.azimuth, channel.dip
    oriented = has_geometry and dip is not None and (azimuth is not None or abs(dip) == 90)
    return Instrument(
        file=path,
        station=StationId(
            network.upper(), station.upper(), location_code(channel.location_code.replace("?", ""))
        ),
        channel=channel.code.upper(),
        response=StagedResponse(channel.response) if staged else None,
        start_s=channel.start_date.timestamp if channel.start_date else -math.inf,
        end_s=channel.end_date.timestamp if channel.end_date else math.inf,
        place=Place(float(channel.latitude), float(channel.longitude), float(channel.elevation))
        if has_geometry
        else None,
        orientation=Orientation(float(azimuth or 0), float(dip)) if oriented else None,
    )
