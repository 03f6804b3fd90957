"""The `qdiscope` command of the wheel."""

import os
import shutil
import signal
import sys

from . import _native


def main() -> int:
    # The command has a handler of its own, which removes unfinished files.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Slurm runs this program again, and `python -m` gives the path of a file that cannot be run.
    program = shutil.which("qdiscope") if sys.argv[0].endswith(".py") else None
    return _native.main(["qdiscope", *sys.argv[1:]], os.path.abspath(program or sys.argv[0]))


if __name__ == "__main__":
    sys.exit(main())
