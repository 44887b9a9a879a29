"""The command lines in a block."""

import re
import shlex

_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")


def commands(block):
    """Each command of an `sh` or `console` block, with the output that is shown under it."""
    found, is_open = [], False
    for line in block.text.splitlines():
        if is_open:
            found[-1][0] += f"\n{line}"
        elif block.language == "sh" or line.startswith("$ "):
            found.append([line.removeprefix("$ "), ""])
        else:
            found[-1][1] += f"{line}\n"
        is_open = not _is_whole(found[-1][0])
    return [(command, shown) for command, shown in found if words(command)]


def words(command):
    return shlex.split(command.replace("\\\n", " "), comments=True)


def _is_whole(command):
    try:
        words(command)
    except ValueError:
        return False
    return True


def needs_a_shell(command):
    return bool(re.search(r"[|&;<>$*`~]", _QUOTED.sub("", command).partition(" #")[0])) or '"$' in command


def gridgavel_calls(command):
    """The arguments of each `gridgavel` in a line, also in a pipe or after `docker compose run SERVICE`."""
    lexer = shlex.shlex(command.replace("\\\n", " "), posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    calls, current, before = [], None, ""
    for word in lexer:
        if word and set(word) <= set(lexer.punctuation_chars):
            current = None
        elif current is not None:
            current.append(word)
        elif word == "gridgavel" and before not in ("-n", "namespace", "import", "from", "install"):
            calls.append(current := [])
        before = word
    return calls
