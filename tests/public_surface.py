"""What a program can rely on: names, arguments with their defaults, and flags."""

import inspect

import msnmix
from msnmix.cli.parser import build_parser


def arguments(function):
    return {
        name: [p.kind.name, None if p.default is p.empty else repr(p.default)]
        for name, p in inspect.signature(function).parameters.items()
    }


def surface():
    """Each public name, member and command, with its arguments in order."""
    found = {}
    for name in msnmix.__all__:
        value = getattr(msnmix, name)
        if not inspect.isclass(value):
            found[name] = arguments(value)
            continue
        found[name] = arguments(value) if name == "Prior" else {}
        if not issubclass(value, Exception):
            fields = dict.fromkeys(getattr(value, "__dataclass_fields__", ()))
            for member, item in (dict(inspect.getmembers(value)) | fields).items():
                if member[0] != "_" and ":meta private:" not in (item.__doc__ or ""):
                    found[f"{name}.{member}"] = (
                        arguments(item) if callable(item) else {}
                    )
    (commands,) = build_parser()._subparsers._group_actions
    for command, parser in commands.choices.items():
        found[f"msnmix {command}"] = {
            flag: ["flag", None if action.required else str(action.default)]
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
    return found
