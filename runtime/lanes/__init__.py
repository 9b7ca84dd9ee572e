"""What lanes can do beyond one search for one model: enumerate, trace, and answer queries."""

from satc.compiler.architectures.chain.splitter import ChainTasks
from satc.compiler.architectures.zhong.splitter import ZhongTasks
from satc.compiler.emulator.splitter import TaskFormat

TASK_FORMATS: dict[str, type[TaskFormat]] = {"chain": ChainTasks, "zhong": ZhongTasks}
