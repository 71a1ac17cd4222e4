"""The tables of MTINV's database, with the columns that insert.sql fills."""

from typing import NamedTuple


class Table(NamedTuple):
    """Each string lists the columns of one type. The first whole number is the row's id."""

    whole: str
    real: str
    text: str
    constraint: str = ""

    @property
    def id(self) -> str:
        return self.whole.split()[0]

    @property
    def columns(self) -> list[str]:
        return f"{self.whole} {self.real} {self.text}".split()


PLANE_COLUMNS = "strike1 dip1 rake1 strike2 dip2 rake2"
ORIGIN_KEY = ("lat", "lon", "depth", "time", "algorithm", "auth")
MTINV_TABLES = {
    "MT_ORIGIN_STAGE": Table(
        "orid evid jdate",
        "lat lon depth time",
        "algorithm auth lddate",
        f"UNIQUE ({', '.join(ORIGIN_KEY)})",
    ),
    "FOCAL_PLANE_STAGE": Table(
        "fpid orid",
        f"{PLANE_COLUMNS} eval1 az1 pl1 eval2 az2 pl2 eval3 az3 pl3 devmo isomo dcmo",
        "fp_type decomp_type auth lddate",
    ),
    "MOMENT_STAGE": Table(
        "mtid fpid orid",
        "mxx myy mzz mxy mxz myz mo momag piso pclvd pdc kiso kclvd epsilon f_factor var_red "
        "residual",
        "mt_type algorithm epi_fixed time_fixed depth_fixed auth lddate",
    ),
    "MT_DATA_STAGE": Table("mtdataid mtid", "distkm azimuth quality", "sta net used auth lddate"),
    "MT_FILTER_STAGE": Table(
        "mtfilterid npole npass", "lcorner hcorner", "filtertype filterdesign"
    ),
    "MT_EARTHMODEL_STAGE": Table("mtvmodid nlon nlat ndep", "", "dimension modelname auth lddate"),
    "MT_WAVEFORM_SEGMENT_STAGE": Table(
        "mtwfsegid mtdataid mtfilterid mtvmodid distnorm",
        "start_time end_time redvel tshift ampweight r0 rayparam distdeg distkm az baz "
        "interpsamprate snr xcor lagtime",
        "wfsegtype sta chan used algor lddate",
    ),
    "MT_PHASE_DATA_STAGE": Table(
        "phaid mtwfsegid", "gvlo gvhi amp time dur freq per", "phasetype sta chan"
    ),
}


def counter_of(id_column: str) -> str:
    """The one column that counts such ids. It is in a table of its name, followed by _seq."""
    return "mtorid" if id_column == "orid" else id_column
