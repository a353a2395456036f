"""XML, read without entities or references to other files."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from yure.errors import InputError
from yure.formats import limits
from yure.formats.decoding import decode


def is_xml(data: bytes) -> bool:
    return data[:400].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip().startswith(b"<")


def parse_xml(data: bytes, name: str) -> Element:
    """The root, with the namespaces taken off every tag."""
    if len(data) > limits.XML_BYTES or data.count(b"<") > limits.XML_TAGS:
        raise InputError(
            f"{name}: over the limit of {limits.XML_BYTES // limits.MB} MB or "
            f"{limits.XML_TAGS:,} tags. Give a smaller area."
        )
    try:
        root = fromstring(re.sub(r"^\s+", "", decode(data, name)), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            f"{name}: XML with a DOCTYPE or entities is refused. Remove them."
        ) from None
    except ParseError as error:
        raise InputError(
            f"{name}, line {error.position[0]}: broken XML. Fetch or save the file again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
