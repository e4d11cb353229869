"""The `twod` command, which runs the program that is linked into the extension."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Sets the process up as a Rust program finds it, and runs the program."""
    # Python would only note Ctrl-C, and raise it once the program had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        # A closed standard stream must not be reused for a file that the program opens.
        while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
            pass
        os.close(descriptor)
    return _native.run_program(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
