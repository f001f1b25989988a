//! The one table of commands. Help, completion and the command reference all come from it.

pub struct Entry {
    pub name: &'static str,
    pub group: &'static str,
    pub usage: &'static str,
    /// The words that may follow the command, for completion.
    pub words: &'static [&'static str],
    pub about: &'static str,
    /// Commands that run in a fresh session, one a line.
    pub example: &'static str,
}

impl Entry {
    pub fn takes_file(&self) -> bool {
        self.usage.ends_with("FILE")
    }
}

pub fn entry(word: &str) -> Option<&'static Entry> {
    let name = if word == "exit" { "quit" } else { word };
    COMMANDS.iter().find(|entry| entry.name == name)
}

pub static COMMANDS: &[Entry] = &[
    Entry {
        name: "vars",
        group: "Define",
        usage: "vars NAME…",
        words: &[],
        about: "Declare variables. Any other unknown name is a function symbol, whose arity is fixed \
            by its first use.",
        example: "vars x y\nrule plus(0, y) -> y",
    },
    Entry {
        name: "let",
        group: "Define",
        usage: "let NAME[{INDEX}] = TERM",
        words: &[],
        about: "Name a term or a context. Naming again shadows; earlier uses keep the old value. \
            With an index it defines a family: `F{0}` a base case, and `F{n}` all other members, \
            from `n` and members of smaller index. A member is built when it is used, from the \
            names as they are then.",
        example: "let C = f(a, _)\nlet D = C^(2^50) . g(_)\nsize D(b)",
    },
    Entry {
        name: "rule",
        group: "Define",
        usage: "rule [NAME:] LEFT -> RIGHT [if A = B, C != D, T => P]",
        words: &["if"],
        about: "Add a rule; both sides may be compressed. LEFT is not a variable. A condition \
            compares innermost normal forms; `T => P` matches the pattern P against that of T, and \
            binds P's new variables for later conditions and for RIGHT. A name that is taken \
            replaces that rule; a rule without a name gets r1, r2, and so on.",
        example: "vars x y\nrule swap: p(x, y) -> q(y, x) if x != y\nterm p(a, b)\nstep",
    },
    Entry {
        name: "group",
        group: "Define",
        usage: "group NAME = RULE, …",
        words: &[],
        about: "Name a set of rules, for `by`. An imported file is a group under its stem, if that \
            name is free.",
        example: "rule r: a -> b\nrule s: a -> c\nrule t: c -> d\ngroup late = s, t\nterm a\nnormalize by late",
    },
    Entry {
        name: "drop",
        group: "Define",
        usage: "drop RULE",
        words: &[],
        about: "Remove a rule.",
        example: "rule r: a -> b\ndrop r\nrules",
    },
    Entry {
        name: "term",
        group: "Define",
        usage: "term TERM",
        words: &[],
        about: "Set the current term, `$`, and start a new derivation. Variables in it behave as \
            constants.",
        example: "term f(a, _)^(10^30)(b)",
    },
    Entry {
        name: "system",
        group: "Define",
        usage: "system ((vars …) (symbols NAME ARITY …) (rule …) (let …) …)",
        words: &[],
        about: "Add rules and terms whose variables are their own, and in which the session's names \
            mean nothing. `save` writes imported files this way, with `(skipped N)` for the rules \
            that were left out, and `(problem innermost)` or the like for what the file asks about.",
        example: "system ((vars n) (rule double(s(n)) -> s(s(double(n)))))\nrules",
    },
    Entry {
        name: "infix",
        group: "Notation",
        usage: "infix left|right|none N NAME…",
        words: &["left", "right", "none"],
        about: "Make binary symbols infix at level N, from 1, the loosest, to 9. Operators such as + \
            and * are infix already; `help notation` has their levels.",
        example: "infix right 3 and\nshow and(a, and(b, c)) + d",
    },
    Entry {
        name: "numerals",
        group: "Notation",
        usage: "numerals SUCC ZERO | off",
        words: &["off"],
        about: "Read and show a decimal name n, or a power of such, as SUCC^n(ZERO).",
        example: "numerals s 0\nshow s(10^30)",
    },
    Entry {
        name: "lists",
        group: "Notation",
        usage: "lists CONS NIL | off",
        words: &["off"],
        about: "Read and show [a, b] as CONS(a, CONS(b, NIL)), and [] as NIL.",
        example: "lists cons nil\nprint [a, b]",
    },
    Entry {
        name: "number",
        group: "Notation",
        usage: "number NAME = N",
        words: &[],
        about: "Name a number, for exponents, counts and indices; and, with numerals on, for terms.",
        example: "number N = 10^20\nsize f^(2 * N)(a)",
    },
    Entry {
        name: "match",
        group: "Match",
        usage: "match PATTERN [at POS]",
        words: &["at", "root"],
        about: "Match a pattern at the root of the current term, or at POS.",
        example: "vars x\nterm f^(2^100)(a)\nmatch f^(2^99)(x) at 1^5",
    },
    Entry {
        name: "find",
        group: "Match",
        usage: "find PATTERN|RULE [limit N]",
        words: &["limit"],
        about: "Count the positions at which a pattern matches or a rule applies, and list the first \
            N (10) in preorder. Evenly spaced matches share a line.",
        example: "vars x\nterm f(g(_))^(2^100)(a)\nfind g(f(_))^(2^50)(x)",
    },
    Entry {
        name: "redexes",
        group: "Match",
        usage: "redexes [limit N] [by RULES]",
        words: &["limit", "by"],
        about: "Count the redexes of all rules, and list the first N (10), numbered for `pick`. Two \
            rules at one position are two redexes.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\nredexes",
    },
    Entry {
        name: "equal",
        group: "Match",
        usage: "equal A, B",
        words: &[],
        about: "Compare two terms or two contexts.",
        example: "equal f(g(_))^(2^80)(f(a)), f(g(f(_))^(2^80)(a))",
    },
    Entry {
        name: "step",
        group: "Rewrite",
        usage: "step [N] [parallel|all] [[rightmost] innermost|outermost] [random [seed S]] [by RULES] [at POS]",
        words: &[
            "parallel",
            "all",
            "innermost",
            "outermost",
            "rightmost",
            "random",
            "seed",
            "by",
            "at",
            "root",
        ],
        about: "Take N (1) steps, fewer if no redex is left. A step rewrites one position. \
            `parallel` rewrites the redex in the smallest production that holds it, so that \
            every use of that production changes; if that is a context and the rule copies or \
            drops its hole, it rewrites every occurrence of the redex's subterm. `all` rewrites \
            every innermost, or every outermost, redex at once. `random` draws each redex with \
            equal chance, and the same seed gives the same run. `by` takes rules and groups, \
            with commas between them; conditions still use all rules.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nterm f^(2^100)(a)\nstep\nstep parallel",
    },
    Entry {
        name: "pick",
        group: "Rewrite",
        usage: "pick K [by RULES]",
        words: &["by"],
        about: "Rewrite the redex that `redexes` numbers K.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\npick 4",
    },
    Entry {
        name: "normalize",
        group: "Rewrite",
        usage: "normalize [innermost|outermost] [by RULES]",
        words: &["innermost", "outermost", "by"],
        about: "Rewrite to normal form, and count the single steps that the unfolded term would \
            take. Innermost normalization leaps over whole contexts where it can.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nterm f^(2^100)(a)\nnormalize",
    },
    Entry {
        name: "eval",
        group: "Rewrite",
        usage: "eval TERM",
        words: &[],
        about: "Show the normal form of a term, and leave the derivation alone. At the prompt, a \
            term by itself means this.",
        example: "vars x y\nnumerals s 0\nrule 0 + y -> y\nrule s(x) + y -> s(x + y)\neval 10^30 + 7",
    },
    Entry {
        name: "strategy",
        group: "Rewrite",
        usage: "strategy [[rightmost] innermost|outermost]",
        words: &["innermost", "outermost", "leftmost", "rightmost"],
        about: "Choose the redex that `step` and `normalize` take by default: the leftmost \
            innermost, as at first, or another. At one position, the rule defined \
            first wins.",
        example: "strategy outermost",
    },
    Entry {
        name: "compress",
        group: "Rewrite",
        usage: "compress",
        words: &[],
        about: "Rebuild the current term's grammar with fewer productions, if that is possible, \
            without unfolding it.",
        example: "term f(g(f(g(f(g(f(g(f(g(f(g(f(g(f(g(a))))))))))))))))\ncompress",
    },
    Entry {
        name: "why",
        group: "Explore",
        usage: "why RULE [at POS]",
        words: &["at", "root"],
        about: "Say whether a rule applies at the root, or at POS; and if not, the first reason in \
            preorder: a symbol that differs, a repeated variable with two values, or a condition \
            with its normal forms.",
        example: "vars x\nrule r: f^(2^100)(g(x)) -> x\nterm f^(2^100)(h(a))\nwhy r",
    },
    Entry {
        name: "profile",
        group: "Explore",
        usage: "profile [innermost|outermost] [by RULES]",
        words: &["innermost", "outermost", "by"],
        about: "Count exactly how many steps by each rule `normalize` would take, leaps included. \
            The state stays.",
        example: "vars x\nrule f(x) -> g(g(x))\nrule g(x) -> x\nterm f^(2^100)(a)\nprofile",
    },
    Entry {
        name: "search",
        group: "Explore",
        usage: "search PATTERN [depth N] [by RULES]",
        words: &["depth", "by"],
        about: "Search breadth-first for a reachable term that the pattern matches at the root. A \
            shortest derivation to it becomes a branch of the history; the current term stays.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\nsearch f(c, b)",
    },
    Entry {
        name: "graph",
        group: "Explore",
        usage: "graph [depth N] [by RULES]",
        words: &["depth", "by"],
        about: "Show the reduction graph: every term that can be reached, with normal forms and \
            cycles. Two steps between the same terms are one edge. `export graph FILE` draws it.",
        example: "rule a -> b\nrule a -> c\nrule c -> a\nterm f(a)\ngraph",
    },
    Entry {
        name: "join",
        group: "Explore",
        usage: "join A, B [depth N] [by RULES]",
        words: &["depth", "by"],
        about: "Search for a common reduct. Both derivations become branches of the history; the \
            current term stays.",
        example: "rule a -> c\nrule b -> c\njoin f(a, c), f(b, b)",
    },
    Entry {
        name: "unify",
        group: "Reason",
        usage: "unify A, B",
        words: &[],
        about: "Find the most general unifier, with occurs check, or show why there is none. The \
            unifier is compressed too.",
        example: "vars x y; unify f(x, g^(2^100)(x)), f(a, y)",
    },
    Entry {
        name: "critical",
        group: "Reason",
        usage: "critical [limit N]",
        words: &["limit"],
        about: "Count the critical overlaps of the rules, and draw the first N (10) peaks, each with \
            whether its sides can be joined. Evenly spaced overlaps are summed up as families.",
        example: "vars x y z; rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e; critical",
    },
    Entry {
        name: "order",
        group: "Reason",
        usage: "order [lpo F > G … | kbo [F = W, …] F > G … | auto]",
        words: &["lpo", "kbo", "auto"],
        about: "Show or choose the reduction order: the lexicographic path order, or the \
            Knuth-Bendix order, in which a symbol weighs 1 unless it is given a weight. Symbols that \
            are not named come below, in the order of their first use. `auto`, as at first, \
            searches for an order.",
        example: "vars x y z; rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e; order kbo i = 0 i > * > e",
    },
    Entry {
        name: "terminating",
        group: "Reason",
        usage: "terminating",
        words: &[],
        about: "Prove termination by the order, or refute it by a loop. It ends by itself within \
            about five seconds, with `unknown` at the latest.",
        example: "vars x y z; rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e; terminating",
    },
    Entry {
        name: "confluent",
        group: "Reason",
        usage: "confluent",
        words: &[],
        about: "Prove confluence by a criterion that it names, or refute it by a peak that cannot be \
            joined. It ends by itself, as `terminating` does.",
        example: "vars x y z; rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e; confluent",
    },
    Entry {
        name: "complete",
        group: "Reason",
        usage: "complete [N]",
        words: &[],
        about: "Knuth-Bendix completion of the rules, read as equations. With N it takes only so \
            many rounds, and shows each. On success the result replaces the rules; otherwise \
            nothing changes.",
        example: "vars x y z; rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e; complete",
    },
    Entry {
        name: "undo",
        group: "History",
        usage: "undo [N]",
        words: &[],
        about: "Go back N (1) steps in the derivation, or to its start. A `normalize` or `compress` \
            is one step. Stepping after an undo makes a branch.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nterm f^(2^100)(a)\nstep parallel\nundo",
    },
    Entry {
        name: "redo",
        group: "History",
        usage: "redo [N]",
        words: &[],
        about: "Go forward again N (1) steps, along the branch last visited.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\nstep\nundo\nredo",
    },
    Entry {
        name: "goto",
        group: "History",
        usage: "goto STATE",
        words: &[],
        about: "Go to a state by its number in `history`.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\nstep 2\ngoto 1",
    },
    Entry {
        name: "history",
        group: "History",
        usage: "history [all]",
        words: &["all"],
        about: "Show the derivation tree near the current state, or all of it, and chart the sizes \
            of term and grammar on the way there.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\nstep 2\ngoto 0\npick 4\nhistory",
    },
    Entry {
        name: "show",
        group: "Inspect",
        usage: "show [tree] [TERM] [at POS]",
        words: &["tree", "at", "root"],
        about: "Show a term briefly at any size, with powers and names; `…` stands for what does not \
            fit. `show tree` draws it, with repeated parts folded.",
        example: "let T = g(a, s^1000(0))\nshow f(T, T) at 2\nshow tree f(T, T)",
    },
    Entry {
        name: "print",
        group: "Inspect",
        usage: "print [TERM]",
        words: &[],
        about: "Write a term in full, on one line and without spaces. Terms of 10^8 nodes or more \
            are refused.",
        example: "print f(a, _)^3(b)",
    },
    Entry {
        name: "size",
        group: "Inspect",
        usage: "size [TERM]",
        words: &[],
        about: "Report a term's nodes, and the productions and depth of its grammar.",
        example: "size f^(2^100)(a)",
    },
    Entry {
        name: "grammar",
        group: "Inspect",
        usage: "grammar [TERM]",
        words: &[],
        about: "List the productions that a term reaches, under your own names where you gave any.",
        example: "let C = f(_)\ngrammar C^4(a)",
    },
    Entry {
        name: "rules",
        group: "Inspect",
        usage: "rules",
        words: &[],
        about: "List the rules, each with the class of its left side.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nrule deep: f^(2^50)(x) -> x\nrules",
    },
    Entry {
        name: "explain",
        group: "Inspect",
        usage: "explain",
        words: &[],
        about: "Explain the last `find` or `step`: the algorithm and why it was chosen, the overlaps \
            and runs that it met, and the productions added and dropped.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nterm f^4(a)\nstep parallel\nexplain",
    },
    Entry {
        name: "expect",
        group: "Inspect",
        usage: "expect A == B | A != B | matches N | steps N | nodes N | normal",
        words: &["matches", "steps", "nodes", "normal"],
        about: "Fail unless this holds. `matches` is the count of the last `find` or `redexes`, and \
            `steps` that of the last `step` or `normalize`.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nterm f^(2^100)(a)\nfind r limit 0\nexpect matches (2^100)",
    },
    Entry {
        name: "load",
        group: "Files",
        usage: "load FILE",
        words: &[],
        about: "Run a script. Paths in a script are relative to it. If a command fails, the whole \
            `load` is undone.",
        example: "term f(a)\nsave work.stg\nload work.stg",
    },
    Entry {
        name: "import",
        group: "Files",
        usage: "import FILE",
        words: &[],
        about: "Add a rewrite system: ARI, REC, WST (.trs, .srs) or XTC (.xml). A REC file's EVAL \
            terms are named eval1, eval2, and so on. A file's variables are its own.",
        example: "vars x\nrule r: f(x) -> g(x, b)\nexport rules.ari\nreset\nimport rules.ari",
    },
    Entry {
        name: "save",
        group: "Files",
        usage: "save FILE",
        words: &[],
        about: "Write the whole session as a script that replays it, without need of any other file. \
            Costly results are stored in it, and are not computed again.",
        example: "term f(a)\nsave work.stg",
    },
    Entry {
        name: "export",
        group: "Files",
        usage: "export [graph] FILE",
        words: &[],
        about: "Write, by extension: .stg the present grammar, rules and term; .ari, .trs or .maude \
            the rules; .dot or .svg the grammar; .html, .tex or .csv the derivation. \
            With `graph`: the last reduction graph, as .svg or .dot.",
        example: "rule a -> b\nrule a -> c\nterm f(a, a)\nstep\nexport derivation.html",
    },
    Entry {
        name: "recover",
        group: "Files",
        usage: "recover",
        words: &[],
        about: "Replay the unsaved work of the last prompt that crashed or was killed.",
        example: "recover",
    },
    Entry {
        name: "demo",
        group: "Shell",
        usage: "demo [NAME]",
        words: &[],
        about: "List the demos, or play one. A demo leaves your own work as it was.",
        example: "demo",
    },
    Entry {
        name: "help",
        group: "Shell",
        usage: "help [COMMAND|TOPIC]",
        words: &[],
        about: "List the commands, or explain one of them or a topic.",
        example: "help quit",
    },
    Entry {
        name: "set",
        group: "Shell",
        usage: "set [leap on|off | equality exact|fast | timeout SECONDS|off | memory SIZE]",
        words: &["leap", "timeout", "memory", "on", "off", "equality", "exact", "fast"],
        about: "Show the settings, or change one. The timeout and the memory budget, such as 500M or \
            4G, apply to each command. With exact equality no result rests on \
            chance; `equal` and `expect` never do.",
        example: "set leap off",
    },
    Entry {
        name: "reset",
        group: "Shell",
        usage: "reset",
        words: &[],
        about: "Forget all symbols, names, rules and history. The timeout and the memory budget \
            stay.",
        example: "term f(a)\nreset\nterm f(a, b)",
    },
    Entry {
        name: "quit",
        group: "Shell",
        usage: "quit",
        words: &[],
        about: "End the session; in a script that `load` runs, end only that script. Ctrl-D at the \
            prompt ends the session too.",
        example: "quit",
    },
];

/// Help on what is not a command: each topic's forms, with their meanings.
pub static TOPICS: &[(&str, &[(&str, &str)])] = &[
    (
        "terms",
        &[
            ("f(a, x), a, +(a, b)", "Application."),
            (
                "x', app2, |a b|",
                "Names: letters, digits, _ and '. Anything else stands between bars, and a bar is doubled.",
            ),
            ("_, [.], [·], □", "The hole. A term with one hole is a context."),
            ("C(t)", "Context C with t in its hole."),
            ("C . D, C ∘ D", "C(D(_))."),
            (
                "C^N, s^N(0)",
                "N-fold iteration of a context or a unary symbol. N is an integer, or arithmetic with + - * / % ^ in parentheses.",
            ),
            ("$, $3", "The current term; the term of state 3."),
            ("t[POS]", "The subterm of t at a position."),
        ],
    ),
    (
        "notation",
        &[
            (
                "a + b * c",
                "Infix. Tightest first: other operators (8, left); * / % · (7, left); + - (6, left); : :: ++ @ (5, right); < > <= >= (4, none); && ∧ (3, right); ∨ (2, right). See `infix`.",
            ),
            ("42, 10^30", "Numerals, after `numerals s 0`."),
            ("[a, b], []", "Lists, after `lists cons nil`."),
            (
                "\"abba\", \"up down\"",
                "A word: a context of unary symbols. As a term or an argument it ends in ε.",
            ),
            ("\"ba\" -> \"ab\"", "A rule between two contexts rewrites the one to the other."),
            ("first(pair(x, _))", "In a pattern, each hole is a wildcard."),
            ("F{80}", "A member of a family. See `let`."),
        ],
    ),
    (
        "positions",
        &[
            ("root", "The whole term."),
            ("2.1, 1^(2^40).2", "A path of argument numbers from 1, with repeats."),
            ("@17", "The node's number in preorder, from 0."),
        ],
    ),
    (
        "classes",
        &[
            ("ground", "No variables."),
            (
                "dag",
                "Of ordinary depth, linear or not: up to 64, or up to 1024 if written without contexts.",
            ),
            ("linear", "Each variable occurs once."),
            ("few-variables", "No more variable occurrences than productions."),
            ("general", "Any other. Only here can a search take exponential time."),
        ],
    ),
];
