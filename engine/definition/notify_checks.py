"""Mistakes under `notify:` and `cap:` that only the rest of the project can show."""

from zencho.core.errors import Problem, suggest
from zencho.engine.definition.includes import items
from zencho.engine.definition.project import Project


def notify_errors(project: Project) -> list[Problem]:
    """Finds misspelt levels and regions, which would silently keep alarms from a route."""
    levels = [level.name for level in project.rulebase.levels]
    places = [*project.regions.ids, *project.regions.tags]
    routes, problems = project.settings.notify.routes, []
    nodes = items(project.document.find("notify"), "routes") if routes else []
    for route, node in zip(routes, nodes, strict=True):
        if route.level is not None and route.level not in levels:
            message = f'there is no level "{route.level}". {suggest(route.level, levels)}'
            problems.append(Problem(message, node.find("level").place))
        for number, name in enumerate(route.regions or ()):
            if name not in places:
                message = f'there is no region or tag "{name}". {suggest(name, places)}'
                problems.append(Problem(message, node.find("regions", number).place))
    for name in project.settings.cap.severity:
        if name not in levels:
            place = project.document.find("cap", "severity", name).key_place
            problems.append(Problem(f'there is no level "{name}". {suggest(name, levels)}', place))
    return problems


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
