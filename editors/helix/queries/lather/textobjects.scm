((list_lit . (sym_lit) @_head) @function.around
 (#any-of? @_head "=>" "async" "defn" "fn" "fn*" "fx" "macro"))

((list_lit . (sym_lit) @_head) @class.around
 (#any-of? @_head "class" "enum" "impl" "record" "trait" "union"))

((list_lit . (sym_lit) @_head) @test.around
 (#eq? @_head "test"))

(list_lit (_) @parameter.inside)

(comment) @comment.inside
(comment)+ @comment.around
