//! The functions that exist only at macro time and are written in Rust.

/// The name and documentation of one primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrimitiveInfo {
    pub name: &'static str,
    pub primitive: Primitive,
    /// The way to call the primitive, as in `(%nth form index)`.
    pub shape: &'static str,
    /// The docstring, which is empty for a primitive that only the compiler and the library call.
    pub doc: &'static str,
}

macro_rules! primitives {
    ($($variant:ident $name:literal $shape:literal $doc:literal;)*) => {
        /// A function of macro time that is written in Rust.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive { $($variant,)* }

        /// The table of all primitives, in the order of the variants of [`Primitive`].
        pub const PRIMITIVES: &[PrimitiveInfo] = &[
            $(PrimitiveInfo { name: $name, primitive: Primitive::$variant, shape: $shape, doc: $doc },)*
        ];
    };
}

primitives! {
    First "%first" "(%first form)" "The first item of a list or vector, or nil.";
    Rest "%rest" "(%rest form)" "A list of the items after the first.";
    Nth "%nth" "(%nth form index)" "The item at that index, or nil.";
    Length "%length" "(%length form)" "How many items a list or vector has.";
    IsEmpty "%empty?" "(%empty? form)" "Whether a list or vector has no items.";
    IsList "list?" "(list? value)" "Whether the value would become a `( )` form.";
    IsVector "vector?" "(vector? value)" "Whether the value would become a `[ ]` form.";
    IsMap "map?" "(map? value)" "Whether the value would become a `{ }` form.";
    IsSet "set?" "(set? value)" "Whether the value would become a `#[ ]` form.";
    IsSymbol "symbol?" "(symbol? value)" "Whether the value is a symbol.";
    Gensym "gensym" "(gensym prefix?)" "A symbol that no other can be confused with.";
    Capture "capture" "(capture 'name form)"
        "The form, with each `name` in it made the macro's own.";
    SameBinding "same-binding?" "(same-binding? a b)"
        "Whether two symbols mean the same thing in the scope of the call.";
    SameBinder "same-binder?" "(same-binder? a b)"
        "Whether a declaration of one symbol would bind the other.";
    Property "property" "(property symbol key)"
        "The value that `define-property` has attached to the symbol's meaning under that key, or nil.";
    Lift "lift" "(lift form name?)"
        "A fresh symbol for the form's value, which is computed once, at the top level of the \
         module that holds the call.";
    ReadForms "read-forms" "(read-forms text start? end?)"
        "An array of the forms that Lather's reader finds in the text, or in that range of it.";
    Eval "%eval" "(%eval form)" "Evaluates a form at macro time, in the scope of the call.";
    ExpandOnce "%macroexpand-1" "(%macroexpand-1 form)"
        "Takes one step of expansion, if the form is a macro call.";
    ExpandAll "%macroexpand-all" "(%macroexpand-all form stops?)"
        "Expands every macro call in the form, in the scope of the call. It leaves the calls of the \
         macros that the symbols in `stops` name.";
    SourceText "source-text" "(source-text form)"
        "The form's text as written, or as printed if it was generated.";
    SourceLocation "source-location" "(source-location form)"
        "Where the form was written, as `{file, line, column}`.";
    SyntaxError "syntax-error" "(syntax-error message form? options?)"
        "Stops the macro with an error at that form, or else at the call.";
    SyntaxReport "syntax-report" "(syntax-report message form? options?)"
        "Reports an error at that form, or else at the call, and lets the macro go on. The options \
         are `note: [message form]`, `notes:` for several, and `hint: text`.";
    SyntaxWarning "syntax-warning" "(syntax-warning message form? options?)"
        "Gives a warning at that form, or else at the call.";
    ContextualLoad "contextual-load" "(contextual-load path form?)"
        "A module's exports, a JSON file's value, or a file's text. The path is relative to the \
         file that holds this call, or that form.";
    TypeOf "type-of" "(type-of form)"
        "The type of an expression in the scope of the call, as a string.";
    TypeDef "type-def" "(type-def symbol)"
        "The definition of a record or union, as a derive gets it, or nil.";
    Implements "implements?" "(implements? type trait)"
        "Whether the type has an impl of the trait.";
    Located "located" "(located form start end)"
        "In a language's `read`: the form, placed at that range of the text. In any macro, \
         `(located form like)` places it where the symbol or list `like` is.";
    IsBound "bound?" "(bound? symbol)" "Whether the symbol means anything in the scope of the call.";
    IsDeclaredHere "declared-here?" "(declared-here? symbol)"
        "Whether the innermost scope of the call binds the symbol already.";
    Docstring "docstring" "(docstring symbol)" "The docstring of a function or macro, or nil.";
    ExpansionError "expansion-error" "(expansion-error form)"
        "The message of the first error that the form would give in the scope of the call, or nil.";
    ModuleExports "module-exports" "(module-exports path)"
        "The names that a Lather module exports, as strings, or nil for any other module. The path \
         is relative to the file of the call.";
    Setting "%setting" "(%setting key)" "";
    IsDevelopment "%development?" "(%development?)" "";
    WholeSymbol "%whole-symbol" "(%whole-symbol text like?)"
        "A symbol as from `symbol`, in which a dot or a colon is a letter like any other.";
    Isolated "%isolated" "(%isolated form)"
        "The form, with the names that belong where its head does in a scope of their own, which \
         sees only their language.";
    IsWritten "%written?" "(%written? form)"
        "Whether the list or symbol was read from a file, and not made by a macro.";
    Parameters "%parameters" "(%parameters symbol)"
        "The parameters of a function, as `{fixed: [{name, optional}], rest}`, or nil.";
    Declarations "%declarations" "(%declarations like)"
        "The top-level names so far that belong where the symbol does, each as `{symbol, kind}`.";
    FolderAbove "%folder-above" "(%folder-above path)"
        "The nearest folder that holds the path, as the ways `{up, down}` from the call's file to \
         it and back, or nil.";
    LoadModule "%load" "(%load path form?)"
        "As `contextual-load`, but a module in any language gives its exports, and not its text.";
    ReadLists "%read-lists" "(%read-lists prefixes atom)"
        "In a language's `read`: the forms of the text as a classic Lisp, or nil if it has a mistake.";
    List "%list" "(%list items)" "";
    FormLike "%form-like" "(%form-like form items)" "";
    Items "%items" "(%items form)" "";
    Expressions "%expressions" "(%expressions form)" "";
    WithExpressions "%with-expressions" "(%with-expressions form expressions)" "";
    Symbol "%symbol" "(%symbol text like?)" "";
    IsKind "%kind?" "(%kind? form kind)" "";
    IsMacro "%macro?" "(%macro? symbol)" "";
    Expand "%macroexpand" "(%macroexpand form steps?)" "";
    Print "%form-text" "(%form-text form)" "";
    Template "%template" "(%template number fresh values...)" "";
    InStep "%in-step" "(%in-step name items other-name other-items)" "";
    NoProperty "%no-property" "(%no-property value name property)" "";
    Fresh "%fresh" "(%fresh)" "";
    Fit "%fit" "(%fit number form)" "";
    NoFit "%no-fit" "(%no-fit number count form)" "";
}

impl Primitive {
    pub fn named(name: &str) -> Option<Primitive> {
        PRIMITIVES.iter().find(|entry| entry.name == name).map(|entry| entry.primitive)
    }

    /// Returns this primitive's row of [`PRIMITIVES`].
    pub fn entry(self) -> &'static PrimitiveInfo {
        &PRIMITIVES[self as usize]
    }

    pub fn is_documented(name: &str) -> bool {
        Primitive::named(name).is_some_and(|primitive| !primitive.entry().doc.is_empty())
    }
}
