"""How many tilt steps are found in recorded counts, and how often a sound record is accused."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtstudio
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Channel
from mtstudio.engine.signal.response_removal import CorrectedChannel, remove_response
from mtstudio.engine.signal.sensor_shape import corner_period_s
from mtstudio.engine.signal.tilt import TiltStep
from mtstudio.engine.signal.waveform import Waveform

CASES = Path(__file__).resolve().parents[2] / "shared/cases"
SIZES = (0.7, 2, 6)  # of the step's filtered motion, over that of the event's waves
TRIALS = 6  # for each channel and size
# Where a cut record starts and ends: longest periods before the origin, and after the window.
CUTS = [(before, after) for before in (0, 0.5, 1, 2) for after in (0, 0.3, 1, 3)]


def channels() -> Iterator[tuple[Channel, Processing]]:
    for case in ("byron", "kyrgyzstan"):
        for fit in mtstudio.invert(CASES / case, depths_km=[10], shifts_s=[0]).stations:
            for channel in fit.prepared.recording.channels:
                yield channel, fit.prepared.processing


def corrected(channel: Channel, counts: Waveform, processing: Processing) -> CorrectedChannel:
    return remove_response(replace(channel, pieces=(counts,)), processing)


def is_found(
    channel: Channel, processing: Processing, size: float, random: np.random.Generator
) -> bool:
    """Add a step at the sensor's own period, somewhere in the first four fifths of the window."""
    (counts,), (start_s, end_s) = channel.pieces, processing.needed_s
    onset_s = random.uniform(start_s, start_s + 0.8 * (end_s - start_s))
    period_s = corner_period_s(channel.rated or channel.response) or math.inf
    pulse = TiltStep(onset_s, period_s, random.choice([-1, 1]), 0).counts(counts.times_s)
    waves, unit = (
        corrected(channel, each, processing).motion.between(start_s, end_s).samples.std()
        for each in (counts, replace(counts, samples=pulse))
    )
    spoilt = replace(counts, samples=counts.samples + size * waves / unit * pulse)
    return corrected(channel, spoilt, processing).tilt is not None


def is_accused(channel: Channel, processing: Processing, before: float, after: float) -> bool:
    period_s = 1 / processing.band.low_hz
    cut = channel.pieces[0].between(
        -before * period_s, processing.needed_s[1] + 1 + after * period_s
    )
    return corrected(channel, cut, processing).tilt is not None


def main() -> None:
    recorded, random = list(channels()), np.random.default_rng(0)
    for size in SIZES:
        found = [is_found(*each, size, random) for each in recorded for _ in range(TRIALS)]
        print(f"steps {size:g} times the waves: {100 * np.mean(found):.0f} % of {len(found)} found")
    accused = [is_accused(*each, *cut) for each in recorded for cut in CUTS]
    print(f"sound records, cut short: {sum(accused)} of {len(accused)} accused")


if __name__ == "__main__":
    main()
