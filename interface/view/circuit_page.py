"""Renders a recording as one self-contained HTML page."""

from satc.compiler.readers.messages import counted
from satc.compiler.rendering import TEMPLATES, render
from satc.view.probes import wired_clauses, wired_constraints
from satc.view.recording import Recording

# The scripts share one scope. An architecture's view.js runs between these two groups.
_BASE_SCRIPTS = ("view/trace.js", "view/drawing.js", "view/phrases.js")
_PANEL_SCRIPTS = ("view/circuit.js", "view/machine.js", "view/gates.js", "view/timeline.js")


def render_page(recording: Recording, name: str) -> str:
    build, assumptions, result, toggles = recording
    data = {
        "order": build.order,
        "clauses": [
            {"literals": literals, "wires": len(wires)} for literals, wires in wired_clauses(build)
        ],
        "constraints": [
            {"text": text, "implied": implied, "overflowsInto": variable}
            for text, implied, variable, _ in wired_constraints(build)
        ],
        "cycles": result.cycles,
        "status": result.status,
        "toggles": toggles,
    }
    scripts = (*_BASE_SCRIPTS, f"{build.arch}/view.js", *_PANEL_SCRIPTS, "view/player.js")
    return render(
        f"{build.arch}/view.html",
        name=name,
        build=build,
        assumptions=assumptions,
        result=result,
        outcome=outcome_of(recording),
        without_cell=sorted(set(range(1, build.formula.variables + 1)) - set(build.order)),
        counted=counted,
        data=data,
        style=_asset("view/page.css"),
        scripts=[_asset(script) for script in scripts],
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
    return (TEMPLATES / name).read_text(encoding="utf-8")
