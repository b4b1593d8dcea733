"""Correlation functions of liquids: simulate, analyse, and learn.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so importing the
package is quick and loads neither numba nor the widgets.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
