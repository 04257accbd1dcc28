//! Lists, one for each member of a batch, stored end to end.

use std::ops::Range;

/// For each member, any number of entries.
#[derive(Clone, Debug, Default)]
pub struct ListArray<T> {
    /// Where each member's entries end. None if each has exactly one.
    pub ends: Option<Vec<u32>>,
    pub entries: Vec<T>,
}

impl<T> ListArray<T> {
    pub fn members(&self) -> usize {
        self.ends.as_ref().map_or(self.entries.len(), Vec::len)
    }

    #[inline]
    pub fn span(&self, member: usize) -> Range<usize> {
        match &self.ends {
            None => member..member + 1,
            Some(ends) => member.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[member] as usize,
        }
    }

    #[inline]
    pub fn of(&self, member: usize) -> &[T] {
        &self.entries[self.span(member)]
    }

    /// The member of each entry.
    pub fn owners(&self) -> Vec<u32> {
        let Some(ends) = &self.ends else { return (0..self.entries.len() as u32).collect() };
        // Marks and a running maximum, since a loop for each member would mostly end unforeseen.
        let mut owners = vec![0; self.entries.len() + 1];
        ends.iter().zip(1..).for_each(|(&end, next)| owners[end as usize] = next);
        owners.pop();
        let mut last = 0;
        for owner in &mut owners {
            last = last.max(*owner);
            *owner = last;
        }
        owners
    }

    /// Ends a member, whose `count` entries have just been pushed.
    #[inline]
    pub fn end_member(&mut self, count: usize) {
        let length = self.entries.len() as u32;
        match &mut self.ends {
            Some(ends) => ends.push(length),
            None if count == 1 => {}
            None => self.ends = Some((1..=length - count as u32).chain([length]).collect()),
        }
    }

    /// Ends a member between each two bounds, which are the places where the entries just pushed came from.
    pub fn end_members(&mut self, bounds: &[u32]) {
        let (count, last) = (bounds.len() - 1, bounds[bounds.len() - 1]);
        if bounds.iter().zip(bounds[0]..).all(|(&bound, single)| bound == single) {
            return self.end_singles(count);
        }
        let length = self.entries.len() as u32;
        let ends = self.ends.get_or_insert_with(|| (1..=length - (last - bounds[0])).collect());
        ends.extend(bounds[1..].iter().map(|bound| length - (last - bound)));
    }

    /// Ends `count` members, whose one entry each has just been pushed.
    pub fn end_singles(&mut self, count: usize) {
        let length = self.entries.len() as u32;
        self.ends.iter_mut().for_each(|ends| ends.extend(length + 1 - count as u32..=length));
    }
}

impl ListArray<u32> {
    /// Adds, for each member, whether one of its entries passes.
    pub fn any_of(&self, passes: impl Fn(u32) -> bool, out: &mut Vec<bool>) {
        let Some(ends) = &self.ends else { return out.extend(self.entries.iter().map(|&entry| passes(entry))) };
        let (first, mut member) = (out.len(), 0);
        out.resize(first + ends.len(), false);
        for (_, place) in self.entries.iter().zip(0..).filter(|(entry, _)| passes(**entry)) {
            member += ends[member..].iter().take_while(|&&end| end <= place).count();
            out[first + member] = true;
        }
    }
}

impl<T> ListArray<T> {
    /// The same lists with each entry mapped, unless one has no image.
    pub fn try_map<U>(&self, map: impl FnMut(&T) -> Option<U>) -> Option<ListArray<U>> {
        Some(ListArray { ends: self.ends.clone(), entries: self.entries.iter().map(map).collect::<Option<_>>()? })
    }
}
