//! What `fx` knows by name: which globals, methods and library functions are pure, and which of
//! their arguments they call. Each table is a string of words.

pub fn has(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

/// The positions of the arguments that a function of the library calls.
pub fn library_callbacks(name: &str, given: usize) -> Vec<usize> {
    match name {
        "sortBy" if given == 3 => vec![0, 1],
        _ if has(LIBRARY_WITH_CALLBACK, name) => vec![0],
        "sort" if given == 2 => vec![0],
        "into" if given == 3 => vec![1],
        "transduce" => vec![0, 1],
        "update" | "updateIn" => vec![2],
        "comp" | "completing" | "juxt" | "everyPred" | "someFn" => (0..given).collect(),
        _ => Vec::new(),
    }
}

pub const FUNCTION_MAKERS: &str = "comp partial complement constantly juxt everyPred someFn fnil \
    memoize completing toTransformer mapT filterT removeT keepT mapcatT takeT dropT takeWhileT \
    dropWhileT distinctT partitionAllT";

pub const PURE_GLOBALS: &str = "Number String Boolean BigInt parseInt parseFloat isNaN isFinite \
    encodeURI encodeURIComponent decodeURI decodeURIComponent";

pub const IMPURE_LIBRARY: &str = "%print %put %register-test %implement runBang";

pub const LIBRARY_WITH_CALLBACK: &str = "map mapIndexed keepIndexed filter remove keep mapcat \
    takeWhile dropWhile partitionBy reductions reduce some every notAny notEvery sortBy splitWith \
    groupBy mergeWith toTransformer apply partial complement fnil memoize trampoline iterate \
    repeatedly lazySeq mapT filterT removeT keepT mapcatT takeWhileT dropWhileT";

pub const METHODS_WITH_CALLBACK: &str = "map filter reduce reduceRight forEach some every find \
    findIndex findLast findLastIndex flatMap toSorted";

pub const PURE_METHODS: &str = "at concat entries flat includes indexOf join keys lastIndexOf slice \
    toReversed toSpliced values with toString toLocaleString valueOf charAt charCodeAt \
    codePointAt endsWith localeCompare match matchAll normalize padEnd padStart repeat replace \
    replaceAll search split startsWith substr substring toLowerCase toUpperCase \
    toLocaleLowerCase toLocaleUpperCase trim trimEnd trimStart isWellFormed toWellFormed \
    toExponential toFixed toPrecision get has test exec";

pub const MUTATING_METHODS: &str = "push pop shift unshift splice sort reverse fill copyWithin set \
    add delete clear next";
