"""Writing shell scripts."""

import shlex
import sys
from pathlib import Path

from mtstudio.console import tell_problems
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.io.files import read_bytes, write_file
from mtstudio.io.text import printable

PROGRAM = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-m", "mtstudio"]


def csh_word(word: object) -> str:
    """csh sees an exclamation mark even between single quotes."""
    return shlex.quote(printable(str(word))).replace("!", "\\!")


def own_command(*arguments: str) -> str:
    """A line of csh that runs this installation."""
    return " ".join(map(csh_word, [*PROGRAM, *arguments]))


def here_document(name: str, text: str) -> str:
    """Quoted, so that csh expands nothing in it. csh wants the quotes at its end too."""
    return f"cat >! {csh_word(name)} << 'EOF'\n{text}'EOF'\n"


def write_script(path: Path, text: str, keep: bool = False) -> None:
    """`keep`: one that exists may have been edited, and stays."""
    if not keep:
        write_file(path, text)
    elif problems := write_new(path, text):
        tell_problems(problems)
        return
    path.chmod(path.stat().st_mode | 0o111)


def write_new(path: Path, content: bytes | str) -> list[Problem]:
    """A file that exists stays, with a warning if it holds something else."""
    if not path.exists():
        write_file(path, content)
    elif read_bytes(path) != (content.encode() if isinstance(content, str) else content):
        return [warning(Code.FILE_EXISTS, f"{path} exists and is left as it is", files=[path])]
    return []
