"""The elements of an XML file."""

import re
from xml.etree.ElementTree import Element, fromstring

from ..files.source import Source


def root_of(source: Source) -> Element:
    """Parses the file, and strips the root's namespace, which files omit or give variously."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", source.data)
    root = fromstring(source.text(declared[1].decode() if declared else None).lstrip())
    namespace = root.tag[: root.tag.find("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    return root
