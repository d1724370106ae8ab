"""The files and parameters of each job. A job is given only what its result depends on.

`stamp` is a fingerprint of a job's code and of all that went into its input. It keeps a result from going
stale even when the intermediate files behind it have been deleted, or it comes from the cache.
"""

from qrdeblur.study.planning.digest import code_digest, fingerprint
from qrdeblur.study.planning.plan import Plan
from qrdeblur.study.planning.variants import Config
from qrdeblur.study.report.provenance import zbar_version

WORK = "results/work"


class Jobs:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.pitch = plan.config["pixels_per_module"]

    def code_files(self, batch: str | None = None) -> list[str]:
        return [
            f"results/codes/code{code}.png"
            for code in (self.plan.batches[batch].codes if batch else self.plan.codes)
        ]

    def source_file(self, batch: str, variant: str) -> str:
        return f"{WORK}/{batch}/{self.plan.variants[variant].source}.npz"

    def image_file(self, batch: str, variant: str) -> str:
        """The images that a variant shows to its reader."""
        restores = self.plan.variants[variant].function
        return f"{WORK}/{batch}/restored/{variant}.npz" if restores else self.source_file(batch, variant)

    def outcome_files(self, batches: list[str], variants: tuple[str, ...] | None = None) -> list[str]:
        return [
            f"{WORK}/{batch}/outcomes/{variant}.json"
            for batch in batches
            for variant in variants or self.plan.batches[batch].variants
        ]

    def labels(self, variants: tuple[str, ...]) -> dict[str, str]:
        return {name: self.plan.variants[name].label for name in variants}

    def camera(self, batch: str) -> Config:
        config = self.plan.batches[batch].config
        return {"seed": config["seed"], **config["degradation"]}

    def generate(self, code: int) -> Config:
        return {
            "code": list(self.plan.codes[code]),
            "pitch": self.pitch,
            "stamp": code_digest("qrdeblur.study.inputs.codes"),
        }

    def degrade(self, batch: str) -> Config:
        codes = [self.generate(code) for code in self.plan.batches[batch].codes]
        stamp = fingerprint(code_digest("qrdeblur.study.stages.degrade"), codes)
        return {"batch": self.plan.batches[batch].contents, "camera": self.camera(batch), "stamp": stamp}

    def denoise(self, batch: str) -> Config:
        stamp = fingerprint(code_digest("qrdeblur.study.stages.denoise"), self.degrade(batch))
        return {"pitch": self.pitch, "settings": self.plan.batches[batch].config["flow"], "stamp": stamp}

    def restore(self, batch: str, name: str) -> Config:
        variant = self.plan.variants[name]
        modules = [
            "qrdeblur.study.stages.restore",
            *(["qrdeblur.study.stages.oracle"] if variant.oracle else []),
        ]
        modules += [variant.function.rsplit(":", 1)[0]] if variant.function else []
        source = self.denoise(batch) if variant.source == "denoised" else self.degrade(batch)
        oracle = {
            "batch": self.plan.batches[batch].contents,
            "camera": self.camera(batch),
            "wanted": list(variant.oracle),
        }
        return {
            "pitch": self.pitch,
            "function": variant.function,
            "settings": self._settings(batch, name),
            "oracle": oracle if variant.oracle else None,
            "stamp": fingerprint(code_digest(*modules), source),
        }

    def read(self, batch: str, name: str) -> Config:
        variant = self.plan.variants[name]
        source = self.restore(batch, name) if variant.function else self.degrade(batch)
        return {
            "batch": self.plan.batches[batch].contents,
            "payloads": {str(code): self.plan.codes[code].payload for code in self.plan.batches[batch].codes},
            "variant": name,
            "reader": variant.reader,
            "lambdas": [
                settings.get("lambda1") if name.startswith("FPSF") else None
                for settings in self._settings(batch, name)
            ],
            "stamp": fingerprint(code_digest("qrdeblur.study.stages.judge"), zbar_version(), source),
        }

    def table(self, batch: str = "table") -> Config:
        """What `table1.build` needs beside the outcomes."""
        config = self.plan.batches[batch].config
        return {
            "rows": [
                {
                    "cell": list(getattr(row, config["table"]["noise"])),
                    "printed": list(row.printed),
                    "counts": row.counts,
                    "lambda1": row.lambda1,
                }
                for row in self.plan.paper_rows
            ],
            "lambda1": config["deblur"]["lambda1"],
            "sweep": sorted(config["table"]["lambda1"]),
        }

    def _settings(self, batch: str, name: str) -> list[Config]:
        config = self.plan.batches[batch].config
        settings = self.plan.variants[name].settings(config)
        if name == "FPSF" and self.plan.batches[batch].sweep:
            return [
                settings | {"lambda1": value}
                for value in sorted({*config["table"]["lambda1"], settings["lambda1"]})
            ]
        return [settings]
