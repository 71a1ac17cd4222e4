"""The traces that the automatic choice left out, and why, in words."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from mtstudio.engine.estimate import limits, screening
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.settings import LeftOut, StationSettings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.filters import Band
from mtstudio.report.numbers import band_text

WORDS = {
    LeftOut.NOISE: "noisy",
    LeftOut.LARGE: "too large",
    LeftOut.SMALL: "too small",
    LeftOut.MISFIT: "misfit",
    LeftOut.GLITCH: "glitch",
    LeftOut.NEAR: "too near",
    LeftOut.FAR: "too far",
}
EXPLANATIONS = {
    LeftOut.NOISE: f"SNR under {screening.CLEAR_SNR:g} in the band",
    LeftOut.LARGE: f"over {screening.LOUDEST_ENERGY:g} times the energy that the others suggest",
    LeftOut.SMALL: "under a tenth of the amplitude that the others suggest",
    LeftOut.MISFIT: "not explained by the solution that the other traces agree on",
    LeftOut.GLITCH: "a long-period glitch after the waves spreads into the window",
    LeftOut.NEAR: "within the length of the rupture, where it is no point source",
    LeftOut.FAR: f"over {limits.MOST_WAVELENGTHS:g} wavelengths away, too far for any model",
}
_VETO_WORDS = {
    Code.LOW_SNR: "low SNR",
    Code.STATION_AMPLITUDE: "out of scale",
    Code.DUPLICATE_STATION: "duplicate",
    Code.SHIFTED_OFF_RECORD: "off its record",
}


def why_unused(fit: StationFit) -> str:
    """In a word or two, why a station is not used although it is switched on."""
    if fit.veto:
        return _VETO_WORDS[fit.veto.code]
    pairs = zip(fit.prepared.settings.components, fit.prepared.motion.available, strict=True)
    return "zero weight" if any(on and recorded for on, recorded in pairs) else "no record"


def by_reason(station: StationSettings) -> dict[LeftOut, str]:
    """The letters of the components that are off for each reason."""
    letters: dict[LeftOut, str] = defaultdict(str)
    for component, reason in zip(COMPONENTS, station.why_off, strict=True):
        if reason:
            letters[reason] += component
    return letters


def station_text(station: StationSettings, words: dict[LeftOut, str] = WORDS) -> str:
    return "; ".join(
        words[reason] if letters == COMPONENTS else f"{letters}: {words[reason]}"
        for reason, letters in by_reason(station).items()
    )


def left_out(result: Inversion) -> Iterator[tuple[StationSettings, Band | None]]:
    """Each line with a trace that is off for a reason; and each window that lacks more."""
    lines = result.settings.stations
    yield from ((line, None) for line in lines if any(line.why_off))
    for window in (fit.prepared for fit in result.windows):
        pairs = zip(window.settings.why_off, lines[window.index].why_off, strict=True)
        if any(more := tuple(None if everywhere else why for why, everywhere in pairs)):
            yield replace(window.settings, left_out=more), window.settings.band


def left_out_rows(result: Inversion) -> Iterator[tuple[str, str]]:
    """For each reason, its name, and its explanation with the traces."""
    concerned: dict[tuple[LeftOut, Band | None], list[str]] = defaultdict(list)
    for station, band in left_out(result):
        for reason, letters in by_reason(station).items():
            label = station.label
            concerned[reason, band].append(label if letters == COMPONENTS else f"{label} {letters}")
    for reason, band in sorted(concerned, key=lambda key: [*LeftOut].index(key[0])):
        where = f", at {band_text(band)} Hz" if band else ""
        traces = ", ".join(concerned[reason, band])
        yield WORDS[reason].capitalize(), f"{EXPLANATIONS[reason]}{where}: {traces}"
