import pytest

from mtstudio.ui.dialogs.import_greens import ImportDialog
from mtstudio.workspace.greens.foreign import Program


def test_cps_greens_functions_are_imported_and_undone(empty, shared, tmp_path):
    before = empty.drop(shared / "cases/byron")
    empty.window.documents.import_greens()
    dialog = empty.window.findChildren(ImportDialog)[-1]
    empty.choose(dialog.program, Program.HSPEC96)
    dialog.path.setText(str(shared / "greens/cps"))
    dialog.into.setText(str(tmp_path))
    after = empty.click(dialog.buttons.buttons()[0])
    assert sorted(path.name for path in tmp_path.glob("*.glib")) == [
        "BK.CMB.00.imported.glib",
        "BK.QRDG.00.imported.glib",
    ]
    assert after.settings.depths_km == (10, 12, 20)
    imported = [fit for fit in after.stations if fit.prepared.library.model_name == "imported"]
    assert len(imported) == 2 and min(fit.variance_reduction for fit in imported) > 50
    assert after.best.mw == pytest.approx(before.best.mw, abs=0.05)
    empty.activate()
    assert empty.press("Ctrl+Z").settings == before.settings
