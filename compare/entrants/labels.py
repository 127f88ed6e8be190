"""`LABEL=WHAT`, where WHAT may hold an equals sign of its own."""

import os
import re
import shutil

from shopproof.core import InputError


def split_label(text: str) -> tuple[str | None, str]:
    """Of a solver's name or a path. A path that exists, such as `lr=0.1/out`, has no label."""
    found = re.fullmatch(r"([^=/]+)=(.+)", text, re.DOTALL)
    if not found or not found[1].strip() or any(map(os.path.exists, (text, text.split(":")[0]))):
        return None, text
    return found[1].strip(), found[2].strip()


def split_command_label(template: str) -> tuple[str | None, str]:
    """Only the first word can hold a label, and only if it is not itself a program."""
    found = re.fullmatch(r"\s*([\w.+-]+)=(.*)", template, re.DOTALL)
    if not found or shutil.which(template.split()[0]):
        return None, template
    label, rest = found.groups()
    program, *arguments = rest.split() or [""]
    is_variable = re.fullmatch(r"[A-Z_][A-Z\d_]*", label) and arguments
    if is_variable and program[:1] not in "'\"" and not shutil.which(program):
        raise InputError(
            f"no such program for the label {label}. To set a variable, begin with `env`", program
        )
    return label, rest
