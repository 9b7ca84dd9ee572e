"""The flags, keywords, JSON fields and refusals of the release. More may be added; none may go."""

import dataclasses
import inspect
from functools import reduce

import click
import pytest

import satc
from tests.released.release import call, commands, json_fields, outcome_of_call, recorded, run

FLAGS = recorded("flags")
API = recorded("api")
FIELDS = recorded("fields")
REFUSALS = recorded("refusals")


def name_of_call(case):
    return "-".join([case["function"], *case["keywords"]])[:70]


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_takes_its_flags(name):
    """A flag's samples are all its choices, or the ends of its range. A switch has none."""
    program = click.Context(commands, **commands.context_settings)
    command = commands.get_command(program, name)
    params = command.get_params(click.Context(command, program))
    known = {each for param in params for each in (*param.opts, *param.secondary_opts)}
    assert FLAGS[name]["flags"].keys() <= known
    assert [run(f"{name} {each}").status for each in ("-h", "--help")] == [0, 0]
    for flag, samples in FLAGS[name]["flags"].items():
        for given in [[flag, each] for each in samples] or [[flag]]:
            arguments = [*FLAGS[name]["required"], *given]
            assert command.make_context(name, arguments, program).args == []


def test_the_program_takes_its_flags():
    assert satc.__version__ in run("--version").stdout
    assert set(FLAGS) <= set(run("--help").stdout.split())


def test_the_public_names_remain():
    assert set(API["names"]) <= set(satc.__all__)
    for name, bases in API["exceptions"].items():
        assert set(bases) <= {each.__name__ for each in getattr(satc, name).__mro__}


@pytest.mark.parametrize("name", API["attributes"])
def test_a_result_keeps_its_attributes(name):
    kind = getattr(satc, name)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    assert set(API["attributes"][name]) <= {*dir(kind), *(each.name for each in fields)}


@pytest.mark.parametrize("name", API["signatures"])
def test_a_function_binds_its_parameters(name):
    released = API["signatures"][name]
    signature = inspect.signature(reduce(getattr, name.split("."), satc))
    positional = released["positional"]
    assert signature.bind(*positional).arguments == {each: each for each in positional}
    by_name = signature.bind(**dict.fromkeys([*positional, *released["keywords"]]))
    assert set(positional) <= by_name.arguments.keys()
    assert signature.bind(*positional[: released["required"]]).kwargs == {}


@pytest.mark.parametrize("case", API["calls"], ids=name_of_call)
def test_keywords_have_their_released_effect(case, tmp_path):
    assert outcome_of_call(case["function"], case["arguments"], case["keywords"]) == case["gives"]
    assert [each for each in case["writes"] if not (tmp_path / each).exists()] == []


def test_the_cluster_keyword_counts_the_released_cycles():
    result = satc.count("sat.cnf", cluster="local", jobs=1)
    released = recorded("cycles")["count sat.cnf --arch chain"]
    assert (result.count, result.cycles) == (released["count"], released["cycles"])


@pytest.mark.parametrize("line", FIELDS)
def test_json_keeps_its_fields(line):
    assert set(FIELDS[line]) <= set(json_fields(line))


@pytest.mark.parametrize("line", REFUSALS["commands"])
def test_the_command_line_refuses(line):
    status, named = REFUSALS["commands"][line]
    done = run(line)
    assert done.status == status
    assert named in spelled_as_flags(done.stderr.splitlines()[-1])


@pytest.mark.parametrize("case", REFUSALS["calls"], ids=name_of_call)
def test_a_function_refuses(case):
    with pytest.raises(Exception) as refusal:
        call(case["function"], case["arguments"], case["keywords"])
    assert refusal.type.__name__ == case["raises"]
    assert case["names"] in spelled_as_flags(str(refusal.value))


def spelled_as_flags(message):
    """A message may name an option as a flag or as a keyword."""
    return message.replace("_", "-")
