"""What lanes can do beyond one search for one model: enumerate, trace, and answer queries."""

from satc.templates.emulator.chain import ChainTasks
from satc.templates.emulator.tasks import TaskFormat
from satc.templates.emulator.zhong import ZhongTasks

TASK_FORMATS: dict[str, type[TaskFormat]] = {"chain": ChainTasks, "zhong": ZhongTasks}
