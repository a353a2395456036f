"""Sentences that a report can show in English or Japanese."""

from typing import Literal, Self

Language = Literal["en", "ja"]


class Text(str):
    """An English string that carries its Japanese with it, so neither can go stale alone."""

    ja: str

    def __new__(cls, en: str, ja: str = "") -> Self:
        text = super().__new__(cls, en)
        text.ja = ja or en
        return text

    @classmethod
    def of(cls, text: str) -> "Text":
        """Any string as a ``Text``."""
        return text if isinstance(text, Text) else cls(text)


def joined(*parts: str, between: str = ", ") -> Text:
    """Several texts as one, in each language."""
    return Text(between.join(parts), between.join(Text.of(part).ja for part in parts))


def translated(text: str, language: Language) -> str:
    """The text in that language. A plain string, such as a user's own, stays as it is."""
    return text.ja if language == "ja" and isinstance(text, Text) else str(text)


def three_figures(value: float) -> str:
    """A number for people: whole from 100 up."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
