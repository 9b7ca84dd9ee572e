"""The registry of architectures. Each is one package here, and one folder of templates."""

from satc.compiler.architectures.base import Architecture, DamagedRecord, Records
from satc.compiler.architectures.chain import Chain
from satc.compiler.architectures.chen import Chen
from satc.compiler.architectures.hard import Hard
from satc.compiler.architectures.lancer import Lancer
from satc.compiler.architectures.learn import Learn
from satc.compiler.architectures.satin import Satin
from satc.compiler.architectures.simplex import Simplex
from satc.compiler.architectures.simplex.joined import WithSimplex
from satc.compiler.architectures.walk import Walk
from satc.compiler.architectures.zhong import Zhong

ARCHITECTURES: dict[str, type[Architecture]] = {
    each.name: each for each in (Chain, Zhong, Learn, Lancer, Hard, Chen, Satin, Walk)
}
THEORY_ARCHITECTURE = Simplex
"""It runs alone for a linear program, and beside one of the others for SMT."""

DEFAULT_ARCHITECTURE = Chain.name
FALLBACK_ARCHITECTURE = Hard.name
"""What messages suggest when a wired circuit cannot do the job."""
VIEWED_BY_DEFAULT = Zhong.name
COMPARED_BY_DEFAULT = (Chain.name, Zhong.name, Learn.name, Hard.name)


def all_architectures() -> dict[str, type[Architecture]]:
    return {**ARCHITECTURES, Simplex.name: Simplex}


def names_with(capability: str) -> list[str]:
    return [name for name, each in ARCHITECTURES.items() if getattr(each.capabilities, capability)]


def restore_configuration(name: str, records: Records) -> Architecture | None:
    """From a manifest. None if there is no such architecture."""
    known = all_architectures()
    if name not in known:
        return None
    configuration = known[name].from_records(records)
    if name != Simplex.name and Simplex.record_names[0] in records:
        configuration = WithSimplex(configuration, Simplex.from_records(records))
    own = list(configuration.records()) or [name]
    for key in (key for each in known.values() for key in each.record_names):
        if key in records and key not in own:
            raise DamagedRecord(key, f'it has both "{{}}" and "{own[0]}"')
    return configuration
