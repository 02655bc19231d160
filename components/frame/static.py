"""Sends plain markup to the browser as one component, which assets/static.js draws.

Dash consults every component on the page at each step of each callback. With a component for each
cell of each table, that would take more of the browser's time than the figures do.
"""

from typing import Any


def folded(node: Any) -> Any:
    """A layout in JSON, in which each branch that no callback can address is one component."""
    if isinstance(node, list):
        return [folded(child) for child in node]
    if not isinstance(node, dict) or "children" not in node["props"]:
        return node
    if _is_static(node):
        return {"namespace": "svarbp_components", "type": "Static", "props": {"markup": node}}
    if node["namespace"] != "dash_html_components":  # it may inspect its children
        return node
    return node | {"props": node["props"] | {"children": folded(node["props"]["children"])}}


def _is_static(node: Any) -> bool:
    if isinstance(node, list):
        return all(map(_is_static, node))
    return not isinstance(node, dict) or (
        node["namespace"] == "dash_html_components"
        and node["props"].keys().isdisjoint({"id", "key"})
        and _is_static(node["props"].get("children"))
    )
