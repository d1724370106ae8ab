"""How Snakemake was called. It documents no way for a workflow to ask, so these read its settings, and change none."""

from typing import Any

from qrdeblur.errors import QRDeblurError


def require_shared_files(workflow: Any) -> None:
    if workflow.storage_settings.default_storage_provider:
        raise QRDeblurError(
            "the study needs a file system that Snakemake and all its jobs share, and cannot keep its files in "
            "a storage plugin. Leave out --default-storage-provider, and copy results/ there afterwards."
        )


def plans_the_run(workflow: Any) -> bool:
    """On a cluster's node, Snakemake only runs the jobs that it is given."""
    return bool(workflow.is_main_process)


def touches(workflow: Any) -> bool:
    return bool(workflow.touch)


def cached_rules(workflow: Any) -> list[str]:
    """Ask once all rules are declared."""
    if workflow.workflow_settings.cache is None:
        return []
    return [rule.name for rule in workflow.rules if rule.cache and rule.cache.output]
