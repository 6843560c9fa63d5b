"""The rule language and the escalation, an hour and a region at a time, straight from the manual.

It shares only the parser with the engine. Unknown is None, and a number is the list of the values
that it may have.
"""

import itertools
import math
import operator
import statistics
from functools import cache

from zencho.engine.language.syntax import Always, Call, Constant, Outcome, Reference

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def every(truths):
    truths = list(truths)
    return False if False in truths else None if None in truths else True


def any_of(truths):
    return negate(every(map(negate, truths)))


def negate(truth):
    return None if truth is None else not truth


class Naive:
    """`world.values[name]` is by hour and subject, and nothing is known before hour 0."""

    def __init__(self, world, rules=(), levels=(), clears=()):
        self.world, self.rules, self.levels = world, {rule.id: rule for rule in rules}, levels
        self.clears = set(clears)
        self.value, self.state = cache(self.value), cache(self.state)

    def value(self, node, subject, hour):
        if isinstance(node, Constant):
            return [node.value]
        if isinstance(node, Always):
            return node.value
        if isinstance(node, Reference):
            given = self.world.at(node.parameter, node.subject or subject, hour)
            return None if math.isnan(given) else [float(given)]
        if isinstance(node, Outcome):
            return self.outcome(node, subject, hour)
        if isinstance(node, Call):
            return getattr(self, node.function)(*node.arguments, subject, hour)
        return self.operation(node.operator, [self.value(x, subject, hour) for x in node.operands])

    def operation(self, sign, values):
        if sign in ("and", "or", "not"):
            return {"and": every, "or": any_of, "not": lambda truths: negate(truths[0])}[sign](
                values
            )
        if None in values or (sign == "/" and min(values[1]) <= 0 <= max(values[1])):
            return None
        if sign == "negate":
            return [-value for value in values[0]]
        results = {(ARITHMETIC | COMPARISONS)[sign](*pair) for pair in itertools.product(*values)}
        if sign in ARITHMETIC:
            return sorted(results)
        return results.pop() if len(results) == 1 else None

    def window(self, node, length, subject, hour):
        return [self.value(node, subject, hour - back) for back in range(length.hours)]

    def held(self, *arguments):
        return every(self.window(*arguments))

    def within(self, *arguments):
        return any_of(self.window(*arguments))

    def then(self, first, second, length, subject, hour):
        earlier = self.within(first, length, subject, hour - 1)
        return every([earlier, self.value(second, subject, hour)])

    def ago(self, node, length, subject, hour):
        return self.value(node, subject, hour - length.hours)

    def change(self, node, length, subject, hour):
        now, before = self.value(node, subject, hour), self.ago(node, length, subject, hour)
        return self.operation("-", [now, before])

    def summed_up(self, function, node, length, subject, hour):
        known = [value for value in self.window(node, length, subject, hour) if value]
        if (length.hours - len(known)) * 10 > length.hours:
            return None
        return [function([end(value) for value in known]) for end in (min, max)]

    def mean(self, *arguments):
        return self.summed_up(statistics.fmean, *arguments)

    def sum(self, *arguments):
        return self.summed_up(math.fsum, *arguments)

    def max(self, *arguments):
        return self.summed_up(max, *arguments)

    def min(self, *arguments):
        return self.summed_up(min, *arguments)

    def against_past(self, node, length, subject, hour):
        past = [value[0] for value in self.window(node, length, subject, hour - 1) if value]
        now = self.value(node, subject, hour)
        return (now[0], past) if now and len(past) * 2 >= length.hours else (None, [])

    def zscore(self, *arguments):
        now, past = self.against_past(*arguments)
        if len(set(past)) < 2:
            return None
        return [(now - statistics.fmean(past)) / statistics.stdev(past)]

    def percentile(self, *arguments):
        now, past = self.against_past(*arguments)
        below = sum((value < now) + (value == now) / 2 for value in past)
        return [100 * below / len(past)] if past else None

    def abs(self, node, subject, hour):
        values = self.value(node, subject, hour)
        return values and [abs(value) for value in values]

    def log10(self, node, subject, hour):
        values = self.value(node, subject, hour)
        if not values or min(values) < 0:
            return None
        return [math.log10(value) if value else -math.inf for value in values]

    def ramp(self, node, low, high, subject, hour):
        values, width = self.value(node, subject, hour), high.value - low.value
        return values and [min(1, max(0, (value - low.value) / width)) for value in values]

    def known(self, node, subject, hour):
        return self.value(node, subject, hour) is not None

    def last_known(self, node, subject, hour):
        values = (self.value(node, subject, earlier) for earlier in range(hour, -1, -1))
        return next((value for value in values if value is not None), None)

    def count(self, node, groups, hour):
        now = [[self.value(node, member, hour) for member in group] for group in groups]
        if all(truth is None for group in now for truth in group):
            return None
        sure = sum(True in group for group in now)
        possible = sum(
            any(self.last_known(node, member, hour) for member in group) for group in groups
        )
        return list(range(sure, max(sure, possible) + 1))

    def channels(self, node, region, hour):
        return self.count(node, [[member] for member in self.world.channels[region]], hour)

    def cells(self, node, region, hour):
        return self.count(node, [[cell] for cell in self.world.cells[region]], hour)

    def stations(self, node, region, hour):
        groups = itertools.groupby(
            self.world.channels[region], lambda channel: channel.split(".")[0]
        )
        return self.count(node, [list(group) for _, group in groups], hour)

    def neighbors(self, node, region, hour):
        others = self.world.neighbors[region]
        return self.count(node, [[other] for other in others], hour) if others else [0]

    def extreme(self, function, node, region, hour):
        now = [self.value(node, channel, hour) for channel in self.world.channels[region]]
        last = [self.last_known(node, channel, hour) for channel in self.world.channels[region]]
        if not any(now):
            return None
        return [function(value[0] for value in values if value) for values in (now, last)]

    def highest(self, *arguments):
        return self.extreme(max, *arguments)

    def lowest(self, *arguments):
        return self.extreme(min, *arguments)

    def outcome(self, node, region, hour):
        if node.kind == "rule":
            state = self.state(node.name, region, hour)
            return None if state["unknown"] else state["firing"]
        low = high = 0
        for rule in self.rules.values():
            if rule.entry.index == node.name:
                state = self.state(rule.id, region, hour)
                low += rule.entry.weight * state["grade"]
                high += rule.entry.weight * (1 if state["doubtful"] else state["grade"])
        return [round(low, 9), round(high, 9)]

    def state(self, name, region, hour):
        if hour < 0:
            never = {"met": -math.inf, "fired": -math.inf}
            return {"firing": False, "unknown": True, "doubtful": False, "grade": 0, **never}
        rule, state = self.rules[name], dict(self.state(name, region, hour - 1))
        met = every(self.condition(rule, region, hour - back) for back in range(rule.for_hours))
        if met is None:
            longest = max((level.hold_hours for level in self.levels), default=0)
            if not state["unknown"]:
                state["doubtful"] = state["firing"] or hour - state["fired"] <= longest
            if (name, region, hour) in self.clears:
                state |= {"firing": False, "doubtful": False, "met": -math.inf}
        else:
            if met:
                grade = self.value(rule.grade, region, hour) if rule.grade else None
                kept = state["grade"] if state["firing"] else 1
                state |= {"met": hour, "grade": min(1, max(0, max(grade))) if grade else kept}
            state |= {"firing": hour - state["met"] <= rule.keep_hours, "doubtful": False}
        fired = {"fired": hour} if state["firing"] else {"grade": 0}
        return state | fired | {"unknown": met is None}

    def condition(self, rule, region, hour):
        vetoed = rule.unless and self.value(rule.unless, region, hour) is True
        return False if vetoed else self.value(rule.when, region, hour)

    def changes(self, region, hours):
        """A plain state machine: (hour, from, to) for each change of the region's level."""
        is_set, current = dict.fromkeys(self.levels, False), "normal"
        for hour in range(hours.first, hours.last + 1):
            for level in self.levels:
                hold = range(hour - level.hold_hours + 1, hour + 1)
                if self.value(level.when, region, hour):
                    is_set[level] = True
                elif all(
                    self.value(level.release, region, at) and not self.value(level.when, region, at)
                    for at in hold
                ):
                    is_set[level] = False
            top = next((level.name for level in reversed(self.levels) if is_set[level]), "normal")
            if top != current:
                yield hour, current, top
            current = top
