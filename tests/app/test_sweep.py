import os
import pickle
import sys

import numpy as np
import pytest

from support.commands import zencho
from support.workbench import SPAN, dask_cluster, simulate, write_rules
from zencho.core.hours import Hours
from zencho.engine.assessing.observing import read_inputs
from zencho.engine.definition.parameters import Parameter
from zencho.engine.definition.project import load_project
from zencho.engine.parallel.parameters import computed_by
from zencho.engine.parallel.workers import Cluster, Parcel

GOAL = (*SPAN, "--magnitude", 3)
NAMES = {
    "swarm.quakes.count": "count",
    "swarm.keep": "keep",
    "spreading.weight": "weight",
    "quakes.window": "window",
    "advisory.hold": "hold",
}
GRID = (
    "swarm.quakes.count=6,15",
    "swarm.keep=0h,2d",
    "spreading.weight=0.5,2",
    "quakes.window=12h,1d",
    "advisory.hold=1h,3d",
)
PLUGIN = """
import os, pathlib, signal
import numpy as np
from zencho import Field, Processor

class Total(Processor):
    name = "total"
    fields = {"value": Field("Events so far")}
    fuse: str = ""
    only_in: int = 0

    def compute(self, inputs, subjects, hours):
        if self.only_in not in (0, os.getpid()):
            raise OSError("no such file here")
        if self.fuse and pathlib.Path(self.fuse, str(os.getpid())).exists():
            os.kill(os.getpid(), signal.SIGKILL)
        times = [inputs.events(region).time_us for region in subjects]
        return {"value": np.transpose([time.searchsorted(hours.times_us) for time in times])}
"""


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("simulated"))


@pytest.fixture
def folder(simulated, tmp_path):
    return write_rules(simulated, tmp_path / "project")


def with_plugin(simulated, folder, **options):
    more = {
        "plugins": ["total.py"],
        "parameters": {"total": {"processor": "total", **options}},
        "rules": [{"id": "many", "when": "change(total.value, 2d) > 25", "index": "days"}],
    }
    (write_rules(simulated, folder, more) / "total.py").write_text(PLUGIN)
    return folder


def sweep(folder, *arguments, code=0, where=("--jobs", 1)):
    return zencho(folder, "sweep", *arguments, *GOAL, *where, code=code)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "key", "place"),
    [((), "levels", 0), (("--level", "watch"), "levels", 1), (("--rule", "spreading"), "rules", 1)],
)
def test_a_setting_scores_as_the_project_that_has_it(simulated, folder, option, key, place):
    data = sweep(folder, *GRID, *option, "--json").json
    assert len(data["settings"]) == 32
    assert len({setting["alarm_fraction"] for setting in data["settings"]}) >= 8
    for setting in [*data["settings"][::5], data["current"]]:
        changes = {NAMES[name]: value for name, value in setting.pop("values", {}).items()}
        alone = zencho(write_rules(simulated, folder, **changes), "score", *GOAL, "--json").json
        assert setting == {name: alone[key][place][name] for name in setting}


@pytest.mark.slow
def test_the_held_out_half_was_not_seen_in_choosing(folder):
    half = sweep(folder, *GRID, "--json").json["held_out"][0]
    span = "--from", half["chosen"]["from"], "--to", half["chosen"]["to"]
    alone = zencho(folder, "sweep", *GRID, *span, "--magnitude", 3, "--jobs", 1, "--json").json
    assert alone["settings"][0]["values"] == half["values"]
    assert alone["settings"][0]["gain"] == half["chosen"]["gain"]


@pytest.mark.slow
def test_each_distinct_parameter_is_computed_once(folder, monkeypatch):
    windows, compute = [], Parameter.compute

    def counting(self, *arguments):
        windows.append(self.processor.window.total_seconds() / 3600)
        return compute(self, *arguments)

    monkeypatch.setattr(Parameter, "compute", counting)
    sweep(folder, "swarm.quakes.count=5,10,15", "quakes.window=12h,24h,1d")
    assert sorted(windows) == [12, 24]


@pytest.mark.slow
def test_a_grid_file_means_what_the_command_line_does(folder):
    text = "swarm:\n  quakes.count: 5 to 15 by 5\n  keep: [0h, 6h]\nwatch.threshold: [1.50, 2]\n"
    (folder / "grid.yaml").write_text(text)
    lines = "swarm.quakes.count=5,10,15", "swarm.keep=0h to 6h by 6h", "watch.threshold=1.5,2"
    assert sweep(folder, "--grid", "grid.yaml").out == sweep(folder, *lines).out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "nothing to vary"),
        (("swarm",), "is not a name and its values"),
        (("swarm.quakes.count>=5",), "is not a name and its values"),
        (("swam.keep=1h",), 'Did you mean "swarm.keep"?'),
        (("swarm.count=1",), "There are: swarm.quakes.count, swarm.quakes.ratio"),
        (("spreading.quakes.count=1",), "spreading.quakes.count#1 or spreading.quakes.count#2"),
        (("swarm.quakes.count=6h",), "a threshold is a number"),
        (("swarm.quakes.count=",), "has no values"),
        (("swarm.quakes.count=1,000",), "follows a comma"),
        (("swarm.quakes.count=10..50",), "as a range"),
        (("swarm.quakes.count=10 to 50",), "give the range its step"),
        (("swarm.quakes.count=10 to 5 by 1",), "never reaches"),
        (("swarm.keep=1 to 5h by 1h",), "all numbers or all durations"),
        (("swarm.keep=6",), "Give it a unit"),
        (("quakes.window=0h",), "longer than zero"),
        (("watch.threshold=1", "level.watch.index.days=2"), "already varied"),
        (("swarm.weight=1 to 999 by 1", "watch.threshold=1 to 999 by 1"), "over the limit"),
        (("swarm.keep=1h", "--level", "wach"), 'Did you mean "watch"?'),
        (("swarm.keep=1h", "--level", "watch", "--rule", "swarm"), "not both"),
    ],
)
def test_a_mistake_in_the_grid_names_its_mend(folder, arguments, words):
    assert words in sweep(folder, *arguments, code=1).err


def test_a_mistake_in_a_grid_file_has_its_line(folder):
    (folder / "grid.yaml").write_text("swarm.keep: [1h]\nswarm.for: [1h, soon]\n")
    assert "grid.yaml:2:17: rule swarm" in sweep(folder, "--grid", "grid.yaml", code=1).err


def test_varying_what_cannot_change_the_score_is_warned_of(folder):
    err = sweep(folder, "spreading.for=1h,2h", "swarm.keep=1h,2h", "--rule", "swarm").err
    assert "spreading.for has no bearing on the rule swarm" in err
    assert "swarm.keep" not in err


def test_without_targets_nothing_is_ranked(folder):
    arguments = "swarm.keep=1h,2h", *SPAN, "--magnitude", 9, "--jobs", 1
    assert "there is no target" in zencho(folder, "sweep", *arguments, code=1).err


def test_a_processor_that_fails_stops_the_sweep(simulated, tmp_path):
    err = sweep(with_plugin(simulated, tmp_path, only_in=-1), "swarm.keep=1h", code=1).err
    assert 'total.py:14: the parameter "total" cannot be computed' in err


def test_without_dask_the_option_says_what_to_install(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    err = sweep(folder, "swarm.keep=1h", code=1, where=("--scheduler", "")).err
    assert 'pip install "zencho[cluster]"' in err


@pytest.mark.slow
def test_local_cores_give_what_one_core_does(simulated, tmp_path):
    folder = with_plugin(simulated, tmp_path)
    both = [sweep(folder, *GRID, "--json", where=("--jobs", jobs)) for jobs in (1, 2)]
    assert both[0] == both[1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with dask_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as (address, workers):
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def replay(folder, out, *options):
    done = zencho(folder, "replay", *SPAN, "--out", out, "--no-reports", *options)
    return {path.name: path.read_bytes() for path in (folder / out).iterdir()}, done.err


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_even_as_its_workers_are_killed(
    simulated, tmp_path, cluster, monkeypatch
):
    """One test, since each step leaves the cluster with less."""
    address, workers = cluster
    there = "--scheduler", address
    folder = with_plugin(simulated, tmp_path, fuse=str(tmp_path))
    swept, replayed = sweep(folder, *GRID, "--json"), replay(folder, "plain")
    assert replayed[0]["levels.csv"].count(b"advisory") > 10
    assert sweep(folder, *GRID, "--json", where=there) == swept
    assert replay(folder, "spread", *there) == replayed

    local = with_plugin(simulated, tmp_path / "local", only_in=os.getpid())
    files, err = replay(local, "out", *there)
    assert files == replayed[0]
    assert '"total" failed on a worker, so it was computed here' in err

    result, done = Cluster._result, []

    def killing(self, future):
        done.append(result(self, future))
        if len(done) == 5:  # The three parameters are in, and settings are being scored.
            workers[0].kill()
        return done[-1]

    monkeypatch.setattr(Cluster, "_result", killing)
    assert sweep(folder, *GRID, "--json", where=there) == swept
    assert workers[0].wait(10) != 0
    assert replay(folder, "fewer", *there) == replayed

    monkeypatch.setattr("zencho.engine.parallel.workers.WORKERLESS_SECONDS", 1)
    (tmp_path / str(workers[1].pid)).touch()
    failed = zencho(folder, "replay", *SPAN, "--out", "none", *there, code=1)
    assert "has no workers" in failed.err
    assert not (folder / "none").exists()


@pytest.mark.slow
def test_workers_need_no_archive_to_compute_the_values_of_stations(tmp_path):
    zencho(tmp_path, "simulate", ".", "--days", 160)
    zencho(tmp_path, "run", "--until", "2025-07-26")
    project = load_project(tmp_path)
    inputs, sent = read_inputs(project, print), []

    class Posted:
        count = 2

        def share(self, job):
            parcel = pickle.loads(pickle.dumps(Parcel.of(job)))
            return lambda tasks: map(parcel.run, tasks)

    hours = Hours(inputs.series.span.last - 600, inputs.series.span.last + 5)
    remote = computed_by(Posted(), project, inputs, sent.append)
    subjects = set()
    for name, parameter in project.parameters.items():
        here = parameter.compute(inputs, parameter.subjects, hours)
        for field, there in remote.parameter(name).compute(None, parameter.subjects, hours).items():
            np.testing.assert_array_equal(there, here[field], err_msg=f"{name}.{field}")
            subjects |= {parameter.processor.subject} if np.isfinite(there).any() else set()
    assert (sent, subjects) == ([], {"region", "channel", "cell"})
