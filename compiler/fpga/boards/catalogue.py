"""The boards that come with satc."""

from satc.compiler.rendering import TEMPLATES

BUILT_IN = {path.stem: path for path in sorted(TEMPLATES.glob("boards/*.toml"))}
