"""Writes the types of the public calls' keywords from the fields of their settings.

Run `python -m tests.keywords` after adding or changing a setting or a call.
"""

import inspect
import subprocess
import sys
import textwrap
from collections import defaultdict
from pathlib import Path

import svarbp_core
from svarbp_core.public_calls import accepted_type

HEAD = '''"""The keywords of the calls in {module}, for editors and type checkers.

`python -m tests.keywords` writes this file from the fields of `{model}`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict
'''


def generated():
    """The text of each keywords.py, by its path."""
    modules = defaultdict(list)
    for name in svarbp_core.__all__:
        if hasattr(call := getattr(svarbp_core, name), "settings_model"):
            modules[Path(inspect.getfile(inspect.unwrap(call)))].append(call)
    return {
        path.with_name("keywords.py"): tidied(source(path, calls), path)
        for path, calls in modules.items()
    }


def source(path, calls):
    """A type checker refuses a keyword that is also a named argument, so each setting that some
    call names gets a class of its own, which the other calls inherit."""
    (model,) = {call.settings_model for call in calls}
    named = {call: inspect.signature(call).parameters for call in calls}
    takers = {name: [c for c in calls if name not in named[c]] for name in model.model_fields}
    common = [name for name in takers if takers[name] == calls]
    apart = [name for name in takers if takers[name] and name not in common]
    parts = [HEAD.format(module=path.name, model=model.__name__), typed("_Common", model, common)]
    parts += [typed(f"_{camel(name)}", model, [name]) for name in apart]
    for call in calls:
        bases = ["_Common", *(f"_{camel(name)}" for name in apart if call in takers[name])]
        parts.append(f"class {camel(call.__name__)}({', '.join(bases)}): ...")
    return "\n\n".join(parts)


def typed(title, model, names):
    lines = [f"class {title}(TypedDict, total=False):"]
    for name in names:
        words = model.model_fields[name].description.replace("\\", "\\\\")
        lines.append(f"    {name}: {accepted_type(model, name)}")
        lines.append(textwrap.indent(textwrap.fill(f'"""{words}."""', 96), "    "))
    return "\n".join(lines)


def camel(name):
    return name.title().replace("_", "")


def tidied(text, path):
    for step in (["check", "--fix-only", "--select", "F401"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "-q", "--stdin-filename", str(path)]
        done = subprocess.run(
            command, input=text, capture_output=True, encoding="utf-8", check=True
        )
        text = done.stdout
    return text


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8", newline="\n")
