; Lather in the nodes of Clojure's grammar, which Helix comes with. The last pattern that fits wins.

(sym_lit) @variable
(str_lit) @string
(regex_lit) @string.regexp
(num_lit) @constant.numeric
[(bool_lit) (nil_lit)] @constant.builtin
(kwd_lit) @string.special.symbol
(comment) @comment

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["'" "`" "~" "~@"] @punctuation.special

((sym_lit) @type
 (#match? @type "^[A-Z][A-Za-z0-9]*$"))

((sym_lit) @variable.other.member
 (#match? @variable.other.member "^[^.].*:$"))

((sym_lit) @constant.builtin
 (#any-of? @constant.builtin "null" "undefined" "NaN" "Infinity"))

((sym_lit) @variable.builtin
 (#match? @variable.builtin "^(this|super)($|[.])"))

(list_lit . (sym_lit) @function)

((sym_lit) @function.method
 (#match? @function.method "^[.][^.]"))

(list_lit . (sym_lit) @operator
 (#match? @operator "^[-+*/%<>=!&|^?:]+$"))

(list_lit . (sym_lit) @keyword
 (#any-of? @keyword
  "and" "await" "begin" "break" "case" "catch" "comptime" "cond" "const" "continue" "def" "default"
  "delete" "do" "else" "finally" "for" "for-await-of" "for-in" "for-of" "if" "if-let" "if-not"
  "if-some" "instanceof" "label" "let" "loop" "match" "new" "not" "or" "recur" "return" "switch"
  "syntax-match" "test" "throw" "try" "typeof" "unless" "using" "var" "when" "when-let" "when-some"
  "while" "yield" "yield*"))

(list_lit . (sym_lit) @keyword.control.import
 (#any-of? @keyword.control.import "import" "import-dynamic" "export" "export-default"))

(list_lit . (sym_lit) @keyword.storage.type
 (#any-of? @keyword.storage.type
  "class" "enum" "impl" "interface" "kind" "record" "trait" "type" "union"))

(list_lit . (sym_lit) @keyword.function
 (#any-of? @keyword.function
  "=>" "async" "constructor" "defn" "derive" "fn" "fn*" "fx" "getter" "macro" "setter" "static"
  "symbol-macro"))

(list_lit . (sym_lit) @keyword.function . (sym_lit) @function
 (#any-of? @keyword.function "defn" "fn" "fn*" "fx" "macro"))
