"""From a recording to one HTML file that needs nothing else."""

from satc.compiler.readers.messages import counted
from satc.compiler.rendering import TEMPLATES, render
from satc.view.probes import wired_clauses
from satc.view.recording import Recording

_SCRIPTS = (
    "trace",
    "drawing",
    "words",
    "{arch}",
    "circuit",
    "machine",
    "gates",
    "timeline",
    "player",
)


def render_page(recording: Recording, name: str) -> str:
    build, assumptions, result, toggles = recording
    data = {
        "order": build.order,
        "clauses": [
            {"literals": literals, "wires": len(wires)} for literals, wires in wired_clauses(build)
        ],
        "cycles": result.cycles,
        "status": result.status,
        "toggles": toggles,
    }
    return render(
        "view/page.html",
        name=name,
        build=build,
        assumptions=assumptions,
        result=result,
        outcome=outcome_of(recording),
        without_cell=sorted(set(range(1, build.formula.variables + 1)) - set(build.order)),
        counted=counted,
        data=data,
        style=_asset("page.css"),
        scripts=[_asset(f"{script.format(arch=build.arch)}.js") for script in _SCRIPTS],
    )


def outcome_of(recording: Recording) -> str:
    result = recording.result
    clocks = counted(result.cycles, "clock")
    if result.status == "UNKNOWN":
        return f"cut off after {clocks}, with no verdict yet"
    verdict = "satisfiable" if result.status == "SAT" else "unsatisfiable"
    condition = " under the assumptions" if recording.assumptions else ""
    return f"{verdict}{condition} after {clocks}"


def _asset(name: str) -> str:
    return (TEMPLATES / "view" / name).read_text(encoding="utf-8")
