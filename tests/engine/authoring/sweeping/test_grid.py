import pytest

from support.projects import SWARM_RULES, swarm_project
from zencho.core.errors import ZenchoError
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.authoring.sweeping.grid import make_variants, parse_argument, read_grid
from zencho.engine.definition.project import load_project


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("swarm.threshold=0.1 to 0.3 by 0.1", [0.1, 0.2, 0.3]),
        ("swarm.threshold=-1 to -4 by -2, 1e-3, -1", [-1, -3, 0.001]),
        ("swarm.threshold = [1, 2.50]", [1, 2.5]),
        ("swarm.threshold＝１０，２０", [10, 20]),
        ("swarm.keep=0 to 4d by 2d", ["0h", "48h", "4d"]),
    ],
)
def test_lists_and_ranges_give_the_values_that_people_mean(tmp_path, line, values):
    (axis,) = read_grid(load_project(swarm_project(tmp_path)), [parse_argument(line)])
    assert [node.data for node in axis.values] == values


def test_each_threshold_is_replaced_where_it_stands_and_no_other_number(tmp_path):
    when = "3 < quakes.count < 30 and held(quakes.z ≥ -3, 3h) and quakes.ratio > 3 * quakes.z"
    project = load_project(
        swarm_project(tmp_path, rules=[SWARM_RULES["rules"][0] | {"when": when}])
    )
    lines = "quakes.count#1=1000", "quakes.count#2=-2", "quakes.z=0.125", "quakes.ratio=7"
    axes = read_grid(project, [parse_argument(f"swarm.{line}") for line in lines])
    variants, _ = make_variants(project, read_inputs(project, print), axes)
    assert str(variants.rulebase((0, 0, 0, 0)).rules["swarm"].when) == (
        "1000 < quakes.count and quakes.count < -2 and held(quakes.z >= 0.125, 3h) "
        "and quakes.ratio > 7 * quakes.z"
    )


def test_a_name_that_a_rule_and_a_level_share_must_say_which(tmp_path):
    ladder = [{"level": "swarm", "when": "index.days >= 1"}]
    project = load_project(swarm_project(tmp_path, escalation=ladder))
    with pytest.raises(ZenchoError, match=r"rule\.swarm\.threshold or level\.swarm\.threshold"):
        read_grid(project, [parse_argument("swarm.threshold=1")])
    (axis,) = read_grid(project, [parse_argument("level.swarm.threshold=1")])
    assert axis.dial.owner == ("level", "swarm")
