"""The command that finds a design again."""

from shlex import quote

from rose_monitor.design.model import Request
from rose_monitor.notices import Action, Input, command_line
from rose_monitor.protocol.arguments import arguments_of

REPEATED = {"interims": "interim", "looks": "look"}


def design_command(request: Request) -> str:
    arguments = arguments_of(request.plan)
    if request.total:
        del arguments["pcs_low"], arguments["pcs_high"]
        arguments["total"] = str(request.total)
    inputs = []
    for name, value in arguments.items():
        if name in REPEATED:
            inputs += [Input(REPEATED[name], quote(each)) for each in value]
        else:
            inputs.append(Input(name, quote(value if isinstance(value, str) else ":".join(value))))
    return command_line(Action("design", *inputs))
