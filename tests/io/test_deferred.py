"""Putting off a package must not harm a program that goes on to use it."""

import subprocess
import sys

import pytest

FIRST = """
import sys
from mtstudio.io.deferred import defer_package
defer_package("obspy.signal")
defer_package("scipy.interpolate")
import obspy.signal.headers, obspy.signal.evrespwrapper, scipy.interpolate
assert "matplotlib" not in sys.modules and "scipy.optimize" not in sys.modules
"""


@pytest.mark.parametrize(
    "then",
    [
        "from obspy.signal import PPSD; assert PPSD.__name__ == 'PPSD'",
        "from obspy.signal.invsim import cosine_taper; assert cosine_taper(9)[4] == 1",
        "import obspy; assert obspy.read().filter('lowpass', freq=1)[0].data.any()",
        "import obspy.signal; assert not hasattr(obspy.signal, 'nothing') and obspy.signal.PPSD",
        "assert scipy.interpolate.CubicSpline([0, 1, 2], [0, 1, 4])(3).round() == 9",
        "from scipy.interpolate import *; assert interp1d([0, 2], [0, 4])(1) == 2",
        "import scipy.signal, scipy.stats, scipy.integrate; assert scipy.signal.resample_poly",
    ],
)
def test_the_package_is_whole_when_it_is_needed(then):
    done = subprocess.run([sys.executable, "-c", FIRST + then], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
