"""A case is some input files and some steps that use only the public interface."""

import json
import shlex
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path


@dataclass(frozen=True)
class Case:
    """The steps run in order, in a new folder that holds the files."""

    name: str
    files: dict[str, bytes]
    steps: dict[str, dict]
    cpu_limit_s: int = 300

    def digest(self):
        files = {name: sha256(data).hexdigest() for name, data in self.files.items()}
        return sha256(json.dumps([files, self.steps]).encode()).hexdigest()[:24]

    def save(self, folder):
        """Write the files, and the steps as `steps.json`."""
        for name, data in (self.files | {"steps.json": json.dumps(self.steps).encode()}).items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)


def command(line):
    """A step that gives these words to the `opsim` command."""
    return {"command": shlex.split(line)}


def call(function, *arguments, tables=(), **options):
    """A step that calls a public function, and reads the summary and these tables of its result."""
    return {"call": function, "arguments": arguments, "options": options, "tables": tables}
