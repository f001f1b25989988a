//! How infix operators bind.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Fixity {
    /// How tightly the operator binds, from 1 (loosest) to 9 (tightest).
    pub level: u8,
    pub associativity: Associativity,
}

impl std::fmt::Display for Fixity {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let side = format!("{:?}", self.associativity).to_lowercase();
        write!(formatter, "{side} {}", self.level)
    }
}

impl Fixity {
    /// The fixity that an operator has unless it is declared otherwise.
    pub fn usual(operator: &str) -> Self {
        let (level, associativity) = match operator {
            "*" | "/" | "%" | "·" => (7, Associativity::Left),
            "+" | "-" => (6, Associativity::Left),
            ":" | "::" | "++" | "@" => (5, Associativity::Right),
            "<" | ">" | "<=" | ">=" => (4, Associativity::None),
            "&&" | "∧" => (3, Associativity::Right),
            "∨" => (2, Associativity::Right),
            _ => (8, Associativity::Left),
        };
        Self { level, associativity }
    }

    /// Whether `a self b next c` means `(a self b) next c`. Returns `None` if it is ambiguous and
    /// needs parentheses.
    pub fn goes_before(self, next: Self) -> Option<bool> {
        match self.associativity {
            _ if self.level != next.level => Some(self.level > next.level),
            own if own != next.associativity || own == Associativity::None => None,
            own => Some(own == Associativity::Left),
        }
    }
}
