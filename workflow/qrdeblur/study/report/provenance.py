"""A record of what made a target's tables: the config, the catalogue, and the version of everything."""

import hashlib
from pathlib import Path
from typing import Any

from qrdeblur.study import store
from qrdeblur.study.inputs.codes import Code
from qrdeblur.study.planning.software import software_versions, zbar_version


def write_provenance(
    tables: list[Path], output: Path, config: dict[str, Any], catalogue: dict[str, Code]
) -> None:
    source, versions = software_versions()
    record = {
        "seed": config["seed"],
        "source_sha256": source,
        "versions": versions | {"zbar": zbar_version()},
        "tables_sha256": {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in tables},
        "catalogue": {number: code.masked()._asdict() for number, code in catalogue.items()},
        "config": config,
    }
    store.write_record(output, record, indent=1)
