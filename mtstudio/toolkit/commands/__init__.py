"""Commands that take the arguments of their namesakes in MTINV."""

from mtstudio.console import Command

# In the order of MTINV's workflow. The modules are those of this package.
COMMANDS = {
    "setupMT": Command("setup", "setup_mt", "write makeglib.csh for a folder of SAC files"),
    "mkgrnlib": Command("mkgrnlib", "run_one", "compute one station's .glib library"),
    "multithread_mkgrnlib": Command("mkgrnlib", "run_many", "compute many libraries in one pass"),
    "makepar": Command("makepar", "run", "write run.csh for some libraries"),
    "glib2inv": Command("preparation", "glib2inv", "filter and window the Green's functions"),
    "glib2inv_join": Command("preparation", "glib2inv", "the same, for a composite source"),
    "sacdata2inv": Command("preparation", "sacdata2inv", "correct, filter and rotate the data"),
    "mtinv": Command("mtinv", "run", "invert at one origin shift"),
    "mtbestfit": Command("mtbestfit", "run", "pick the best origin shift"),
    "mteig": Command("mteig", "run", "map the fit of every source type"),
    "mtscreen": Command("mtscreen", "run", "screen a tensor as an explosion"),
    "updateMTdb": Command("database", "update", "load insert.sql into MTINV's database"),
    "list_MTdb": Command("database", "list_all", "list that database's solutions"),
    "print_MTdb": Command("database", "print_some", "print some of them in full"),
    "remove_MTdb": Command("database", "remove", "remove some of them"),
    "grnlib2sac": Command("synthetics", "grnlib2sac", "make synthetics from a library"),
    "grn2Mxy": Command("synthetics", "grn2mxy", "write a library as Mij traces"),
    "hspec96_to_grnlib": Command(
        "converters", "hspec96", "make a library from CPS's hspec96 output"
    ),
    "cpstree_to_grnlib": Command(
        "converters", "cps_tree", "make a library from a CPS Green's function tree"
    ),
    "sw4_to_grnlib": Command("converters", "sw4", "make a library from SW4 output"),
    "unpack": Command("unpack", "unpack", "sort a download into Data and Resp"),
    "unpack.csh": Command("unpack", "unpack_csh", "the same, and start a dev folder"),
    "sacmerge": Command("sac_tools", "sacmerge", "join SAC files"),
    "sacswapbytes": Command(
        "sac_tools", "sacswapbytes", "put SAC files in this machine's byte order"
    ),
    "renamesac": Command("sac_tools", "renamesac", "name SAC files after their headers"),
    "sac2xy": Command("sac2xy", "run", "print a SAC file as two columns"),
    "sac2gmtmap": Command("viewers", "sac2gmtmap", "map the stations of SAC files"),
    "whatshere": Command("viewers", "whatshere", "list a folder's libraries and prepared data"),
    "pltmod": Command("viewers", "pltmod", "print or draw a model"),
    "compare_grn_gmt": Command("viewers", "compare_grn", "draw two libraries over each other"),
}
# Those that are scripts in MTINV go by their file names too.
SCRIPT_NAMES = {
    "mtscreen.py": "mtscreen",
    **{f"{name}.csh": name for name in ("list_MTdb", "print_MTdb", "remove_MTdb")},
}
