"""The search of `learn` with sets and a trail, to predict its cycles. It shares no code with it."""

from collections import Counter


class LearningSearch:
    """`seen` counts the rare turns that a run has taken, so that a test can insist on them."""

    def __init__(self, clauses, order, rows, assumptions=()):
        self.clauses = sorted((set(each) for each in clauses), key=len)
        self.clauses += [{each} for each in assumptions]
        self.order, self.rows, self.next_row = order, [None] * rows, 0
        self.levels = [[]]  # Each has its waves, of which the first is the decision.
        self.true, self.phase = set(), {variable: -variable for variable in order}
        self.history = [set(), set(), set()]  # What the last conflicts have marked, newest first
        self.cycles, self.conflicts, self.seen = 0, 0, Counter()
        self.status = self._search()

    def _search(self):
        run, term, since_restart, unit = 1, 1, 0, 64 if len(self.rows) >= 64 else 256
        while True:
            self.cycles += 1
            false_rows = [row for row in self.rows if row and not self._not_false(row)]
            implied = {lit for each in self.clauses for lit in each if self._implies(each, lit)}
            implied |= {lit for row in self._unit_rows() for lit in self._not_false(row)}
            values = implied | self.true
            clashing = [each for each in self.order if each in values and -each in values]
            # What a wave has led to shows a clock later, unless that is just another wave.
            self.cycles += bool(false_rows or clashing) or implied <= self.true
            if false_rows or clashing:
                self.conflicts += 1
                if len(self.levels) == 1:
                    return "UNSAT"
                self._learn(self._analyse(false_rows, clashing))
                if (since_restart := since_restart + 1) >= unit * term:
                    run, term = (run + 1, 1) if run & term else (run, 2 * term)
                    since_restart, self.cycles = 0, self.cycles + 1
                    self.seen["restart"] += 1
                    while len(self.levels) > 1:
                        self._undo_level()
            elif implied - self.true:
                self._add_wave(implied - self.true)
            elif free := [each for each in self.order if self._is_free(each)]:
                chosen = max(free, key=lambda each: [each in marks for marks in self.history])
                self.levels.append([])
                self._add_wave({self.phase[chosen]})
            else:
                return "SAT"

    def _analyse(self, false_rows, clashing):
        """The variables of the learned clause."""
        self.history = [set() if false_rows else {clashing[0]}, *self.history[:2]]
        level = {abs(lit) for wave in self.levels[-1] for lit in wave}
        fixed = {abs(lit) for wave in self.levels[0] for lit in wave}
        self.seen["false row"] += bool(false_rows)
        marked = {abs(lit) for lit in false_rows[0]} if false_rows else {clashing[0]}
        asked = set() if false_rows else {clashing[0], -clashing[0]} - self.true
        self.cycles += 1
        while True:
            marked |= {abs(lit) for each in asked for reason in self._why(each) for lit in reason}
            marked = {each for each in marked - fixed if not self._is_free(each)}
            self.history[0] |= marked
            if len(self.levels[-1]) > 1:
                self.true -= self.levels[-1].pop()
            self.cycles += 1
            if len(marked & level) == 1:
                return marked
            asked = {self.phase[each] for each in marked if self._is_free(each)}

    def _why(self, literal):
        wired = [each for each in self.clauses if literal in each and self._implies(each, literal)]
        rows = [row for row in self._unit_rows() if self._not_false(row) & {literal, -literal}]
        rows *= self._is_free(abs(literal))
        self.seen["no reason"] += not (wired or rows)
        return wired[:1] + rows or [level[0] for level in self.levels[1:]]

    def _learn(self, marked):
        clause = {-self.phase[each] for each in marked}
        while True:
            self._undo_level()
            self.cycles += 1
            if len(self.levels) == 1 or any(
                -lit in wave for wave in self.levels[-1] for lit in clause
            ):
                break
        if len(self.levels) > 1 and self.rows:
            turns = [*range(self.next_row, len(self.rows)), *range(self.next_row)]
            spare = [at for at in turns if self.rows[at] not in self._unit_rows()]
            self.seen["every row is a reason"] += not spare
            self.next_row = spare[0] + 1 if spare else 0
            if spare:
                self.rows[spare[0]] = clause
        self._add_wave(self._not_false(clause))

    def _add_wave(self, literals):
        self.levels[-1].append(literals)
        self.true |= literals
        self.phase |= {abs(each): each for each in literals}

    def _undo_level(self):
        self.true.difference_update(*self.levels.pop())

    def _is_free(self, variable):
        return variable not in self.true and -variable not in self.true

    def _not_false(self, clause):
        return {each for each in clause if -each not in self.true}

    def _implies(self, clause, literal):
        return all(-each in self.true for each in clause if each != literal)

    def _unit_rows(self):
        return [row for row in self.rows if row and len(self._not_false(row)) == 1]
