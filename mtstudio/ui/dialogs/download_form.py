"""The fields that say where recordings are downloaded from, and where to."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from mtstudio.engine.errors import require
from mtstudio.io.fdsn.clients import ROUTERS
from mtstudio.io.fdsn.query import Query
from mtstudio.ui import preferences
from mtstudio.ui.widgets import row
from mtstudio.workspace.inputs.download import Download

_CENTRES = ("EARTHSCOPE", "GEOFON", "ORFEUS", "NCEDC", "SCEDC", "INGV", "GEONET")


class DownloadForm(QWidget):
    """It remembers its choices, as a duty analyst makes the same ones for each event."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.service, self.into = QComboBox(editable=True), QLineEdit(str(folder))
        self.service.addItems([*_CENTRES, *ROUTERS])
        self.service.setEditText(preferences.preference("service", _CENTRES[0]))
        self.networks = QLineEdit(preferences.preference("networks", Query.networks))
        self.radius = QSpinBox(minimum=1, maximum=3000, suffix=" km")
        self.radius.setValue(preferences.preference("radius_km", int(Query.radius_km)))
        self.form = QFormLayout(self)
        self.form.addRow("Data centre, or its URL", self.service)
        self.form.addRow("Networks", row(self.networks, "within", self.radius, margins=(0, 0)))
        self.form.addRow("Into the folder", self.into)

    def download(self) -> Download:
        """What the fields ask for, as yet without an event. Raises `InputError` on a fault."""
        require(self.into.text().strip(), "name a folder for the download")
        folder = Path(self.into.text().strip()).expanduser()
        require(
            not (folder / "waveforms").exists(),
            f"{folder} already holds a download; name another folder",
        )
        service, networks = self.service.currentText().strip(), self.networks.text().strip() or "*"
        query = Query(service, self.radius.value(), networks)
        preferences.remember(service=service, networks=networks, radius_km=self.radius.value())
        return Download(query, folder)
