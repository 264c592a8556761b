"""`python -m exalift` is the same as `exalift`."""

import sys

from exalift.cli import main

if __name__ == "__main__":
    sys.exit(main())
