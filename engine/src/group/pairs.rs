//! Which members of a batch have joined which groups.

/// Members of a batch, each with a group that it has joined.
#[derive(Default)]
pub(super) struct Pairs {
    pub(super) members: Vec<u32>,
    pub(super) groups: Vec<u32>,
    /// Whether they are all the members in order, in group 0.
    pub(super) is_everyone: bool,
}

impl Pairs {
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, u32)> {
        self.members.iter().zip(&self.groups).map(|(&member, &group)| (member as usize, group))
    }

    pub(super) fn retain(&mut self, mut keeps: impl FnMut(u32) -> bool) {
        let (members, groups, mut kept) = (self.members.as_mut_slice(), self.groups.as_mut_slice(), 0);
        for at in 0..members.len() {
            (members[kept], groups[kept]) = (members[at], groups[at]);
            kept += usize::from(keeps(groups[at]));
        }
        self.members.truncate(kept);
        self.groups.truncate(kept);
    }
}
