import inspect
import os
import pkgutil
import typing

import pytest
from pydantic import TypeAdapter

from qrdeblur.study.planning.figure_jobs import FigureJobs
from qrdeblur.study.planning.image_jobs import ImageJobs
from qrdeblur.study.planning.software import usable_processors
from qrdeblur.study.planning.table_jobs import TableJobs
from qrdeblur.study.planning.variants import BUILT_IN
from qrdeblur.study.stages.functions import load_function


def test_the_default_plan_is_the_papers_grid(plan_with):
    plan = plan_with()
    assert sum(map(len, plan.panels.values())) == 310
    batches = [plan.batches[name] for name in plan.full_batches()]
    assert len({(cell, n) for batch in batches for cell, n in batch.trials}) == 31_000
    assert set(plan.batches["table"].trials.cells) <= {
        cell for cells in plan.panels.values() for cell in cells
    }
    assert not set(plan.batches["table"].trials.realisations) & set(
        plan.batches["heldout"].trials.realisations
    )


@pytest.mark.parametrize("name", [name for name, variant in BUILT_IN.items() if variant.function])
def test_only_an_oracle_can_be_given_more_than_the_image_and_the_patterns(name):
    variant = BUILT_IN[name]
    parameters = inspect.signature(load_function(variant.function)).parameters.values()
    positional = [
        parameter.name for parameter in parameters if parameter.kind == parameter.POSITIONAL_OR_KEYWORD
    ]
    assert positional[1:] == ["patterns", *variant.oracle]
    assert bool(variant.oracle) == ("oracle" in variant.label) == name.endswith("ORACLE")


def test_every_jobs_arguments_have_the_types_that_its_function_declares(plan_with):
    figures = FigureJobs(
        tables := TableJobs(ImageJobs(plan_with("folder: data/pictures", "folder: docs/images"), ""))
    )
    panel = next(iter(figures.panels))
    last = [
        figures.phase_diagram(panel),
        figures.over_codes(panel),
        figures.uniform_noise("D"),
        tables.summary(),
    ]
    last += [figures.examples("motion"), figures.lambda1("motion"), tables.provenance("pictures")]
    names = "clean_codes anatomy flow_error table1 frontier kernels sensitivity spread contact_sheet"
    names += " timing scenes scene_gallery"
    last += tables.interpretations()
    last += [getattr(figures, name)() for name in names.split()]
    jobs = {job.function: job for job in [*last, *(file.maker for job in last for file in job.sources())]}
    assert len(jobs) > 30
    for name, job in jobs.items():
        function = pkgutil.resolve_name(name)
        inspect.signature(function).bind([], [], **job.arguments)
        types = typing.get_type_hints(function)
        for key, value in job.arguments.items():
            adapter = TypeAdapter(dict[str, types[key]], config={"arbitrary_types_allowed": True})
            adapter.validate_python({key: value}, strict=True)


def test_processors_are_those_that_affinity_and_quota_leave(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {3, 4, 5}, raising=False)
    for quota, count in [("max 100000", 3), ("200000 100000", 2), ("50000 100000", 1), ("900000 100000", 3)]:
        (tmp_path / "cpu.max").write_text(quota)
        assert usable_processors(tmp_path / "cpu.max") == count


def test_the_search_has_its_own_noise_and_shares_the_flow(plan_with):
    plan = plan_with()
    names, jobs = plan.experiment("search"), ImageJobs(plan, "")
    assert (len(plan.candidates), len(names)) == (192, 32)
    assert len({jobs.restore(name, "FPSF").inputs[0].path for name in names}) == 8
    reported = {n for name in ("table", "heldout") for n in plan.batches[name].trials.realisations}
    assert not reported & {n for name in names for n in plan.batches[name].trials.realisations}


def test_equal_images_are_made_once_unless_they_are_to_be_deleted(plan_with):
    jobs = ImageJobs(plan_with(), "")
    assert jobs.restore("further", "FPSF").inputs == jobs.restore("table", "FPSF").inputs
    assert jobs.restore("heldout", "FPSF").inputs != jobs.restore("table", "FPSF").inputs
    for name in jobs.plan.experiment("full"):
        assert jobs.images(name, "U").path == f"results/work/{name}/degraded.npz"


def test_only_blurs_that_outgrow_the_quiet_zone_get_a_wider_one(plan_with):
    plan = plan_with("pixels_per_module: 8", "pixels_per_module: 12")
    for batch in (plan.batches[name] for name in plan.experiment("frontier")):
        extents = [cell.blur_size / 12 for cell in batch.trials.cells]
        assert max(extents) <= 2 * batch.quiet_zone
        assert (min(extents) > 8) == (batch.quiet_zone != 4)
    assert "frontier-shake-wide" in plan.batches
    assert "frontier-wide_gaussian-wide" not in plan.batches
