//! The commands that declare notation.

use dashu_int::UBig;

use crate::session::{Notation, Outcome, Session};
use crate::stg::Symbol;
use crate::syntax::{Error, Fixity, Name};

impl Session {
    fn symbol(&mut self, name: &Name, arity: usize) -> Result<Symbol, Error> {
        self.state
            .signature
            .function(&name.value, arity)
            .map_err(|clash| Error::at(&name.span, clash.to_string()))
    }

    fn declare_notation(&mut self, change: impl FnOnce(&mut Notation)) -> Outcome {
        self.commit();
        self.members.clear();
        change(&mut self.state.names.notation);
        Outcome::Declared
    }

    pub(super) fn infix(&mut self, fixity: Fixity, names: &[Name]) -> Result<Outcome, Error> {
        names.iter().try_for_each(|name| self.symbol(name, 2).map(drop))?;
        Ok(self.declare_notation(|notation| {
            notation.infix.extend(names.iter().map(|name| (name.value.clone(), fixity)))
        }))
    }

    /// A symbol of this arity, and a constant.
    fn constructors(
        &mut self,
        names: Option<&[Name; 2]>,
        arity: usize,
    ) -> Result<Option<[Symbol; 2]>, Error> {
        names.map(|[link, end]| Ok([self.symbol(link, arity)?, self.symbol(end, 0)?])).transpose()
    }

    pub(super) fn numerals(&mut self, names: Option<&[Name; 2]>) -> Result<Outcome, Error> {
        let symbols = self.constructors(names, 1)?;
        Ok(self.declare_notation(|notation| notation.numerals = symbols))
    }

    pub(super) fn lists(&mut self, names: Option<&[Name; 2]>) -> Result<Outcome, Error> {
        let symbols = self.constructors(names, 2)?;
        Ok(self.declare_notation(|notation| notation.lists = symbols))
    }

    pub(super) fn number(&mut self, name: &Name, value: &UBig) -> Outcome {
        self.commit();
        self.members.clear();
        self.state.names.numbers.insert(name.value.clone(), value.clone());
        Outcome::Number(name.value.clone(), value.clone())
    }
}
