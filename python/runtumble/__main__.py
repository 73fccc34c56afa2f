"""The `runtumble` command."""

import sys

from . import _core


def main() -> None:
    sys.exit(_core.main(sys.argv[1:], [sys.executable, "-m", "runtumble"]))


if __name__ == "__main__":
    main()
