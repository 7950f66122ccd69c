"""Matplotlib's SVG file as an element of a page whose policy allows no inline style."""

import re
from xml.etree import ElementTree

_DROPPED = ("metadata", "style")
_PRESENTATION = re.compile(r"(fill[a-z-]*|stroke[a-z-]*|opacity|text-anchor): ([^;]+)")
_COORDINATES = ("d", "x", "y", "width", "height", "transform")


def inline(file: bytes, key: str, title: str) -> str:
    root = ElementTree.fromstring(file)
    for element in list(root.iter()):
        element.tag = _local(element.tag)
        element[:] = [child for child in element if _local(child.tag) not in _DROPPED]
        element.attrib = _attributes(element, key)
        element.tail = None
        if element.tag != "text":
            element.text = None
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": title}
    return ElementTree.tostring(root, encoding="unicode")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element, key: str) -> dict[str, str]:
    kept = dict(_PRESENTATION.findall(element.get("style", "")))
    for qualified, value in element.items():
        name = _local(qualified)
        if name in _COORDINATES:
            kept[name] = " ".join(re.sub(r"(\.\d)\d+", r"\1", value).split())
        elif name in ("href", "clip-path"):
            kept[name] = value.replace("#", f"#{key}")
        elif name == "id" and element.tag != "g":
            kept[name] = key + value
        elif name == "viewBox":
            kept[name] = value
    return kept
