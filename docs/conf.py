"""How `make docs` builds the site. Its source is the checkout, so links work in both places."""

import shutil
from pathlib import Path

import blporder

project, release, author = "blporder", blporder.__version__, "the blporder developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.rst", "benchmarks/*.md", "notebooks/*.ipynb"]

myst_heading_anchors = 3
nb_execution_mode = "off"  # The tests run the notebooks.
default_role = "py:obj"
autodoc_member_order, autodoc_typehints = "bysource", "none"
numpydoc_show_class_members = False

html_theme, html_title = "furo", f"blporder {release}"
html_show_copyright = html_copy_source = False
html_static_path, html_css_files = ["site.css"], ["site.css"]

CONTENTS = {
    "Use it": "install from-scipy solvers stand-in recipes command-line comparing separators",
    "Look it up": "api reference formats performance ../benchmarks/matrices ../CHANGELOG",
    "Notebooks": "../notebooks/*",
    "Inside": "method architecture ../CONTRIBUTING",
}


def add_contents(app, name, source):
    """The README is the front page. Its own text has no markup that only Sphinx would know."""
    for caption, pages in CONTENTS.items() if name == root_doc else ():
        entries = "".join(f"docs/{page}\n" for page in pages.split())
        source[0] += f"\n```{{toctree}}\n:caption: {caption}\n:hidden:\n:glob:\n{entries}```\n"


def copy_front_page(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", copy_front_page)
