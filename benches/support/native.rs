//! A rewrite system as an OCaml program, to stand for the speed of native code. Each defined symbol
//! is a strict function; equal calls in one term are made once, and nothing else is shared.

use std::collections::{BTreeMap, HashMap};

/// A symbol or variable, and its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Term(String, Vec<Term>);

struct Equation {
    left: Term,
    right: Term,
    /// Each with whether its sides must be equal.
    conditions: Vec<(Term, Term, bool)>,
}

fn term(text: &str) -> Term {
    let (mut open, mut name) = (vec![Term(String::new(), Vec::new())], String::new());
    // Constants such as `(true).U` carry their sort.
    let text = ["true", "false"]
        .iter()
        .fold(text.to_owned(), |text, name| text.replace(&format!("({name}).U"), name));
    for next in text.chars().filter(|next| *next != ' ').chain([',']) {
        if !matches!(next, '(' | ',' | ')') {
            name.push(next);
            continue;
        }
        let leaf = Term(std::mem::take(&mut name), Vec::new());
        if next == '(' {
            open.push(leaf);
            continue;
        }
        open.last_mut().unwrap().1.extend((!leaf.0.is_empty()).then_some(leaf));
        if next == ')' {
            let closed = open.pop().unwrap();
            open.last_mut().unwrap().1.push(closed);
        }
    }
    open.remove(0).1.remove(0)
}

fn equation(text: &str) -> Equation {
    let (sides, conditions) = text.split_once(" if ").unwrap_or((text, ""));
    let (left, right) = sides.split_once(" = ").unwrap();
    let conditions = conditions.split(" /\\ ").filter_map(|text| {
        let (left, right) = text.split_once(" = ").or(text.split_once(" =/= "))?;
        Some((term(left), term(right), text.contains(" = ")))
    });
    Equation { left: term(left), right: term(right), conditions: conditions.collect() }
}

struct Program<'a> {
    /// Each symbol's number and arity.
    symbols: BTreeMap<&'a str, (usize, usize)>,
    equations: BTreeMap<String, Vec<Equation>>,
}

impl Program<'_> {
    /// A node as data. A call that is stuck goes into one constructor, as OCaml has few.
    fn data(&self, name: &str, parts: &[String]) -> String {
        match self.symbols[name].0 {
            number if self.equations.contains_key(name) => {
                format!("(Call ({number}, [|{}|]))", parts.join("; "))
            }
            number if parts.is_empty() => format!("K{number}"),
            number => format!("(K{number} ({}))", parts.join(", ")),
        }
    }

    fn pattern(
        &self,
        term: &Term,
        values: &mut HashMap<Term, String>,
        tests: &mut Vec<String>,
    ) -> String {
        if self.symbols.contains_key(&*term.0) {
            let parts: Vec<_> =
                term.1.iter().map(|part| self.pattern(part, values, tests)).collect();
            return self.data(&term.0, &parts);
        }
        let name = format!("x{}", values.len() + tests.len());
        let first = values.entry(term.clone()).or_insert(name.clone());
        tests.extend((*first != name).then(|| format!("equal {first} {name}")));
        name
    }

    fn value(
        &self,
        term: &Term,
        values: &mut HashMap<Term, String>,
        lets: &mut Vec<String>,
    ) -> String {
        if let Some(name) = values.get(term) {
            return name.clone();
        }
        let parts: Vec<_> = term.1.iter().map(|part| self.value(part, values, lets)).collect();
        lets.push(match self.symbols[&*term.0] {
            _ if !self.equations.contains_key(&term.0) => self.data(&term.0, &parts),
            (number, 0) => format!("f{number} ()"),
            (number, _) => format!("f{number} {}", parts.join(" ")),
        });
        values.entry(term.clone()).or_insert(format!("y{}", lets.len())).clone()
    }

    fn expression(&self, term: &Term, variables: &HashMap<Term, String>) -> String {
        let mut lets = Vec::new();
        let result = self.value(term, &mut variables.clone(), &mut lets);
        let last = lets.pop().unwrap_or(result);
        let lets: String =
            (1..).zip(lets).map(|(number, text)| format!("let y{number} = {text} in ")).collect();
        format!("({lets}{last})")
    }

    fn function(&self, name: &str) -> String {
        let (number, arity) = self.symbols[name];
        let parameters: Vec<_> = (0..arity).map(|place| format!("p{place}")).collect();
        let head = if arity == 0 { "()".into() } else { parameters.join(" ") };
        let mut text = format!("and f{number} {head} = match ({}) with\n", parameters.join(", "));
        for Equation { left, right, conditions } in &self.equations[name] {
            let (mut values, mut tests) = (HashMap::new(), Vec::new());
            let patterns: Vec<_> =
                left.1.iter().map(|part| self.pattern(part, &mut values, &mut tests)).collect();
            tests.extend(conditions.iter().map(|(left, right, equal)| {
                let [left, right] = [left, right].map(|side| self.expression(side, &values));
                format!("{}(equal {left} {right})", if *equal { "" } else { "not " })
            }));
            let guard = if tests.is_empty() {
                String::new()
            } else {
                format!(" when {}", tests.join(" && "))
            };
            text += &format!(
                "| ({}){guard} -> {}\n",
                patterns.join(", "),
                self.expression(right, &values)
            );
        }
        text + &format!("| _ -> {}\n", self.data(name, &parameters))
    }
}

/// The program for a module as stgsh exports it for Maude. It prints the normal form of each `red`.
pub fn ocaml(module: &str) -> String {
    let (mut program, mut goals) =
        (Program { symbols: BTreeMap::new(), equations: BTreeMap::new() }, Vec::new());
    for (word, rest) in module.lines().filter_map(|line| line.trim().split_once(' ')) {
        match (word, rest.trim_end_matches(" .")) {
            ("op", rest) => {
                let (name, sorts) = rest.split_once(" : ").unwrap();
                let arity = sorts.split("->").next().unwrap().matches('U').count();
                program.symbols.insert(name, (program.symbols.len(), arity));
            }
            ("eq" | "ceq", rest) => {
                let equation = equation(rest);
                program.equations.entry(equation.left.0.clone()).or_default().push(equation);
            }
            ("red", rest) => goals.push(term(rest)),
            _ => {}
        }
    }
    let (mut kinds, mut printer) = (String::new(), String::new());
    for (name, &(number, arity)) in
        program.symbols.iter().filter(|symbol| !program.equations.contains_key(*symbol.0))
    {
        let parts: Vec<_> = (0..arity).map(|place| format!("p{place}")).collect();
        kinds += &format!(
            " | K{number}{}{}",
            if arity > 0 { " of " } else { "" },
            vec!["t"; arity].join(" * ")
        );
        printer += &format!("| {} -> ", program.data(name, &parts));
        printer += &match parts.join("; print_char ','; show ") {
            _ if arity == 0 => format!("print_string {{|{name}|}}\n"),
            parts => format!("print_string {{|{name}(|}}; show {parts}; print_char ')'\n"),
        };
    }
    let functions: String = program.equations.keys().map(|name| program.function(name)).collect();
    let goals: String = goals
        .iter()
        .map(|goal| {
            format!(
                "let () = show {}; print_char '\\n'\n",
                program.expression(goal, &HashMap::new())
            )
        })
        .collect();
    format!(
        "type t = Call of int * t array{kinds}\n\
         let equal (a : t) b = a == b || Obj.(is_block (repr a) && is_block (repr b)) && compare a b = 0\n\
         let rec show = function\n| Call (number, parts) -> print_int number; Array.iter show parts\n{printer}{functions}{goals}"
    )
}
