//! Random expressions over small integers, their text, and what they must do.
//!
//! An expression refers to a variable by its position, so it has a meaning apart from any
//! spelling. That meaning is worked out here, in Rust, as the measure for the compiler.

use proptest::prelude::*;

type Operand = Box<Expression>;

#[derive(Clone, Debug)]
pub enum Expression {
    Number(i32),
    /// Counts from the innermost variable, and wraps around.
    Variable(usize),
    Assign(usize, Operand),
    AddAssign(usize, Operand),
    /// Logs its value, which shows when it ran and how often.
    Note(Operand),
    /// Throws its value.
    Throw(Operand),
    /// Returns from the innermost function.
    Return(Operand),
    /// Each of these runs its operands from the left and gives their sum.
    Sum(usize, Operand, Operand),
    /// Each of these binds the first operand's value for the second.
    Bind(usize, Operand, Operand),
    /// Each of these gives its operand's value.
    Wrap(usize, Operand),
    Branch(usize, Operand, Operand, Operand),
    And(Operand, Operand),
    Or(usize, Operand, Operand),
    Function(Operand),
    /// Runs its operand twice, and gives the sum.
    Twice(usize, Operand),
    /// The body, the handler, which binds what was thrown, and the finalizer.
    Try(Operand, Operand, Operand),
}

// In these, `A`, `B` and `C` stand for operands, `X` for the name bound and `Z` for a spare name.
const SUMS: &[&str] = &[
    "(+ A B)",
    "(plus A B)",
    "(sum-of ...[A] B)",
    "(.add calculator A B)",
    "(calculator?.add A B)",
    "(js-get (new Sum A B) \"value\")",
    "(total-of {a: A [\"b\"]: B})",
    "(parse-sum `${A} ${B}`)",
    "(-> A (+ B))",
];
const BINDS: &[&str] = &[
    "(let (X A) B)",
    "(do (let X A) B)",
    "(bind X A B)",
    "(let ([X] [A]) B)",
    "(match [A] (case [X] B))",
    "(match {k: A} (case {k: X} (if true) B))",
    "(loop [X A] B)",
    "(as-> A X B)",
];
const WRAPS: &[&str] = &[
    "(do (while false 0) A)",
    "(label Z A)",
    "(let ([Z (= A)] []) Z)",
    "(?? nil A)",
    "(switch 1 (case 1 :fallthrough) (default A))",
    "(hidden A)",
    "(when true A)",
];
const BRANCHES: &[&str] =
    &["(if A B C)", "(cond ((do A) B) (else C))", "(pick A B C)", "(case A 0 C B)"];
const ORS: &[&str] = &["(or A B)", "(either A B)"];
const TWICES: &[&str] = &[
    "(twice A)",
    "(do (var Z 0) (for [_ 2] (+= Z A)) Z)",
    "(loop [Z [0 0]] (if (< Z.0 2) (recur [(+ Z.0 1) (+ Z.1 A)]) Z.1))",
];

/// Each with its parameters and its template, in which `T` and `U` are its own variables.
const MACROS: &[(&str, &str)] = &[
    ("plus [a b]", "(let (T ~a U ~b) (sum-of T U))"),
    ("bind [x a b]", "(let (T ~a) (let (~x T) (let (U 0) ~b)))"),
    ("hidden [a]", "(do (fn T [U] U) (T ~a))"),
    ("pick [a b c]", "(match ~a (case 0 ~c) (case T ~b))"),
    ("either [a b]", "(do (let T ~a) (if T T ~b))"),
    ("twice [a]", "(do (var T 0) (for-of [U [1 2]] (+= T ~a)) T)"),
];

const SUPPORT: &str = r#"
(let log [])
(fn note [n] (.push log n) n)
(fn sum-of [a b] (+ a b))
(fn total-of [o] (+ o.a o.b))
(fn parse-sum [text] (reduce + (map Number (.split text " "))))
(let calculator {zero: 0 add: (fn [a b] (+ this.zero a b))})
(class Sum (constructor [a b] (= this.value (+ a b))))
(fn report [run] (print (try (run 1) (catch thrown (- 0 thrown 1))) (.join (.splice log 0) " ")))
"#;

/// Names that the macros' templates, the library's or the emitted code also use.
const CLASHING: &[&str] =
    &["t", "value", "result", "subject", "t_1", "Math", "Array", "a-b", "a_b", "yield"];

#[derive(Clone, Copy, Debug)]
pub enum Spelling {
    Distinct,
    Clashing(u64),
}

#[derive(Clone, Copy, Debug)]
pub enum Path {
    Native,
    Engine,
}

pub fn expressions() -> impl Strategy<Value = Expression> {
    use Expression as E;
    let leaf = prop_oneof![(0..4).prop_map(E::Number), (0..4usize).prop_map(E::Variable)];
    leaf.prop_recursive(5, 40, 3, |inner| {
        let (one, pick) = (|| inner.clone().prop_map(Box::new), || 0..72usize);
        prop_oneof![
            3 => (pick(), one()).prop_map(|(name, value)| E::Assign(name, value)),
            2 => (pick(), one()).prop_map(|(name, value)| E::AddAssign(name, value)),
            5 => one().prop_map(E::Note),
            1 => one().prop_map(E::Throw),
            1 => one().prop_map(E::Return),
            9 => (pick(), one(), one()).prop_map(|(way, a, b)| E::Sum(way, a, b)),
            6 => (pick(), one(), one()).prop_map(|(way, a, b)| E::Bind(way, a, b)),
            4 => (pick(), one()).prop_map(|(way, a)| E::Wrap(way, a)),
            3 => (pick(), one(), one(), one()).prop_map(|(way, a, b, c)| E::Branch(way, a, b, c)),
            2 => (one(), one()).prop_map(|(a, b)| E::And(a, b)),
            2 => (pick(), one(), one()).prop_map(|(way, a, b)| E::Or(way, a, b)),
            1 => one().prop_map(E::Function),
            2 => (pick(), one()).prop_map(|(way, a)| E::Twice(way, a)),
            2 => (one(), one(), one()).prop_map(|(a, b, c)| E::Try(a, b, c)),
        ]
    })
}

/// A program that prints a line for each expression: its value, then its log.
pub fn text(batch: &[Expression], spelling: Spelling, path: Path) -> String {
    let mut writer = Writer { spelling, names: Vec::new(), count: 0 };
    let mut source = SUPPORT.to_owned();
    for (head, template) in MACROS {
        let own = [writer.bind(), writer.bind()];
        writer.names.clear();
        let template = template.replace('T', "\0").replace('U', &own[1]).replace('\0', &own[0]);
        // Anything but the bare template makes a macro procedural.
        let before = if matches!(path, Path::Engine) { "nil " } else { "" };
        source += &format!("(macro {head} {before}`{template})\n");
    }
    for expression in batch {
        let parameter = writer.bind();
        source += &format!("(report (fn [{parameter}] {}))\n", writer.write(expression));
        writer.names.clear();
    }
    source
}

struct Writer {
    spelling: Spelling,
    /// Those in scope, outermost first.
    names: Vec<String>,
    count: u64,
}

impl Writer {
    /// Any name will do that hides none of the expression's other variables.
    fn bind(&mut self) -> String {
        self.count += 1;
        let clashing = match self.spelling {
            Spelling::Distinct => None,
            Spelling::Clashing(seed) => {
                let start = (seed.rotate_left(self.count as u32 * 5) % 10) as usize;
                let mut names = CLASHING.iter().cycle().skip(start).take(CLASHING.len());
                names.find(|name| !self.names.iter().any(|taken| taken == *name))
            }
        };
        self.names.push(clashing.map_or(format!("v{}", self.count), |name| (*name).to_owned()));
        self.names[self.names.len() - 1].clone()
    }

    fn name(&self, position: usize) -> &str {
        &self.names[self.names.len() - 1 - position % self.names.len()]
    }

    fn under_binding(&mut self, body: &Expression) -> (String, String) {
        let written = (self.bind(), self.write(body));
        self.names.pop();
        written
    }

    fn write(&mut self, expression: &Expression) -> String {
        use Expression as E;
        let (ways, way, operands): (&[&str], _, _) = match expression {
            E::Number(value) => return value.to_string(),
            E::Variable(position) => return self.name(*position).to_owned(),
            E::Assign(name, a) => {
                return format!("(= {} {})", self.name(*name).to_owned(), self.write(a));
            }
            E::AddAssign(name, a) => {
                return format!("(+= {} {})", self.name(*name).to_owned(), self.write(a));
            }
            E::Bind(way, a, b) => {
                let (a, (name, b)) = (self.write(a), self.under_binding(b));
                return fill(BINDS[way % BINDS.len()], &[a, b], &name);
            }
            E::Try(a, b, c) => {
                let (a, (name, b), c) = (self.write(a), self.under_binding(b), self.write(c));
                return fill("(try A (catch X B) (finally C))", &[a, b, c], &name);
            }
            E::Note(a) => (&["(note A)"], 0, vec![a]),
            E::Throw(a) => (&["(throw A)"], 0, vec![a]),
            E::Return(a) => (&["(return A)"], 0, vec![a]),
            E::Function(a) => (&["((fn [] A))"], 0, vec![a]),
            E::And(a, b) => (&["(and A B)"], 0, vec![a, b]),
            E::Sum(way, a, b) => (SUMS, *way, vec![a, b]),
            E::Wrap(way, a) => (WRAPS, *way, vec![a]),
            E::Branch(way, a, b, c) => (BRANCHES, *way, vec![a, b, c]),
            E::Or(way, a, b) => (ORS, *way, vec![a, b]),
            E::Twice(way, a) => (TWICES, *way, vec![a]),
        };
        let operands: Vec<String> =
            operands.into_iter().map(|operand| self.write(operand)).collect();
        fill(ways[way % ways.len()], &operands, "")
    }
}

fn fill(shape: &str, operands: &[String], name: &str) -> String {
    let piece = |character: char| match character {
        'A'..='C' => operands[character as usize - 'A' as usize].clone(),
        'X' => name.to_owned(),
        'Z' => "spare".to_owned(),
        other => other.to_string(),
    };
    shape.chars().map(piece).collect()
}

pub fn expected_output(batch: &[Expression]) -> String {
    let line = |expression| {
        let mut machine = Machine { variables: vec![1], log: Vec::new() };
        let value = match machine.run(expression) {
            Ok(value) | Err(Jump::Return(value)) => value,
            Err(Jump::Throw(value)) => -value - 1,
        };
        format!("{value} {}\n", machine.log.join(" "))
    };
    batch.iter().map(line).collect()
}

enum Jump {
    Throw(i32),
    Return(i32),
}

struct Machine {
    variables: Vec<i32>,
    log: Vec<String>,
}

impl Machine {
    fn variable(&mut self, position: usize) -> &mut i32 {
        let count = self.variables.len();
        &mut self.variables[count - 1 - position % count]
    }

    fn with(&mut self, value: i32, body: &Expression) -> Result<i32, Jump> {
        self.variables.push(value);
        let outcome = self.run(body);
        self.variables.pop();
        outcome
    }

    fn run(&mut self, expression: &Expression) -> Result<i32, Jump> {
        use Expression as E;
        Ok(match expression {
            E::Number(value) => *value,
            E::Variable(position) => *self.variable(*position),
            E::Assign(position, a) | E::AddAssign(position, a) => {
                let adds = matches!(expression, E::AddAssign(..));
                let value = if adds { *self.variable(*position) } else { 0 } + self.run(a)?;
                *self.variable(*position) = value;
                value
            }
            E::Note(a) => self.run(a).inspect(|value| self.log.push(value.to_string()))?,
            E::Throw(a) => return Err(Jump::Throw(self.run(a)?)),
            E::Return(a) => return Err(Jump::Return(self.run(a)?)),
            E::Sum(_, a, b) => self.run(a)? + self.run(b)?,
            E::Twice(_, a) => self.run(a)? + self.run(a)?,
            E::Bind(_, a, b) => self.run(a).and_then(|value| self.with(value, b))?,
            E::Wrap(_, a) => self.run(a)?,
            E::Branch(_, a, b, c) => {
                self.run(a).and_then(|test| self.run(if test == 0 { c } else { b }))?
            }
            E::And(a, b) => self.run(a).and_then(|a| if a == 0 { Ok(0) } else { self.run(b) })?,
            E::Or(_, a, b) => self.run(a).and_then(|a| if a == 0 { self.run(b) } else { Ok(a) })?,
            E::Function(a) => match self.run(a) {
                Err(Jump::Return(value)) => value,
                outcome => outcome?,
            },
            E::Try(a, b, c) => {
                let outcome = match self.run(a) {
                    Err(Jump::Throw(thrown)) => self.with(thrown, b),
                    outcome => outcome,
                };
                self.run(c)?;
                outcome?
            }
        })
    }
}
