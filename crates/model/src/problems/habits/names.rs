//! The names of other languages, and their spellings in Lather.

/// Forms that declare the name after their head, each with what to write instead.
const DEFINERS: &[(&str, &str)] = &[
    ("function defun defn- def- func", "write `(fn name [parameter…] body…)`"),
    ("function*", "write `(fn* name [parameter…] body…)`"),
    ("define", "write `(const name value)`, or `(fn name [parameter…] body…)` for a function"),
    ("defonce defvar defparameter defconstant", "write `(const name value)` or `(var name value)`"),
    ("defmacro define-macro define-syntax", "write `(macro name [parameter…] body…)`"),
    ("defrecord defstruct define-record-type struct", "write `(record Name field…)`"),
    ("defprotocol", "write `(trait Name (fn method [parameter…])…)`"),
    ("defclass", "write `(class Name member…)`"),
    ("deftest", "write `(test \"title\" body…)`"),
];

/// All other names, each with what to write instead. Those of one row are separated by spaces.
const NAMES: &[(&str, &str)] = &[
    // JavaScript
    (
        "else :else :default :otherwise",
        "the last clause of `cond` is `(else result)`; `if` takes `(if test then otherwise)`",
    ),
    ("elif elsif elseif else-if", "write `(cond (test result)… (else result))`"),
    ("catch finally", "it is a clause of `try`, as in `(try body… (catch error …) (finally …))`"),
    ("++", "write `(+= x 1)`"),
    ("--", "write `(-= x 1)`"),
    ("arguments", "take a rest parameter, as in `(fn [& arguments] …)`"),
    (
        "require",
        "write `(import [name…] from \"path\")`; CommonJS's own is `js/require`, or `declare` it",
    ),
    ("module exports", "write `(export …)`; CommonJS's own is `js/module`, or `declare` it"),
    // Clojure
    ("not= /= <>", "write `!==`, or `(not (deepEq a b))` to compare contents"),
    ("set! setq setf reset! vreset!", "assign with `(= place value)`"),
    ("swap! vswap!", "assign with `(= place (f place))`"),
    (
        "atom volatile! deref",
        "there are no atoms: declare `(var x value)`, and assign `(= x value)`",
    ),
    ("println prn printf pr display displayln newline", "write `print`"),
    ("ns use", "a file is a module: write `(import [name…] from \"path\")`"),
    ("dotimes", "write `(for [i 0 n] body…)`"),
    ("doseq dolist for-each", "write `(for [item items] body…)`"),
    (
        "letfn letrec letrec* flet labels",
        "declare each with `(fn name [parameter…] body…)`; they see each other",
    ),
    ("when-not", "write `unless`"),
    ("identical? eq? eqv?", "write `===`"),
    ("equal? equal", "write `deepEq`, or `===` for the same value"),
    ("true?", "write `(=== x true)`"),
    ("false?", "write `(=== x false)`"),
    ("instance?", "write `(instanceof value Class)`"),
    ("mapv", "write `(vec (map f items))`"),
    ("filterv", "write `(vec (filter test items))`"),
    ("aget vector-ref list-ref hash-ref", "write `(get collection key)`"),
    ("aset vector-set! hash-set!", "write `(= (get collection key) value)`"),
    ("quot quotient", "write `(Math.trunc (/ a b))`"),
    ("rem remainder modulo", "write `(% a b)`"),
    ("ex-info raise", "write `(throw (new Error message))`"),
    ("extend-type extend-protocol", "write `(impl Trait Type method…)`"),
    ("#js clj->js js->clj", "Lather's values are JavaScript's already, so leave it out"),
    ("%1 %2 %3 %&", "an arrow's arguments are `$0`, `$1` and so on, as in `(=> (+ $0 $1))`"),
    // Scheme and Common Lisp
    ("lambda λ", "write `(fn [parameter…] body…)`"),
    ("let*", "write `(let (name value …) body…)`, in which each value sees the names before it"),
    ("progn", "write `do`"),
    ("car", "write `first`"),
    ("cdr", "write `rest`"),
    ("cadr", "write `second`"),
    ("caddr", "write `(nth items 2)`"),
    ("cddr", "write `(drop 2 items)`"),
    ("append", "write `concat`"),
    ("string-append", "write `str`"),
    ("number->string symbol->string", "write `(str x)`"),
    ("string->number", "write `(Number text)`"),
    ("mapcar", "write `map`"),
    ("foldl fold-left", "write `(reduce f initial items)`"),
    ("funcall", "call it directly, as in `(f x)`"),
    ("expt", "write `**`"),
    ("#t #true True", "write `true`"),
    ("#f #false False", "write `false`"),
    ("None NULL", "write `nil`"),
];

pub fn is_definer(name: &str) -> bool {
    look_up(DEFINERS, name).is_some()
}

/// What to write instead of a name that has no meaning, if it is another language's.
pub fn advice(name: &str) -> Option<String> {
    match look_up(DEFINERS, name).or_else(|| look_up(NAMES, name)) {
        Some(advice) => Some(advice.to_owned()),
        None => by_punctuation(name),
    }
}

fn look_up(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.split(' ').any(|each| each == name)).map(|row| row.1)
}

/// The advice for a name whose punctuation is syntax in another language.
fn by_punctuation(name: &str) -> Option<String> {
    let is_word = |text: &&str| text.starts_with(char::is_alphabetic);
    let after = |prefix: &str| name.strip_prefix(prefix).filter(is_word);
    let before = |suffix: &str| name.strip_suffix(suffix).filter(is_word);
    Some(if let Some(word) = after("@") {
        format!("a variable is read as plain `{word}`; to splice in a template, write `~@{word}`")
    } else if let Some(word) = after(":") {
        format!(
            "there are no keywords: write the string `\"{word}\"`, or `object.{word}` to read it"
        )
    } else if let Some(word) = after("!") {
        format!("write `(not {word})`")
    } else if let Some(word) = after("-") {
        format!("to negate, write `(- {word})`")
    } else if let Some(word) = before("++").or_else(|| after("++")) {
        format!("write `(+= {word} 1)`")
    } else if let Some(word) = before("--").or_else(|| after("--")) {
        format!("write `(-= {word} 1)`")
    } else if let Some(callee) = name.strip_suffix("?.") {
        match callee {
            "" => "to read an item of what may be nil, write `(js-get? object key)`".to_owned(),
            _ => format!("to call it unless it is nil, write `(js-call? {callee} …)`"),
        }
    } else if let Some(class) = before(".") {
        format!("to construct one, write `(new {class} …)`")
    } else if name.starts_with("#_") {
        "to leave a form out, write `(comment form)` or `/* form */`".to_owned()
    } else if let Some(character) = after("#\\").or_else(|| after("\\")) {
        format!("a character is a string, as in `\"{character}\"`")
    } else {
        return match name.rsplit_once('/')? {
            (start, flags) if let Some(pattern) = start.strip_prefix('/') => {
                Some(format!("a regular expression is written `#\"{pattern}\"{flags}`"))
            }
            (owner, member) => (is_word(&owner) && is_word(&member))
                .then(|| format!("a member follows a dot, as in `{owner}.{member}`")),
        };
    })
}
