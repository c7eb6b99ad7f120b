//! What the library costs a program: in memory while it runs, and in the size of its output.

use crate::support::{Project, run};

const BUILD: &[&str] = &["build", "main.lath", "--out-dir", "out"];

/// A million cells of a seq take several times this heap.
const SMALL_HEAP: &str = "--max-old-space-size=24";

#[test]
fn a_seq_that_nobody_holds_takes_constant_memory() {
    let walks = [
        ("(reduce max 0 (map inc (range size)))", "1000000"),
        ("(reduce max 0 (numbers))", "1000000"),
        ("(reduce max (filter odd? (numbers)))", "999999"),
        ("(reduce max 0 (if size (source.numbers) nil))", "1000000"),
        ("(count (numbers))", "1000000"),
        ("(count (partitionAll 2 (concat (numbers) (numbers))))", "1000000"),
        ("(count (map + (numbers) (counted 0)))", "1000000"),
        ("(last (counted 0))", "999999"),
        ("(nth (numbers) 999999)", "1000000"),
        ("(nth (iterate inc 0) size)", "1000000"),
        ("(first (drop 999999 (numbers)))", "1000000"),
        ("(every pos? (numbers))", "true"),
        ("(transduce (mapT dec) max 0 (numbers))", "999999"),
        ("(for [n (numbers)] n)", "null"),
        ("(for-of [n (flatten (partitionBy odd? (numbers)))] n)", "null"),
    ];
    let mut source = String::from(
        "(let size 1000000)
         (fn numbers [] (map inc (range size)))
         (fn counted [n] (lazy-seq (when (< n size) (cons n (counted (inc n))))))
         (let source {numbers})
         (print (reduce max 0 (numbers)))\n",
    );
    let mut expected = String::from("1000000\n");
    for (walk, result) in walks {
        source += &format!("((fn [] (print {walk})))\n");
        expected += &format!("{result}\n");
    }
    let project = Project::main(source);
    project.lather(BUILD).succeeds();
    run(&mut project.command("node", &[SMALL_HEAP, "out/main.mjs"]), b"").prints(&expected);
}

#[test]
fn a_program_that_makes_no_seq_ships_none() {
    let uses = "first second last nth count isEmpty some every reduce vec sort sortBy groupBy \
                strJoin get assoc update merge zipmap apply deepEq";
    for name in uses.split_whitespace() {
        let project = Project::main(format!("(print {name} (vec (map inc (range 3))))"));
        project.lather(BUILD).succeeds();
        assert!(!project.read("out/_lather/library.mjs").contains("class Seq"), "{name}");
    }
}
