"""The pages of the site that MkDocs does not find in this folder: the project's top pages, the
notebooks as text, and the reference from the docstrings."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

import svarbp_core

ROOT = Path(__file__).parents[1]
MOVED = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "sample_data/README.md": "samples.md",
}


def on_files(files: Files, config: Any) -> Files:
    pages = {new: (ROOT / old).read_text("utf-8") for old, new in MOVED.items()}
    for path in (ROOT / "docs" / "notebooks").glob("*.ipynb"):
        pages[f"notebooks/{path.stem}.md"] = "\n\n".join(_cells(path))
    pages["api.md"] = "\n\n".join(_reference())
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """The links are written for the repository."""
    for old, new in sorted(MOVED.items(), reverse=True):
        markdown = re.sub(rf"\]\((\.\./)?((?:\.\./)*){old}", rf"](\2{new}", markdown)
    markdown = re.sub(r"(\]\([^)]*notebooks/[\w-]+)\.ipynb", r"\1.md", markdown)
    return markdown.replace("](docs/", "](")


def _cells(path: Path) -> Iterator[str]:
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        text = "".join(cell["source"])
        yield f"```python\n{text}\n```" if cell["cell_type"] == "code" else text
    yield f"[Download this notebook]({path.name})."


def _reference() -> Iterator[str]:
    yield "# Calls and results"
    for name in sorted(svarbp_core.__all__, key=lambda name: (name[0].isupper(), name)):
        public = getattr(svarbp_core, name)
        yield f"## {name}\n\n```text\n{inspect.getdoc(public)}\n```"
        if inspect.isclass(public) and issubclass(public, svarbp_core.Result):
            for method, own in inspect.getmembers(public, inspect.isfunction):
                if not method.startswith("_") and own.__doc__:
                    yield f"`{name}.{method}`\n\n```text\n{inspect.getdoc(own)}\n```"
