"""Where the notebooks and catalogues are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "labs").is_dir() else _PACKAGE.parent

LABS = _ROOT / "labs"
DATA = _ROOT / "data"
