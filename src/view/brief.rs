//! Terms in a few characters at any size: with powers, then with names, and last with `…`.
//!
//! A sketch starts as `…` and is opened breadth-first, for as long as it fits its room.

use std::collections::VecDeque;
use std::ops::Range;

use dashu_int::UBig;

use super::power::{Power, Powers};
use super::style::{Look, Style, clip, columns};
use crate::session::{Session, State};
use crate::stg::{Context, Grammar, Id, Symbol, Term};
use crate::syntax::{quote, rough_number, short_number};

/// What to write.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Whole(Id),
    /// A term, with the subterm at a preorder number kept in view.
    Around(Term, &'a UBig),
}

#[derive(Default)]
pub struct Brief {
    pub text: String,
    /// The bytes of the subterm that was kept in view.
    pub focus: Range<usize>,
    /// Whether the text can be typed back in: nothing is left out or rounded.
    pub exact: bool,
}

impl Brief {
    /// The text before, in and after the focus.
    pub fn parts(&self) -> [&str; 3] {
        let Range { start, end } = self.focus;
        [&self.text[..start], &self.text[start..end], &self.text[end..]]
    }

    pub(super) fn paint(&self, look: Look, style: Style) -> String {
        let [before, focus, after] = self.parts();
        format!("{before}{}{after}", look.paint(style, focus))
    }
}

/// The means of shortening, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Means {
    Powers,
    Names,
    Rounding,
}

enum Item {
    /// A term that is not opened.
    Closed(Term),
    /// Letters that are not opened, above another item.
    Letters(Context, usize),
    /// A symbol or a name, with its arguments.
    Call(String, Vec<usize>),
    Power {
        unit: usize,
        exponent: String,
        below: usize,
    },
    Focus(usize),
    Hole,
}

struct Sketch<'a> {
    grammar: &'a mut Grammar,
    state: &'a State,
    means: Means,
    room: usize,
    /// The production that is being written. Its own name would say nothing.
    root: Id,
    items: Vec<Item>,
    powers: Powers,
}

/// The name of a measured production, unless it is so small that its value says more.
fn telling_name<'a>(grammar: &Grammar, state: &'a State, id: Id) -> Option<&'a str> {
    state.names.label(id).filter(|_| grammar.known(id).size > UBig::from(4u8))
}

/// The subject in at most `room` columns.
pub fn brief(session: &mut Session, subject: Subject, room: usize) -> Brief {
    exactly_brief(session, subject, room)
        .unwrap_or_else(|| sketch(session, subject, room, Means::Rounding))
}

/// The same, if that is possible with nothing left out.
pub(super) fn exactly_brief(session: &mut Session, subject: Subject, room: usize) -> Option<Brief> {
    let has_names = session.state.names.has_labels();
    let means = [Means::Powers].into_iter().chain(has_names.then_some(Means::Names));
    means.map(|means| sketch(session, subject, room, means)).find(|brief| brief.exact)
}

fn sketch(session: &mut Session, subject: Subject, room: usize, means: Means) -> Brief {
    let root = match subject {
        Subject::Whole(id) => id,
        Subject::Around(term, _) => term.0,
    };
    let (grammar, state) = (&mut session.grammar, &session.state);
    Sketch { grammar, state, means, room, root, items: Vec::new(), powers: Powers::default() }
        .draw(subject)
}

pub(super) fn symbol_name(state: &State, symbol: Symbol) -> String {
    if symbol.is_named() { quote(state.signature.name(symbol)).into() } else { "_".into() }
}

/// An iteration count as it stands after `^`, rounded if it takes more than `room` columns.
pub(super) fn exponent(count: &UBig, room: usize) -> String {
    match short_number(count) {
        text if text.len() > room => format!("(≈{})", rough_number(count)),
        text if text.contains('^') => format!("({text})"),
        text => text,
    }
}

impl Sketch<'_> {
    fn draw(mut self, subject: Subject) -> Brief {
        let mut queue = VecDeque::new();
        let top = match subject {
            Subject::Whole(id) if self.grammar.is_context(id) => self.context(Context(id)),
            Subject::Whole(id) => self.add(Item::Closed(Term(id))),
            Subject::Around(term, index) => {
                let subterm = self.grammar.subterm(term, index);
                let subterm = self.add(Item::Closed(subterm));
                queue.push_back(subterm);
                let (focus, above) =
                    (self.add(Item::Focus(subterm)), self.grammar.context_to(term, index));
                self.letters(above, focus)
            }
        };
        queue.push_back(top);
        while let Some(place) = queue.pop_front() {
            let known = self.items.len();
            let Some(opened) = self.open(place) else { continue };
            let closed = std::mem::replace(&mut self.items[place], opened);
            if columns(&self.text(top).text) > self.room {
                self.items[place] = closed;
                self.items.truncate(known);
                if self.means != Means::Rounding {
                    break;
                }
            } else {
                // Only what has come into view is opened, so the room bounds the work.
                match &self.items[place] {
                    Item::Call(_, arguments) => queue.extend(arguments.iter().take(self.room)),
                    Item::Power { unit, below, .. } => queue.extend([unit, below]),
                    _ => {}
                }
            }
        }
        self.text(top)
    }

    fn add(&mut self, item: Item) -> usize {
        self.items.push(item);
        self.items.len() - 1
    }

    fn letters(&mut self, context: Context, below: usize) -> usize {
        if context == Context::HOLE { below } else { self.add(Item::Letters(context, below)) }
    }

    fn context(&mut self, context: Context) -> usize {
        let hole = self.add(Item::Hole);
        self.letters(context, hole)
    }

    fn name(&mut self, id: impl Into<Id>) -> Option<String> {
        let id = Some(id.into()).filter(|&id| self.means >= Means::Names && id != self.root)?;
        self.grammar.measure(id);
        telling_name(self.grammar, self.state, id).map(|name| quote(name).into())
    }

    fn symbol(&self, id: impl Into<Id>) -> String {
        let name = symbol_name(self.state, self.grammar.head(id));
        if self.means == Means::Rounding { clip(&name, (self.room / 2).max(8)) } else { name }
    }

    fn open(&mut self, place: usize) -> Option<Item> {
        match self.items[place] {
            Item::Closed(term) => Some(self.open_term(term)),
            Item::Letters(context, below) => Some(self.open_letters(context, below)),
            _ => None,
        }
    }

    fn open_term(&mut self, term: Term) -> Item {
        if let Some(name) = self.name(term) {
            return Item::Call(name, Vec::new());
        }
        let plugged = self.grammar.plugged(term);
        let (context, below) = match plugged.filter(|plug| self.name(plug.0).is_some()) {
            Some(plug) => plug,
            None => {
                let (state, by_name) = (self.state, self.means >= Means::Names);
                self.grammar.measure(term);
                self.grammar.heavy_path(term, |grammar, term| {
                    let is_named = |id| telling_name(grammar, state, id).is_some();
                    let context = grammar.plugged(term).map(|plug| plug.0.0);
                    by_name && (is_named(term.0) || context.is_some_and(is_named))
                })
            }
        };
        if context == Context::HOLE {
            return Item::Call(self.symbol(term), Vec::new());
        }
        let below = self.add(Item::Closed(below));
        self.open_letters(context, below)
    }

    fn open_letters(&mut self, context: Context, below: usize) -> Item {
        if let Some(name) = self.name(context) {
            return Item::Call(name, vec![below]);
        }
        let power = self.powers.leading(self.grammar, context);
        let halves = self.grammar.halves(context);
        if let Some((upper, lower)) = halves
            && power.as_ref().is_none_or(|power| power.rest != Context::HOLE)
            && let Some(name) = self.name(upper)
        {
            return Item::Call(name, vec![self.letters(lower, below)]);
        }
        if let Some(Power { unit, count, rest }) = power {
            let room =
                if self.means == Means::Rounding { (self.room / 3).max(16) } else { usize::MAX };
            let (unit, below) = (self.context(unit), self.letters(rest, below));
            return Item::Power { unit, exponent: exponent(&count, room), below };
        }
        let balanced = self.grammar.balance(context);
        let letter = self.grammar.letter_at(balanced, &UBig::ZERO);
        let rest = self.grammar.suffix(balanced, &UBig::ONE);
        let sides = self.grammar.arguments(letter).to_vec().into_iter().map(|side| match side {
            Term::HOLE => self.letters(rest, below),
            side => self.add(Item::Closed(side)),
        });
        let sides = sides.collect();
        Item::Call(self.symbol(letter), sides)
    }

    fn text(&self, top: usize) -> Brief {
        let mut brief = Brief { exact: true, ..Brief::default() };
        self.write(top, &mut brief);
        brief
    }

    /// Recurses no deeper than the room is wide.
    fn write(&self, place: usize, brief: &mut Brief) {
        match &self.items[place] {
            Item::Hole => brief.text.push('_'),
            Item::Closed(_) | Item::Letters(..) => {
                brief.text.push('…');
                brief.exact = false;
                if let Item::Letters(_, below) = self.items[place]
                    && matches!(self.items[below], Item::Hole | Item::Focus(_))
                {
                    self.write_arguments(&[below], brief);
                }
            }
            Item::Focus(inner) => {
                brief.focus.start = brief.text.len();
                self.write(*inner, brief);
                brief.focus.end = brief.text.len();
            }
            Item::Call(head, arguments) => {
                brief.text += head;
                brief.exact &= !head.ends_with('…');
                self.write_arguments(arguments, brief);
            }
            Item::Power { unit, exponent, below } => {
                match &self.items[*unit] {
                    // An operator would run into the `^`.
                    Item::Call(head, arguments)
                        if matches!(arguments[..], [only] if matches!(self.items[only], Item::Hole))
                            && head.starts_with(|first: char| {
                                first.is_alphanumeric() || first == '|'
                            }) =>
                    {
                        brief.text += head;
                        brief.exact &= !head.ends_with('…');
                    }
                    _ => self.write(*unit, brief),
                }
                brief.text.extend(["^", exponent]);
                brief.exact &= !exponent.contains('≈');
                self.write_arguments(&[*below], brief);
            }
        }
    }

    /// Many closed arguments at the end share one `…`, so that a node of any arity can be opened.
    fn write_arguments(&self, arguments: &[usize], brief: &mut Brief) {
        let is_closed = |place: &&usize| match self.items[**place] {
            Item::Letters(_, below) => matches!(self.items[below], Item::Closed(_)),
            ref item => matches!(item, Item::Closed(_)),
        };
        let closed = arguments.iter().rev().take_while(is_closed).count();
        let shown = if closed > 4 { arguments.len() - closed + 1 } else { arguments.len() };
        for (number, &argument) in arguments[..shown].iter().enumerate() {
            brief.text += if number == 0 { "(" } else { ", " };
            self.write(argument, brief);
        }
        if shown > 0 {
            brief.text.push(')');
        }
    }
}
