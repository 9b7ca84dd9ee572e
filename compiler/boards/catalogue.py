"""The boards that come with satc."""

from pathlib import Path

from satc import templates

BUILT_IN = {
    path.stem: path for path in sorted(Path(templates.__file__).parent.glob("boards/*.toml"))
}
