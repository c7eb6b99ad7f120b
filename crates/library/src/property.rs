//! What the library tells the compiler about its own definitions.
//!
//! A library file says `(declaim property [name...])` about names that it defines. The build
//! script indexes these forms, so the compiler knows no definition by its spelling.

/// One fact about a definition of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// `pure`: an `fx` may call this function, if the functions that it is given are pure.
    Pure,
    /// `(calls 0 1)`: the function calls its arguments at these positions. With `given: 3`, it does
    /// so only in a call with that many arguments.
    Calls { positions: &'static [usize], given: Option<usize> },
    /// `calls-all`: the function calls each of its arguments.
    CallsAll,
    /// `makes-function`: its result is a function that is as pure as its arguments.
    MakesFunction,
    /// `lazy`: the function gives a lazy seq.
    Lazy,
    /// `(place %put)`: a call of the function with an object and a key can be assigned, through
    /// `store`.
    Place { store: &'static str },
    /// `(eagerly map-now)`: `twin` gives an array of the elements that a call of this function with
    /// two arguments gives lazily. Macro time calls it where all of them are wanted at once.
    Eagerly { twin: &'static str },
    /// `fuses`: in a pipeline, a call of the function is replaced by a copy of its body. With
    /// `(fuses-as map-loop)` it is the body of `twin`. `loops.lath` has the rules.
    Fuses { twin: Option<&'static str> },
    /// `shortcuts`: the consumer answers for a range without a loop, so a source alone is not fused
    /// with it.
    Shortcuts,
    /// `inline`: where the function is a pipeline's callback, its body is copied into the loop.
    Inline,
    /// `(falsy-for function)`: if its last argument is of that kind, a call of the function gives
    /// something falsy and does nothing else.
    FalsyFor(Known),
    /// `passes-seqs`: the function makes its argument fit for `for-of`, which a seq already is.
    PassesSeqs,
    /// `remembers`: the function may give a seq whose head keeps all its elements alive.
    Remembers,
    /// `walks-first`, `walks-last`, `(walks-from 1)`: those arguments are colls that the function
    /// reads once and does not keep, so an iterator over their elements would do as well.
    Walks(Walked),
    /// `assigns`: the function is the store of a place.
    Assigns,
    /// `binds-nothing`: the macro binds no name of its caller's.
    BindsNothing,
    /// `evaluates`: the macro runs its caller's code at macro time.
    Evaluates,
    /// `macro-time`: code that uses the definition can run only at macro time.
    MacroTime,
    /// `(gives toString string)`: that method of the trait gives a value of that type.
    Gives { method: &'static str, result: &'static str },
}

/// A kind of value that the compiler can sometimes tell from an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Function,
    Primitive,
}

/// The positions of the arguments that a function walks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walked {
    First,
    Last,
    From(usize),
}

impl Walked {
    /// Whether the argument at `position` is walked in a call with `count` arguments.
    pub fn includes(self, position: usize, count: usize) -> bool {
        match self {
            Walked::First => position == 0,
            Walked::Last => position + 1 == count,
            Walked::From(first) => position >= first,
        }
    }
}

impl Property {
    /// Returns the function that assigns the place, if this property declaims a place.
    pub fn store(self) -> Option<&'static str> {
        if let Property::Place { store } = self { Some(store) } else { None }
    }

    /// Returns the function that does at once what this one does lazily, if this property names one.
    pub fn eager_twin(self) -> Option<&'static str> {
        if let Property::Eagerly { twin } = self { Some(twin) } else { None }
    }
}
