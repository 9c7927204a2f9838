"""Documents as YAML for a person to edit: a key to a line, and a table's row to a line."""

from math import inf
from typing import Any

import yaml

Keys = dict[str, Any]
"""A part of one of our YAML files."""


class Dumper(yaml.SafeDumper):
    """What stands in two places is written out in both."""

    def ignore_aliases(self, data: object) -> bool:
        return True


def yaml_text(document: Keys, dumper: Any = Dumper, **layout: Any) -> str:
    """`layout` has any options of `yaml.dump` that differ from the usual ones."""
    layout = {"default_flow_style": None, "width": inf} | layout
    return str(yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True, **layout))
