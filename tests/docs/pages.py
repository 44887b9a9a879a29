"""A page of the manual, as its blocks, links and anchors. docs/architecture.md describes the marks."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

_MARKDOWN = MarkdownIt("commonmark").enable("table")
_COMMENT = re.compile(r"<!--\s*([a-z]+)(?::\s*(.*?))?\s*-->", re.DOTALL)


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    """Empty for an indented block, and for a fence that names none."""
    text: str
    marks: dict[str, str]


@dataclass(frozen=True)
class Page:
    path: Path

    @cached_property
    def _tokens(self):
        return _MARKDOWN.parse(self.path.read_text(encoding="utf-8"))

    def _spans(self):
        return [span for token in self._tokens for span in token.children or ()]

    @cached_property
    def blocks(self):
        """In their order. A hidden `setup` is a shell block, and marks with no fence are on an empty one."""
        blocks, marks = [], {}
        for token in self._tokens:
            if token.type == "html_block":
                for name, value in _COMMENT.findall(token.content):
                    if name == "setup":
                        blocks.append(Block(token.map[0] + 1, "sh", value, {}))
                    elif name != "slow":
                        marks[name] = value
            elif token.type in ("fence", "code_block") or (marks and token.map):
                blocks.append(Block(token.map[0] + 1, token.info.strip(), token.content, marks))
                marks = {}
        return blocks

    @property
    def is_slow(self):
        return any("<!-- slow" in token.content for token in self._tokens if token.type == "html_block")

    @property
    def inline_code(self):
        return [span.content for span in self._spans() if span.type == "code_inline"]

    @property
    def links(self):
        """Those within the checkout: each as written, the path that it leads to, and its anchor."""
        parts = [*self._tokens, *self._spans()]
        written = [part.attrs[key] for part in parts for key in ("href", "src") if key in part.attrs]
        for part in parts:
            if part.type in ("html_block", "html_inline"):
                written += re.findall(r'(?:src|href)="([^"]*)"', part.content)
        local = [(link, *link.partition("#")) for link in written if not re.match(r"[a-z]+:", link)]
        return [
            (link, (self.path.parent / file).resolve() if file else self.path, anchor)
            for link, file, _, anchor in local
        ]

    @cached_property
    def anchors(self):
        """As GitHub makes them from the headings."""
        seen, anchors = Counter(), set()
        for opening, heading in zip(self._tokens, self._tokens[1:], strict=False):
            if opening.type == "heading_open":
                words = "".join(span.content for span in heading.children)
                slug = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
                anchors.add(f"{slug}-{seen[slug]}" if seen[slug] else slug)
                seen[slug] += 1
        return anchors


page_at = cache(Page)
