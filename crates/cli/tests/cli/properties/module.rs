//! Generates modules whose functions use what other functions assign or declare.
//!
//! A module is a fixed prelude, then variables, classes and functions in a chosen order, and then
//! a call of each function. Each statement has a line to itself, and prints what it finds.

use proptest::prelude::*;
use proptest::sample::{Index, select};

/// The files beside a generated module, which must be `module.lath`. Running `main.lath` also
/// prints the module's exports, among which are the private names that its templates spell.
pub const OTHER_FILES: [(&str, &str); 3] = [
    ("main.lath", r#"(import module from "./module.lath") (print (Object.keys module))"#),
    ("broken.lath", "(print never-declared)"),
    (
        "tables.lath",
        r#"(export (let imported-literal {big: 3}))
(export (let imported-hash-map (hash-map "big" 3)))
(export (class Imported (fn far [] 1)))"#,
    ),
];

/// The start of every module. The functions that get wrong calls are here, above all their
/// callers, because edition 1 checks only a call written after its function.
const PRELUDE: &str = r#"(import [imported-literal imported-hash-map Imported] from "./tables.lath")
(macro show [form] `(print (try ~form (catch error error.name))))
(macro ask-type [form] (type-of form) nil)
(macro ask-error [form] (expansion-error form) nil)
(macro deprecated [] (syntax-warning "it is deprecated") nil)
(macro read-literal [] imported-literal.big)
(macro read-hash-map [] imported-hash-map.big)
(macro run-literal-helper [] (literal-helper))
(macro run-hash-map-helper [] (hash-map-helper))
(export (macro exported [] `(two 1 2)))
(fn secret [] "secret")
(fn two [a b] [a b])
(fn three [a b c] [a b c])"#;

/// The module's variables, with their first values.
const VARIABLES: [(&str, &str); 7] = [
    ("literal", "{big: 3}"),
    ("built", r#"(hash-map "big" 3)"#),
    ("pick", r#"(fn [key] "called")"#),
    ("array", r#"["read"]"#),
    ("unique", r#"#["first"]"#),
    ("table", r#"(new Map [["big" 3] [0 "zero"]])"#),
    ("listed", r#"(vector "read")"#),
];

/// The functions that macros call. They only read, so no order of the calls can matter.
const HELPERS: [&str; 2] = [
    r#"(fn literal-helper [] (try (literal "big") (catch error error.name)))"#,
    r#"(fn hash-map-helper [] (try (built "big") (catch error error.name)))"#,
];

/// A class at the top level. `Imported` has the method `far`, and local classes have the rest.
const CLASS: &str = "(class Top (fn near [] 1))";

/// What a module's statements are about, so that one fault does not hide another.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// Calls of variables that hold collections or functions, and assignments of them.
    Lookups,
    /// Those calls and assignments, among macros that use helper functions and imports.
    MacroTime,
    /// Calls with too few arguments, and assignments of the functions that they call.
    Arity,
    /// Pure functions that take a step, and classes with a method of that name.
    Purity,
}

/// A module, apart from the order of its functions.
#[derive(Clone, Debug)]
pub struct Module {
    /// The number of the module's edition.
    edition: u8,
    /// The statements of each function. The functions are named `f0`, `f1` and so on.
    bodies: Vec<Vec<String>>,
}

/// A macro call that asks about a form and then drops it.
#[derive(Clone, Debug)]
pub struct Question {
    call: String,
    /// Chooses the function that the call goes into, or else the top level.
    function: Index,
    /// Chooses the statement that the call goes before.
    statement: Index,
}

/// Modules of two to six functions on one subject.
pub fn modules(subject: Subject) -> impl Strategy<Value = Module> {
    let body = prop::collection::vec(statements(subject), 1..4);
    (1..=2u8, prop::collection::vec(body, 2..7))
        .prop_map(|(edition, bodies)| Module { edition, bodies })
}

/// Orders of a module's top-level forms, for [`Module::text`]: a sort key for each form.
pub fn orders() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 16)
}

/// Single statements on a subject.
pub fn statements(subject: Subject) -> BoxedStrategy<String> {
    let own = VARIABLES.map(|(name, _)| name);
    let imported = ["imported-literal", "imported-hash-map"];
    match subject {
        Subject::Lookups => prop_oneof![2 => lookups(&own), 1 => assignments(&own)].boxed(),
        Subject::MacroTime => prop_oneof![
            2 => lookups(&[&own[..2], &imported].concat()),
            1 => assignments(&own[..2]),
            2 => one_of(&["read-literal", "read-hash-map", "run-literal-helper", "run-hash-map-helper"])
                .prop_map(|name| format!("(show ({name}))")),
        ]
        .boxed(),
        Subject::Arity => prop_oneof![
            3 => one_of(&["(show (two 1))", "(show (three 1))", "(show (two 1 2))"]),
            1 => one_of(&["two", "three"]).prop_map(|name| format!("(= {name} (fn [a] a))")),
        ]
        .boxed(),
        Subject::Purity => prop_oneof![
            one_of(&["near", "far", "launch", "land", "field"])
                .prop_map(|name| format!("(show ((fx [it] (it.{name})) {{{name}: 1}}))")),
            one_of(&["launch", "land"]).prop_map(|name| format!("(do (class Local (fn {name} [] 1)))")),
        ]
        .boxed(),
    }
}

/// Forms that would each leave a mark on a module that kept them: an error, a warning, a further
/// file to compile, or a private name to export.
pub fn marking_forms() -> impl Strategy<Value = String> {
    one_of(&[
        r#"(import-dynamic "./gone.lath")"#,
        r#"(import-dynamic "./broken.lath")"#,
        "`(secret)",
        "(do (macro local [] `(secret)) (local))",
        "never-declared",
        "(= never-declared 1)",
        "(two)",
        "(if)",
        "(read-literal 1 2)",
        "(deprecated)",
        "(gensym)",
        "(await 1)",
        "(break)",
        "(fx [] (print 1))",
        r#"(let (n:number "text") n)"#,
        "(do (record Local [Eq] x) (Local))",
    ])
}

/// Questions about these forms, each with a place in a module.
pub fn questions(forms: impl Strategy<Value = String>) -> impl Strategy<Value = Vec<Question>> {
    let question = (one_of(&["ask-type", "ask-error"]), forms, any::<Index>(), any::<Index>())
        .prop_map(|(asker, form, function, statement)| Question {
            call: format!("({asker} {form})"),
            function,
            statement,
        });
    prop::collection::vec(question, 1..5)
}

fn lookups(variables: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    (one_of(variables), one_of(&[r#""big""#, "0", r#""absent" "default""#]))
        .prop_map(|(variable, arguments)| format!("(show ({variable} {arguments}))"))
}

fn assignments(variables: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    (one_of(variables), one_of(&[r#"["assigned"]"#, "{big: 4}", r#"(fn [key] "assigned")"#]))
        .prop_map(|(variable, value)| format!("(= {variable} {value})"))
}

fn one_of(texts: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    select(texts.to_vec()).prop_map(str::to_owned)
}

impl Module {
    /// The module's text, with its functions in this order and with these questions added.
    pub fn text(&self, order: &[u8], questions: &[Question]) -> String {
        let (mut bodies, mut top_level) = (self.bodies.clone(), Vec::new());
        for Question { call, function, statement } in questions {
            let chosen = function.index(bodies.len() + 1);
            let statements = bodies.get_mut(chosen).unwrap_or(&mut top_level);
            statements.insert(statement.index(statements.len() + 1), call.clone());
        }
        let functions = bodies.iter().enumerate().map(|(number, statements)| {
            format!("(fn f{number} []\n  {}\n  nil)", statements.join("\n  "))
        });
        let functions = HELPERS.map(str::to_owned).into_iter().chain(functions);
        let calls = String::from_iter((0..bodies.len()).map(|number| format!("(f{number})")));
        let (top_level, forms) = (top_level.join("\n"), among_declarations(functions, order));
        // The second round of calls sees what the first assigned.
        let edition = self.edition;
        format!("#lang lather/{edition}\n{PRELUDE}\n{top_level}\n{forms}\n{calls}\n{calls}\n")
    }
}

/// The functions, sorted by their keys, among the variables and the class. Those have fixed keys,
/// so only functions ever change places.
fn among_declarations(functions: impl Iterator<Item = String>, keys: &[u8]) -> String {
    let variables = VARIABLES.map(|(name, value)| format!("(let {name} {value})"));
    let declarations = variables.into_iter().chain([CLASS.to_owned()]);
    let mut forms = Vec::from_iter((100..).step_by(8).zip(declarations));
    forms.extend(keys.iter().copied().zip(functions));
    forms.sort_by_key(|&(key, _)| key);
    Vec::from_iter(forms.into_iter().map(|(_, text)| text)).join("\n")
}
