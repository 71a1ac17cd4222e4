import numpy as np
from scipy.signal import butter, sosfilt


def misfit(got, want, axis=None):
    return np.linalg.norm(np.subtract(got, want), axis=axis) / np.linalg.norm(want, axis=axis)


def scipy_bandpass(traces, dt_s, low_hz, high_hz, poles=3, passes=2):
    """A recursive filter, independent of ours, with both ends held level."""
    count = traces.shape[-1]
    padding = [(0, 0)] * (traces.ndim - 1) + [(2 * count, 2 * count)]
    sections = butter(poles, (low_hz, high_hz), "bandpass", fs=1 / dt_s, output="sos")
    out = sosfilt(sections, np.pad(traces - traces[..., :1], padding, "edge").astype(float))
    if passes == 2:
        out = sosfilt(sections, out[..., ::-1])[..., ::-1]
    return out[..., 2 * count : 3 * count]


def edit(path, old, new, count=1):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, count))
