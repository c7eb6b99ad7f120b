//! The special forms: their names, their shapes and what they are for.
//!
//! A special form is a binding like any other, so nothing else knows them by their spelling.

use lather_emit::ir::{
    AssignOperator as Assign, BinaryOperator as Binary, LogicalOperator as Logical,
    UnaryOperator as Unary,
};
use lather_syntax::Edition;

use crate::bindings::Mutability;

/// One of the special forms. Several names may mean the same one, as `let` and `var` do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    Quote,
    SyntaxQuote,
    Quasiquote,
    Unquote,
    UnquoteSplicing,
    Spread,
    TemplateLiteral,
    TaggedTemplate,
    Regex,
    Do,
    Begin,
    If,
    Cond,
    Match,
    Try,
    Throw,
    Return,
    Await,
    Yield,
    YieldAll,
    Let(Mutability),
    Function(Flavor),
    Async,
    Arrow,
    Class,
    Enum,
    New,
    JsGet,
    JsCall,
    OptionalCall,
    Dot,
    Property,
    Debugger,
    Loop,
    Recur,
    While,
    For,
    ForOf,
    ForAwaitOf,
    Label,
    Break,
    Continue,
    Unary(Unary),
    Binary(Binary),
    Logical(Logical),
    Assign(Assign),
    Import,
    ImportDynamic,
    Imported,
    Export,
    ExportDefault,
    Macro,
    SymbolMacro,
    Kind,
    SyntaxParameter,
    Parameterize,
    DefineProperty,
    SyntaxMatch,
    Macroexpand,
    IsMacro,
    Record,
    Union,
    Trait,
    Impl,
    Derive,
    Type,
    Overload,
    Declare,
    Phased,
    FunctionNamed,
    Alias,
    Define,
    WhenTesting,
    InEdition(Edition),
}

/// Which of `fn`, `fn*` and `fx` a function is written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Plain,
    Generator,
    Pure,
}

/// One name of a special form, with its documentation.
pub struct SpecialForm {
    pub name: &'static str,
    pub special: Special,
    /// The ways to write the form's operands, one on each line.
    pub operands: &'static str,
    pub doc: &'static str,
}

impl SpecialForm {
    /// Returns the ways to write the form, under the name that it has where it is used.
    pub fn shapes(&self, name: &str) -> Vec<String> {
        let shape = |operands| format!("({})", [name, operands].join(" ").trim_end());
        self.operands.split('\n').map(shape).collect()
    }
}

impl Special {
    /// The special form that a file starts with under this name.
    pub fn named(name: &str) -> Option<Special> {
        FORMS.iter().find(|form| form.name == name).map(|form| form.special)
    }

    /// Whether code that uses this special form may be able to run only at macro time.
    pub fn may_need_macro_time(self) -> bool {
        use Special as S;
        matches!(self, S::SyntaxMatch | S::Macroexpand | S::IsMacro)
    }

    /// Whether this special form can declare names when it stands directly in a module or body.
    pub fn may_declare(self) -> bool {
        use Special as S;
        matches!(self, S::Let(_) | S::Function(_) | S::Async | S::Class | S::Enum | S::Begin)
            || matches!(
                self,
                S::Macro | S::SymbolMacro | S::Derive | S::Kind | S::Import | S::Export
            )
            || matches!(self, S::Record | S::Union | S::Trait | S::Impl | S::ExportDefault)
            || matches!(self, S::Type | S::Overload | S::Declare | S::TaggedTemplate)
            || matches!(self, S::SyntaxParameter | S::DefineProperty | S::Alias)
    }

    /// Returns this special form's first row in [`FORMS`].
    pub fn form(self) -> &'static SpecialForm {
        FORMS.iter().find(|form| form.special == self).expect("each special form has a row")
    }
}

const FUNCTION: &str = "name? [parameter...] body...\nname? {key: default...} body...\n\
                        name? ([parameter...] body...)...";
const BINDING: &str = "name value\n(name value ...) body...";

macro_rules! forms {
    ($($name:literal $special:expr, $operands:expr, $doc:literal;)*) => {
        /// The table of all special forms, with a row for each name.
        pub const FORMS: &[SpecialForm] = {
            use Special as S;
            &[$(SpecialForm { name: $name, special: $special, operands: $operands, doc: $doc },)*]
        };
    };
}

forms! {
    "quote" S::Quote, "form", "The form itself, unevaluated. Also written `'form`.";
    "syntax-quote" S::SyntaxQuote, "form",
        "A hygienic template, with `~x` and `~@xs` filled in. Also written with a backtick.";
    "quasiquote" S::Quasiquote, "form", "A template whose names are all the caller's.";
    "unquote" S::Unquote, "form", "In a template, puts in the form's value. Also written `~form`.";
    "unquote-splicing" S::UnquoteSplicing, "form",
        "In a template, puts in the items of the form's value. Also written `~@form`.";
    "..." S::Spread, "form", "Spreads an iterable among items or arguments.";
    "template-literal" S::TemplateLiteral, "part...",
        "Joins text and values. It is how a template literal is read.";
    "tagged-template" S::TaggedTemplate, "tag \"raw\" value \"raw\" ...",
        "Calls the tag with the texts and the values. It is how a tagged template is read.";
    "regex" S::Regex, "\"pattern\" \"flags\"?",
        "A regular expression literal. Also written `#\"pattern\"flags`.";
    "do" S::Do, "form...", "Runs the forms in a scope of their own, and gives the last.";
    "begin" S::Begin, "form...", "Splices its forms into the module, body or class around it.";
    "if" S::If, "test then else?", "Gives `then` if the test is truthy, else `else` or nil.";
    "cond" S::Cond, "(test body...)... (else body...)?",
        "Gives the result for the first test that is truthy, or nil.";
    "match" S::Match, "value (case pattern (if guard)? body...)... (default body...)?",
        "Runs the first clause whose pattern fits the value, and throws if none does.";
    "try" S::Try, "body... (catch name? body...)? (finally body...)?",
        "Gives the value of the body, or of `catch` after a throw.";
    "throw" S::Throw, "value", "Throws any value.";
    "return" S::Return, "value?", "Leaves the innermost function, from any position.";
    "await" S::Await, "value", "Waits for a promise, in an async function or at the top level.";
    "yield" S::Yield, "value?", "Yields from a generator, and gives what `next` was sent.";
    "yield*" S::YieldAll, "iterable", "Yields each item, and gives the delegate's result.";
    "let" S::Let(Mutability::Mutable), BINDING,
        "Declares a variable, or binds several for a body. A name may be a pattern.";
    "var" S::Let(Mutability::Mutable), BINDING, "Like `let`, but in edition 2 a vector after it is a pattern.";
    "const" S::Let(Mutability::Constant), BINDING,
        "Declares a name that cannot be assigned. Edition 1 also freezes the value deeply.";
    "def" S::Let(Mutability::Constant), BINDING, "Another name for `const`.";
    "fn" S::Function(Flavor::Plain), FUNCTION, "A function, which gives its last form.";
    "defn" S::Function(Flavor::Plain), FUNCTION, "Another name for `fn`.";
    "fn*" S::Function(Flavor::Generator), FUNCTION, "A generator function.";
    "fx" S::Function(Flavor::Pure), FUNCTION, "A function that the compiler checks to be pure.";
    "async" S::Async, "fn name? [parameter...] body...\nfn* name? [parameter...] body...\n\
        => [parameter...] body...",
        "An async function, generator or arrow.";
    "=>" S::Arrow, "[parameter...] body...\nbody...",
        "An arrow function. Without a parameter list, its arguments are `$0`, `$1` and so on.";
    "class" S::Class, "Name? member...\nName? extends parent member...", "A JavaScript class.";
    "%enum" S::Enum, "Name [case...] value", "Declares an enum, for the short form of its cases.";
    "new" S::New, "class argument...", "Constructs an instance.";
    "js-get" S::JsGet, "object key", "Reads a property: `object[key]`.";
    "js-call" S::JsCall, "object \"method\" argument...\nfunction argument...",
        "Calls a method named by a string literal, or else a function.";
    "js-call?" S::OptionalCall, "function argument...",
        "Calls a function or method unless it is nil: `function?.(argument)`.";
    "debugger" S::Debugger, "", "Pauses in a debugger, if one is attached, and gives nil.";
    "." S::Dot, "object name", "Reads a property: `object.name`.";
    "%property" S::Property, "object .name",
        "Reads a property, or at the head of a list calls it. It is how `(f x).name` is read.";
    "loop" S::Loop, "[name value ...] body...", "Binds the names for a body that may `recur`.";
    "recur" S::Recur, "value...", "Starts the innermost `loop` again, with these values.";
    "while" S::While, "test body...", "Runs the body for as long as the test is truthy.";
    "for" S::For,
        "[item items] body...\n[i start end step?] body...\n[i from: a to: b by: step] body...",
        "Runs the body for each item, or each number below the end.";
    "for-of" S::ForOf, "[item iterable] body...", "JavaScript's `for...of`.";
    "for-await-of" S::ForAwaitOf, "[item iterable] body...", "JavaScript's `for await...of`.";
    "label" S::Label, "name body...", "Names a body, for `break` and `continue`.";
    "break" S::Break, "label?", "Leaves the innermost loop, or the labelled body.";
    "continue" S::Continue, "label?", "Starts the next pass of the innermost or labelled loop.";
    "!" S::Unary(Unary::Not), "x", "Logical not.";
    "~" S::Unary(Unary::BitwiseNot), "x", "Bitwise not.";
    "typeof" S::Unary(Unary::Typeof), "x", "JavaScript's `typeof`.";
    "void" S::Unary(Unary::Void), "x", "Runs `x` and gives `undefined`.";
    "delete" S::Unary(Unary::Delete), "place", "Removes a property.";
    "+" S::Binary(Binary::Add), "x...", "Adds numbers or joins strings, from the left.";
    "-" S::Binary(Binary::Subtract), "x more...", "Subtracts from the left, or negates.";
    "*" S::Binary(Binary::Multiply), "x...", "Multiplies.";
    "/" S::Binary(Binary::Divide), "x more...", "Divides from the left, or inverts.";
    "%" S::Binary(Binary::Remainder), "a b more...", "The remainder, with the sign of `a`.";
    "**" S::Binary(Binary::Power), "a b more...", "Raises to a power, from the right.";
    "===" S::Binary(Binary::StrictEqual), "a b", "Strict equality.";
    "!==" S::Binary(Binary::StrictNotEqual), "a b", "Strict inequality.";
    "==" S::Binary(Binary::Equal), "a b", "Equality, with JavaScript's coercions.";
    "!=" S::Binary(Binary::NotEqual), "a b", "Inequality, with JavaScript's coercions.";
    "<" S::Binary(Binary::Less), "a b", "Less than.";
    "<=" S::Binary(Binary::LessOrEqual), "a b", "Less than or equal.";
    ">" S::Binary(Binary::Greater), "a b", "Greater than.";
    ">=" S::Binary(Binary::GreaterOrEqual), "a b", "Greater than or equal.";
    "&" S::Binary(Binary::BitwiseAnd), "a b", "Bitwise and.";
    "|" S::Binary(Binary::BitwiseOr), "a b", "Bitwise or.";
    "^" S::Binary(Binary::BitwiseXor), "a b", "Bitwise exclusive or.";
    "<<" S::Binary(Binary::ShiftLeft), "a b", "Shifts left.";
    ">>" S::Binary(Binary::ShiftRight), "a b", "Shifts right, keeping the sign.";
    ">>>" S::Binary(Binary::ShiftRightUnsigned), "a b", "Shifts right, filling with zeros.";
    "instanceof" S::Binary(Binary::Instanceof), "value class", "JavaScript's `instanceof`.";
    "in" S::Binary(Binary::In), "key object", "Whether the object has or inherits the key.";
    "&&" S::Logical(Logical::And), "a b more...", "The first falsy operand, or the last.";
    "||" S::Logical(Logical::Or), "a b more...", "The first truthy operand, or the last.";
    "??" S::Logical(Logical::Coalesce), "a b more...", "The first that is not nil, or the last.";
    "=" S::Assign(Assign::Set), "place value", "Assigns, and gives the value. It never compares.";
    ":=" S::Assign(Assign::Set), "place value", "Another name for `=`.";
    "+=" S::Assign(Assign::Binary(Binary::Add)), "place value", "Assigns through `+`.";
    "-=" S::Assign(Assign::Binary(Binary::Subtract)), "place value", "Assigns through `-`.";
    "*=" S::Assign(Assign::Binary(Binary::Multiply)), "place value", "Assigns through `*`.";
    "/=" S::Assign(Assign::Binary(Binary::Divide)), "place value", "Assigns through `/`.";
    "%=" S::Assign(Assign::Binary(Binary::Remainder)), "place value", "Assigns through `%`.";
    "**=" S::Assign(Assign::Binary(Binary::Power)), "place value", "Assigns through `**`.";
    "&=" S::Assign(Assign::Binary(Binary::BitwiseAnd)), "place value", "Assigns through `&`.";
    "|=" S::Assign(Assign::Binary(Binary::BitwiseOr)), "place value", "Assigns through `|`.";
    "^=" S::Assign(Assign::Binary(Binary::BitwiseXor)), "place value", "Assigns through `^`.";
    "<<=" S::Assign(Assign::Binary(Binary::ShiftLeft)), "place value", "Assigns through `<<`.";
    ">>=" S::Assign(Assign::Binary(Binary::ShiftRight)), "place value", "Assigns through `>>`.";
    ">>>=" S::Assign(Assign::Binary(Binary::ShiftRightUnsigned)), "place value",
        "Assigns through `>>>`.";
    "&&=" S::Assign(Assign::Logical(Logical::And)), "place value", "Assigns if the place is truthy.";
    "||=" S::Assign(Assign::Logical(Logical::Or)), "place value", "Assigns if the place is falsy.";
    "??=" S::Assign(Assign::Logical(Logical::Coalesce)), "place value",
        "Assigns if the place is nil.";
    "import" S::Import, "[name name as alias ...] from \"path\"\n* as namespace from \"path\"\n\
        name from \"path\"\n\"path\"",
        "Imports variables, functions, types and macros alike.";
    "import-dynamic" S::ImportDynamic, "specifier options?", "A promise of a module's namespace.";
    "export" S::Export, "declaration\n[name name as alias ...]\nname\ndefault value\n\
        [name name as alias ...] from \"path\"\n* from \"path\"\n* as name from \"path\"",
        "Lets other modules import these names.";
    "export-default" S::ExportDefault, "value", "Makes the value the module's default export.";
    "macro" S::Macro,
        "name \"doc\"? [parameter...] body...\nname \"doc\"? ([parameter...] body...)...",
        "Defines a macro, which gets its arguments unevaluated and returns a form.";
    "symbol-macro" S::SymbolMacro, "name \"doc\"? expression",
        "Defines a name that is replaced, at each use, by the form that the expression gives.";
    "syntax-parameter" S::SyntaxParameter, "name \"doc\"? expression",
        "Defines a symbol macro that `parameterize` can give another meaning.";
    "parameterize" S::Parameterize, "[name form ...] body...",
        "In the body, and in the macros that it calls, each syntax parameter stands for its form.";
    "define-property" S::DefineProperty, "name key expression",
        "Attaches a value to what the name means, for macros to read with `property`.";
    "kind" S::Kind, "Name \"description\" pattern...",
        "Defines a kind of form, which a macro's parameter asks for as `x:Name`.";
    "syntax-match" S::SyntaxMatch, "form (pattern (if guard)? body...)...",
        "At macro time, takes a form apart with the patterns of a macro's parameters.";
    "macroexpand" S::Macroexpand, "form\nform steps\nform :depth steps",
        "Expands a form fully, or by that many steps at its outermost call.";
    "macro?" S::IsMacro, "'name", "Whether the name is a macro's.";
    "record" S::Record, "Name [Derive...]? field:Type...", "Declares a type with these fields.";
    "union" S::Union, "Name [Derive...]? (Variant field:Type...)... Variant...",
        "Declares a type whose values are each one of these variants.";
    "trait" S::Trait, "Name (fn method [parameter...])...", "Names the methods an impl must give.";
    "impl" S::Impl, "Trait Type member...\nType member...", "Adds methods or self macros to a type.";
    "derive" S::Derive, "Name \"doc\"? [definition parameter...] body...",
        "Defines a macro that runs for each type whose derive list names it.";
    "type" S::Type, "Name type", "Names a type. It leaves nothing in the output.";
    "deftype" S::Type, "Name type", "Another name for `type`.";
    "interface" S::Type, "Name form...", "Names an interface. It leaves nothing in the output.";
    "fn-overload" S::Overload, "form...", "Describes an overload. It leaves nothing in the output.";
    "declare" S::Declare, "kind \"name...\"", "Makes the string's leading name a known global.";
    "%phased" S::Phased, "at-run-time at-macro-time", "Picks by when the code runs.";
    "%imported" S::Imported, "\"specifier\" \"name\"",
        "An export of another module, which this module's output then imports.";
    "%function" S::FunctionNamed, "name", "The function that the name calls at the head of a list.";
    "%alias" S::Alias, "name target", "Declares another name for a variable, function or macro.";
    "%define" S::Define, "name value",
        "Assigns the name if it is a variable of the innermost scope, and else declares it.";
    "%edition-1" S::InEdition(Edition::One), "list [index...]?",
        "The list as edition 1 takes it. Its operands keep their edition, as do the steps at the indices.";
    "%edition-2" S::InEdition(Edition::Two), "list [index...]?",
        "The list as edition 2 takes it. Its operands keep their edition, as do the steps at the indices.";
    "%when-testing" S::WhenTesting, "form", "The form under `lather test`, and else nil.";
}
