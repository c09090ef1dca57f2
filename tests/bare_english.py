"""Finds English in the source that is not marked as a message, and so could never be translated."""

import ast
import re

from tests.support import ROOT

SOURCES = sorted([*(ROOT / "labstair").rglob("*.py"), *(ROOT / "drivers").rglob("*.py")])
MARKERS = ("_", "ngettext", "N_")
# What only programmers or devices read: SQL, the words that tables are recognised by, the far end of a line.
_NO_MESSAGES = re.compile(
    r"/testing/|_schema|_vocabulary|reading/_units|_emulator|_writers|_device|_simulator/|_frames"
)
_NOT_FOR_USERS = re.compile(
    r"(Value|Runtime|Type|Assertion|OS|NotImplemented)Error|Preempted|re\.\w+|click\.(command|option|argument|group)"
    r"|.*\.(execute|query|query_one|strftime|getLogger|getenv|startswith|endswith|stylize)|cast|TypeVar|.*Thread"
    r"|getattr|hasattr|Annotated|.*WinDLL|.*CreateWindowExW|Style"
)
_WORDLESS_ARGUMENTS = ("metavar", "classes", "key_display", "style")
# Names of people and things, units, symbols, SQL and the terminal's styles.
_NO_WORDS = re.compile(
    r"Dixon-Mood|Hueck|Svensson-Loren|Weibull|Python|labstair|MPa|kN|kgf|lbf|ksi|rpm|\b(mm|min|log|ln|sqrt|radius|baud|Nm"
    r"|bold|dim|reverse|strike|red|green|yellow|magenta|cyan|dK|dN|Kt|Hz|fd|fs)\b|[\w-]*[_./=@#\\]\w[\w./=-]*|--?[a-z-]+"
)
_SQL = re.compile(r"\s*(SELECT|INSERT|PRAGMA|ALTER|CREATE|ON CONFLICT) ")
_ENGLISH = re.compile(
    r"[A-Za-z]{2,}[,:;.]? [A-Za-z]{2,}|\b[A-Z] [a-z]{4,}"  # two words
    r"|^\W*[A-Z][a-z]{2,}\b|[a-z]{3}\.$"  # the start or the end of a sentence
    r"|^[A-Z][a-z] \0|[\0\d][,:;]? [a-z]{2,}|[a-z]{2,}[,:;]? \0"  # a word beside a value
)


def is_english(node):
    pieces = node.values if isinstance(node, ast.JoinedStr) else [node]
    text = "".join(each.value if isinstance(each, ast.Constant) else "\0" for each in pieces)
    return not _SQL.match(text) and bool(_ENGLISH.search(_NO_WORDS.sub("§", text)))


def _for_users(node, passed_over):
    """The children of a node whose text a user may be shown, less the keyword arguments that are `passed_over`."""
    if isinstance(node, ast.Call):
        called = ast.unparse(node.func)
        if _NOT_FOR_USERS.fullmatch(called):
            return []
        templates = {"ngettext": 2}.get(called, int(called in MARKERS))
        named = [each.value for each in node.keywords if each.arg not in passed_over]
        return [node.func, *node.args[templates:], *named]
    if isinstance(node, ast.Compare | ast.Assert | ast.arg):
        return []
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):  # a docstring
        return []
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        return [] if node.name == "takes" else [*node.args.defaults, *filter(None, node.args.kw_defaults), *node.body]
    if isinstance(node, ast.AnnAssign):
        return [node.value] if node.value else []
    if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in ("takes", "__all__"):
        return []
    if isinstance(node, ast.Dict):
        return node.values
    if isinstance(node, ast.Subscript):
        return [node.value]
    return list(ast.iter_child_nodes(node))


def bare_english(path):
    """The string literals of a file that read as English. A line that ends in `# data` holds none."""
    source = path.read_text(encoding="utf-8")
    lines, waiting = source.split("\n"), [] if _NO_MESSAGES.search(path.as_posix()) else [ast.parse(source)]
    passed_over = (
        (*_WORDLESS_ARGUMENTS, "help") if path.parent.name == "cli" else _WORDLESS_ARGUMENTS
    )  # --help is English
    while waiting:
        node = waiting.pop()
        is_text = isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))
        if not is_text:
            waiting += _for_users(node, passed_over)
        elif is_english(node) and not lines[node.end_lineno - 1].endswith("# data"):
            yield node
