import sys

from mtstudio.cli.main import program

sys.exit(program())
