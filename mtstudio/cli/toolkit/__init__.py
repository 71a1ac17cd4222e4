"""Commands that take the arguments of their namesakes in MTINV."""

# Each command's module and function, and what it does.
TOOLKIT = {
    "setupMT": ("setup:setup_mt", "write makeglib.csh for a folder of SAC files"),
    "mkgrnlib": ("mkgrnlib:run_one", "compute one station's .glib library"),
    "multithread_mkgrnlib": ("mkgrnlib:run_many", "compute many libraries in one pass"),
    "makepar": ("setup:makepar", "write run.csh for some libraries"),
    "glib2inv": ("preparation:glib2inv", "filter and window the Green's functions"),
    "glib2inv_join": ("preparation:glib2inv", "the same, for a composite source"),
    "sacdata2inv": ("preparation:sacdata2inv", "correct, filter and rotate the data"),
    "mtinv": ("mtinv:run", "invert at one origin shift"),
    "mtbestfit": ("best_fit:run", "pick the best origin shift"),
    "mteig": ("mteig:run", "map the fit of every source type"),
    "grnlib2sac": ("synthetics:grnlib2sac", "make synthetics from a library"),
    "grn2Mxy": ("synthetics:grn2mxy", "write a library as Mij traces"),
    "hspec96_to_grnlib": ("converters:hspec96", "make a library from CPS's hspec96 output"),
    "cpstree_to_grnlib": ("converters:cps_tree", "make a library from a CPS Green's function tree"),
    "sw4_to_grnlib": ("converters:sw4", "make a library from SW4 output"),
    "unpack": ("sac_tools:unpack", "sort a download into Data and Resp"),
    "sacmerge": ("sac_tools:sacmerge", "join two SAC files"),
    "sacswapbytes": ("sac_tools:sacswapbytes", "put SAC files in this machine's byte order"),
    "renamesac": ("sac_tools:renamesac", "name SAC files after their headers"),
    "sac2xy": ("sac_tools:sac2xy", "print a SAC file as two columns"),
}
