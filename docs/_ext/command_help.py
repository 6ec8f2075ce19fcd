"""The directive `command-help`, which sets the command line's own help as a page."""

from __future__ import annotations

import argparse
import textwrap
from typing import NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import ExtensionMetadata

from page_code import input_files
from schlaufen._cli.parser import build_parser

#: The columns of an example, which leave room for the backslash that continues it.
_WIDTH = 98


class Option(NamedTuple):
    flags: str
    help: str


class Group(NamedTuple):
    title: str
    options: tuple[Option, ...]


class CommandHelp(SphinxDirective):
    """A section for each command, and one for the groups of options that all commands share."""

    def run(self) -> list[nodes.Node]:
        for path in input_files():
            self.env.note_dependency(path)
        actions = build_parser()._actions
        commands = next(action.choices for action in actions if action.dest == "command").values()
        groups = [_groups(command) for command in commands]
        shared = [group for group in groups[0] if all(group in own for own in groups)]
        sections = []
        for command, own in zip(commands, groups, strict=True):
            section = self._section(command.prog, [group for group in own if group not in shared])
            lines = textwrap.wrap(
                command.epilog.removeprefix("example:").strip(),
                _WIDTH,
                subsequent_indent="    ",
                break_on_hyphens=False,
            )
            example = " \\\n".join(lines)
            section.insert(1, nodes.paragraph(text=command.description))
            section.insert(2, nodes.literal_block(example, example, language="sh"))
            sections.append(section)
        return [*sections, self._section("Options of every command", shared)]

    def _section(self, title: str, groups: list[Group]) -> nodes.section:
        section = nodes.section("", nodes.title(text=title), names=[title.lower()])
        self.state.document.note_implicit_target(section)
        for group in groups:
            section += nodes.rubric(text=group.title[0].upper() + group.title[1:])
            items = [_definition(option) for option in group.options]
            section += nodes.definition_list("", *items, classes=["simple", "flags"])
        return section


def _groups(command: argparse.ArgumentParser) -> list[Group]:
    """Returns a command's arguments, grouped and worded as in its `--help`."""
    formatter = command._get_formatter()
    groups = []
    for group in command._action_groups:
        options = tuple(
            Option(formatter._format_action_invocation(action), formatter._expand_help(action))
            for action in group._group_actions
            if action.dest != "help"
        )
        if options:
            groups.append(Group(group.title, options))
    return groups


def _definition(option: Option) -> nodes.definition_list_item:
    term = nodes.term("", "", nodes.literal(text=option.flags))
    meaning = nodes.definition("", nodes.paragraph(text=option.help))
    return nodes.definition_list_item("", term, meaning)


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_directive("command-help", CommandHelp)
    return {"parallel_read_safe": True}
