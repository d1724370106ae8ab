"""The jobs that make, restore and read images. Each method takes its rule's wildcards."""

from collections.abc import Iterable
from functools import cache

from qrdeblur.study.planning.digest import function_digest
from qrdeblur.study.planning.job import File, Job
from qrdeblur.study.planning.plan import Plan
from qrdeblur.study.planning.variants import Keywords

WORK, OUTCOMES = "results/work", "results/outcomes"


class ImageJobs:
    """`software` stands for what the jobs run on, and `zbar` for ZBar's version."""

    def __init__(self, plan: Plan, zbar: str, software: str = "") -> None:
        self.plan, self.zbar, self.software = plan, zbar, software
        self.pitch = plan.config.pixels_per_module
        self._function_digest = cache(function_digest)

    def generate(self, code: int | str) -> Job:
        return Job(
            "stages.generate:generate",
            [],
            [f"results/codes/code{code}.png"],
            watched=self.software,
            code=self.plan.codes[int(code)],
            pitch=self.pitch,
        )

    def degrade(self, batch: str) -> Job:
        trials, config = self.plan.batches[batch].trials, self.plan.batches[batch].config
        return Job(
            "stages.degrade:degrade_batch",
            self.codes(trials.codes),
            [f"{WORK}/{batch}/degraded.npz"],
            trials=trials,
            seed=config.seed,
            degradation=config.degradation,
        )

    def denoise(self, batch: str) -> Job:
        return Job(
            "stages.denoise:denoise_batch",
            [self.degrade(batch).output],
            [f"{WORK}/{batch}/denoised.npz"],
            pitch=self.pitch,
            flow=self.plan.batches[batch].config.flow,
        )

    def restore(self, batch: str, variant: str) -> Job:
        entry = self.plan.variants[variant]
        assert entry.function
        told = {"wanted": entry.oracle, **self.degrade(batch).arguments} if entry.oracle else {}
        return Job(
            "stages.oracle:restore_with_oracle" if entry.oracle else "stages.restore:restore_batch",
            [self._source(batch, variant)],
            [f"{WORK}/{batch}/restored/{variant}.npz"],
            watched=self._function_digest(entry.function),
            pitch=self.pitch,
            restorer=entry.function,
            settings=self._settings(batch, variant),
            **told,
        )

    def read(self, batch: str, variant: str) -> Job:
        trials = self.plan.batches[batch].trials
        return Job(
            "stages.judge:judge_batch",
            [self.images(batch, variant), *self.codes(trials.codes)],
            [f"{OUTCOMES}/{batch}/{variant}.json"],
            watched=self.zbar,
            trials=trials,
            payloads={code: self.plan.codes[code].payload for code in trials.codes},
            variant=variant,
            decoder=self.plan.variants[variant].decoder,
            lambdas=[
                settings.get("lambda1") if variant.startswith("FPSF") else None
                for settings in self._settings(batch, variant)
            ],
        )

    def trace_flow(self) -> Job:
        return Job(
            "stages.denoise:trace_flow",
            [self.degrade("examples-gaussian_blur").output],
            [f"{WORK}/flow_errors.json"],
            pitch=self.pitch,
            flow=self.plan.config.flow,
            stride=self.plan.config.realisations,
        )

    def estimate_kernels(self) -> Job:
        degrade = self.degrade("kernels")
        return Job(
            "stages.kernel_estimates:estimate_kernels",
            [degrade.output, self.denoise("kernels").output],
            [f"{WORK}/kernels/estimates.npz"],
            pitch=self.pitch,
            deblur=self.plan.config.deblur,
            **degrade.arguments,
        )

    def codes(self, numbers: Iterable[int]) -> list[File]:
        return [self.generate(number).output for number in numbers]

    def images(self, batch: str, variant: str) -> File:
        """The images that a variant shows to its decoder."""
        restores = self.plan.variants[variant].function
        return self.restore(batch, variant).output if restores else self._source(batch, variant)

    def outcomes(self, batches: Iterable[str], variants: Iterable[str] | None = None) -> list[File]:
        """The outcomes of `variants`, or else of each batch's own."""
        return [
            self.read(batch, variant).output
            for batch in batches
            for variant in variants or self.plan.batches[batch].variants
        ]

    def _source(self, batch: str, variant: str) -> File:
        denoised = self.plan.variants[variant].source == "denoised"
        return (self.denoise(batch) if denoised else self.degrade(batch)).output

    def _settings(self, batch: str, variant: str) -> list[Keywords]:
        config = self.plan.batches[batch].config
        settings = self.plan.variants[variant].settings(config)
        if variant == "FPSF" and self.plan.batches[batch].sweep:
            values = sorted({*config.table.lambda1, config.deblur.lambda1})
            return [settings | {"lambda1": value} for value in values]
        return [settings]
