"""docs/reference.md says what the parsers and signatures do, no more and no less.

The paragraph above a table of options starts with "For" and names its commands. A row's meaning may narrow them, by
starting with "Only for" or "Not for". A default in backticks is a value, and any other is a description.
"""

import inspect
import re
from fractions import Fraction
from functools import cache, reduce
from importlib import import_module
from typing import NamedTuple
from unittest.mock import patch

import pytest
from support import ROOT

import graphsim
from graphsim.cli import JOBS, TOOLS
from graphsim.commands.options import Options

REFERENCE = (ROOT / "docs" / "reference.md").read_text()
PYTHON = REFERENCE.partition("\n## Python\n")[2]
COMMANDS = [*JOBS, *TOOLS]
FLAG = r"(?<![\w-])--?[a-zA-Z][\w-]*"

# The least that a command needs, and what some options need besides.
NEEDS = {
    "histogram": "in --from-graph",
    "spam-mass": "in --trusted nodes",
    "match": "in other --on name",
    "table": "union in other",
    "multiply": "in other",
    "evaluate": "items in",
    "generate": "rmat",
    "datasets": "list",
    "doctor": "",
}
NEEDS_FOR = {
    ("recommend", "--sorter"): "in --plan paper",
    ("multiply", "--steps"): "in other --plan paper",
    ("match", "--groups"): "in --on name --threshold 0.5",
    ("table", "--where"): "select in",
    ("table", "--columns"): "project in",
    ("table", "--by"): "group in",
    ("table", "--aggregate"): "group in",
    ("table", "--schema"): "project in --columns a",
    ("table", "--no-header"): "project in --columns a --schema a",
}
SAMPLES = {
    **dict.fromkeys(["T", "P", "SHARE", "W"], "0.5"),
    **dict.fromkeys(["A,B", "C,D", "S,T[,W]"], "a,b"),
    "--damping": "0.5",
    "--range": "0 0.5",
    "--plot": "plot.png",
    "--encoding": "cp1252",
    "--shingle": "chars:3",
    "--where": "a=1",
    "--aggregate": "sum(a)",
    "--delimiter": "tab",
    "--comment": "none",
    "-r": "local",
    "NAME=VALUE": "a=b",
}


class Option(NamedTuple):
    flag: str
    argument: str
    default: str
    meaning: str


def code_in(text):
    return re.findall(r"`(.*?)`", text)


def rows_under(heading, text=REFERENCE):
    """Each row of the tables whose first column has this heading, with the paragraph above its table."""
    for above, table in re.findall(rf"((?:.+\n)+)\n\| {heading} \|.*\n.*\n((?:\|.*\n)+)", text):
        for line in table.splitlines():
            yield above, [cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]


@cache
def documented(command):
    options = {}
    for above, (usages, default, meaning) in rows_under("option"):
        assert above.startswith("For "), above
        commands = {*code_in(above), *JOBS.keys()} if "every job" in above else set(code_in(above))
        commands = set(COMMANDS) if "every command" in above else commands
        if narrowed := re.match(r"(Only|Not) for `(.*?)`\.", meaning):
            assert narrowed[2] in commands, meaning
            commands = {narrowed[2]} if narrowed[1] == "Only" else commands - {narrowed[2]}
        assert commands <= set(COMMANDS), above
        for usage in code_in(usages) if command in commands else ():
            flag, _, argument = usage.partition(" ")
            assert flag not in options, f"{flag} is listed twice"
            options[flag] = Option(flag, argument, default, meaning)
    return options


def start(command, args):
    """Make the job for these arguments, or run the tool."""
    name = command.replace("-", "_")
    module = import_module(f"graphsim.{'jobs' if command in JOBS else 'tools'}.{name}")
    return module.main.__self__(args) if inspect.ismethod(module.main) else getattr(module, name)(args)


@cache
def parser_of(command):
    """The parser whose options `--help` lists."""
    with patch.object(Options, "print_help", autospec=True) as print_help, pytest.raises(SystemExit):
        start(command, ["--help"])
    return print_help.call_args.args[0]


def actions_of(command):
    actions = parser_of(command)._option_string_actions
    return {flag: action for flag, action in actions.items() if action.dest != "help"}


def accepts(command, flag, argument):
    """A job must also make its plan with a value other than the default, since that is where it refuses options."""
    action = actions_of(command).get(flag)
    if action and action.choices:
        value = str(next(choice for choice in action.choices if choice != action.default))
    else:
        value = SAMPLES.get(flag) or SAMPLES.get(argument) or ("7" if argument else "")
    args = [*NEEDS_FOR.get((command, flag), NEEDS.get(command, "in")).split(), flag, *value.split()]
    try:
        start(command, args).make_plan() if command in JOBS else parser_of(command).parse_args(args)
    except graphsim.UsageError as error:
        print(error)
        return False
    return True


def value_of(default):
    """So that "0.8", 0.8 and 4/5 are equal, and so are "0 1" and (0, 1)."""
    words = map(str, default) if isinstance(default, tuple | list) else str(default).split()
    return [Fraction(word) if word[0].isdigit() else word for word in words]


@pytest.mark.parametrize("command", COMMANDS)
def test_documented_options_are_accepted(command):
    assert [flag for flag, option in documented(command).items() if not accepts(command, flag, option.argument)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_accepted_options_are_documented(command):
    left_out = {flag: action for flag, action in actions_of(command).items() if flag not in documented(command)}
    assert [flag for flag, action in left_out.items() if accepts(command, flag, action.nargs != 0)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_arguments_defaults_and_choices(command):
    for flag, action in actions_of(command).items():
        if not (option := documented(command).get(flag)):
            continue
        stated = code_in(option.default)
        assert bool(option.argument) == (action.nargs != 0), flag
        if action.default is not None and action.default is not False:
            assert list(map(value_of, stated)) == [value_of(action.default)], flag
        elif stated:  # the command fills it in later, and its help says with what
            assert re.search(rf"\({re.escape(stated[0])}[,)]|{re.escape(stated[0])}[^,]* \(default\)", action.help), (
                flag
            )
        choices = set(map(str, action.choices or ()))
        if choices and "|" in option.argument:
            assert set(option.argument.split("|")) == choices, flag
        elif choices:
            page, anchor = re.search(r"\]\((.*?)#(.*?)\)", option.meaning).groups()
            section = (ROOT / "docs" / page).read_text().partition(f"\n## {anchor.capitalize()}\n")[2]
            listed = [code_in(row[0]) for _, row in rows_under(f"`{flag}`", section.partition("\n## ")[0])]
            assert {name for names in listed for name in names} == choices - {"auto"}, flag


def test_each_job_has_its_class_and_columns():
    rows = {code_in(name)[0]: (code_in(prints), code_in(kind)) for _, (name, prints, kind) in rows_under("job")}
    assert rows.keys() == JOBS.keys()
    for command, (prints, kind) in rows.items():
        job = start(command, NEEDS.get(command, "in").split())
        assert kind == [type(job).__name__]
        assert not prints or prints[0].split() == list(job.make_plan().columns)


def test_the_manuals_commands_name_only_options_that_exist():
    """Including those that test_docs.py cannot run."""
    pages = [ROOT / "README.md", ROOT / "datasets" / "README.md", *ROOT.glob("docs/*.md")]
    pattern = rf"(?:graphsim |`)({'|'.join(COMMANDS)}) ([^`|\n]*)"
    found = [(page.name, *each) for page in pages for each in re.findall(pattern, page.read_text())]
    assert len(found) > 50
    for page, command, args in found:
        runners = start(command, []).arg_parser._option_string_actions if command in [*JOBS, "doctor"] else ()
        assert set(re.findall(FLAG, args)) <= {*actions_of(command), *runners, "--help"}, (page, command, args)


FUNCTIONS = {code_in(row[0])[0].partition("(")[0]: row for _, row in rows_under("function")}


def test_the_public_names():
    functions = {name for name in graphsim.__all__ if inspect.isfunction(getattr(graphsim, name))}
    makers = {f"Graph.{name}" for name in dir(graphsim.Graph) if name.startswith("from_")}
    assert FUNCTIONS.keys() == functions | makers
    assert set(graphsim.__all__) - functions <= set(code_in(PYTHON))
    listed, promised = (
        code_in(re.search(r"public attributes are (.*)", text)[1]) for text in (PYTHON, graphsim.Graph.__doc__)
    )
    assert listed == promised
    assert all(hasattr(graphsim.read(ROOT / "datasets" / "friends.txt"), name) for name in listed)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_keywords(name):
    call, command, keywords = ("".join(code_in(cell)) for cell in FUNCTIONS[name])
    parameters = inspect.signature(reduce(getattr, name.split("."), graphsim)).parameters.values()
    named = {each.name: each.default for each in parameters if each.kind == each.KEYWORD_ONLY}
    assert re.findall(r"\w+", call.partition("(")[2]) == [each.name for each in parameters if each.name not in named]
    assert set(keywords.split()) == named.keys()
    for keyword, default in named.items():
        action = actions_of(command).get(f"--{keyword.replace('_', '-')}") if command else None
        if not action:
            assert f"`{keyword}=" in PYTHON, f"{keyword} is no option, so it needs words of its own"
        elif default is not inspect.Parameter.empty:
            assert value_of(default or None) == value_of(action.default or None), keyword
