"""XML as a stream of elements, without entities and without the whole tree in memory."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from imcb.errors import InputError
from imcb.support.messages import shown


def elements(data: bytes, root: str) -> Iterator[tuple[bool, str, Element]]:
    """Yield each element as it opens (True) and as it closes (False), with its tag."""
    if not data.lstrip().startswith(b"<"):
        raise InputError(f"line 1 is not XML; a {root} file has nothing before its tags")
    # As text, so that the parser does not go by a declared encoding that no longer holds.
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    text.read(len(data) - len(data.lstrip()))
    parents: list[Element] = []
    graphs = 0
    try:
        for event, element in iterparse(text, events=("start", "end")):
            tag = tag_of(element)
            if event == "end":
                parents.pop()
                yield False, tag, element
                if tag in ("node", "edge"):
                    del parents[-1][:]
                continue
            if not parents and tag != root:
                raise InputError(f"XML of kind {shown(tag)}, not {root}")
            if (graphs := graphs + (tag == "graph" and len(parents) == 1)) > 1:
                raise InputError("holds several graphs; save one to a file")
            parents.append(element)
            yield True, tag, element
    except DefusedXmlException:
        raise InputError("XML that defines entities is not read") from None
    except ParseError as error:
        raise InputError(f"the XML is incomplete or damaged: {error}") from None


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def required(element: Element, name: str) -> str:
    if not (value := element.get(name)):
        raise InputError(f"a <{tag_of(element)}> has no {name}")
    return value
