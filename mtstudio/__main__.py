import sys

from mtstudio.cli.main import main

sys.exit(main())
