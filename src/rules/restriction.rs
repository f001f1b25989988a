//! The ways in which a file may ask about only some of the derivations that its rules allow.

/// The rules rewrite at any position whatever their file says. Its restrictions are remembered so
/// that a verdict on the rules can say which question it answers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Restriction {
    Innermost,
    Outermost,
    /// Only the leftmost redex of a word is rewritten.
    Leftmost,
    Rightmost,
    /// Only terms that are well sorted count.
    Sorted,
}

impl Restriction {
    const ALL: [Self; 5] =
        [Self::Innermost, Self::Outermost, Self::Leftmost, Self::Rightmost, Self::Sorted];

    /// Its word in a `system` block.
    pub fn word(self) -> &'static str {
        match self {
            Self::Innermost => "innermost",
            Self::Outermost => "outermost",
            Self::Leftmost => "leftmost",
            Self::Rightmost => "rightmost",
            Self::Sorted => "sorted",
        }
    }

    pub fn of_word(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|restriction| restriction.word() == word)
    }
}

impl std::fmt::Display for Restriction {
    fn fmt(&self, output: &mut std::fmt::Formatter) -> std::fmt::Result {
        let kind = if *self == Self::Sorted { "many-sorted" } else { self.word() };
        write!(output, "{kind} rewriting")
    }
}
