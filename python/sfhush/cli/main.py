"""Where launchers installed by version 0.1.0 look for the entry points. Nothing here imports it.

Those that Madagascar built from user/hush stay in its bin when pip upgrades this package.
"""

from sfhush.programs.main import __getattr__, main

__all__ = ["__getattr__", "main"]
