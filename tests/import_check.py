"""Check that no code reaches into a package's insides: `python -m tests.import_check`.

A package offers the names in its `__all__`. import-linter checks the direction of imports.
"""

import ast
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOP = "sdts_ogr"


def offered_by(package):
    for node in ast.parse((ROOT / TOP / package / "__init__.py").read_text("utf-8")).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return ast.literal_eval(node.value)
    return []


def imported_paths(node, folder):
    """Give the whole dotted path of each thing that a statement imports, as a list of names."""
    if isinstance(node, ast.Import):
        return [alias.name.split(".") for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        start = list(folder[: len(folder) - node.level + 1]) if node.level else []
        module = node.module.split(".") if node.module else []
        return [[*start, *module, alias.name] for alias in node.names]
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
        return [arg.value.split(".") for arg in node.args if isinstance(arg, ast.Constant)]
    return []


def is_trespass(path, folder):
    if path[0] != TOP or len(path) < 3 or tuple(path[:2]) == tuple(folder[:2]):
        return False
    if not (ROOT / TOP / path[1]).is_dir():
        return path[-1].startswith("_") and path[-1] != "__version__"
    return len(path) > 3 or path[2] not in offered_by(path[1])


def trespasses(source, folder):
    """List the line and the path of each import that goes past a package's `__init__`."""
    return [
        (node.lineno, ".".join(path))
        for node in ast.walk(ast.parse(source))
        for path in imported_paths(node, folder)
        if is_trespass(path, folder)
    ]


def main():
    problems = []
    for top in (TOP, "plugin", "data"):
        for file in sorted((ROOT / top).rglob("*.py")):
            name = file.relative_to(ROOT)
            for line, path in trespasses(file.read_text("utf-8"), name.parent.parts):
                problems.append(f"{name}:{line}: {path} is not offered by its package's __init__")
    print("\n".join(problems) or "No code reaches into another package.")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
