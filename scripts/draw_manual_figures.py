"""Draws the manual's docs/images/method-*.png from the demo event and the built-in models."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle

import mtstudio
from mtstudio.engine.appraisal.lune import lune_map
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.litho1 import path_model
from mtstudio.report.source_plots import LUNE, REFERENCES, contour_levels, on_lune
from mtstudio.workspace import demo

IMAGES = Path(__file__).resolve().parents[1] / "docs/images"
STYLE = {"font.size": 10, "axes.titlesize": 10.5, "axes.spines.top": False}
STYLE |= {"axes.spines.right": False, "legend.frameon": False}
DPI = 110
BLUE, RED, GREEN, GREY = "#1f66a8", "#c4372c", "#2e8b57", "#777777"
MICRONS_PER_CM = 1e4
LABEL_PLACES = {
    "above": ((0, 7), "center", "bottom"),
    "below": ((0, -7), "center", "top"),
    "left": ((-7, 0), "right", "center"),
    "right": ((7, 0), "left", "center"),
}


def towards(azimuth_deg: float) -> np.ndarray:
    """East and north of a unit vector."""
    return np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])


def arrow(axes: Axes, start: np.ndarray, azimuth_deg: float, label: str, colour: str) -> None:
    step = towards(azimuth_deg)
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.5}
    axes.annotate("", start + step, start, arrowprops=style)
    axes.text(
        *start + (1.4 if azimuth_deg == 90 else 1.17) * step,
        label,
        color=colour,
        ha="center",
        va="center",
    )


def draw_axes(result: mtstudio.Result) -> Figure:
    """The geometry in plan, and what a positive station shift does to a trace."""
    figure = Figure((9, 3.6), layout="constrained")
    plan, trace = figure.subplots(1, 2)
    azimuth_deg, source = 60.0, np.zeros(2)
    station = 2.6 * towards(azimuth_deg)
    plan.plot(*np.transpose([source, station]), color=GREY, linewidth=1)
    plan.plot(*np.transpose([station, station + towards(0)]), ":", color=GREY)
    plan.text(*station + 1.15 * towards(0), "north", color=GREY, ha="center")
    arrow(plan, source, 0, "x (north)", BLUE)
    arrow(plan, source, 90, "y (east)", BLUE)
    arrow(plan, station, azimuth_deg, "R", RED)
    arrow(plan, station, azimuth_deg + 90, "T", RED)
    plan.add_patch(Arc(source, 1.1, 1.1, theta1=90 - azimuth_deg, theta2=90))
    plan.add_patch(Arc(station, 0.8, 0.8, theta1=-90 - azimuth_deg, theta2=90))
    plan.text(0.25, 0.6, "azimuth")
    plan.text(*station + np.array([0.5, -0.15]), "back-azimuth")
    for place, marker, colour in ((source, "x", BLUE), (station, ".", RED)):
        plan.add_patch(Circle(place, 0.11, facecolor="white", edgecolor=colour, zorder=3))
        plan.plot(*place, marker, color=colour, zorder=4)
    plan.text(0, -0.2, "source\nz (down)", color=BLUE, ha="center", va="top")
    plan.text(*station + np.array([-0.15, 0.1]), "station\nZ (up)", color=RED, ha="right")
    plan.set(xlim=(-0.6, 4.1), ylim=(-0.7, 2.7), aspect="equal", title="Seen from above")
    plan.set_axis_off()

    fit, shift_s = result.stations[2], 3.0
    early, shifted = (MICRONS_PER_CM * fit.data_at(fit.times_s + s)[2] for s in (shift_s, 0))
    trace.plot(fit.times_s, early, "--", color=GREY, label=f"a record that is {shift_s:g} s early")
    trace.plot(fit.times_s, shifted, color="black", label=f"shifted by +{shift_s:g} s")
    trace.plot(fit.times_s, MICRONS_PER_CM * fit.synthetics[2], color=RED, label="synthetic")
    trace.set(xlabel="Time after the origin (s)", ylabel="T (µm)")
    trace.set_title("A positive station shift delays the data")
    trace.legend(loc="upper right", fontsize=9)
    return figure


def draw_windows(result: mtstudio.Result) -> Figure:
    """The farthest station's filtered record, with its three windows."""
    fit = result.stations[-1]
    motion, processing = fit.prepared.motion, fit.prepared.processing
    figure = Figure((9, 4.4), layout="constrained")
    bars, *rows = figure.subplots(4, 1, sharex=True, height_ratios=(0.9, 1, 1, 1))
    windows = {
        "noise window": (motion.noise_s, GREY),
        "signal window": (processing.signal_s, GREEN),
        "inversion window": (processing.window_s, BLUE),
    }
    for level, (name, (span_s, colour)) in zip((1, 1, 0), windows.items(), strict=True):
        bars.barh(level, span_s[1] - span_s[0], 0.8, span_s[0], color=colour)
        bars.text(sum(span_s) / 2, level, name, color="white", ha="center", va="center")
    bars.set_axis_off()
    band = processing.band
    bars.set_title(
        f"{fit.prepared.settings.station.label}, {fit.distance_km:.0f} km, "
        f"{band.low_hz:g} to {band.high_hz:g} Hz"
    )
    times_s = np.linspace(motion.noise_s[0] - 20, processing.signal_s[1] + 30, 1200)
    data = MICRONS_PER_CM * fit.data_at(times_s)
    for c, row in enumerate(rows):
        for span_s, colour in list(windows.values())[:2]:
            row.axvspan(*span_s, color=colour, alpha=0.12, linewidth=0)
        for edge_s in processing.window_s:
            row.axvline(edge_s, color=BLUE, linestyle="--", linewidth=1)
        row.plot(times_s, data[c], color="black", linewidth=1)
        row.plot(fit.times_s, MICRONS_PER_CM * fit.synthetics[c], color=RED, linewidth=1)
        row.text(0.07, 0.8, f"SNR {fit.snr[c]:.1f}", transform=row.transAxes)
        limit = 1.1 * np.abs(data).max()
        row.set(ylabel=f"{'ZRT'[c]} (µm)", xlim=times_s[[0, -1]], ylim=(-limit, limit))
    rows[-1].set_xlabel("Time after the origin (s)")
    return figure


def draw_lune(result: mtstudio.Result) -> Figure:
    """The named sources, and the demo's map of fit."""
    figure = Figure((8, 5), layout="constrained")
    named, mapped = figure.subplots(1, 2, width_ratios=(1.5, 1))
    for axes in (named, mapped):
        axes.plot(*LUNE.outline.T, color="black", linewidth=1)
        for line in LUNE.graticule:
            axes.plot(*line.T, color=GREY, linewidth=0.5)
        axes.set(aspect="equal", ylim=(-1.15, 1.15))
        axes.set_axis_off()
    for name, (eigenvalues, side) in REFERENCES.items():
        point, (offset, across, upright) = on_lune(eigenvalues), LABEL_PLACES[side]
        values = ", ".join(map(str, eigenvalues))
        if name == "DC":  # inside the lune, where there is little room
            (offset, across, upright), name = LABEL_PLACES["above"], "Double couple"
        text = f"{name}{' ' if side in ('above', 'below') else chr(10)}({values})"
        named.plot(*point, "o", color=BLUE)
        named.annotate(
            text.replace("-", "−"), point, offset, textcoords="offset points", ha=across, va=upright
        )
    named.set(xlim=(-0.9, 0.9), title="Named sources and their eigenvalues")
    fit = lune_map(result).variance_reduction
    levels = [*contour_levels(fit), fit.max()]
    colours = mpl.colormaps["YlGnBu"](np.linspace(0.1, 0.8, len(levels) - 1))
    filled = mapped.contourf(*np.moveaxis(LUNE.mesh, -1, 0), fit, levels, colors=colours)
    best = on_lune(result.best.eigenvalues_dyne_cm)
    mapped.plot(*best, "*", color="white", markeredgecolor="black", markersize=13)
    mapped.set(xlim=(-0.45, 0.45), title="The demo earthquake")
    figure.colorbar(filled, ax=mapped, shrink=0.6, format="%.0f", label="VR (%)")
    return figure


def profile(model: VelocityModel, name: str, bottom_km: float) -> tuple[np.ndarray, np.ndarray]:
    """A property of the layers as a staircase: its values, and their depths."""
    edges_km = np.append(model.tops_km, max(bottom_km, model.tops_km[-1]))
    return np.repeat([getattr(layer, name) for layer in model.layers], 2), edges_km.repeat(2)[1:-1]


def draw_path_model(result: mtstudio.Result) -> Figure:
    """LITHO1.0 along the demo's paths, beside two built-in models."""
    figure, bottom_km = Figure((8, 4.4), layout="constrained"), 250.0
    paths = [path_model(demo.EPICENTRE, fit.prepared.library.place) for fit in result.stations]
    columns = {"vs_km_s": "Vs (km/s)", "vp_km_s": "Vp (km/s)"}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (name, label) in zip(panels, columns.items(), strict=True):
        for number, model in enumerate(paths):
            legend = None if number else f"litho1, {len(paths)} paths"
            axes.plot(*profile(model, name, bottom_km), color=BLUE, linewidth=0.8, label=legend)
        for other, colour in (("wus", RED), ("ak135", GREY)):
            known = builtin_model(other)
            assert known is not None
            axes.plot(*profile(known, name, bottom_km), "--", color=colour, label=other)
        axes.set(xlabel=label, ylim=(bottom_km, 0))
    panels[0].set(xlim=(2.4, 5), ylabel="Depth (km)")
    panels[1].set_xlim(4.2, 9)
    panels[0].legend(loc="lower left")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=IMAGES, help="default: docs/images")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    drawings = {
        "axes": draw_axes,
        "windows": draw_windows,
        "lune": draw_lune,
        "path-model": draw_path_model,
    }
    with TemporaryDirectory() as folder, mpl.rc_context(STYLE):
        result = mtstudio.invert(demo.write_demo(Path(folder)), source="full")
        for name, draw in drawings.items():
            path = out / f"method-{name}.png"
            draw(result).savefig(path, dpi=DPI, metadata={"Software": None})
            print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
