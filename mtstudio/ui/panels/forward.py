"""Trying a mechanism by hand."""

from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QLabel, QWidget

from mtstudio.engine.source.decomposition import compose, decompose
from mtstudio.engine.source.tensor import Plane, Tensor, angle_between_deg
from mtstudio.ui.session import Session


class _Control(NamedTuple):
    label: str
    least: float
    most: float
    step: float
    decimals: int
    tip: str


_CONTROLS = (
    _Control(
        "Strike°",
        least=0,
        most=360,
        step=5,
        decimals=0,
        tip="Clockwise from north, with the fault dipping to the right",
    ),
    _Control("Dip°", least=0, most=90, step=5, decimals=0, tip="From the horizontal"),
    _Control(
        "Rake°", least=-180, most=180, step=5, decimals=0, tip="90 is a thrust, -90 a normal fault"
    ),
    _Control("Mw", least=-3, most=10, step=0.05, decimals=2, tip="Moment magnitude"),
    _Control(
        "k",
        least=-1,
        most=1,
        step=0.05,
        decimals=2,
        tip="The isotropic share: 1 is an explosion, -1 an implosion",
    ),
    _Control(
        "epsilon",
        least=-0.5,
        most=0.5,
        step=0.05,
        decimals=2,
        tip="0 is a double couple, 0.5 or -0.5 a CLVD",
    ),
)


def toggle_forward(session: Session) -> None:
    """Switch forward mode on or off.

    It starts from the par file's mechanism, or else from the solution on show.
    """
    settings, result = session.settings, session.result
    if settings is None:
        return
    if settings.forward:
        # A mechanism that was only borrowed, and not changed, is not left in the par file.
        borrowed = settings.trial_tensor == session.borrowed_tensor
        session.set(
            "Forward mode", forward=False, trial_tensor=None if borrowed else settings.trial_tensor
        )
        return
    shown = result.best.tensor_ned_dyne_cm if result else compose(Plane(0, 90, 0), 4.0)
    session.set("Forward mode", forward=True, trial_tensor=settings.trial_tensor or shown)
    if settings.trial_tensor is None and session.settings is not None:
        session.borrowed_tensor = session.settings.trial_tensor


class ForwardControls(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.boxes: list[QDoubleSpinBox] = []
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setVerticalSpacing(0)
        for i, control in enumerate(_CONTROLS):
            box = QDoubleSpinBox(
                decimals=control.decimals,
                minimum=control.least,
                maximum=control.most,
                singleStep=control.step,
            )
            box.setToolTip(control.tip)
            box.setWrapping(control.label in ("Strike°", "Rake°"))
            box.setKeyboardTracking(False)
            box.valueChanged.connect(
                lambda _, i=i: session.set(
                    "Try a mechanism", ("forward", i), trial_tensor=self._tensor()
                )
            )
            layout.addWidget(QLabel(control.label), 2 * (i // 3), i % 3)
            layout.addWidget(box, 2 * (i // 3) + 1, i % 3)
            self.boxes.append(box)
        self.hide()
        session.edited.connect(self._refresh)

    def _tensor(self) -> Tensor:
        strike, dip, rake, mw, k, epsilon = (box.value() for box in self.boxes)
        return compose(Plane(strike, dip, rake), mw, k, epsilon)

    def _refresh(self) -> None:
        settings = self._session.settings
        self.setVisible(settings is not None and settings.forward)
        if settings is None or not settings.forward or settings.trial_tensor is None:
            return
        found = decompose(settings.trial_tensor)
        # The boxes may name the other plane of the same tensor, and must then not jump.
        same_size = abs(found.mw - self.boxes[3].value()) < 0.005
        if not same_size or angle_between_deg(self._tensor(), settings.trial_tensor) > 0.05:
            plane = found.nodal_planes[1] if found.nodal_planes else Plane(0, 90, 0)
            for box, value in zip(
                self.boxes, (*plane, found.mw, found.k, found.epsilon), strict=True
            ):
                with QSignalBlocker(box):
                    box.setValue(value)
