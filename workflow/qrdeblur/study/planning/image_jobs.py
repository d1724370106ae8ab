"""The jobs that make, restore and read images. Each method takes its rule's wildcards."""

from collections.abc import Iterable

from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.inputs.settings import CameraSettings, OwnDegradation
from qrdeblur.study.planning.digest import function_digest, weights_digest
from qrdeblur.study.planning.job import File, Job, remembered
from qrdeblur.study.planning.plan import Plan
from qrdeblur.study.planning.variants import Keywords

WORK, OUTCOMES = "results/work", "results/outcomes"
TIMED_REALISATIONS = 2


class ImageJobs:
    """`software` stands for what the jobs run on, and `zbar` for ZBar's version."""

    def __init__(self, plan: Plan, zbar: str, software: str = "") -> None:
        self.plan, self.zbar, self.software = plan, zbar, software
        self.pitch = plan.config.pixels_per_module

    @remembered
    def generate(self, code: int | str) -> Job:
        return Job(
            "stages.generate:generate",
            [],
            [f"results/codes/code{code}.png"],
            watched=self.software,
            code=self.plan.codes[int(code)],
            pitch=self.pitch,
        )

    @remembered
    def degrade(self, batch: str) -> Job:
        trials, config = self.plan.batches[batch].trials, self.plan.batches[batch].config
        blurs, noises = {cell.blur for cell in trials.cells}, {cell.noise for cell in trials.cells}
        own_blurs, own_noises = (
            {
                entry.name: OwnDegradation(entry.reference, entry.settings)
                for entry in entries
                if entry.name in used
            }
            for entries, used in ((config.blurs, blurs), (config.noises, noises))
        )
        return Job(
            "stages.degrade:degrade_batch",
            self.codes(trials.codes),
            [f"{WORK}/{batch}/degraded.npz"],
            watched="".join(
                function_digest(own.reference) for own in (*own_blurs.values(), *own_noises.values())
            ),
            trials=trials,
            camera_settings=CameraSettings(config.seed, config.degradation, own_blurs, own_noises),
            pitch=self.pitch,
            quiet_zone=self.plan.batches[batch].quiet_zone,
        )

    @remembered
    def denoise(self, batch: str) -> Job:
        return Job(
            "stages.denoise:denoise_batch",
            [self._shared(batch, "degraded")],
            [f"{WORK}/{batch}/denoised.npz"],
            pitch=self.pitch,
            flow=self.plan.batches[batch].config.flow,
            quiet_zone=self.plan.batches[batch].quiet_zone,
        )

    @remembered
    def restore(self, batch: str, variant: str) -> Job:
        entry = self.plan.variants[variant]
        assert entry.function
        more = (
            {"wanted": entry.oracle, **self.degrade(batch).arguments}
            if entry.oracle
            else {"setup": entry.setup}
        )
        more |= {"pitch": self.pitch, "quiet_zone": self.plan.batches[batch].quiet_zone}
        return Job(
            "stages.oracle:restore_with_oracle" if entry.oracle else "stages.restore:restore_batch",
            [self._source(batch, variant)],
            [f"{WORK}/{batch}/restored/{variant}.npz"],
            watched=self._code_of(variant),
            restorer=entry.function,
            settings=self._settings(batch, variant),
            **more,
        )

    @remembered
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

    @remembered
    def trace_flow(self) -> Job:
        return Job(
            "stages.denoise:trace_flow",
            [self._shared("examples-gaussian_blur", "degraded")],
            [f"{WORK}/flow_errors.json"],
            pitch=self.pitch,
            flow=self.plan.config.flow,
            stride=self.plan.config.realisations,
        )

    @remembered
    def estimate_kernels(self) -> Job:
        degrade = self.degrade("kernels")
        return Job(
            "stages.kernel_estimates:estimate_kernels",
            [self._shared("kernels", "degraded"), self._shared("kernels", "denoised")],
            [f"{WORK}/kernels/estimates.npz"],
            deblur=self.plan.config.deblur,
            **degrade.arguments,
        )

    @remembered
    def time(self, variant: str) -> Job:
        table, config, entry = self.plan.batches["table"], self.plan.config, self.plan.variants[variant]
        trials = Trials(table.trials.cells, table.trials.realisations[:TIMED_REALISATIONS])
        return Job(
            "stages.timing:time_variant",
            self.codes(trials.codes),
            [f"results/times/{variant}.json"],
            watched=self._code_of(variant) + self.zbar,
            variant=variant,
            trials=trials,
            camera_settings=self.degrade("table").arguments["camera_settings"],
            flow=config.flow if entry.source == "denoised" else None,
            restorer=entry.function,
            settings=entry.settings(config),
            setup=entry.setup,
            wanted=entry.oracle,
            decoder=entry.decoder,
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

    def _code_of(self, variant: str) -> str:
        entry = self.plan.variants[variant]
        return function_digest(entry.function) + weights_digest(entry.weights) if entry.function else ""

    def _source(self, batch: str, variant: str) -> File:
        return self._shared(batch, self.plan.variants[variant].source)

    def _shared(self, batch: str, source: str) -> File:
        """A batch's degraded or denoised images, which are those of the first batch that has the same."""

        def recipe(name: str) -> tuple:
            entry = self.plan.batches[name]
            flow = entry.config.flow if source == "denoised" else None
            return (
                entry.trials.realisations,
                entry.quiet_zone,
                entry.config.degradation,
                flow,
                entry.trials.cells,
            )

        if not self.plan.batches[batch].transient:
            wanted = recipe(batch)
            kept = (name for name, one in self.plan.batches.items() if not one.transient)
            batch = next(name for name in kept if recipe(name) == wanted)
        return (self.denoise(batch) if source == "denoised" else self.degrade(batch)).output

    def _settings(self, batch: str, variant: str) -> list[Keywords]:
        settings = self.plan.variants[variant].settings(self.plan.batches[batch].config)
        sweep = self.plan.batches[batch].sweep if variant == "FPSF" else ()
        return [settings | {"lambda1": value} for value in sweep] or [settings]
