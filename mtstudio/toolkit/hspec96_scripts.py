"""Scripts that have CPS's hspec96 compute the Green's functions, and convert them."""

from pathlib import Path

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.settings import DEFAULT_REDUCTION_KM_S
from mtstudio.io.files import safe_name
from mtstudio.io.model96 import model96_text
from mtstudio.toolkit.scripts import csh_word, here_document, write_script

_CPS_ORDER = "ZDD RDD ZDS RDS TDS ZSS RSS TSS ZEX REX".split()


def write_hspec96_scripts(
    stations: dict[StationId, tuple[float, float]],
    depths_km: tuple[float, ...],
    model: VelocityModel,
    keys: str,
    samples: int,
) -> None:
    top, names = Path("hspec96_GFs"), {station: safe_name(station.label) for station in stations}
    for station, (distance_km, dt_s) in stations.items():
        copies = (
            f"cp B{i:02}{j:02}{term}.sac {names[station]}.{model.name}.{depth_km:g}.{term}.SAC"
            for i, depth_km in enumerate(depths_km, 1)
            for j, term in enumerate(_CPS_ORDER, 1)
        )
        script = [
            "#!/bin/csh -f\n",
            here_document(
                "distfile",
                f"{distance_km:.4f} {dt_s:g} {samples} -1.00 {DEFAULT_REDUCTION_KM_S:.2f}\n",
            ),
            here_document("depthfile", "".join(f"{depth_km:g}\n" for depth_km in depths_km)),
            here_document(f"{model.name}.model", model96_text(model)),
            f"hprep96 -M {model.name}.model -d distfile -FHS depthfile -HR 0 -EQEX -NDEC 1 -XF 1",
            "hspec96 >! hspec96.out",
            "hpulse96 -i -D | f96tosac -B",
            *copies,
        ]
        write_script(
            top / names[station] / f"{names[station]}.{model.name}.hspec.csh",
            "\n".join([*script, ""]),
        )
    script = [
        "#!/bin/csh -f\n",
        *(f"( cd {name} && csh -f {name}.{model.name}.hspec.csh )" for name in names.values()),
        "",
        here_document(
            "hspec96_to_grnlib.par",
            keys.replace('modeldb="."', 'modeldb=".."') + "stadb=rdseed.stations\n",
        ),
        *(
            f"hspec96_to_grnlib par=hspec96_to_grnlib.par net={csh_word(s.network)} "
            f"sta={csh_word(s.station)} loc={csh_word(s.location)} ./{name}/*.SAC"
            for s, name in names.items()
        ),
    ]
    write_script(top / "runall_hspec96_to_glib.csh", "\n".join([*script, ""]))
