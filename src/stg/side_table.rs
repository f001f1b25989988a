//! Values attached to productions without making the productions larger.

use super::grammar::Id;

/// Values that belong to some productions, found by id.
pub struct SideTable<T> {
    /// Each production's place in `values`. Place 0 has the hole's value, and for any other
    /// production it means that there is no value yet.
    places: Vec<u32>,
    values: Vec<T>,
}

impl<T> SideTable<T> {
    pub fn new(hole: T) -> Self {
        Self { places: Vec::new(), values: vec![hole] }
    }

    #[inline]
    fn place(&self, id: Id) -> usize {
        self.places.get(id.index()).map_or(0, |&place| place as usize)
    }

    #[inline]
    pub fn has(&self, id: Id) -> bool {
        self.place(id) != 0 || id == Id::HOLE
    }

    #[inline]
    pub fn get(&self, id: Id) -> &T {
        debug_assert!(self.has(id));
        &self.values[self.place(id)]
    }

    pub fn insert(&mut self, id: Id, value: T) {
        if let place @ 1.. = self.place(id) {
            return self.values[place] = value;
        } else if self.places.len() <= id.index() {
            self.places.resize(id.index() + 256, 0);
        }
        self.places[id.index()] = self.values.len() as u32;
        self.values.push(value);
    }

    pub fn clear(&mut self) {
        self.places.clear();
        self.values.truncate(1);
    }
}
