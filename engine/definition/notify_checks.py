"""Mistakes under `notify:` and `cap:` that only the rest of the project can show."""

from zencho.core.errors import Problem
from zencho.engine.definition.includes import items
from zencho.engine.definition.mistakes import Mistakes
from zencho.engine.definition.project import Project


def notify_errors(project: Project) -> list[Problem]:
    """Finds misspelt levels and regions, which would silently keep alarms from a route."""
    levels = [level.name for level in project.rulebase.levels]
    places = [*project.regions.ids, *project.regions.tags]
    routes, mistakes = project.settings.notify.routes, Mistakes()
    nodes = items(project.document.find("notify"), "routes") if routes else []
    for route, node in zip(routes, nodes, strict=True):
        if route.level is not None:
            mistakes.check_name("level", route.level, levels, node.find("level").place)
        for number, name in enumerate(route.regions or ()):
            mistakes.check_name("region or tag", name, places, node.find("regions", number).place)
    for name in project.settings.cap.severity:
        place = project.document.find("cap", "severity", name).key_place
        mistakes.check_name("level", name, levels, place)
    return mistakes.problems


def notify_warnings(project: Project) -> list[Problem]:
    """Finds levels that wait for a person, where no route would ask one."""
    routes, rank = project.settings.notify.routes, project.rulebase.rank
    problems = []
    for level in project.rulebase.levels:
        asked = {
            region
            for route in routes
            if route.confirms and "level" in route.kinds
            if route.level is None or rank(route.level) <= rank(level.name)
            for region in project.network.select(route.regions)
        }
        unheard = [region for region in project.regions.ids if region not in asked]
        if routes and level.entry.confirm and unheard:
            message = (
                f"nobody would hear that {level.name} is proposed in {unheard[0]}. "
                'Give a route "confirms: true".'
            )
            problems.append(Problem(message, project.document.find("notify").key_place))
    return problems
