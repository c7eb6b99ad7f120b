//! The errors of the back end: forms that stand where JavaScript could not give them a meaning.

use lather_syntax::Site;

/// The deepest nesting of functions, loops, labels, `try` forms and patterns. Engines parse them by
/// recursion, and unlike other forms they cannot be laid out flat.
pub const NESTING_LIMIT: usize = 500;

/// An error for a form that stands where JavaScript does not allow it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Misplaced {
    pub site: Site,
    pub kind: MisplacedKind,
}

/// The kinds of [`Misplaced`] error. A `form` is the head that the user wrote, such as `yield*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MisplacedKind {
    Await { form: &'static str },
    AwaitAtMacroTime { form: &'static str },
    Yield { form: &'static str },
    Return,
    JumpOutsideLoop { form: &'static str },
    JumpAcrossFunction { form: &'static str },
    JumpOutsideLabel { form: &'static str, label: String },
    ContinueWithoutLoop { label: String },
    RecurOutsideLoop,
    RecurOutsideTail,
    RecurAcrossFunction,
    RecurAcrossTry,
    RecurCount { expected: usize, given: usize },
    SuperOutsideMember,
    SuperCall,
    SuperAsValue,
    NewTarget,
    UndeclaredPrivate { name: String },
    DuplicatePrivate { name: String },
    PrivateKey { name: String },
    DeletePrivate { name: String },
    DuplicateConstructor,
    StaticPrototype,
    SuspendingMember { form: &'static str },
    GetterParameters,
    SetterParameters,
    NotAPlace,
    DuplicateExport { name: String },
    IllFormedName,
    TooDeep,
}

impl Misplaced {
    pub fn code(&self) -> &'static str {
        self.kind.code()
    }

    pub fn message(&self) -> String {
        self.kind.message()
    }

    pub fn hint(&self) -> Option<String> {
        self.kind.hint()
    }
}

impl MisplacedKind {
    /// A stable name for the family of this error.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Await { .. } | Self::AwaitAtMacroTime { .. } => "misplaced-await",
            Self::Yield { .. } => "misplaced-yield",
            Self::Return => "misplaced-return",
            Self::JumpOutsideLoop { .. }
            | Self::JumpAcrossFunction { .. }
            | Self::JumpOutsideLabel { .. }
            | Self::ContinueWithoutLoop { .. } => "misplaced-jump",
            Self::RecurOutsideLoop
            | Self::RecurOutsideTail
            | Self::RecurAcrossFunction
            | Self::RecurAcrossTry => "misplaced-recur",
            Self::RecurCount { .. } => "recur-count",
            Self::SuperOutsideMember | Self::SuperCall | Self::SuperAsValue => "misplaced-super",
            Self::NewTarget => "misplaced-new-target",
            Self::UndeclaredPrivate { .. }
            | Self::PrivateKey { .. }
            | Self::DeletePrivate { .. } => "private-name",
            Self::DuplicatePrivate { .. } | Self::DuplicateConstructor => "duplicate-member",
            Self::StaticPrototype
            | Self::SuspendingMember { .. }
            | Self::GetterParameters
            | Self::SetterParameters => "invalid-member",
            Self::NotAPlace => "not-a-place",
            Self::DuplicateExport { .. } => "duplicate-export",
            Self::IllFormedName => "ill-formed-name",
            Self::TooDeep => "too-deep",
        }
    }

    pub fn message(&self) -> String {
        match self {
            Self::Await { form } => format!("`{form}` is not directly in an async function"),
            Self::AwaitAtMacroTime { form } => format!("`{form}` cannot wait at macro time"),
            Self::Yield { form } => format!("`{form}` is not directly in a generator"),
            Self::Return => "`return` is outside any function".into(),
            Self::JumpOutsideLoop { form } => format!("`{form}` is outside any loop"),
            Self::JumpAcrossFunction { form } => format!("`{form}` cannot leave a function"),
            Self::JumpOutsideLabel { form, label } => {
                format!("`{form}` is outside the label `{label}`")
            }
            Self::ContinueWithoutLoop { label } => {
                format!("`continue` needs to be in a loop that is the whole body of `{label}`")
            }
            Self::RecurOutsideLoop => "`recur` is outside any `loop`".into(),
            Self::RecurOutsideTail => "`recur` is not in tail position of its `loop`".into(),
            Self::RecurAcrossFunction => "`recur` cannot leave a function".into(),
            Self::RecurAcrossTry => "`recur` cannot leave a `try`".into(),
            Self::RecurCount { expected, given } => {
                let plural = if *expected == 1 { "" } else { "s" };
                format!("`recur` needs {expected} value{plural} for its `loop`, but has {given}")
            }
            Self::SuperOutsideMember => "`super` is outside any class member".into(),
            Self::SuperCall => {
                "`(super …)` is outside the constructor of a class that extends another".into()
            }
            Self::SuperAsValue => "`super` is not a value".into(),
            Self::NewTarget => "`new.target` is outside any function".into(),
            Self::UndeclaredPrivate { name } => format!("no enclosing class declares `#{name}`"),
            Self::DuplicatePrivate { name } => format!("`#{name}` is declared twice in this class"),
            Self::PrivateKey { name } => format!("the private name `#{name}` cannot be used here"),
            Self::DeletePrivate { name } => format!("`delete` cannot remove the private `#{name}`"),
            Self::DuplicateConstructor => "this class already has a `constructor`".into(),
            Self::StaticPrototype => "a static member cannot be named `prototype`".into(),
            Self::SuspendingMember { form } => format!("a `{form}` cannot be async or a generator"),
            Self::GetterParameters => "a `getter` takes no parameters".into(),
            Self::SetterParameters => "a `setter` takes exactly one parameter".into(),
            Self::NotAPlace => "this is not a place that can be changed".into(),
            Self::DuplicateExport { name } => format!("`{name}` is exported twice"),
            Self::IllFormedName => "an imported or exported name holds a lone surrogate".into(),
            Self::TooDeep => format!(
                "functions, loops, labels, `try` forms and patterns nest more than \
                 {NESTING_LIMIT} deep here, which JavaScript engines cannot parse"
            ),
        }
    }

    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Await { .. } => "make the innermost function around it an `async fn`",
            Self::Yield { .. } => "make the innermost function around it a `fn*`",
            Self::JumpAcrossFunction { .. } => "use a `for` loop in place of the callback",
            Self::RecurOutsideLoop => "to repeat a function, call it by its name",
            Self::RecurOutsideTail => "carry the unfinished work in another variable of the loop",
            Self::RecurAcrossTry => "let the `try` give a value, and `recur` after it",
            Self::SuperAsValue => "write `(super argument…)` or `(super.method argument…)`",
            Self::UndeclaredPrivate { name } => {
                return Some(format!("add the field to the class, as in `(#{name} nil)`"));
            }
            Self::DuplicateConstructor => "give parameters defaults, or use a rest parameter",
            _ => return None,
        };
        Some(hint.into())
    }
}
