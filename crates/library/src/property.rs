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
