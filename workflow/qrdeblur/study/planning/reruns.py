"""Make Snakemake decide by the results' stamps.

By itself it learns of a changed config only from .snakemake/, which a copy of the folder may lack. And when it
has to make deleted images again for one variant, it reruns every other variant that ever used them.
"""

from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger

from qrdeblur.study.planning.job import Job
from qrdeblur.study.stamps import stamp_of

# Snakemake leaves a file alone if the job that makes it needs an input that no rule makes.
_UNMAKEABLE = "results/work/not-needed"


class Reruns:
    """`workflow` is Snakemake's, and `script` the one that its rules run."""

    def __init__(self, workflow: Any, script: Path) -> None:
        self.workflow, self.script = workflow, script
        self._explained = False

    def inputs(self, job: Job, *, outlives_inputs: bool = False) -> list[str]:
        """The job's inputs. Asking for them, as Snakemake does for each job it considers, forces an outdated job.

        With `outlives_inputs`, a result with the right stamp is kept whatever has become of the files behind it.
        """
        # A cluster's node is told what to run, and `--rerun-triggers mtime` asks that changes be ignored.
        if self.workflow.is_main_process and RerunTrigger.PARAMS in self.workflow.rerun_triggers:
            made = [file.path for file in job.outputs if Path(file.path).exists()]
            if outdated := [path for path in made if stamp_of(Path(path)) != job.stamp]:
                self._force(outdated)
            elif made and outlives_inputs and not self._asked_for(job) and self._disturbed(job):
                return [_UNMAKEABLE]
        return [file.path for file in job.inputs]

    def _force(self, paths: list[str]) -> None:
        self.workflow.dag.forcefiles.update(paths)
        if not self._explained:
            self._explained = True
            logger.info(
                f"qrdeblur: {paths[0]} was not made by the present config and code. "
                "The jobs of all such files are forced to run again."
            )

    def _asked_for(self, job: Job) -> bool:
        settings = self.workflow.dag_settings
        return (
            bool(settings.forceall or settings.forcerun) or job.output.path in self.workflow.dag.targetfiles
        )

    def _disturbed(self, job: Job) -> bool:
        """Whether a file behind the result is missing, or newer than it."""
        made = Path(job.output.path).stat().st_mtime
        sources = {self.script, *(Path(file.path) for file in job.sources())}
        return not all(path.exists() and path.lstat().st_mtime <= made for path in sources)
