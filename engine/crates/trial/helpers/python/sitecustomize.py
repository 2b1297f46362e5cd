"""Starts xeric's hook in every Python process of a test run. xeric puts this file's folder first on PYTHONPATH."""

import sys

# A test may start an older Python, which gets no hook.
if sys.hexversion >= 0x03080000:
    import xeric_hook

    xeric_hook.start()
