"""Projects in the shape of an application: many small modules that share macros."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from tools import PACKAGES


@dataclass(frozen=True)
class Sources:
    """The texts of a folder of like modules. In `definition`, @I is the module's number and @J the definition's."""

    definition: str
    count: int
    first_line: str = ""
    # The module that all the others import.
    shared: str = ""

    def write(self, folder: Path, extension: str, modules: int) -> None:
        folder.mkdir(exist_ok=True)
        if self.shared:
            (folder / f"shared.{extension}").write_text(self.shared)
        for index in range(modules):
            definitions = [self.definition.replace("@I", str(index)).replace("@J", str(n)) for n in range(self.count)]
            (folder / f"m{index}.{extension}").write_text("\n".join([self.first_line, *definitions, ""]))


@dataclass(frozen=True)
class Project:
    sources: Sources
    # What the function `f0` returns, given the number of its module.
    result: Callable[[int], object]
    # The same program with Bun's macros.
    for_bun: Sources | None = None
    # The npm package that its macros use.
    package: str | None = None

    def write(self, folder: Path, modules: int) -> None:
        (folder / "package.json").write_text('{"type": "module"}')
        self.sources.write(folder / "src", "lath", modules)
        if self.for_bun:
            self.for_bun.write(folder / "bun", "js", modules)
        if self.package:
            shutil.copytree(PACKAGES / self.package, folder / "node_modules" / self.package)


def call(module: str) -> list[str]:
    """The command that prints what a built module's `f0` returns."""
    return ["node", "-e", f'import("./{module}").then((module) => console.log(String(module.f0())))']


MARKUP = """
(fn escape [value] (.replaceAll (.replaceAll (String value) "&" "&amp;") "<" "&lt;"))
(fn attribute [[key value]] [` ${key}="` `(escape ~value) "\\""])
(fn parts [form]
  (cond ((vector? form)
         (let [tag & content] form)
         (let attributes (if (map? (first content)) (.shift content) nil))
         [`<${tag}` ...(mapcat attribute attributes) ">" ...(mapcat parts content) `</${tag}>`])
        ((string? form) [(escape form)])
        (else [`(escape ~form)])))
(export (macro markup [element] `(+ ~@(parts element))))
"""

QUERY = """
(import [parse] from "graphql")
(export (macro query [text] (JSON.parse (JSON.stringify (parse text {noLocation: true})))))
"""

QUERY_FOR_BUN = """
import { parse } from "graphql";
export const query = (text) => JSON.parse(JSON.stringify(parse(text, { noLocation: true })));
"""

PROJECTS = {
    "plain": Project(
        Sources("(export (fn f@J [] (when (> @I 0) (-> @I (+ @J)))))", count=10),
        result=lambda index: index,
    ),
    "markup": Project(
        Sources(
            '(export (fn f@J [] (markup [tr {id: @J} [td "<"] [td {class: "n"} @I]])))',
            count=10,
            first_line='(import [markup] from "./shared.lath")',
            shared=MARKUP,
        ),
        result=lambda index: f'<tr id="0"><td>&lt;</td><td class="n">{index}</td></tr>',
    ),
    "derive": Project(
        Sources('(record R@J [Display Eq Ord Json] x:number y:string)\n(export (fn f@J [] (str (R@J @I "y"))))', count=3),
        result=lambda index: f"R0(x: {index}, y: y)",
    ),
    "package": Project(
        Sources(
            '(export (fn f@J [] (. (query "{ user(id: @I) { name@J } }") kind)))',
            count=3,
            first_line='(import [query] from "./shared.lath")',
            shared=QUERY,
        ),
        result=lambda _: "Document",
        for_bun=Sources(
            'export const f@J = () => query("{ user(id: @I) { name@J } }").kind;',
            count=3,
            first_line='import { query } from "./shared.js" with { type: "macro" };',
            shared=QUERY_FOR_BUN,
        ),
        package="graphql",
    ),
    "language": Project(
        Sources("(define f@J (lambda () (when (> @I 0) (+ @I @J))))\n(export f@J)", count=10, first_line="#lang arl"),
        result=lambda index: index,
    ),
    "silo": Project(
        Sources(":fn f@J ( -> Int ) @I 1 + :end", count=1, first_line="#lang silo"),
        result=lambda index: index + 1,
    ),
}
