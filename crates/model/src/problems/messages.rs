//! The code, message and hint of each problem.

use lather_files::OutOfReach;
use lather_library as library;

use super::mismatches::{word_no_clause, word_no_pattern};
use super::wording::{Wording, count, listed, say};
use super::{Limit, NonValue, Problem};
use crate::options::Limits;
use crate::program::Program;

/// What the user wrote, for a primitive that only the compiler calls.
fn as_written(primitive: &str) -> &str {
    match primitive {
        "%fit" | "%no-fit" | "%in-step" => "syntax-match",
        "%macroexpand" | "%macro?" => &primitive[1..],
        _ => primitive,
    }
}

impl Problem {
    /// Whether the problem's hint shows what to write in Lather.
    pub fn hint_spells_lather(&self) -> bool {
        matches!(
            self,
            Problem::MissingExport { is_private: true, .. }
                | Problem::NotAValue { .. }
                | Problem::NamedArgument(_)
                | Problem::NotAPlace { .. }
                | Problem::MacroTimeOnly { .. }
                | Problem::CannotSplice(_)
        )
    }

    /// Puts the problem into words.
    pub fn word(self, program: &Program) -> Wording {
        let text = |name| program.text(name);
        match self {
            Problem::Read(error) => {
                Wording { hint: error.hint(), ..say(error.code(), error.message()) }
            }
            Problem::MissingFile(file) => say("missing-file", format!("there is no file `{file}`")),
            Problem::UnreadableFile { file, reason } => {
                say("unreadable-file", format!("cannot read `{file}`: {reason}"))
            }
            Problem::FileTooLarge { file, limit } => say(
                "limit-source-size",
                format!("`{file}` is larger than the limit of {limit} bytes"),
            )
            .hint("`--max-source-size` raises the limit"),
            Problem::UnknownPackage(name) => {
                let known = listed(library::PACKAGES.iter().map(|package| package.0), "and");
                say("unknown-package", format!("there is no built-in package `{name}`"))
                    .hint(format!("there are {known}"))
            }
            Problem::UnknownLanguage(name) => {
                let known = listed(library::language_names(), "and");
                say("unknown-language", format!("there is no language `{name}`")).hint(format!(
                    "there are {known}; name any other as in `#lang \"./mine.lath\"`"
                ))
            }
            Problem::UnknownLanguageInManifest { file, extension, value } => {
                let known = listed(library::language_names(), "and");
                let message = format!(
                    "`{file}` gives `.{extension}` files to {value}, but there is no such language"
                );
                say("unknown-language", message).hint(format!(
                    "there are {known}; name any other by its path, as in \"./mine.lath\""
                ))
            }
            Problem::NoLanguage { file, extension } => {
                let setting = format!(r#"{{"languages": {{".{extension}": "./language.lath"}}}}"#);
                say("no-language", format!("`{file}` is in no language that Lather can tell")).hint(
                    format!(
                        "name it `.lath`, or give its extension a language in package.json: \
                         \"lather\": {setting}"
                    ),
                )
            }
            Problem::UnknownEdition(name) => {
                say("unknown-edition", format!("there is no edition `{name}`"))
                    .hint("write `#lang lather/1` or `#lang lather/2`")
            }
            Problem::UnknownEditionInManifest { file, value } => {
                say("unknown-edition", format!("`{file}` asks for the unknown edition `{value}`"))
                    .hint(r#"the edition is the number 1 or 2, as in `"lather": {"edition": 2}`"#)
            }
            Problem::LanguageCycle(name) => say(
                "language-cycle",
                format!("the language `{name}` is needed in order to read itself"),
            ),
            Problem::MissingExport { name, specifier, is_private, nearest } => {
                let wording = say(
                    "missing-export",
                    format!("\"{specifier}\" does not export `{}`", text(name)),
                );
                match is_private {
                    true => wording.hint(format!(
                        "it is private there; `(export {})` would share it",
                        text(name)
                    )),
                    false => wording.suggest(nearest),
                }
            }
            Problem::MissingDefault { specifier, name } => {
                let hint =
                    format!("for all its exports, write `(import * as {} from ...)`", text(name));
                say("missing-export", format!("\"{specifier}\" has no default export")).hint(hint)
            }
            Problem::NamedImportOfJson => {
                say("missing-export", "a JSON file has only a default export")
                    .hint("import it as in `(import [default as data] from \"./data.json\")`")
            }
            Problem::ExportedTwice { name, earlier } => {
                say("exported-twice", format!("`{}` is exported twice", text(name)))
                    .note("first exported here", earlier)
            }
            Problem::NothingToExport => say("nothing-to-export", "this declares nothing to export")
                .hint("give it a name, or write `(export default ...)`"),
            Problem::NotAtTopLevel(special) => say(
                "misplaced-declaration",
                format!("`{}` stands only at a module's top level", special.form().name),
            ),
            Problem::NotInBody(special) => say(
                "misplaced-declaration",
                format!(
                    "`{}` stands directly in a module or body, not as an operand",
                    special.form().name
                ),
            ),

            Problem::Unbound { name, hint } => {
                Wording { hint, ..say("unbound-name", format!("`{}` is not defined", text(name))) }
            }
            Problem::DeclaredTwice { name, earlier } => {
                say("declared-twice", format!("`{}` is declared twice in one scope", text(name)))
                    .note("first declared here", earlier)
            }
            Problem::DeclaredLate { name, call } => say(
                "declared-late",
                format!("a macro declares `{}` after a call of that name was expanded", text(name)),
            )
            .note("the call, which would now mean something else", call)
            .hint("move the declaration above the call"),
            Problem::NotAValue { name, what } => word_non_value(text(name), what),
            Problem::NotAnExpression(name) => {
                say("not-an-expression", format!("`{}` is not an expression", text(name)))
            }
            Problem::NamedArgument(name) => say(
                "not-an-expression",
                format!("`{}` is not an expression: functions have no named arguments", text(name)),
            )
            .hint(format!("pass an object, as in `{{{} ...}}`", text(name))),
            Problem::OutOfReach(name) => say(
                "private-name",
                format!(
                    "`{}` is private to its module, and no template there spells it",
                    text(name)
                ),
            )
            .hint("export it, or write its name in a template of that module"),
            Problem::OutsideItsScope(name) => say(
                "outside-scope",
                format!("`{}` is used outside the scope that binds it", text(name)),
            ),
            Problem::UnknownLabel(name) => {
                say("unknown-label", format!("there is no label `{}` around this", text(name)))
            }
            Problem::UnknownCase(name) => {
                say("unknown-case", format!("no enum in scope has the case `{}`", text(name)))
            }
            Problem::StrayNumberedArgument(name) => say(
                "numbered-argument",
                format!("`{}` is not the argument of any arrow", text(name)),
            )
            .hint("an arrow without a parameter list has `$0` to `$254`, as in `(=> (+ $0 1))`"),

            Problem::Malformed { name, special } => {
                say("malformed", format!("these operands do not fit `{}`", text(name)))
                    .hint(format!("write {}", listed(special.form().shapes(text(name)), "or")))
            }
            Problem::Expected { what, found } => {
                say("unexpected-form", format!("expected {what}, but found {found}"))
            }
            Problem::BindingWithoutValue => {
                say("malformed", "this name has no value in its binding list")
            }
            Problem::FunctionWithout(part) => {
                say("malformed", format!("this definition needs {part}"))
            }
            Problem::RestNotLast => {
                say("malformed", "a rest parameter is one name or pattern, and stands last")
            }
            Problem::ArrowWithoutArguments => {
                say("malformed", "this arrow has no parameter list, and uses no `$0`")
                    .hint("for no parameters, write `(=> [] body...)`")
            }
            Problem::MethodWithoutReceiver(name) => {
                say("malformed", format!("`{}` needs a receiver", text(name)))
                    .hint(format!("write `({} object argument...)`", text(name)))
            }
            Problem::MisplacedSpread => say(
                "misplaced-spread",
                "a spread belongs in a collection or among the arguments of a call",
            ),
            Problem::InvalidRegex(reason) => {
                say("invalid-regex", format!("this regular expression is not valid: {reason}"))
            }
            Problem::DefaultInMatch => say("malformed", "a `match` pattern has no defaults"),
            Problem::NotAClause(found) => {
                say("malformed", format!("expected a clause of `cond`, found {found}")).hint(
                    "a clause is a test and its body in brackets: `(cond ((odd? n) 1) (else 2))`",
                )
            }
            Problem::LetWithPattern => {
                say("malformed", "a vector after `let` is a list of names and values")
                    .hint("to destructure, write `(const [a b] pair)` or `(var [a b] pair)`")
            }
            Problem::PatternWithBody => {
                say("malformed", "this vector is a pattern, which takes one value")
                    .hint("to bind names for a body, write `(let [name value ...] body...)`")
            }
            Problem::ArgumentOfRead(name) => {
                say("malformed", format!("`.-{name}` reads a property, and takes no arguments"))
                    .hint(format!("to call the method, write `.{name}`"))
            }
            Problem::ElseWithoutResult => say("malformed", "`else` needs a result after it"),
            Problem::NotAPlace { setter: None } => {
                say("not-a-place", "this is not a place that can be assigned")
                    .hint("`=` assigns; to compare, use `===`")
            }
            Problem::NotAPlace { setter: Some(setter) } => say(
                "not-a-place",
                format!("this call cannot be assigned, as there is no `{}`", text(setter)),
            )
            .hint("`=` assigns; to compare, use `===`"),
            Problem::Unassignable { name, what } => {
                say("unassignable", format!("cannot assign `{}`, which is {what}", text(name)))
            }
            Problem::Arity { name, least, most, given, defined } => {
                let wanted = match most {
                    Some(most) if most == least => count(most, "argument"),
                    Some(most) if least == 0 => format!("at most {}", count(most, "argument")),
                    Some(most) => format!("{least} to {}", count(most, "argument")),
                    None => format!("at least {}", count(least, "argument")),
                };
                say("arity", format!("`{}` takes {wanted}, but was given {given}", text(name)))
                    .note("defined here", defined)
            }
            Problem::Misplaced(fault) => {
                Wording { hint: fault.hint(), ..say(fault.code(), fault.message()) }
            }

            Problem::UnquoteOutsideTemplate => {
                say("stray-unquote", "this unquote is outside any template")
            }
            Problem::TildeOutsideTemplate => {
                say("stray-unquote", "this unquote is outside any template").hint(
                    "a template starts with a backtick, as in `(+ ~x 1); bitwise not is `(~ x)`",
                )
            }
            Problem::SpliceOutsideSequence => {
                say("stray-unquote", "`~@` needs brackets around it to splice into")
            }
            Problem::CannotSplice(found) => {
                say("macro-splice", format!("`~@` needs a sequence or nil, but got {found}"))
                    .hint("`~` puts in a single form")
            }
            Problem::OddSplice => say(
                "macro-splice",
                "a splice into `{ }` needs keys and values in turn, but one is left over",
            ),
            Problem::PseudoParameterNotFirst => {
                say("malformed", "`&form` and `&env` stand first in a macro's parameters")
            }
            Problem::KindNeedsRest => {
                say("malformed", "`Block` and `Tokens` go on a rest parameter")
                    .hint("write it as in `& body:Block`")
            }
            Problem::UnknownKind { name, nearest } => {
                say("unknown-kind", format!("there is no kind `{name}`")).suggest(nearest)
            }
            Problem::UnquoteInName { name, before } => word_inner_unquote(text(name), before),
            Problem::NoProperty { name, property } => say(
                "stray-unquote",
                format!(
                    "`~{name}.{property}` unquotes the whole path, and a form has no `{property}`"
                ),
            )
            .hint(format!(
                "to read it when the code runs, write `(. ~{name} {property})`; to call it, \
                     `(.{property} ~{name})`"
            )),
            Problem::WrongDepth { name, bound, used, pattern } => {
                let name = text(name);
                let message =
                    format!("`{name}` is bound under {bound} `...`, but is used under {used}");
                let hint = (used < bound).then(|| {
                    format!(
                        "repeat it, as in `~{name} ...`; for two in turn, write \
                         `~@[{name} other] ...`"
                    )
                });
                Wording { hint, ..say("repetition-depth", message).note("repeated here", pattern) }
            }
            Problem::UnequalLengths([(first, length), (second, other)]) => say(
                "repetition-length",
                format!(
                    "`{}` has {} and `{}` has {other}, but a template repeats them \
                     together",
                    text(first),
                    count(length, "item"),
                    text(second)
                ),
            ),
            Problem::PartDepths { name, earlier } => say(
                "repetition-depth",
                format!(
                    "the part `{}` must be under the same number of `...` in each \
                         pattern",
                    text(name)
                ),
            )
            .note("first bound here", earlier),
            Problem::UnknownPart { kind, name, nearest } => say(
                "unknown-kind",
                format!("`{}` has no part `{name}`", text(program.macros[kind].name)),
            )
            .suggest(Some(nearest)),
            Problem::BadParameters(message) => say("malformed", message),
            Problem::NoClause { name, definition, given, mismatch } => {
                word_no_clause(name, definition, given, mismatch, program)
            }
            Problem::GuardRefused { found, pattern } => say(
                "macro-arguments",
                format!("{found} has the right shape, but a guard refuses it"),
            )
            .note("the guard follows this pattern", pattern),
            Problem::NoPattern { found, patterns, mismatch } => {
                word_no_pattern(&found, patterns, mismatch, program)
            }
            Problem::WrongResult { name, wanted, found } => say(
                "macro-result",
                format!("`{}` must give {wanted}, but gave {found}", text(name)),
            ),
            Problem::Cycle(names) => {
                let chain: Vec<_> = names.iter().map(|&name| format!("`{}`", text(name))).collect();
                let wording = say(
                    "macro-cycle",
                    format!("{} is needed in order to compile itself", chain[0]),
                );
                match chain.len() {
                    1 => wording.hint("a macro recurses by putting its own call in a template"),
                    _ => Wording {
                        message: format!("{}: {}", wording.message, chain.join(" needs ")),
                        ..wording
                    },
                }
            }
            Problem::Limit { limit, limits, culprit } => {
                word_limit(limit, culprit.map(text), &limits)
            }
            Problem::Cancelled => say("cancelled", "the compilation was cancelled"),

            Problem::RunTimeLocal(name) => say(
                "run-time-local",
                format!("`{}` is a run-time local, so it has no value at macro time", text(name)),
            )
            .hint("a template can name it"),
            Problem::NoValueAtMacroTime(name) => say(
                "macro-time-value",
                format!("`{}` is declared by a statement, which macro time never runs", text(name)),
            )
            .hint("declare it directly at the top level"),
            Problem::MacroTimeOnly { name, primitive } => say(
                "macro-time-only",
                match name == primitive {
                    true => format!("`{}` exists only at macro time", as_written(text(name))),
                    false => format!(
                        "`{}` uses `{}`, so it exists only at macro time",
                        text(name),
                        as_written(text(primitive))
                    ),
                },
            )
            .hint(match text(primitive) {
                "%macroexpand" | "%macro?" => {
                    "at run time, `macroexpand` and `macro?` take a quoted form"
                }
                _ => "use it in a macro, or in `(comptime ...)`",
            }),
            Problem::NotCode { culprit, what } => say(
                "macro-result",
                format!("`{}` gave {what}, which cannot become code", text(culprit)),
            ),
            Problem::Thrown { culprit, message, frames } => {
                let message = format!("`{}` failed at macro time: {message}", text(culprit));
                let notes =
                    std::iter::once("thrown here").chain(std::iter::repeat("called from here"));
                let notes = notes.map(str::to_owned).zip(frames).collect();
                Wording { notes, ..say("macro-threw", message) }
            }
            Problem::Raised { message, notes, hint } => {
                Wording { notes, hint, ..say("syntax-error", message) }
            }
            Problem::LiftedLocal(name) => say(
                "lifted-local",
                format!("a lifted form runs at the top level, where `{}` has no value", text(name)),
            )
            .hint("lift a function, and pass the value to that"),
            Problem::Unloadable(reason, path) => {
                say("macro-load", reason.message(&path)).hint(match reason {
                    OutOfReach::OutsideProject => {
                        "the project is the nearest folder with a package.json; `--root` names \
                         another"
                    }
                    OutOfReach::DotFile => {
                        "load it in a macro of your own, and pass on what the package needs"
                    }
                })
            }
            Problem::ImportAtMacroTime { specifier, reason } => {
                say("macro-import", format!("a macro cannot use \"{specifier}\": {reason}"))
            }

            Problem::Mismatch { what, wanted, found } if wanted == found => say(
                "type-mismatch",
                format!(
                    "{what} must be of type `{wanted}`, but this is of another type of that name"
                ),
            ),
            Problem::Mismatch { what, wanted, found } => say(
                "type-mismatch",
                format!("{what} must be of type `{wanted}`, but this is of type `{found}`"),
            ),
            Problem::FieldCount { name, fields, given } => say(
                "field-count",
                format!("`{}` has {}, but was given {given}", text(name), count(fields, "field")),
            ),
            Problem::UnionCalled(name) => say(
                "union-called",
                format!("`{}` is a union, so only its variants make values", text(name)),
            ),
            Problem::UnknownDerive { name, nearest } => {
                say("unknown-derive", format!("there is no derive `{}`", text(name)))
                    .suggest(nearest)
            }
            Problem::IncompleteImpl { trait_name, missing } => say(
                "incomplete-impl",
                format!("this impl of `{}` lacks {}", text(trait_name), listed(missing, "and")),
            ),
            Problem::MisplacedSelfMacro => say(
                "misplaced-self-macro",
                "a self macro belongs in an `(impl Type ...)` without a trait, beside its record \
                 or union",
            ),
            Problem::AmbiguousSelfMacro { name, owners } => {
                let all = listed(owners.iter().map(|&owner| text(owner)), "and");
                say("ambiguous-self-macro", format!("{all} each have a self macro `.{name}`"))
                    .hint(format!("choose one, as in `(({} .{name}) x)`", text(owners[0])))
            }
            Problem::Warning(warning) => warning.word(program),
            Problem::Impure { function, what, is_argument } => {
                let function =
                    function.map_or("this `fx`".to_owned(), |name| format!("`{}`", text(name)));
                say(
                    "impure",
                    match is_argument {
                        true => format!("{function} is pure and calls this argument, but {what}"),
                        false => format!("{function} must be pure, but {what}"),
                    },
                )
            }
        }
    }
}

fn word_inner_unquote(name: &str, before: char) -> Wording {
    let hint = match before {
        '.' => "write `(. object ~key)`",
        ':' => "make the annotated name with `symbol`, as in ~(symbol `x:${type}`)",
        _ => "make the name with `symbol`, as in ~(symbol `get-${field}`)",
    };
    say("stray-unquote", format!("`{name}` is read as one name, so its `~` unquotes nothing"))
        .hint(hint)
}

fn word_non_value(name: &str, what: NonValue) -> Wording {
    let noun = match what {
        NonValue::SpecialForm => "a special form",
        NonValue::Macro => "a macro",
        NonValue::Trait => "a trait",
        NonValue::Type => "a type's name",
        NonValue::Kind => "a kind of form",
    };
    let hint = match what {
        NonValue::Macro => Some(format!("wrap it in a function, as in `(fn [x] ({name} x))`")),
        _ if name == "..." => Some(
            "in a template, `...` repeats only over names that a pattern's `...` binds".to_owned(),
        ),
        _ => None,
    };
    Wording { hint, ..say("not-a-value", format!("`{name}` is {noun}, not a value")) }
}

fn word_limit(limit: Limit, culprit: Option<&str>, limits: &Limits) -> Wording {
    let culprit = culprit.map_or("this form".to_owned(), |name| format!("`{name}`"));
    let (code, flag, message) = match limit {
        Limit::Depth => {
            let limit = limits.expand_depth;
            (
                "limit-expand-depth",
                "--max-expand-depth",
                format!("expanding {culprit} goes deeper than the limit of {limit} calls"),
            )
        }
        Limit::Size => {
            let limit = limits.expand_size;
            (
                "limit-expand-size",
                "--max-expand-size",
                format!("expanding {culprit} passes the limit of {limit} nodes"),
            )
        }
        Limit::Time => {
            let limit = limits.macro_time;
            (
                "limit-macro-time",
                "--max-macro-time",
                format!("{culprit} ran for longer than the limit of {limit:?}"),
            )
        }
        Limit::Memory => {
            let limit = limits.macro_memory as f64 / f64::from(1 << 20);
            (
                "limit-macro-memory",
                "--max-macro-memory",
                format!("{culprit} needs more memory than the limit of {limit} MB"),
            )
        }
    };
    say(code, message)
        .hint(format!("look for a recursion or loop that never ends; `{flag}` raises the limit"))
}
