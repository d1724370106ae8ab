"""Recipes: small input files that say what a job's result depends on.

Snakemake sees changed params only through .snakemake/, and never sees the modules that a script imports. So each
job has its params, code and library versions as an input too, in a file that is rewritten only when they change.
"""

import inspect
import json
import os
import reprlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from snakemake.io import ancient

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.checksums import fingerprint, sha256
from qrdeblur.study.planning import invocation
from qrdeblur.study.planning.audit import ALARM, Audit
from qrdeblur.study.planning.digest import software
from qrdeblur.study.planning.software import zbar_version
from qrdeblur.study.receipts import CACHED_RULES
from qrdeblur.study.running import or_exit
from qrdeblur.text import printable


class Ingredients(NamedTuple):
    """What a rule's result depends on, besides its params. Each may be a function of the wildcards.

    script: The name of the rule's script, if that is not the rule's own. A rule with the param `call` runs call.py.
    functions, weights: What the script loads by name. See `digest.software`.
    after: The rule and wildcards of each earlier job whose files may be deleted. Snakemake can miss a change to those.
    text: Values for the script that cannot be params, which the HTML report shows without escaping them.
    """

    script: str = ""
    functions: Any = ()
    weights: Any = ()
    after: Any = ()
    text: Any = None


class Recipes:
    """`scripts` is the folder of the rules' scripts. Jobs use this machine's ZBar, or a `conda` environment's."""

    def __init__(self, workflow: Any, scripts: Path, conda: Path | None) -> None:
        invocation.require_shared_files(workflow)
        self._workflow, self._scripts, self._conda = workflow, scripts, conda
        self._zbar = None if conda else zbar_version()
        self._ingredients: dict[str, Ingredients] = {}
        self._recipes: dict[str, dict[str, Any]] = {}
        self._outdated: dict[str, bool] = {}
        self._reported: set[str] = set()

    def __call__(self, rule: str, **ingredients: Any) -> Callable[[Any], list[str]]:
        """The rule's input function. It brings the job's recipe up to date, and returns its path and the alarm's."""
        self._ingredients[rule] = Ingredients(**ingredients)
        return lambda wildcards: or_exit(self._inputs, rule, dict(wildcards.items()))

    def bind(self, rules: Any) -> None:
        """Call this once all rules are declared. In a module, their paths have its prefix."""
        self._rules = {rule: getattr(rules, rule) for rule in self._ingredients}
        self._results = Path(rules.summarise.output[0]).parent

    def _inputs(self, rule: str, wildcards: dict[str, Any]) -> list[str]:
        if not self._outdated:
            os.environ[CACHED_RULES] = json.dumps(invocation.cached_rules(self._workflow))
        if (name := _name(rule, wildcards)) not in self._outdated:
            recipe = self._recipe(rule, wildcards)
            self._write(self._results / name, recipe)
            inputs = [file for files in recipe["input"] for file in files]
            outputs = self._names([str(file).format(**wildcards) for file in self._rules[rule].output])
            audits = invocation.plans_the_run(self._workflow)
            self._outdated[name] = audits and self._audit.is_outdated(name, inputs, outputs)
        alarm = f"results/{ALARM}"
        return [f"results/{name}", alarm if self._outdated[name] else ancient(alarm)]

    @cached_property
    def _audit(self) -> Audit:
        return Audit(self._results, keep=invocation.touches(self._workflow))

    def _write(self, path: Path, recipe: dict[str, Any]) -> None:
        old, new = None, json.loads(json.dumps(recipe, default=repr))
        with suppress(QRDeblurError):  # It is missing or damaged.
            old = store.load_record(path)
        if json.dumps(old) != json.dumps(new):  # Unlike ==, this tells 1 from 1.0, and minds the order.
            store.write_record(path, new, indent=1)
            for change in sorted(set(_changes(old or new, new)) - self._reported):
                self._reported.add(change)
                print(f"qrdeblur: {printable(change)}", file=sys.stderr)

    def _recipe(self, rule: str, wildcards: dict[str, Any]) -> dict[str, Any]:
        def value(item: Any) -> Any:
            if callable(item) and len(inspect.signature(item).parameters) > 1:
                return (
                    None  # A user's param that needs the job's files or resources. Snakemake watches those.
                )
            return item(SimpleNamespace(**wildcards)) if callable(item) else item

        if (name := _name(rule, wildcards)) not in self._recipes:
            stem, functions, weights, after, text = map(value, self._ingredients[rule])
            params = {key: value(item) for key, item in self._rules[rule].params.items()}
            if "call" in params:
                stem, functions = "call", [*functions, params["call"]]
            script = self._scripts / f"{stem or rule}.py"
            inputs = self._rules[rule].input.items()
            code = software(script, tuple(functions), tuple(weights))
            self._recipes[name] = {
                "params": params,
                # A table must be made again when it loses an input, though no other is newer.
                "input": [self._names(value(files)) for key, files in inputs if key != "recipe"],
                "text": text,
                "after": fingerprint([self._recipe(*job) for job in after]),
                "script": sha256(script),
                **code,
                "libzbar": self._zbar if "pyzbar" in code["versions"] else None,
                "conda": self._conda and sha256(self._conda),
            }
        return self._recipes[name]

    def _names(self, files: Any) -> list[str]:
        """Without a module's prefix, so that modules can share a cache."""
        return [
            name.removeprefix(f"{self._results}/") for name in ([files] if isinstance(files, str) else files)
        ]


def _name(rule: str, wildcards: dict[str, Any]) -> str:
    """Each has a folder of its own. Snakemake may list a folder once, and then miss a file that we add to it."""
    return "/".join(["recipes", rule, *(str(wildcards[key]) for key in sorted(wildcards)), "recipe.json"])


def _changes(old: dict[str, Any], new: dict[str, Any], within: str = "") -> Iterator[str]:
    """Snakemake will say only that the recipe is newer than the result."""
    for key in (old.keys() & new.keys()) - {"input", "after", "text", "script"}:
        if isinstance(old[key], dict) and isinstance(new[key], dict):
            yield from _changes(old[key], new[key], f"{within}{key}.")
        elif old[key] != new[key] and within in ("library.", "own."):
            yield f"{key} has changed"
        elif old[key] != new[key]:
            yield f"{within}{key} was {reprlib.repr(old[key])}, and is now {reprlib.repr(new[key])}"
