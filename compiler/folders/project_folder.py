"""A board's project, to and from its folder."""

from dataclasses import dataclass
from pathlib import Path

from satc.compiler.build import Build
from satc.compiler.emulator.digest import digest
from satc.compiler.errors import BuildError
from satc.compiler.folders.build_folder import build_files
from satc.compiler.folders.manifest import BOARDS, MANIFEST, Manifest, read_file, shown
from satc.compiler.folders.swap import undo_killed_swap
from satc.compiler.folders.writing import Files, write_folder
from satc.compiler.fpga.boards.board import Board
from satc.compiler.fpga.boards.board_file import read_board

_BOARD_FILE = "board.toml"


@dataclass(frozen=True)
class Project:
    folder: Path
    board: Board
    clock_mhz: float
    bitstreams: tuple[Path, ...]
    """A bitstream for each chip, or none if the project has not been synthesised."""


def save_project(
    folder: Path, build: Build, board: Board, files: Files, mhz: float, bitstreams: list[str]
) -> None:
    everything = {**build_files(build), _BOARD_FILE: board.text, **files}
    about = {"board": board.name, "clock_mhz": mhz, "bitstreams": bitstreams}
    write_folder(folder, "project", build, everything, about)


def refuse_to_lose_bitstreams(folder: Path) -> None:
    """Refuse to replace a project that holds bitstreams, which an export would not make again."""
    about = (folder / MANIFEST).exists() and Manifest.read(folder).project
    for name in about["bitstreams"] if about else ():
        if (folder / name).exists():
            raise BuildError(
                f"{shown(folder)}: left as it is, because an export would lose {name} (choose"
                " another folder, or delete that file)"
            )


def edits_left_behind(folder: Path) -> list[str]:
    """A project's edited files that are no part of its build, and so of no project made from it."""
    manifest = Manifest.read(folder)
    return [
        name
        for name, written in manifest.files.items()
        if manifest.project and name != _BOARD_FILE and not name.startswith(("rtl/", "out/"))
        if (folder / name).is_file() and digest(read_file(folder / name)) != written
    ]


def own_board(folder: Path) -> Board | None:
    """The board that the folder itself is a project for, with any edits to its file."""
    undo_killed_swap(folder)
    is_project = (folder / MANIFEST).exists() and Manifest.read(folder).project
    return read_board(folder / _BOARD_FILE) if is_project else None


def find_project(folder: Path, board_name: str | None = None) -> Project | None:
    """The project for that board: the folder itself, or else the one under its boards/."""
    manifest = Manifest.read(folder)
    board_name = board_name and board_name.lower()
    if manifest.project and board_name in (None, manifest.project["board"].lower()):
        return _load(folder, manifest)
    found = {
        path.parent.name.lower(): path.parent for path in folder.glob(f"{BOARDS}/*/{MANIFEST}")
    }
    if board_name is None and len(found) > 1:
        raise BuildError(
            f"{shown(folder)}: it has projects for {', '.join(sorted(found))}; choose one with"
            " --board"
        )
    if not (inner := found.get(board_name or min(found, default=""))):
        return None
    return _load(inner, Manifest.read(inner))


def _load(folder: Path, manifest: Manifest) -> Project:
    if not (about := manifest.project):
        raise BuildError(f"{shown(folder)}: not a board's project (satc synth makes one)")
    for name in (_BOARD_FILE, *about["bitstreams"]):
        if digest(read_file(folder / name)) != manifest.files.get(name):
            raise BuildError(
                f"{shown(folder / name)}: no longer the file that satc wrote (make a new project"
                " with satc synth -o)"
            )
    bitstreams = tuple(folder / name for name in about["bitstreams"])
    return Project(folder, read_board(folder / _BOARD_FILE), about["clock_mhz"], bitstreams)
