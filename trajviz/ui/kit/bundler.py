"""Joins JavaScript modules into one, each in a scope of its own, with no Node.js.

A module becomes a function that returns its exports. Only these forms are taken, each at the start
of a line, and any other is an error:

    import { a, b as c } from "./relative/path.js";
    export function, export async function, export class, export const name
"""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import \{([^}]*)\} from "(\.\.?/[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:(?:async )?function\*?|class|const) (\w+))", re.MULTILINE)
_OTHER = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def bundle(entry: Path) -> str:
    """One module that exports what `entry` does."""
    exports: dict[Path, list[str]] = {}
    parts: list[str] = []

    def include(file: Path, importers: tuple[Path, ...]) -> str:
        """The name of the constant that holds a module's exports."""
        if file in importers:
            ring = " → ".join(path.name for path in (*importers, file))
            raise ValueError(f"Scripts import each other: {ring}")

        def imported(match: re.Match[str]) -> str:
            other = (file.parent / match[2]).resolve()
            holder = include(other, (*importers, file))
            names = [name.split() for name in match[1].split(",") if name.strip()]
            if missing := [name[0] for name in names if name[0] not in exports[other]]:
                raise ValueError(f"{file} imports {missing[0]}, which {other} does not export.")
            return (
                f"const {{ {', '.join(f'{name[0]}: {name[-1]}' for name in names)} }} = {holder};"
            )

        if file not in exports:
            text = _IMPORT.sub(imported, file.read_text(encoding="utf-8"))
            own = [name for _, name in _EXPORT.findall(text)]
            text = _EXPORT.sub(r"\1", text)
            if unknown := _OTHER.search(text):
                raise ValueError(f"{file} has a form that cannot be bundled: {unknown[0]}")
            body = f"{text}\nreturn {{ {', '.join(own)} }};"
            call = "await (async" if "await " in text else "("  # A module may wait at its top.
            parts.append(f"const $module{len(exports)} = {call} () => {{\n{body}\n}})();")
            exports[file] = own
        return f"$module{list(exports).index(file)}"

    holder = include(entry := entry.resolve(), ())
    for name in exports[entry]:  # Under another name, so that no module sees it.
        parts.append(f"const ${name} = {holder}.{name};\nexport {{ ${name} as {name} }};")
    return "\n".join(parts)
