"""The bundle's entry point."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # a batch's workers are this same program

    from mtstudio.cli.main import program

    sys.exit(program())
