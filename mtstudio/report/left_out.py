"""The traces that the automatic choice left out, and why, in words."""

from collections import defaultdict
from collections.abc import Iterator

from mtstudio.engine.estimate import limits, screening
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.settings import LeftOut, Settings, StationSettings
from mtstudio.engine.signal.components import COMPONENTS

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


def left_out_rows(settings: Settings) -> Iterator[tuple[str, str]]:
    """For each reason, its name, and its explanation with the traces."""
    concerned: dict[LeftOut, list[str]] = defaultdict(list)
    for station in settings.stations:
        for reason, letters in by_reason(station).items():
            label = station.label
            concerned[reason].append(label if letters == COMPONENTS else f"{label} {letters}")
    for reason in (reason for reason in LeftOut if reason in concerned):
        yield WORDS[reason].capitalize(), f"{EXPLANATIONS[reason]}: {', '.join(concerned[reason])}"
