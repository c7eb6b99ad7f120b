; A new line is one step in from the form around it. `lather fmt` then aligns arguments.

[(list_lit) (vec_lit) (map_lit)] @indent
