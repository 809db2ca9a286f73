"""Flow, Result and End: Madagascar's own where its Python package is found, else a stand-in."""

import importlib.util

if importlib.util.find_spec("rsf"):
    from rsf.proj import End, Flow, Result, project

    import sfhush.madagascar.register  # noqa: F401
else:
    from sfhush.madagascar.standin import End, Flow, Result, project

__all__ = ["End", "Flow", "Result", "project"]
