"""Flow, Result and End: Madagascar's own where its Python package is found, else a stand-in."""

import importlib.util

HAS_MADAGASCAR = importlib.util.find_spec("rsf") is not None
if HAS_MADAGASCAR:
    from rsf.proj import End, Flow, Result, project

    import sfhush.madagascar.register  # noqa: F401
else:
    from sfhush.madagascar.standin import End, Flow, Result, project

__all__ = ["HAS_MADAGASCAR", "End", "Flow", "Result", "project"]
