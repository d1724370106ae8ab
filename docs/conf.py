"""The manual as a site, which `make site` builds with Sphinx."""

from pygments.lexers.python import PythonLexer
from sphinx.application import Sphinx

import qrdeblur

project, release = "qrdeblur", qrdeblur.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4  # as GitHub names them, so that a link works in both places

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings say what each argument may be, in plainer words.
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"qrdeblur {release}"
html_favicon = "../workflow/qrdeblur/web/page/icon.svg"
html_copy_source = html_show_copyright = False

# The study writes these pages, with no titles, and only links lead to them.
TABLES = {
    "tables/claims": "The verdicts",
    "tables/claims_compared": "The verdicts under both interpretations",
    "tables/claims_confirmed": "The claims on fresh trials",
    "tables/table1": "Table I",
}


def _give_title(app: Sphinx, page: str, source: list[str]) -> None:
    if page.startswith("tables/"):
        title = TABLES.get(page, page.removeprefix("tables/").capitalize())
        source[0] = f"---\norphan: true\n---\n# {title}\n\n{source[0]}"


def setup(app: Sphinx) -> None:
    app.add_lexer("snakemake", PythonLexer)
    app.connect("source-read", _give_title)
