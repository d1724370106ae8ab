from pathlib import Path

import pytest

from qrdeblur import QRDeblurError
from qrdeblur.cli import main
from qrdeblur.cli.scaffold import lay_out


def test_init_loses_nothing(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(QRDeblurError, match="already there"):
        lay_out(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_init_gives_the_users_files_no_rules_and_the_way_to_the_manual(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == main(["init", str(tmp_path)]) == 0
    assert not [*tmp_path.rglob("*.smk"), *tmp_path.rglob("*.py")]
    manual = Path(capsys.readouterr().err.splitlines()[-1].split(" starts at ")[1])
    assert str(manual) in (tmp_path / "README.md").read_text()
    assert (manual.parent / "docs/config.md").is_file()


def test_init_leaves_a_readme_alone_and_upgrades_only_a_study(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert main(["init", "--upgrade", str(tmp_path)]) == 2
    assert main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "README.md").read_text() == "mine"
    (profile := tmp_path / "profiles/default/config.yaml").unlink()
    assert main(["init", "--upgrade", str(tmp_path)]) == 0
    assert "scheduler: greedy" in profile.read_text()
